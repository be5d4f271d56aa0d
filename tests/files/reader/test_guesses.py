"""What the reader settles from the cells, and the warnings and fixes for what it cannot."""

import pytest

import planner

CLIENTS = "id,lat,lon,demand\na,50,8,1\nb,50,12,9"
WARDS = "from_id,Oak,Elm\nW1,5,20\nW2,6,18\nW3,25,4"


def solved(scenario, **settings):
    return planner.solve(scenario.with_settings(**settings), method="mip")


def doubt(scenario):
    [found] = [notice for notice in scenario.notices if notice.severity == "warning"]
    return found


@pytest.fixture
def folder(write):
    def load(options=None, **tables):
        paths = [write(text, f"in/{name}.csv") for name, text in tables.items()]
        return planner.load(paths[0].parent, **(options or {}))

    return load


@pytest.mark.parametrize(
    ("text", "flag", "options"),
    [
        (
            'Shop,Lat,Lon,Phone,Sales\nA,50,8,555,"$1,200.5"\nB,50,9,556,$7',
            "demand=Sales",
            {"demand": "Sales"},
        ),
        ("Shop,Lat,Lon,SKU,Sales\nA,50,8,p,1\nA,50,8,p,2\nB,50,9,q,7", "demand=Sales", {"demand": "Sales"}),
        ("Shop,Lat,Lon,Qty,Weight\nA,50,8,9,1\nB,50,9,1,7", "demand=Weight", {"demand": "Weight"}),
        (WARDS, "site=from_id", {"site": "from_id"}),
        ("From,To,Km\nA,x,1\nA,y,5\nB,x,2\nB,y,1", "client=From", {"client": "From", "site": "To"}),
    ],
)
def test_the_fix_gives_what_the_flag_gives(read, tmp_path, text, flag, options):
    scenario, chosen = read(text), solved(read(text, columns=options), max_sites=1)
    assert f"--column {flag}" in doubt(scenario).message
    planner.save(scenario, tmp_path / "saved.planner")
    scenario = planner.load(tmp_path / "saved.planner")
    assert solved(scenario, max_sites=1).warnings == (doubt(scenario),)
    scenario = scenario.with_fix(doubt(scenario))
    plan = solved(scenario, max_sites=1)
    assert plan.cost == pytest.approx(chosen.cost)
    assert not plan.warnings
    assert scenario["demands"].raw("amount").sum() in (0, scenario.clients["demand"].sum())


def test_a_warning_ends_when_it_is_accepted_or_the_demand_is_entered(read):
    scenario = read("Shop,Lat,Lon,Sales\nA,50,8,1\nB,50,9,7")
    assert solved(scenario).warnings
    assert not solved(scenario.with_accepted(doubt(scenario))).warnings
    assert not solved(scenario.with_values("clients", "A", demand=3)).warnings


def test_unnamed_coordinates_are_taken_in_the_order_that_lies_near_towns(read):
    scenario = read("n,a,b\nP,8.681,50.112\nQ,9.182,48.776\nR,11.576,48.137")
    assert scenario.clients["lat"][0] == 50.112
    assert scenario.with_fix(doubt(scenario)).clients["lat"][0] == 8.681


def test_degrees_are_told_from_a_floor_plan(read):
    scenario = read("name,x,y\nNorth,10.0,60.9\nMid,10.0,60.0\nEast,11.2,60.0\nFar,11.2,60.1\nTop,10.0,61.0")
    assert "--crs EPSG:4326" in doubt(scenario).message
    assert solved(scenario.with_fix(doubt(scenario)), max_sites=1).cost == pytest.approx(308.90, abs=0.01)
    assert not solved(read("name,x,y\nA,0.5,1.5\nB,20.25,48.5\nC,11.5,50")).warnings


@pytest.mark.parametrize(
    ("text", "sites", "cost"),
    [
        (WARDS, 1, 36),
        ("Customer,Demand,Kassel,Bremen\nAlpha,5,10,20\nBeta,7,30,15\nGamma,9,25,40", 1, 485),
        (",Ayr,Bude,Cork,Deal\nElm,190,160,140,30\nFir,110,180,50,60\nGum,40,230,30,120", 2, 260),
        (",Ayr,Bude,Supply\nElm,1,2,5\nFir,3,7,99\nDemand,4,3,", 2, 14),
        ("Customer,Kassel,Bremen,Total\nAlpha,NA,20,20\nBeta,30,-,30", 2, 50),
    ],
)
def test_lone_matrices(read, text, sites, cost):
    assert solved(read(text), max_sites=sites).cost == pytest.approx(cost)


def test_a_total_beats_its_parts_and_na_is_no_route(folder):
    scenario = folder(
        sites="id\nA\nB",
        clients="id,population\ny,10\nz,20",
        distances="origin_id,destination_id,entry_cost,total_cost\ny,A,1,5\ny,B,1,NULL\nz,A,1,Inf\nz,B,1,4",
    )
    plan = solved(scenario)
    assert (plan.cost, plan.warnings) == (130, ())


def test_a_trucks_capacity_is_not_the_sites(folder):
    scenario = folder(clients=CLIENTS, sites="id,lat,lon,maxWeight,truckCapacity\nW,50,8,100,2")
    assert "capacity" not in scenario["sites"].columns
    assert scenario.with_fix(doubt(scenario))["sites"]["capacity"].tolist() == [100]


@pytest.mark.parametrize(
    ("heading", "cells", "columns"),
    [
        ("existing", "Y N", {"status": "existing"}),
        ("existing", "Y N", {}),
        ("Must open", "1 0", {}),
        ("Status", "Existing Proposed", {}),
        ("Type", "current new", {}),
    ],
)
def test_todays_sites(folder, heading, cells, columns):
    sites = "id,lat,lon,{}\nW,50,8,{}\nE,50,12,{}".format(heading, *cells.split())
    scenario = folder({"columns": columns}, clients=CLIENTS, sites=sites)
    assert solved(scenario, max_sites=1).cost == pytest.approx(2572.79, abs=0.01)


def test_who_serves_a_client_today_is_known_by_its_cells(folder):
    scenario = folder(clients="id,lat,lon,DC\na,50,8,West", sites="id,name,lat,lon\nW,West,50,8")
    assert scenario.clients["current_site"].tolist() == ["W"]


def test_one_fixed_site_offers_new_ones(folder):
    scenario = folder(clients=CLIENTS, sites="id,lat,lon,status\nOld,50,8,required")
    [offer] = solved(scenario, max_sites=2).warnings
    assert solved(scenario.with_fix(offer), max_sites=2).cost == 0


def test_links_may_name_the_junctions(folder):
    links = "from,to,distance\ndock,press,10\npress,store,20"
    scenario = folder(links=links, trucks="id,start\nagv,dock", jobs="from,to,count\npress,store,2")
    assert scenario["junctions"].ids.tolist() == ["dock", "press", "store"]


def test_stations_with_no_robot_are_the_sites(folder):
    scenario = folder(clients=CLIENTS, stations="id,lat,lon\nW,50,8")
    assert len(scenario["sites"]) == 1


NYC, BOSTON = "Site,Lat,Lon\nNYC,40.71,-74.01", "Customer,Lat,Lon,Demand\nBoston,42.36,-71.06,1"


def test_a_map_in_miles(folder):
    scenario = folder(sites=NYC, clients=BOSTON)
    assert solved(scenario, map_unit="mi").cost == pytest.approx(190.44, abs=0.01)
    assert scenario.with_settings(map_unit="mi").unit("{distance}") == "mi"


def test_lengths_that_name_their_unit_follow_the_maps(folder, tmp_path):
    links = "From,To,Miles\nNYC,Boston,215\nNYC,Newark,"
    planner.save(
        folder(sites=NYC, clients=f"{BOSTON}\nNewark,40.73,-74.17,1", links=links), tmp_path / "s.planner"
    )
    scenario = planner.load(tmp_path / "s.planner")
    assert solved(scenario).cost == pytest.approx(215 * 1.609344 + 13.67, abs=0.01)
    assert solved(scenario, map_unit="mi").cost == pytest.approx(215 + 13.67 / 1.609344, abs=0.01)


def test_a_table_that_gives_every_length_keeps_its_unit(folder):
    scenario = folder(sites=NYC, clients=BOSTON, distances="Site,Customer,Miles\nNYC,Boston,215")
    assert (solved(scenario).cost, scenario.unit("{distance}")) == (215, "mi")


def test_rates_limits_weights_and_times_are_converted(folder):
    scenario = folder(
        sites="Site,Lat,Lon,Capacity (t),Handling cost per t\nNYC,40.71,-74.01,2,50",
        clients="Customer,Lat,Lon,Demand (kg)\nBoston,42.36,-71.06,500",
        trucks="Truck,Payload (lb),Cost per mile\nVan,1000,2",
        links="From,To,Time (h)\nNYC,Boston,4",
        settings="key,value\nmax_distance,100 mi",
    )
    site, truck = next(iter(scenario["sites"])), next(iter(scenario["trucks"]))
    assert (site["capacity"], site["handling_cost"]) == pytest.approx((2000, 0.05))
    assert (truck["capacity"], truck["cost_per_distance"]) == pytest.approx((453.59237, 2 / 1.609344))
    assert scenario["links"]["minutes"].tolist() == [240]
    assert scenario.settings["max_distance"] == pytest.approx(160.9344)


@pytest.mark.parametrize(
    ("capacity", "amount"), [("Capacity (pallets)", "Demand (t)"), ("Monthly capacity", "Annual demand")]
)
def test_units_that_cannot_be_converted_are_a_warning(folder, capacity, amount):
    scenario = folder(sites=f"id,lat,lon,{capacity}\nW,50,8,9", clients=f"id,lat,lon,{amount}\na,50,8,1")
    assert "Nothing is converted" in doubt(scenario).message


def test_a_penalty_per_unit_is_for_each_unit(read):
    assert read("id,lat,lon,Demand,Penalty per pallet\na,50,8,4,10").clients["penalty"].tolist() == [40]


def test_columns_that_placed_the_rows_are_not_called_unused(read):
    plan = solved(read("Name,City,State,Demand,Colour\nAsh,Denver,CO,5,red\nElm,Boulder,CO,2,blue"))
    assert [n.message for n in plan.notices if "not used" in n.message] == [
        "list.csv: kept but not used: Colour."
    ]


def test_numbered_ids_tell_the_direction_unless_both_lists_are_alike(folder):
    pairs = "from_id,to_id,km,demand\n1,1,5,10\n1,2,6,10\n2,1,7,20\n2,2,3,20"
    alike = folder(clients="id\n1\n2", sites="id\n1\n2", distances=pairs)
    assert "fit the other way" in doubt(alike).message
    plan = solved(folder(sites="id\n1\n2\n3", distances=f"{pairs}\n1,3,1,10\n2,3,9,20"))
    assert (plan.cost, plan.warnings) == (70, ())


def test_figures_about_customers_are_no_matrix(read):
    assert not len(read("Customer,Floors,Doors\nAlpha,1,2\nBeta,3,4")["distances"])
