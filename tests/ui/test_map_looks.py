"""What the map and the charts show, judged by their pixels where that matters."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainter
from scipy.spatial import Delaunay

from planner import Scenario, solve
from planner.domain.project import Entry, Project
from planner.reporting.export import export_results
from planner.reporting.shades import shades_for
from planner.ui.map.drawing import Drawing
from planner.ui.map.overlays.overlay import overlay_for
from planner.ui.map.scene import Scene
from planner.ui.map.viewport import Viewport
from planner.ui.picture import drawing_of, image_of
from planner.ui.state.preview import Preview
from planner.ui.theme import DARK, LIGHT
from planner.ui.widgets.chart import Chart, Series
from planner.whatif.plan_diff import Changes
from tests.ui.user import CTRL

TWO_SITES = {
    "sites": {"id": ["west", "east"], "x": [0, 40], "y": [0, 0]},
    "clients": {"id": ["a", "b"], "x": [0, 40], "y": [5, 5]},
}


def legend(drawing):
    return {key.text: key.symbol for key in drawing.keys}


def test_few_sites_and_neighbours_never_share_a_colour():
    random = np.random.default_rng(1)
    points, shades = random.random((80, 2)), {}
    for size in random.choice([2, 5, 9, 10, 30, 70], 120):
        rows = random.choice(80, size, replace=False)
        ids = list(map(str, rows))
        shades = shades_for(ids, points[rows], shades)
        given = np.array([shades[key] for key in ids])
        groups = [given] if size <= len(LIGHT.series) else given[Delaunay(points[rows]).simplices]
        assert all(len(set(group)) == len(group) for group in groups)
        assert shades_for(ids, points[rows], shades) == shades


@pytest.mark.parametrize("earlier", [{}, {"s7": 0, "s0": 5}])
def test_a_site_has_one_colour_in_the_window_and_on_the_web_page(qapp, tmp_path, earlier):
    lat, lon = np.random.default_rng(0).uniform((40, 0), (65, 30), (30, 2)).T
    sites = {"id": [f"s{k}" for k in range(30)], "lat": lat, "lon": lon, "status": ["required"] * 30}
    scenario = Scenario.from_tables(sites=sites, clients={"id": ["c"], "lat": [50], "lon": [9]})
    plan, before = solve(scenario, method="mip"), overlay_for(Scene(scenario), None)
    before.shade_of = earlier
    window = overlay_for(Scene(scenario), plan, before)
    export_results(Project.of(scenario, plan), "Sites", tmp_path / "plan.html", shades=earlier)
    data = json.loads(
        re.search(r"application/json[^>]*>(.*?)</script>", (tmp_path / "plan.html").read_text("utf-8"))[1]
    )
    (layer,) = [one for one in data["layers"] if len(one["shapes"]) == 30]
    page = {
        card[0].partition(",")[0]: data["colours"][k]
        for card, k in zip(layer["cards"], layer["colours"], strict=True)
    }
    assert page == {key: LIGHT.colour(shade) for key, shade in window.shade_of.items()}


def test_colours_stay_put_as_sites_close_and_open():
    points = np.arange(12.0).reshape(6, 2)
    five = shades_for(list("abcde"), points[:5], {})
    back = shades_for(list("fedcba"), points, shades_for(list("bd"), points[:2], five))
    assert five.items() <= back.items() and len(set(back.values())) == 6


@pytest.mark.parametrize("points", [np.zeros((20, 2)), np.arange(40.0).reshape(20, 2)])
def test_sites_at_one_spot_or_in_a_line_get_colours(points):
    assert len(set(shades_for(list(map(str, range(20))), points, {}).values())) == len(LIGHT.series)


@pytest.mark.parametrize("theme", [LIGHT, DARK])
def test_the_dearer_a_client_the_more_it_stands_out(qapp, theme):
    def brightness(colour):
        return np.dot(QColor(colour).getRgbF()[:3], (0.2126, 0.7152, 0.0722))

    clients = {"id": list("abcdef"), "x": [1, 2, 3, 4, 5, 6], "y": [0] * 6}
    scenario = Scenario.from_tables(sites=[{"id": "s", "x": 0, "y": 0}], clients=clients)
    overlay = overlay_for(Scene(scenario), solve(scenario), by_cost=True)
    colours = [overlay.client_colours(theme)[shade] for shade in overlay.client_shades]
    contrasts = [abs(brightness(colour) - brightness(theme.land)) for colour in colours]
    assert contrasts[0] > 0.15 and (np.diff(contrasts) > 0).all()


def test_at_street_scale_a_service_area_is_land(qapp):
    scenario = Scenario.from_tables(
        sites=[{"id": "s", "lon": 2.3, "lat": 48.85}],
        clients={"id": list("abcd"), "lon": [2.29, 2.29, 2.31, 2.31], "lat": [48.84, 48.86, 48.84, 48.86]},
    )
    drawing = drawing_of(scenario, solve(scenario))
    image = image_of(drawing, drawing.fitted(Viewport()))
    assert image.pixelColor(image.width() // 2, image.height() // 4) == QColor(LIGHT.land)


def test_a_model_shows_nothing_of_what_it_does_not_use(shop):
    shop.load(
        **TWO_SITES | {"sites": TWO_SITES["sites"] | {"reload": ["yes", "no"]}},
        trucks=[{"id": "t", "x": 20, "y": -90}],
        plants=[{"id": "p", "x": 20, "y": 90}],
        jobs=[{"id": "j", "from": "a", "to": "b"}],
    )
    shop.plan()
    drawing, bare = shop.canvas.drawing, Scenario.from_tables(**TWO_SITES)
    expected = drawing_of(bare, solve(bare), like=drawing.overlay)
    assert drawing.fitted(Viewport()) == expected.fitted(Viewport())
    wide = Viewport(20, 0, 3)
    assert image_of(replace(drawing, theme=LIGHT), wide) == image_of(expected, wide)
    shop.canvas.view = wide
    for place in ((20, -90), (20, 90), (20, 9), (20, 1)):
        assert shop.canvas.hit(QPointF(shop.at(*place))) is None
    shop.canvas.setFocus()
    shop.key(Qt.Key.Key_A, CTRL)
    assert set(shop.document.selection) == {"sites", "clients"}


def test_what_stays_opens_and_closes_differs_in_shape(qapp):
    scenario = Scenario.from_tables(
        sites={
            "id": ["stays", "opens", "closes", "unused"],
            "x": [0, 40, 90, 99],
            "y": [0] * 4,
            "opening_cost": [1] * 4,
            "existing": ["yes", "no", "yes", "no"],
            "status": ["candidate"] * 4,
        },
        clients=TWO_SITES["clients"],
    )
    keys = legend(drawing_of(scenario, solve(scenario)))
    assert (
        len({keys[text] for text in ("Runs today, stays", "Opens", "Runs today, closes", "Closed site")}) == 4
    )
    assert list(legend(drawing_of(scenario, None)))[:2] == ["Runs today", "Site"]


def test_differences_mark_plants(qapp):
    plants = {"id": ["p", "q"], "x": [10, 30], "y": [30, 30]}
    scene = Scene(Scenario.from_tables({"model": "network"}, plants=plants, **TWO_SITES))
    changes = Changes(plants_opened=("p",), plants_closed=("q",))
    drawing = Drawing(overlay_for(scene, None), LIGHT, preview=Preview.of_changes("", changes))
    view = drawing.fitted(Viewport())
    image = image_of(drawing, view)
    for (x, y), colour in zip(
        view.to_screen(scene.points["plants"]), (LIGHT.good, LIGHT.danger), strict=True
    ):
        assert image.pixelColor(round(2 * x), round(2 * (y + 15))) == QColor(colour)
    assert {"+ Opens", "− Closes"} <= legend(drawing).keys()


def test_long_names_with_towns_never_overlap(qapp):
    class Recorder(QPainter):
        def drawPixmap(self, x, y, picture):
            boxes.append(picture.rect().adjusted(0, 2, -1, -2).translated(x, y))

    places = {
        "id": [f"C{k}" for k in range(14)],
        "lon": np.linspace(-90.2, -89.8, 14),
        "lat": [35.1, 35.12] * 7,
    }
    scenario, boxes = Scenario.from_tables(clients=places), []
    drawing = drawing_of(scenario, solve(scenario))
    assert drawing.scene.town("sites", 7).endswith("Memphis, TN")
    image = QImage(800, 600, QImage.Format.Format_RGB32)
    with Recorder(image) as painter:
        drawing.draw_content(painter, drawing.fitted(Viewport()))
    assert len(boxes) > 14
    assert not any(one.intersects(other) for k, one in enumerate(boxes) for other in boxes[:k])


def test_a_legend_stands_clear_of_the_data_and_keeps_names_as_text(shop):
    chart = Chart(shop.canvas.look, "Chart")
    shop.qtbot.addWidget(chart)
    chart.resize(420, 200)
    chart.show_lines([Series(f"<i>Line {k}", [0, 1], [k, 9], [0, 1]) for k in range(8)])
    chart.show()
    assert chart.legend.geometry().bottom() < chart.plot.geometry().top() < 80
    assert chart.legend.height() >= chart.legend.heightForWidth(chart.width())
    assert chart.legend.text().count("&lt;i&gt;Line") == 8


def test_a_large_project_opens_with_its_places_and_its_plan_follows(shop):
    size = 11_000
    clients = {"id": list(map(str, range(size))), "x": np.linspace(0, 40, size), "y": np.ones(size)}
    scenario = Scenario.from_tables(sites=TWO_SITES["sites"], clients=clients)
    plan = solve(scenario)
    shop.document.open(replace(Project.of(scenario), entries=(Entry(scenario, plan),)))
    assert shop.canvas.scene.scenario is scenario and shop.canvas.overlay.plan is None
    shop.until(lambda: len(shop.canvas.overlay.pair_clients) == size)


def test_a_small_map_has_no_legend_to_hide_it(qapp):
    drawing = drawing_of(Scenario.from_tables(**TWO_SITES), None)
    for (width, height), hidden in (((365, 220), True), ((800, 600), False)):
        view = Viewport(900, 900, 1, width, height)
        corner = image_of(drawing, view).copy(20, 2 * height - 80, 160, 60)
        inks = {corner.pixelColor(x, y).lightness() for x in range(160) for y in range(60)}
        assert (min(inks) > 150) == hidden
