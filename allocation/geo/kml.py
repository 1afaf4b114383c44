"""KML and KMZ, as Google Earth and My Maps save them. Each folder is a layer."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import shapely

from allocation.geo.features import MAX_FEATURES, Layer, MapError, MapFile, feature_of, left_out

MAX_UNPACKED_BYTES = 50 * 2**20


def unzip_kml(content: bytes) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
            if not names:
                raise MapError("it has no KML file inside. Save it again as KML or KMZ.")
            with archive.open("doc.kml" if "doc.kml" in names else names[0]) as file:
                unpacked = file.read(MAX_UNPACKED_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError) as error:
        raise MapError("it is damaged or protected. Save it again as KML or KMZ.") from error
    if len(unpacked) > MAX_UNPACKED_BYTES:
        raise MapError(f"it unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MB. Export the campus alone.")
    return unpacked


def read_kml(name: str, root: Element) -> MapFile:
    placemarks = root.findall(".//{*}Placemark")
    if len(placemarks) > MAX_FEATURES:
        raise MapError(f"it has more than {MAX_FEATURES:,} placemarks. Export the campus alone.")
    folder_of = {
        placemark: folder.findtext("{*}name", "").strip()
        for folder in root.iterfind(".//{*}Folder")
        for placemark in folder.iterfind("{*}Placemark")
    }
    layers: dict[str, Layer] = {}
    for number, placemark in enumerate(placemarks, 1):
        try:
            geometry = shapely.GeometryCollection(list(_shapes(placemark)))
        except ValueError as error:
            raise MapError(f"placemark {number} has faulty coordinates. Repair or delete it.") from error
        if feature := feature_of(f"{number} ({name})", geometry, _properties(placemark)):
            folder = folder_of.get(placemark) or name
            layers.setdefault(folder, Layer(folder, None, [])).features.append(feature)
    if not layers:
        raise MapError(
            "it has no points or polygons. If it only links to a map online, export the map's data."
        )
    kept = sum(len(layer.features) for layer in layers.values())
    return MapFile(list(layers.values()), warnings=left_out(len(placemarks) - kept))


def _shapes(placemark: Element) -> Iterator[shapely.Geometry]:
    for point in placemark.iterfind(".//{*}Point/{*}coordinates"):
        yield shapely.MultiPoint(_coordinates(point))
    for ring in placemark.iterfind(".//{*}outerBoundaryIs//{*}coordinates"):
        yield shapely.Polygon(_coordinates(ring))


def _coordinates(element: Element) -> list[tuple[float, float]]:
    triples = (text.split(",") for text in re.sub(r", +", ",", element.text or "").split())
    return [(float(longitude), float(latitude)) for longitude, latitude, *_ in triples]


def _properties(placemark: Element) -> dict[str, str]:
    data = {item.get("name", ""): item.findtext("{*}value", "") for item in placemark.iterfind(".//{*}Data")}
    data |= {item.get("name", ""): item.text or "" for item in placemark.iterfind(".//{*}SimpleData")}
    name = placemark.findtext("{*}name", "").strip()
    return {"name": name} | {
        key: value for key, value in data.items() if not (name and key.lower() == "name")
    }
