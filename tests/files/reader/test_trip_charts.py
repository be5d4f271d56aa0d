"""A plant's track as a list of links, and its work as a from-to chart."""

import pytest

import planner
from planner.files.reader.assembly import Part, assemble
from planner.files.reader.opening import open_source
from planner.files.reader.options import Choices

LINKS = "From,To,Length,One way\nSaw,Lathe,10,yes\nLathe,Paint,20,yes\nPaint,Saw,30,yes\n"
JOBS = {("Saw", "Lathe", 3), ("Saw", "Paint", 1), ("Paint", "Lathe", 2)}
CHARTS = {
    "trips": ",Saw,Lathe,Paint\nSaw,,3,1\nLathe,,,\nPaint,,2,\n",
    "from-to chart": "From \\ To,Saw,Lathe,Paint\nSaw,-,3,1\nLathe,0,-,0\nPaint,0,2,-\n",
    "jobs": "From,Saw,Lathe,Paint,Total\nSaw,x,3,1,4\nLathe,0,x,0,0\nPaint,0,2,x,2\nTotal,0,5,1,6\n",
    "moves": "From,Saw,Lathe,Paint,Remarks\nSaw,0.00E+00,3,1,checked\nPaint,0,2,0,new\n",
    "loads per shift": "To/From,Saw,Paint\nLathe,3,2\nPaint,1,\n",
}


def loaded(folder, **files):
    for name, text in {"links": LINKS, "trucks": "id,start\nAGV,Saw\n", **files}.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return planner.load(folder)


@pytest.mark.parametrize("title", CHARTS)
def test_a_chart_of_trips_is_read_as_jobs(tmp_path, title):
    scenario = loaded(tmp_path, **{title: CHARTS[title]})
    assert {(job["from"], job["to"], job["count"]) for job in scenario["jobs"]} == JOBS
    assert scenario.model == "robot" and list(scenario["junctions"].ids) == ["Saw", "Lathe", "Paint"]
    guessed = any(notice.severity == "warning" for notice in scenario.notices)
    assert guessed == (title == "from-to chart")


def test_a_second_chart_adds_jobs_under_ids_of_their_own(tmp_path):
    scenario = loaded(tmp_path, trips=CHARTS["trips"])
    (grid,), _ = open_source(tmp_path / "trips.csv", "")
    both = assemble([Part(grid, Choices("jobs", mode="add"))], scenario)
    assert not both.errors and len(set(both.scenario["jobs"].ids)) == 6


def test_a_chart_of_distances_is_not(tmp_path):
    assert not len(loaded(tmp_path, **{"trip distances": CHARTS["trips"]})["jobs"])


@pytest.mark.parametrize(
    ("old", "new", "cause"), [(",3,", ",2.5,", "row 2, column Lathe"), (",Paint\n", ",Pain\n", "'Pain'")]
)
def test_a_bad_cell_of_a_chart_is_named(tmp_path, old, new, cause):
    with pytest.raises(planner.InputError, match=cause):
        loaded(tmp_path, trips=CHARTS["trips"].replace(old, new))


def test_links_add_to_a_list_of_only_some_stations(tmp_path):
    junctions = loaded(tmp_path, trips=CHARTS["trips"], junctions="id,reload\nLathe,yes\n")["junctions"]
    assert dict(zip(junctions.ids, junctions["reload"], strict=True)) == {
        "Lathe": "yes",
        "Saw": "no",
        "Paint": "no",
    }


@pytest.mark.parametrize(("heading", "unit"), [("Speed (m/s)", "s"), ("Speed (km/h)", "h"), ("Speed", "")])
def test_times_take_their_unit_from_the_speeds(write, heading, unit):
    junctions, trucks = write("id,x,y\na,0,0\n", "junctions.csv"), write(f"id,start,{heading}\nT,a,2\n")
    assert planner.load(junctions=junctions, trucks=trucks).unit("{time}") == unit
