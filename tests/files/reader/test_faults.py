"""Inputs that were once solved as another question, each with its right result."""

from pathlib import Path

import pytest

import planner

FAULTS = Path(__file__).with_name("faults")


def loaded(name, **options):
    path = FAULTS / name
    inside = list(path.iterdir()) if path.is_dir() else []
    return planner.load(inside[0] if len(inside) == 1 else path, **options)


@pytest.mark.parametrize(
    ("name", "sites", "cost", "warned"),
    [
        ("demand-not-found", 1, 214.42, ""),
        ("demand-on-own-sheet", 1, 214.42, ""),
        ("order-lines", 1, 285.90, ""),
        ("state-beats-region", 1, 5006.67, ""),
        ("postcodes", 1, 797.61, ""),
        ("degrees-as-xy", 1, 3.94, "--crs EPSG:4326"),
        ("lon-first-foreign", 1, 1462.37, ""),
        ("lone-matrix-way-round", 1, 100, "the other way too"),
        ("matrix-demand-column", 1, 485, ""),
        ("small-lone-matrix", 2, 260, "the other way too"),
        ("qneat-total-cost", 1, 19060, ""),
        ("unreachable-as-nan", 2, 310, ""),
        ("truck-capacity-as-site", 2, 20, "Is it maxWeight?"),
        ("existing-yes-no", 1, 2572.79, ""),
        ("stations-sheet", 1, 8575.96, ""),
        ("merged-cells", 3, 5200, "D2:D4"),
        ("gis-formats/wards.shp", 1, 214.42, ""),
    ],
)
def test_the_cost_is_right(name, sites, cost, warned):
    scenario = loaded(name)
    assert planner.solve(scenario.with_settings(max_sites=sites)).cost == pytest.approx(cost, abs=0.01)
    warnings = [notice.message for notice in scenario.notices if notice.severity == "warning"]
    assert [warned in text for text in warnings] == [True] * bool(warned)


@pytest.mark.parametrize(
    ("name", "table", "ids"),
    [
        ("merged-two-row-headings", "clients", "Alpha Beta Gamma Delta"),
        ("excel-subtotals", "clients", "Alpha Gamma Beta Delta"),
        ("side-by-side-tables", "sites", "Kassel Ulm"),
        ("ids-zero-format", "clients", "00007 00042 01067 80331"),
        ("links-without-junctions", "junctions", "dock press store"),
    ],
)
def test_the_rows_are_right(name, table, ids):
    assert loaded(name)[table].ids.tolist() == ids.split()


def test_filtered_rows_can_be_left_out():
    scenario = loaded("filtered-rows")
    [hidden] = [notice for notice in scenario.notices if notice.fix]
    assert scenario.with_fix(hidden).clients.ids.tolist() == ["Alpha", "Gamma"]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("formula-placeholder-zero", "formula without a value"),
        ("formula-uncached-volume", "formula without a value"),
        ("html-xls", "is a web page"),
    ],
)
def test_the_cause_is_named(name, cause):
    with pytest.raises(planner.InputError, match=cause):
        loaded(name)
