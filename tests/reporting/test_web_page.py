"""The HTML export: as a file, and in a real browser with real input."""

import os
import re
from dataclasses import replace
from html import unescape

import numpy as np
import pytest

import planner
from planner.cli.main import main
from planner.domain.project import Entry, Project
from planner.domain.resources import resource_path
from planner.domain.study_result import ChartLine, StudyChart, StudyResult
from planner.domain.table import Table
from planner.reporting.export import export_results
from planner.reporting.webpage import map_figure
from tests.reporting.browser import PROGRAM, Browser

HOSTILE = [
    "</script><script>document.title='ran'</script>",
    "<img src=x onerror=\"document.title='ran'\">",
    "<!--<script> 'a' \"b\" &amp; ]]>",
    "=SUM(A1:A9) ${1+1} \\u003c",
    "מחסן <b>צפון</b> مستودع",
]
LEAD, CARD = "document.querySelector('.lead').innerText", "document.getElementById('card')"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    if PROGRAM is None:
        assert not os.environ.get("CI"), "CI must install Chromium"
        pytest.skip("Chromium is not installed")
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


def floor_plan(sites=("Depot",), clients=("West", "East"), **settings):
    """The first site lies at the middle of the map."""
    count = len(sites)
    return planner.Scenario.from_tables(
        sites={
            "id": sites,
            "x": [0.0] * count,
            "y": [0, 20, -20, 40, -40][:count],
            "status": ["required"] * count,
        },
        clients={"id": clients, "x": np.linspace(-50, 50, len(clients)), "y": [0] * len(clients)},
        settings=settings,
    )


def exported(scenario, folder):
    planner.export(scenario, folder / "plan.html", planner.solve(scenario, method="mip"))
    return folder / "plan.html"


def middle(browser):
    box = browser.value("document.querySelector('canvas').getBoundingClientRect().toJSON()")
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def shown(browser):
    return browser.value(f"{CARD}.hidden ? '' : {CARD}.querySelector('strong').textContent")


def hovered(browser, x, y):
    browser.mouse("Moved", x, y)
    return shown(browser)


def test_mouse_touch_and_keys_move_the_map_and_show_cards(browser, tmp_path):
    browser.open(exported(floor_plan(), tmp_path))
    x, y = middle(browser)
    east = browser.value("document.querySelector('canvas').clientWidth") / 2 / 1.16
    assert [hovered(browser, x + by, y) for by in (-east, 0, 60, east)] == ["West", "Depot", "", "East"]

    before = browser.screenshot()
    browser.drag((x, y + 100), (x - 300, y + 100))
    assert browser.screenshot() != before
    assert [hovered(browser, x - by, y) for by in (0, 300)] == ["", "Depot"]
    browser.mouse("Wheel", x - 200, y, deltaX=0, deltaY=-240)
    assert [hovered(browser, x - by, y) for by in (300, 400)] == ["", "Depot"]

    for key in ("f", "ArrowLeft", "+"):
        browser.press(key)
    assert hovered(browser, x + 120, y) == "Depot"
    browser.press("f")
    assert [browser.press(key) or shown(browser) for key in "nnp"] == ["Depot", "West", "Depot"]

    browser.touch([(x, y + 100)], [(x + 50, y + 100)])
    browser.touch([(x - 40, y), (x + 40, y)], [(x - 80, y), (x + 80, y)])
    assert [browser.touch([(x + by, y)]) or shown(browser) for by in (50, 100)] == ["", "Depot"]
    assert not browser.faults()


def test_names_stay_text(browser, tmp_path):
    names = [f"{name} {index}" for index, name in enumerate(HOSTILE)]
    scenario = floor_plan(HOSTILE, names, currency="<i>", demand_unit="<u>")
    scenario = replace(scenario, name="</title>" + HOSTILE[0])
    browser.open(exported(scenario, tmp_path))
    assert browser.value("document.title") == browser.value("document.querySelector('h1').innerText")
    assert browser.value("document.title") == scenario.name
    cells = browser.value("[...document.querySelectorAll('td')].map(cell => cell.textContent)")
    assert {*HOSTILE, *names} <= set(cells)
    browser.press("Tab")
    for_cards = set()
    for _ in (*HOSTILE, *names):
        browser.press("n")
        for_cards.add(shown(browser))
        assert browser.value("document.querySelectorAll('img, b, i, u, script').length") == 2
    assert for_cards == {*HOSTILE, *names}
    assert not browser.faults()


def test_the_policy_stops_any_other_script(browser, tmp_path):
    page = exported(floor_plan(), tmp_path)
    page.write_bytes(page.read_bytes().replace(b"<body>", b"<body><script>document.title='ran'</script>"))
    browser.open(page)
    assert browser.value("document.title") != "ran"
    assert "Content Security Policy" in str(browser.faults())


def test_without_scripts_the_text_and_a_still_map_show(browser, tmp_path):
    browser.open(exported(floor_plan(), tmp_path), scripts=False)
    assert "Depot" in browser.value(LEAD)
    assert browser.value("document.querySelector('#still text').getBoundingClientRect().width") > 0
    assert browser.value("document.querySelector('canvas').clientWidth") == 0


@pytest.mark.parametrize(
    ("example", "legend"),
    [
        ("backup-depots", ["Open sites", "Clients", "Backups"]),
        ("supply-network", ["Plants", "Supply", "Deliveries"]),
        ("street-cables", ["Lanes", "Links"]),
        ("ring-track", ["Stations", "Loaded moves", "Links"]),
    ],
)
def test_each_model_has_its_map(browser, tmp_path, example, legend):
    scenario = planner.load(resource_path("examples", example))
    planner.export(scenario, tmp_path / "plan.html", planner.solve(scenario, gap=0.9))
    browser.open(tmp_path / "plan.html")
    caption = browser.value("document.querySelector('figcaption').innerText")
    assert set(legend) <= set(caption.splitlines())
    browser.press("Tab")
    browser.press("n")
    assert shown(browser)
    assert not browser.faults()


def test_a_map_across_the_date_line_is_one_region(tmp_path):
    places = {"id": ["a", "b"], "lat": [-18.1, -13.8], "lon": [178.4, -171.8]}
    scenario = planner.Scenario.from_tables(sites=places, clients=places | {"id": ["c", "d"]})
    text = exported(scenario, tmp_path).read_text(encoding="utf-8")
    assert '"Suva"' in text and '"Apia"' in text and '"Lima"' not in text


def test_roads_from_openstreetmap_are_credited_under_the_map(tmp_path):
    scenario = planner.Scenario.from_tables(
        sites={"id": ["s"], "lat": [48.1], "lon": [11.5]},
        clients={"id": ["c"], "lat": [48.11], "lon": [11.52]},
        junctions={"id": ["osm:1"], "lat": [48.1], "lon": [11.52]},
        links={"from": ["osm:1", "osm:1"], "to": ["s", "c"]},
    )
    caption = re.search("<figcaption>.*</figcaption>", exported(scenario, tmp_path).read_text("utf-8"))[0]
    assert "Roads" in caption and "© OpenStreetMap contributors" in caption


def test_places_without_positions_are_drawn_as_a_schematic(tmp_path):
    scenario = planner.Scenario.from_tables(
        sites={"id": ["s"]},
        clients={"id": ["a", "b"]},
        distances={"site": ["s", "s"], "client": ["a", "b"], "distance": [3, 4]},
    )
    assert "no position for 3 places" in exported(scenario, tmp_path).read_text("utf-8")


def test_without_a_plan_the_page_says_why(tmp_path):
    scenario = planner.Scenario.from_tables(
        sites={"id": ["s"], "x": [0], "y": [0], "capacity": [1]},
        clients={"id": ["c"], "x": [1], "y": [1], "demand": [2]},
    )
    assert "No plan is possible" in exported(scenario, tmp_path).read_text("utf-8")


def test_a_name_cannot_turn_a_sentence_round(tmp_path):
    text = exported(floor_plan(["מחסן צפון", "a\u202eb"]), tmp_path).read_text("utf-8")
    lead = re.search('<p class="lead">.*?</p>', text)[0]
    assert "<bdi>מחסן צפון</bdi>" in lead and "ab" in lead and "\u202e" not in lead


def test_a_saved_study_is_charted_with_a_gap_where_it_has_no_plan(tmp_path):
    chart = StudyChart((ChartLine("<b>Cost", [1, 2, 3, 4], [9, 7, np.nan, 6]),), "<b>Sites", "<b>Cost")
    study = StudyResult("<b>Sweep", "<b>Four", Table("sweep", {"cost": np.array([9.0])}), ("cost",), chart)
    scenario = floor_plan()
    project = Project((Entry(scenario, planner.solve(scenario, method="mip"), studies=(study,)),))
    export_results(project, "Study", tmp_path / "plan.html")
    text = (tmp_path / "plan.html").read_text("utf-8")
    assert "&lt;b&gt;Sites" in text and "&lt;b&gt;Four" in text and "<b>" not in text
    assert re.search(r'd="M100 30L293 \d+M680 240"', text)


def test_a_thinned_map_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(map_figure, "_MOST_DATA_BYTES", 20_000)
    text = exported(floor_plan(clients=[f"c{k}" for k in range(600)]), tmp_path).read_text(encoding="utf-8")
    assert len(re.search(r'id="data">(.*?)</script>', text)[1]) < 21_000
    assert "the map is thinned" in text and "The 500 dearest of 600 rows" in unescape(text)


@pytest.mark.parametrize("flag", ["--out", "--report"])
def test_the_command_line_replaces_only_its_own_page(tmp_path, flag):
    planner.save(floor_plan(), tmp_path / "case")
    page = tmp_path / "plan.html"
    command = ["solve", str(tmp_path / "case"), "--method", "mip", flag, str(page)]
    assert main(command) == main(command) == 0
    page.write_bytes(edited := page.read_bytes().replace(b"Depot", b"Mine"))
    assert main(command) != 0 and page.read_bytes() == edited
    assert main([*command, "--overwrite"]) == 0 and b"Depot" in page.read_bytes()
