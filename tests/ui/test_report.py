"""The report's pages."""

from dataclasses import replace
from itertools import pairwise

import pytest

from planner import Scenario, solve
from planner.cli.main import main
from planner.domain.column import Column
from planner.domain.project import Entry, Project
from planner.domain.study_result import ChartLine, StudyChart, StudyResult
from planner.domain.table import Table
from planner.ui.printed.marks import WIDTH
from planner.ui.report import A4_HEIGHT, report_pages, save_report
from planner.whatif.reports import plan_columns
from tests.ui.printed import lines_of, report_text

pytestmark = pytest.mark.usefixtures("qapp")


def forced(count, name="Depot"):
    scenario = Scenario.from_tables(
        sites=[{"id": k, "name": f"{name} {k}", "x": k, "y": 0, "status": "required"} for k in range(count)],
        clients=[{"id": f"c{k}", "x": k, "y": 1} for k in range(count)],
    )
    return scenario, solve(scenario, method="mip")


def with_study(columns, rows=3, **more):
    described = [Column(f"f{k}", f"Figure{k}", "number") for k in range(columns)]
    cells = {column.name: [1e9 * (k + 1) + row for row in range(rows)] for k, column in enumerate(described)}
    study = StudyResult(
        "Sweep", "Three do best.", Table("sweep", cells, described=described), tuple(cells), **more
    )
    return Project((Entry(*forced(2), studies=(study,)),))


def assert_tidy(pages, height=A4_HEIGHT):
    for number, page in enumerate(pages, 1):
        assert lines_of(page)[-1].endswith(f"Page {number} of {len(pages)}")
        assert min(strip.height for strip in page) >= 0
        assert sum(strip.height for strip in page) == pytest.approx(height)
        written = [strip.texts for strip in page[:-1] if strip.texts]
        assert all(texts[0].style.size != 14 for texts in written[-2:]), "a stranded heading"
        for texts in written:
            boxes = sorted((text.y, text.x, text.x + text.style.width(text.text)) for text in texts)
            assert all(left >= 0 and right <= WIDTH + 1 for _, left, right in boxes)
            assert all(one[0] != other[0] or one[2] <= other[1] for one, other in pairwise(boxes))


def test_it_opens_with_the_recommendation():
    lines = lines_of(report_pages(Project.of(*forced(2)), "Depots")[0])
    assert lines[2:5] == ["Recommendation", "Open 2 sites: Depot 0 and Depot 1.", "This costs 2."]


def test_figures_that_stand_beside_todays_are_not_repeated():
    scenario = forced(2)[0].with_values("sites", "0", existing="yes")
    lines = lines_of(report_pages(Project.of(scenario, solve(scenario, method="mip")), "Depots")[0])
    assert sum("Mean distance" in line for line in lines) == 1


def test_wherever_pages_end_a_short_table_stays_whole_and_no_heading_is_stranded():
    project = Project.of(*forced(12))
    for height in range(500, 1100, 37):
        pages = report_pages(project, "Depots", height)
        assert_tidy(pages, height)
        assert not any("(continued)" in line for page in pages for line in lines_of(page))


def test_a_long_table_repeats_its_headings_and_loses_no_row():
    pages = report_pages(Project.of(*forced(70)), "Depots")
    assert_tidy(pages)
    lines = [line for page in pages for line in lines_of(page)]
    assert lines[lines.index("Open sites (continued)") + 1] == lines[lines.index("Open sites") + 1]
    assert all(any(line.startswith(f"Depot {k} 1 ") for line in lines) for k in range(70))


def test_long_names_wrap_even_over_the_end_of_a_page():
    pages = report_pages(
        Project.of(*forced(30, "Regional 🚚 distribution centre " * 6 + "W" * 90)), "Title " * 40
    )
    assert_tidy(pages)
    assert any("Assumptions (continued)" in lines_of(page) for page in pages)


def test_a_wide_table_is_cut_into_parts_that_each_start_with_its_first_column():
    pages = report_pages(with_study(16), "Depots")
    assert_tidy(pages)
    lines = [line for page in pages for line in lines_of(page)]
    assert lines[lines.index("Sweep (more columns)") + 1].startswith("Figure0 ")
    assert all(f"{k},000,000,002" in " ".join(lines).split() for k in range(1, 17))


def test_a_saved_study_comes_with_its_chart_and_says_when_it_is_out_of_date():
    chart = StudyChart((ChartLine("Cost", [1, 2, 3], [9, float("nan"), 5]),), "Sites allowed", "Yearly cost")
    text = report_text(with_study(2, chart=chart, outdated=True))
    assert all(words in text for words in ("Sweep (out of date)", "Three do best.", "Sites allowed"))
    assert "out of date" not in report_text(with_study(2, chart=replace(chart, lines=())))


def test_it_says_so_if_no_font_has_a_names_letters(tmp_path):
    name = "\U0003fff0\U0003fff1"  # not assigned, so no font has them
    assert name in save_report(*forced(1, name), tmp_path / "lost.pdf")
    assert save_report(*forced(1, "Orléans"), tmp_path / "whole.pdf") == ""


def test_the_window_and_the_command_line_pass_that_warning_on(shop, tmp_path, capsys):
    name = "\U0003fff0"
    shop.document.edit("Rename", shop.scenario.with_values("sites", shop.scenario["sites"].ids, name=name))
    shop.plan()
    with shop.answering(tmp_path / "shop.pdf"):
        shop.menu("File", "Export", "Report as PDF")
    banner = shop.window.map.banner
    assert banner.isVisible() and "No font" in banner.message.text()

    (tmp_path / "clients.csv").write_text(f"id,x,y\n{name},0,0\n", encoding="utf-8")
    main(["solve", str(tmp_path / "clients.csv"), "--method", "mip", "--report", str(tmp_path / "one.pdf")])
    assert "Warning: No font" in capsys.readouterr().err


def test_a_study_kept_in_the_window_reaches_the_report(shop, tmp_path, monkeypatch):
    drawn = []
    monkeypatch.setattr("planner.ui.report.draw_pages", lambda pages, _device: drawn.extend(pages))
    studies = with_study(2).current.studies
    shop.document.open(Project((Entry(shop.scenario, shop.plan(), studies=studies),)))
    shop.plan()
    with shop.answering(tmp_path / "shop.pdf"):
        shop.menu("File", "Export", "Report as PDF")
    assert any("Three do best." in lines_of(page) for page in drawn)


def test_a_long_tour_is_cut_short_and_no_two_columns_share_a_heading():
    scenario = Scenario.from_tables(
        {"model": "robot", "time_unit": "s", "goal": "finish-time"},
        junctions={"id": [*"ab"], "x": [0, 9], "y": [0, 0]},
        jobs={"id": ["J"], "from": ["a"], "to": ["b"], "count": [50]},
        trucks={"id": ["T"], "start": ["a"]},
    )
    plan = solve(scenario, time_limit=1)
    text = report_text(Project.of(scenario, plan), "Shuttle")
    assert "The first 20 of 100 rows. The workbook has all of them." in text and "after 900 s" in text
    labels = [column.label for column in plan_columns([plan])]
    assert {"Reloads", "Cost of reloads"} < set(labels) and len(set(labels)) == len(labels)
