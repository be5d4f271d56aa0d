import numpy as np
import pytest

from planner.geo.towns import locate, map_towns, search_towns


def test_map_towns_come_largest_first():
    towns = map_towns()
    assert (np.diff(towns.population) <= 0).all()
    assert towns.positions[list(towns.names).index("Madrid")] == pytest.approx([-3.70, 40.42], abs=0.02)


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("MÜNCH", "Munich, Bavaria, Germany"),
        ("lodz", "Łódź, Łódź Voivodeship, Poland"),
        ("wien", "Vienna, Austria"),
        ("Москва", "Moscow, Russia"),
        ("paris, tex", "Paris, Texas, United States"),
        ("saint louis, us", "St. Louis, Missouri, United States"),
        ("fort", "Fortaleza, Ceará, Brazil"),
        ("fort w", "Fort Worth, Texas, United States"),
    ],
)
def test_search_puts_the_likeliest_first(text, label):
    assert search_towns(text)[0].label == label


def test_search_gives_each_town_once_and_nothing_for_nonsense():
    assert len(set(search_towns("s", most=20))) == 20
    assert all(town.name.startswith(("Saint", "St", "San")) for town in search_towns("saint", most=3))
    assert [search_towns(text) for text in ("", " , ", "qqqq", "\0", "paris, qqq")] == [[]] * 5


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (("München", "Deutschland", ""), ["Bavaria"]),
        (("MUENCHEN", "de", "BY"), ["Bavaria"]),
        (("Munich", "DEU", "Bayern"), ["Bavaria"]),
        (("London", "UK", ""), ["England"]),
        (("London", "Canada", "ON"), ["Ontario"]),
        (("Portland", "", "Maine"), ["Maine"]),
        (("Portland, OR, USA", "", ""), ["Oregon"]),
        (("Ponce", "US", "PR"), ["Ponce"]),
        (("Windhoek", "NA", ""), ["Khomas Region"]),
        (("Milano", "IT", "MI"), ["Lombardy"]),  # a province, which the list does not know
        (("Frankfurt", "DE", ""), ["Hesse", "Brandenburg"]),
        (("Munich", "France", ""), []),
        (("Munich", "Atlantis", ""), []),
        (("Munich", "DE", "Saxony"), []),
        (("Munic h", "DE", ""), []),
        (("", "DE", ""), []),
    ],
)
def test_locate_gives_the_match_the_candidates_or_nothing(row, expected):
    assert [town.region for town in locate(*zip(row))[0]] == expected


def test_a_famous_name_is_not_taken_for_granted():
    paris, cologne = locate(["Paris", "Cologne"])
    assert paris[0].country == "France" and "Texas" in {town.region for town in paris}
    assert cologne[0].name == "Köln" and len(cologne) > 1
