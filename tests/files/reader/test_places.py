import json

import pytest

from tests.files.examples import column, notes

MUNICH = pytest.approx([11.5, 48.125], abs=1e-4)


def first_position(scenario):
    assert scenario.geographic
    return scenario.clients.positions()[0].tolist()


@pytest.mark.parametrize(
    "content",
    [
        'name,where\na,"(48.125, 11.5)"',
        'name,lng_lat\na,"[11.5,48.125]"',
        "name;where\na;48,125 11,5",
        "name,WKT\na,POINT Z (11.5 48.125 520)",
        "name,geometry\na,SRID=3857;POINT(1280174.14 6127675.3)",
        "name,GPS\na,11°30′E 48°7′30″N",
        "name,lat,lon\na,48°7'30\"N,E 11 30",
        "name,lat,lon\na,48.125° n,１１.５",
        '"","V1","V2","Nombre.del.Centro"\n"1",48.125,11.500," a"',
        "a\t48.125\t11.500",
        "name,X,Y,Latitude,Longitude\na,5,6,48.125,11.5",
    ],
)
def test_ways_to_write_a_position(read, content):
    scenario = read(content)
    assert first_position(scenario) == MUNICH and column(scenario, "id") == ["a"]


def test_south_and_west_are_negative(read, refusal):
    assert first_position(read("id,lat,lon\na,33°30'S,70.25W")) == [-70.25, -33.5]
    assert first_position(read("id,lat,lon\na,-0°30',-0.5")) == [-0.5, -0.5]
    assert "points the wrong way" in refusal("id,lat,lon\na,70W,33S")
    assert "not a number of degrees" in refusal("id,lat,lon\na,48°75'N,48.137.154")


def test_a_coordinate_system_converts_x_and_y(read, refusal):
    content = "id,Easting,Northing\na,500000,5316000\n"
    assert "Are they on a map?" in notes(read(content))
    assert first_position(read(content, crs="25832")) == pytest.approx([9, 47.997], abs=1e-3)
    assert "'EPSG:1' is not known" in refusal(content, crs="EPSG:1")


def test_suspect_coordinates_are_flagged(read):
    towns = [(48.1, 11.6), (53.6, 10.0), (50.9, 7.0), (52.5, 13.4), (48.8, 9.2), (51.3, 12.4)]

    def flags(points):
        return notes(read("id,lat,lon\n" + "".join(f"c{k},{a},{b}\n" for k, (a, b) in enumerate(points))))

    assert not flags(towns)
    assert "1 row (8) at latitude 0, longitude 0" in flags([*towns, (0, 0)])
    assert "1 row (8) far from the rest" in flags([*towns, (8.7, 50.1)])
    assert "lie in the sea" in flags([(lon, lat) for lat, lon in towns])


def test_towns_are_placed_by_name_and_country(read):
    scenario = read("Customer,City,Country,lat,lon\na,München,DE,,\nb,Lyon,France,,\nc,Lyon,France,1,2\n")
    assert column(scenario, "lat") == pytest.approx([48.14, 45.75, 1], abs=0.05)
    assert "2 rows placed" in notes(scenario)


def test_doubtful_towns_are_listed(read, refusal):
    content = "City,Country\nSpringfield,US\nNowheresville,DE\nLyon,FR\n"
    message = refusal(content)
    assert "Springfield" not in message
    assert "row 3, column City: the town 'Nowheresville, DE' is not known" in message
    scenario = read(content, skip_bad_rows=True)
    assert column(scenario, "id") == ["Springfield", "Lyon"] and "as Springfield, Missouri" in notes(scenario)


def test_rows_without_ids_get_readable_ones(read):
    content = "City,State,x,y\nSalem,Oregon,1,1\nSalem,Ohio,2,2\nSalem,Ohio,3,3\nReno,Nevada,4,4\n"
    assert column(read(content), "id") == ["Salem, Oregon", "Salem, Ohio", "Salem, Ohio (2)", "Reno"]
    assert column(read("x,y\n1,2\n3,4\n"), "id") == ["1", "2"]
    assert column(read("zip_code,x,y\n02134,1,2\n29601,3,4\n"), "id") == ["02134", "29601"]


def test_a_lone_table_with_site_columns_gives_the_sites(read):
    content = "city,x,y,fixed.cost,first.demand,second.demand,Status\nA,1,2,100,5,6,active\n"
    scenario = read(content)
    assert list(scenario["sites"]) == [{"id": "A", "name": "A", "x": 1, "y": 2, "opening_cost": 100}]
    assert column(scenario, "demand") == [5] and column(scenario, "Status") == ["active"]
    assert "but second.demand could be" in notes(scenario)
    assert read(content, columns={"opening_cost": ""}).sites_implied


def test_columns_can_be_named(read, refusal):
    content = "id,x,y,demand,Peak\na,1,2,3,4\n"
    for wanted in ("Peak", "peak", "5"):
        scenario = read(content, columns={"clients.demand": wanted})
        assert column(scenario, "demand") == [4] and column(scenario, "demand (unused)") == ["3"]
    assert "no column 'Top' for demand. It has id, x" in refusal(content, columns={"demand": "Top"})
    assert "'size' is no column" in refusal(content, columns={"size": "Peak"})


def collection(*geometries, **members):
    features = [
        {"type": "Feature", "id": k + 7, "properties": {"demand": 2} if k else None, "geometry": geometry}
        for k, geometry in enumerate(geometries)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def test_geojson_points(read, refusal):
    point = {"type": "Point", "coordinates": [11.5, 48.125, 520]}
    scenario = read(collection(point, {"type": "MultiPoint", "coordinates": [[9, 50]]}), "shops.geojson")
    assert first_position(scenario) == MUNICH
    assert column(scenario, "id") == ["7", "8"] and column(scenario, "demand") == [1, 2]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    projected = collection({"type": "Point", "coordinates": [1280174.14, 6127675.3]}, crs=crs)
    assert first_position(read(projected, "shops.geojson")) == MUNICH
    area = {"type": "Polygon", "coordinates": [[[11, 48], [12, 48], [12, 48.25], [11, 48.25], [11, 48]]]}
    assert first_position(read(collection(area, point), "shops.geojson")) == MUNICH
    assert "not valid JSON" in refusal(collection(point)[:-5], "shops.geojson")
