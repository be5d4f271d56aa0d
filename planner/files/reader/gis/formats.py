"""Tells the GIS formats apart, and names those that cannot be read."""

import io
import zipfile
from dataclasses import replace
from pathlib import Path, PurePosixPath

from planner.domain.errors import InputError
from planner.files.disk import MOST_BYTES, read_bytes, shown_name
from planner.files.reader.grid import Grid
from planner.files.reader.headings import table_named

GIS_SUFFIXES = (".gpkg", ".shp", ".kml", ".kmz")
_SHAPEFILE_PARTS = (".shp", ".dbf", ".prj", ".cpg")
_SIDECARS = (".dbf", ".prj", ".cpg", ".shx", ".sbn", ".sbx", ".qix", ".qmd", ".qpj")
_SHAPEFILE, _SQLITE, _ZIP = b"\0\0\x27\x0a", b"SQLite format 3\0", b"PK\x03\x04"
_EXPORT = "Export it from your GIS as GeoPackage, Shapefile or GeoJSON."
_AS_CSV, _UNPACK = "Export its table as CSV.", "Unpack it, and open the files in it."
_UNREAD = {
    ".gdb .gdbtable": ("an Esri file geodatabase", _EXPORT),
    ".mif .mid": ("a MapInfo file", _EXPORT),
    ".gml": ("a GML file", _EXPORT),
    ".gpx": ("a GPX file", _EXPORT),
    ".fgb": ("a FlatGeobuf file", _EXPORT),
    ".topojson": ("a TopoJSON file", _EXPORT),
    ".dxf .dwg .dgn": ("a CAD drawing", _EXPORT),
    ".qgs .qgz .mxd .aprx .lyr .lyrx": ("a GIS project", "Export its layer as GeoPackage or GeoJSON."),
    ".tif .tiff .mbtiles .pmtiles": ("a picture of a map", "Export a layer of points or areas instead."),
    ".parquet .geoparquet .feather .arrow": ("a Parquet or Arrow file", _AS_CSV),
    ".mdb .accdb": ("an Access database", _AS_CSV),
    ".numbers": ("a Numbers document", "Export it to Excel."),
    ".7z .rar .gz .tar .bz2 .xz": ("an archive", _UNPACK),
}


def main_file(path: Path) -> Path:
    """The .shp, for any file of a Shapefile."""
    is_sidecar = path.suffix.lower() in _SIDECARS or path.name.lower().endswith(".shp.xml")
    return (_beside(path.with_name(path.name.removesuffix(".xml")), ".shp") if is_sidecar else None) or path


def refuse_unread_format(path: Path) -> None:
    for suffixes, (kind, way_out) in _UNREAD.items():
        if path.suffix.lower() in suffixes.split():
            raise InputError(f"{shown_name(path)} is {kind}, which the planner cannot read. {way_out}")


def gis_grids(path: Path, content: bytes, encoding: str) -> list[Grid] | None:
    """None if it is no GIS file."""
    name, suffix = shown_name(path), path.suffix.lower()
    if content.startswith(_ZIP):
        return _zipped_grids(content, name, encoding)
    if content[:6].lower() == b"!table":
        raise InputError(f"{name} is a MapInfo table, which the planner cannot read. {_EXPORT}")
    if suffix in _SIDECARS[1:]:
        raise InputError(f"{name} is only a part of a Shapefile. Open the .shp file of that name.")
    log = path.with_name(f"{path.name}-wal")
    if content.startswith(_SQLITE) and log.is_file() and log.stat().st_size:
        raise InputError(f"{name} is open in a GIS that still holds changes to it. Close it there first.")
    parts = {".dbf": content} if suffix == ".dbf" else {}
    if suffix == ".shp" or content.startswith(_SHAPEFILE):
        found = {part: _beside(path, part) for part in _SHAPEFILE_PARTS[1:]}
        parts = {part: read_bytes(file) for part, file in found.items() if file} | {".shp": content}
    return _grids(content, parts, name, Path(name), encoding)


def _grids(
    content: bytes, parts: dict[str, bytes], name: str, file: Path, encoding: str
) -> list[Grid] | None:
    """The readers are loaded only for their own files."""
    if parts:
        from planner.files.reader.gis.shapefiles import shapefile_grid

        return [shapefile_grid(parts, name, file.stem, encoding)]
    if content.startswith(_SQLITE) or file.suffix.lower() == ".gpkg":
        from planner.files.reader.gis.geopackage import geopackage_grids

        grids = geopackage_grids(content, name)
        keeps_title = len(grids) > 1 or table_named(grids[0].title)
        return grids if keeps_title else [replace(grids[0], title=file.stem)]
    start = content[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if file.suffix.lower() in (".kml", ".kmz") or (start.startswith(b"<") and b"<kml" in start):
        from planner.files.reader.gis.kml import kml_grids

        return kml_grids(content, name, file.stem)
    return None


def _zipped_grids(content: bytes, name: str, encoding: str) -> list[Grid] | None:
    """A zipped Shapefile, or a KMZ. A workbook is a zip file too."""
    if Path(name).suffix.lower() not in (".zip", ".kmz", ".shz"):
        return None
    from planner.files.reader.gis.features import NoPlaces, damage_explained

    with damage_explained(name, "zip file"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {one.filename.lower(): one for one in archive.infolist() if "__MACOSX" not in one.filename}
        if members.keys() & {"[content_types].xml", "mimetype"}:
            return None
        if sum(one.file_size for one in members.values()) > MOST_BYTES:
            raise InputError(f"{name} unpacks to more than the limit of 1 GB. Export only the layer needed.")
        if any(one.flag_bits & 1 for one in members.values()):
            raise InputError(f"{name} is protected by a password. {_UNPACK}")
        layers = [key for key in members if key.endswith(GIS_SUFFIXES[:3])]
        if not layers and any(".gdb/" in key for key in members):
            raise InputError(f"{name} is an Esri file geodatabase, which the planner cannot read. {_EXPORT}")
        grids, refusal = [], InputError(f"{name} holds no Shapefile, GeoPackage or KML. {_UNPACK}")
        for key in layers:
            inner = Path(PurePosixPath(members[key].filename).name)
            beside = {part: members.get(key[:-4] + part) for part in _SHAPEFILE_PARTS if key.endswith(".shp")}
            parts = {part: archive.read(member) for part, member in beside.items() if member}
            origin = f"{name}, {inner}" if len(layers) > 1 else name
            try:
                grids += (
                    _grids(b"" if parts else archive.read(members[key]), parts, origin, inner, encoding) or []
                )
            except NoPlaces as fault:
                refusal = fault
    if not grids:
        raise refusal
    is_lone = len(grids) == 1 and not table_named(grids[0].title)
    return [replace(grids[0], origin=name, title=Path(name).stem)] if is_lone else grids


def _beside(path: Path, suffix: str) -> Path | None:
    return next((file for file in map(path.with_suffix, (suffix, suffix.upper())) if file.is_file()), None)
