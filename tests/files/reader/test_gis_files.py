import io
import sqlite3
import zipfile

import pytest
import shapefile
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import CRS, Transformer

import planner
from tests.files.examples import column, notes

SHOPS = [("Köln", 5, shapely.Point(7, 51)), ("Ulm", 8, shapely.Point(10, 48.5))]


def in_system(shape, epsg):
    return shapely.transform(
        shape, Transformer.from_crs(4326, epsg, always_xy=True).transform, interleaved=False
    )


def shapefile_parts(rows, epsg=4326, encoding="utf-8"):
    files = {part: io.BytesIO() for part in ("shp", "shx", "dbf")}
    with shapefile.Writer(**files, encoding=encoding) as writer:
        writer.field("NAME", "C", 40)
        writer.field("DEMAND", "N", 9)
        for name, demand, shape in rows:
            points = shapely.get_coordinates(in_system(shape, epsg)).tolist()
            writer.poly([points[::-1]]) if len(points) > 1 else writer.point(*points[0])
            writer.record(name, demand)
    parts = {f"shops.{part}": file.getvalue() for part, file in files.items()}
    return parts | {"shops.prj": CRS(epsg).to_wkt("WKT1_ESRI").encode()}


def zipped(parts):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(f"export/{name}", content)
    return packed.getvalue()


def geopackage(layers, epsg=4326):
    database = sqlite3.connect(":memory:")
    database.executescript(
        "PRAGMA page_size = 512; CREATE TABLE gpkg_contents (table_name, data_type);"
        "CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);"
        "CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);"
        f"INSERT INTO gpkg_spatial_ref_sys VALUES (1, 'epsg', {epsg}, '');"
    )
    for layer, rows in layers.items():
        database.execute("INSERT INTO gpkg_contents VALUES (?, 'features')", [layer])
        database.execute("INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', 1)", [layer])
        database.execute(f"CREATE TABLE {layer} (name, demand, geom)")
        for name, demand, shape in rows:
            blob = b"GP\0\3" + bytes(36) + in_system(shape, epsg).wkb
            database.execute(f"INSERT INTO {layer} VALUES (?, ?, ?)", [name, demand, blob])
    database.commit()
    content = database.serialize()
    database.close()
    return content


def kml(**folders):
    def placemark(name, demand, shape):
        drawn = " ".join(f"{x},{y},0" for x, y in shapely.get_coordinates(shape).tolist())
        drawn = f"<coordinates>{drawn}</coordinates>"
        if shape.geom_type == "Polygon":
            drawn = f"<outerBoundaryIs><LinearRing>{drawn}</LinearRing></outerBoundaryIs>"
        data = f'<ExtendedData><Data name="Demand"><value>{demand}</value></Data></ExtendedData>'
        return (
            f"<Placemark><name>{name}</name>{data}<{shape.geom_type}>{drawn}</{shape.geom_type}></Placemark>"
        )

    inner = "".join(
        f"<Folder><name>{folder}</name>{''.join(placemark(*row) for row in rows)}</Folder>"
        for folder, rows in folders.items()
    )
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{inner}</Document></kml>'.encode()


FORMATS = {
    "shp": shapefile_parts,
    "zip": lambda rows, epsg=4326: {"shops.zip": zipped(shapefile_parts(rows, epsg))},
    "gpkg": lambda rows, epsg=4326: {"shops.gpkg": geopackage({"shops": rows}, epsg)},
    "kml": lambda rows, _epsg=4326: {"shops.kml": kml(All=rows)},
    "kmz": lambda rows, _epsg=4326: {"shops.kmz": zipped({"doc.kml": b"<kml/>", "layer.kml": kml(All=rows)})},
}


def load(folder, parts, name=""):
    for file, content in parts.items():
        (folder / file).write_bytes(content)
    return planner.load(folder / (name or next(iter(parts))))


@pytest.mark.parametrize("kind", FORMATS)
@settings(max_examples=6, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.integers(0, 10**6), st.floats(6, 12), st.floats(47, 55)), min_size=1, max_size=4),
    st.sampled_from([4326, 25832, 3857]),
    st.booleans(),
)
def test_points_and_centres_of_areas_come_back(tmp_path_factory, kind, drawn, epsg, areas):
    rows = [
        (
            f"Süd {k}",
            demand,
            shapely.box(x - 0.01, y - 0.01, x + 0.01, y + 0.01) if areas else shapely.Point(x, y),
        )
        for k, (demand, x, y) in enumerate(drawn)
    ]
    scenario = load(tmp_path_factory.mktemp(kind), FORMATS[kind](rows, epsg))
    assert column(scenario, "name") == [row[0] for row in rows]
    assert column(scenario, "demand") == [row[1] for row in rows]
    assert scenario.clients.positions().tolist() == [pytest.approx(row[1:], abs=1e-4) for row in drawn]


@pytest.mark.parametrize("kind", FORMATS)
@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.data())
def test_a_mangled_file_is_read_or_clearly_refused(tmp_path_factory, kind, data):
    parts = FORMATS[kind]([("Ward", 3, shapely.box(7, 50, 8, 51))] if data.draw(st.booleans()) else SHOPS)
    name = data.draw(st.sampled_from(sorted(parts)))
    at = data.draw(st.integers(0, len(parts[name]) - 1))
    junk = data.draw(st.binary(max_size=8))
    parts[name] = parts[name][:at] + (junk + parts[name][at + len(junk) :] if junk else b"")
    try:
        load(tmp_path_factory.mktemp(kind), parts)
    except planner.InputError as fault:
        assert "shops." in str(fault) and "\0" not in str(fault)


def test_layers_and_folders_are_tables(tmp_path):
    layers = {"Customers": SHOPS, "Warehouses": SHOPS[:1]}
    road = [("A7", 0, shapely.LineString([(7, 51), (10, 48)]))]
    for parts in ({"a.gpkg": geopackage(layers | {"roads": road})}, {"a.kml": kml(**layers)}):
        scenario = load(tmp_path, parts)
        assert (len(scenario.clients), len(scenario["sites"])) == (2, 1)
    with pytest.raises(planner.InputError, match="holds lines, not points or areas"):
        load(tmp_path, {"a.kml": kml(All=road)})
    assert "left out 1 line" in notes(load(tmp_path, {"a.kml": kml(All=SHOPS + road)}))


def test_a_shapefile_with_parts_missing_or_in_a_code_page(tmp_path):
    parts = shapefile_parts(SHOPS, encoding="cp1252")
    assert ".dbf file is missing" in notes(load(tmp_path, {"shops.shp": parts["shops.shp"]}))
    del parts["shops.prj"]
    scenario = load(tmp_path, parts, "shops.dbf")
    assert column(scenario, "name") == ["Köln", "Ulm"] and "taken as degrees" in notes(scenario)
    assert column(planner.load(tmp_path), "lon") == [7, 10]


def test_an_area_across_the_date_line(read):
    halves = shapely.MultiPolygon([shapely.box(179, -17, 180, -16), shapely.box(-180, -17, -177, -16)])
    assert column(read(shapely.to_geojson(halves), "fiji.geojson"), "lon") == pytest.approx([-179])


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("a.gpx", b"<gpx/>", "a GPX file, which the planner cannot read. Export it"),
        ("a.tab", b"!table\n!version 300", "a MapInfo table"),
        ("a.zip", zipped({"a.gdb/a1.gdbtable": b""}), "Esri file geodatabase"),
        ("a.zip", zipped({"a.csv": b"id"}), "Unpack it"),
        ("a.shx", b"\0", "Open the .shp file"),
        ("a.kml", b'<!DOCTYPE k [<!ENTITY a "b">]><kml>&a;</kml>', "is no KML file"),
    ],
    ids=range(6),
)
def test_other_formats_are_named_with_a_way_out(refusal, name, content, said):
    assert said in refusal(content, name)


def test_a_point_may_give_its_coordinates_as_text(read):
    clients = read('{"type": "Point", "coordinates": ["6.96", "50.94"]}', "list.geojson").clients
    assert clients.positions().tolist() == [[6.96, 50.94]]
