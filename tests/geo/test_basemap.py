import numpy as np
import pytest
import shapely

from planner.domain.resources import resource_path
from planner.geo.basemap import basemap
from planner.geo.postcodes import POSTCODES_FILE

ON_LAND = {"Madrid": (-3.7, 40.4), "Chukotka": (-178, 67), "Siberia": (179, 67), "Antarctica": (10, -84)}
AT_SEA = {"Atlantic": (-30, 30), "Arctic": (0, 88), "Norwegian Sea": (0, 67), "Caspian": (51, 42)}


def covers(shapes, point):
    return shapely.intersects_xy(shapes, *point).any()


@pytest.mark.parametrize("detail", [0, 1, 2])
def test_land_and_water_are_where_they_belong(detail):
    layers = basemap(detail)
    assert [name for name, point in (ON_LAND | AT_SEA).items() if covers(layers["land"], point)] == list(
        ON_LAND
    )
    assert covers(layers["lakes"], (33, -1))  # Lake Victoria


@pytest.mark.parametrize("detail", [0, 1, 2])
def test_pieces_are_small_valid_and_never_wrap_round_the_world(detail):
    for name, shapes in basemap(detail).items():
        assert shapely.is_valid(shapes).all(), name
        assert shapely.get_num_coordinates(shapes).max() <= 1500
        assert (np.abs(shapely.total_bounds(shapes)) <= [180, 90, 180, 90]).all()
        if name not in ("land", "lakes"):
            assert max(np.abs(np.diff(shapely.get_coordinates(line)[:, 0])).max() for line in shapes) < 90


def test_resources_stay_under_ten_megabytes():
    """Without the postcodes, which have a limit of their own."""
    assert (
        sum(path.stat().st_size for path in resource_path().rglob("*") if path != POSTCODES_FILE) < 10_000_000
    )
