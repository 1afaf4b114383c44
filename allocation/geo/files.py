"""A map file's bytes to its layers and paths. Each reader's library is loaded only when it is needed."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import PureWindowsPath

from allocation.geo.archives import Archive
from allocation.geo.errors import NoPlacesError
from allocation.geo.features import Allowance, Layer, MapError, MapFile
from allocation.geo.geojson import read_geojson
from allocation.geo.kml import read_kml, read_kmz
from allocation.geo.xml_files import is_osm, parse
from allocation.planning.inputs.campus import MAX_FILE_BYTES

_LAYERS = (".shp", ".gpkg", ".geojson")
_SHAPEFILE_PARTS = (".shp.xml", ".dbf", ".shx", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd", ".qpj")
_GEODATABASE = (".gdb", ".gdbtable", ".gdbtablx", ".geodatabase", ".lpk", ".lpkx", ".mpk", ".mpkx", ".ppkx")
EXTENSIONS = (*_LAYERS, ".json", ".kml", ".kmz", ".osm", ".pbf", ".xml", ".zip", *_SHAPEFILE_PARTS[1:])

_ESRI_ONLY = (
    "it is an Esri File Geodatabase or package. Ask for its layers as a GeoPackage or a zipped Shapefile, "
    "which ArcGIS and QGIS both export."
)


def is_map_file(filename: str, content: bytes = b"") -> bool:
    name = filename.lower()
    if name.endswith(".zip") and (b"xl/workbook." in content or content[30:38] == b"mimetype"):
        return False  # a workbook under another name
    if name.endswith(".xml") and b"urn:schemas-microsoft-com:office:spreadsheet" in content[:2000]:
        return False
    return name.endswith((*EXTENSIONS, *_GEODATABASE))


def is_read_with_another(filename: str, names: Collection[str]) -> bool:
    """Whether it is a part of a Shapefile whose .shp is among the names."""
    name, others = filename.lower(), {each.lower() for each in names}
    return any(name.endswith(end) and f"{name.removesuffix(end)}.shp" in others for end in _SHAPEFILE_PARTS)


def read_map_file(
    filename: str, content: bytes, crs: str = "", beside: Mapping[str, bytes] | None = None
) -> MapFile:
    """Raises MapError. The content decides the format.

    `crs` is the coordinate system to assume where a layer states none. `beside` holds the files that came with it.
    """
    if len(content) > MAX_FILE_BYTES:
        raise MapError(f"it is larger than {MAX_FILE_BYTES // 2**20} MB. Export the campus alone.")
    found = _read(filename, content, beside or {}, Allowance(crs), depth=0)
    if not found.layers and not found.paths:
        raise MapError("it has no points or polygons.")
    return found


def _read(
    path: str, content: bytes, beside: Mapping[str, bytes], allowance: Allowance, depth: int
) -> MapFile:
    name, start = PureWindowsPath(path).stem, content[:64].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")
    if path.lower().endswith(_GEODATABASE):
        raise MapError(_ESRI_ONLY)
    if path.lower().endswith(_SHAPEFILE_PARTS):
        raise MapError("it is only one part of a Shapefile. Upload the .shp, .dbf and .prj files together.")
    if path.lower().endswith(".shp"):
        from allocation.geo.shapefiles import read_shapefile

        return read_shapefile(path, content, beside, allowance)
    if content.startswith(b"SQLite format 3\0"):
        from allocation.geo.geopackage import read_geopackage

        return read_geopackage(content, allowance)
    if content.startswith(b"PK"):
        return _read_archive(path, Archive(content, allowance), allowance, depth)
    is_pbf = b"OSMHeader" in content[:32]
    if start.startswith(b"{") and not is_pbf:
        return read_geojson(name, content, allowance)
    if not is_pbf and not is_osm(content):
        return read_kml(name, parse(content, allowance), allowance)
    from allocation.geo.osm import read_osm

    return read_osm(content, "pbf" if is_pbf else "osm")


def _ending(archive: Archive, *ends: str) -> list[str]:
    return sorted(each for each in archive if each.lower().endswith(ends))


def _read_archive(path: str, archive: Archive, allowance: Allowance, depth: int) -> MapFile:
    stem = PureWindowsPath(path).stem
    if _ending(archive, ".kml") and not path.lower().endswith(".zip"):
        return read_kmz(stem, archive, allowance)
    members = _map_members(archive, depth)
    layers: list[Layer] = []
    warnings = ["the File Geodatabase in it was not read."] * bool(_ending(archive, ".gdbtable"))
    paths, credit = None, ""
    empty = None
    for at, member in enumerate([*members, *_ending(archive, ".json")]):
        if at == len(members) and (layers or paths):
            break  # a .json file beside other layers is seldom a map
        name = PureWindowsPath(member).name
        content = b"" if member == "doc.kml" else archive[member]
        try:
            if member == "doc.kml":
                found = read_kmz(stem, archive, allowance, unlinked=True)
            else:
                found = _read(member, content, archive, allowance, depth + 1)
        except NoPlacesError as error:
            empty = empty or NoPlacesError(f"in the case of {name}, {error}")
            found = MapFile([], warnings=[str(error)])
        except MapError as error:
            raise type(error)(f"in the case of {name}, {error}") from error
        if paths and found.paths:
            raise MapError("it holds several extracts. Upload a single one that covers the campus.")
        paths, credit = paths or found.paths, credit or found.credit
        warnings += (f"{name}: {warning}" for warning in found.warnings)
        _add_layers(layers, found.layers, member)
    if empty and not layers and not paths:
        raise empty
    return MapFile(layers, paths, credit, warnings)


def _map_members(archive: Archive, depth: int) -> list[str]:
    """The files to read, apart from .json files. Refuses an archive that has neither."""
    members = _ending(archive, *_LAYERS, ".kml", ".osm", ".pbf", *(".zip", ".kmz") * (depth < 2))
    if "doc.kml" in archive:  # a KMZ, whose documents may link to each other, and so are read together
        return ["doc.kml", *(each for each in members if not each.lower().endswith((".kml", ".kmz")))]
    if members or _ending(archive, ".json"):
        return members
    if _ending(archive, *_GEODATABASE):
        raise MapError(_ESRI_ONLY)
    raise MapError(
        "it has no KML file, Shapefile (.shp), GeoPackage or GeoJSON inside. "
        "If it holds spreadsheets, unzip it and upload those."
    )


def _add_layers(layers: list[Layer], new: Iterable[Layer], member: str) -> None:
    """Two folders may hold layers of the same name, so the later one gets its file's path added."""
    for layer in new:
        is_taken = any(layer.name == other.name for other in layers)
        layers.append(replace(layer, name=f"{layer.name} ({member})") if is_taken else layer)
