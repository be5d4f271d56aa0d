"""Run by test_declarations.py, on a package that has its declarations."""

from pathlib import Path

import pytest

import planner
from planner.domain.keys import added_up

FILES = {
    "works.csv": "Name,x,y\nOld mill,9,9\n",
    "sites.csv": "id,x,y\ns,0,0\n",
    "clients.csv": "id,name,x,y,patron,urgent\nc,Corner shop,3,4,s,yes\nd,,0,1,,\n",
    "orders.csv": "Customer,Article,Load\nCorner shop,tea,2\nd,tea,1\nc,tea,3\n",
    "tariffs.csv": "from,to,good,price,from_table\nOld mill,s,,1,mills\nOld mill,s,tea,2,\ns,c,,3,\n",
}


@pytest.fixture
def load(tmp_path):
    def loaded(**changes):
        for name, content in (FILES | {f"{name}.csv": text for name, text in changes.items()}).items():
            (tmp_path / name).write_text(content)
        return planner.load(tmp_path)

    return loaded


def test_they_are_read_by_their_other_names(load):
    scenario = load()
    assert scenario["mills"].ids.tolist() == ["Old mill"] and len(scenario["tariffs"]) == 3
    assert scenario["clients"]["patron"].tolist() == ["s", ""]
    assert [tuple(row.values()) for row in added_up(scenario["orders"])] == [("c", "tea", 5), ("d", "tea", 1)]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tariffs": "from,to\nc,s\n"}, "tariffs.csv, row 2: from 'c' is not the id of a mill or site"),
        ({"tariffs": "from,to,from_table\ns,c,mills\n"}, "from 's' is not the id of a mill\\."),
        ({"tariffs": "from,to,good\ns,c,tea\ns,c,tea\n"}, "row 3: .* already in tariffs.csv, row 2"),
        ({"orders": "client,good,load\nc,,1\n"}, "good is blank"),
        ({"works": "id,x,y\nm,1,\n"}, "y is blank but x is not"),
        ({"works": "id,x,y\ns,1,1\nOld mill,9,9\n", "links": "from,to\ns,c\n"}, "at another position"),
    ],
)
def test_they_are_validated(load, changes, message):
    with pytest.raises(planner.InputError, match=message):
        load(**changes)


@pytest.mark.parametrize("name", ["saved", "saved.xlsx", "saved.planner"])
def test_they_are_saved(load, tmp_path, name):
    for _ in range(2):
        planner.save(load(), tmp_path / name)
    assert planner.load(tmp_path / name).same_as(load())


def test_links_may_pass_the_new_places_and_unused_tables_are_named(load, tmp_path):
    scenario = load(links="from,to,length\ns,Old mill,1\nOld mill,c,1\ns,d,5\n")
    plan = planner.solve(scenario, method="mip")
    assert plan.cost == 7 and any("the orders table" in notice.message for notice in plan.notices)
    planner.export(scenario, tmp_path / "plan.geojson", plan)


def test_a_users_file_or_column_of_such_a_name_stays_theirs(load, tmp_path):
    scenario = load(orders="Invoice,Paid\n1,yes\n", clients="id,x,y,patron,urgent\nc,3,4,Ann,very\n")
    assert not len(scenario["orders"]) and not scenario["clients"].filled("patron").any()
    assert {"Ann", "very"} <= set(next(iter(scenario["clients"])).values())
    (own := tmp_path / "out" / "orders.csv").parent.mkdir()
    own.write_text("Invoice\n")
    planner.save(scenario, own.parent)
    assert own.read_text() == "Invoice\n"


def test_a_format_1_project_keeps_its_own_names_and_its_plan(tmp_path):
    old, new = Path(__file__).with_name("format-1-own-names.planner"), tmp_path / "new.planner"
    planner.save(planner.load(old), new, planner.load_plan(old))
    for path in (old, new):
        scenario, plan = planner.load(path), planner.load_plan(path)
        assert (plan.status, plan.cost) == ("optimal", 15)
        assert scenario["clients"]["own_urgent"].tolist() == ["very", ""]
        assert scenario["clients"]["own_patron"].tolist() == [7, 8]
        assert scenario["clients"]["urgent"].tolist() == ["no", "no"]
        assert scenario.settings.given["own_owner"] == "Ann" and "owner" not in scenario.settings.given
