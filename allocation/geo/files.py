"""A map file's bytes to its layers and paths."""

import io
from pathlib import PureWindowsPath
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, iterparse

from allocation.geo.features import MapError, MapFile
from allocation.geo.kml import read_kml, unzip_kml
from allocation.planning.campus import MAX_FILE_BYTES

EXTENSIONS = (".geojson", ".json", ".kml", ".kmz", ".osm", ".pbf", ".xml")
MAX_XML_ELEMENTS = 2_000_000


def is_map_file(filename: str) -> bool:
    return filename.lower().endswith(EXTENSIONS)


def read_map_file(filename: str, content: bytes) -> MapFile:
    """Raises MapError. The content decides the format. PROJ and osmium are slow to load, so they wait."""
    name, start = PureWindowsPath(filename).stem, content[:64].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")
    if len(content) > MAX_FILE_BYTES:
        raise MapError(f"it is larger than {MAX_FILE_BYTES // 2**20} MB. Export the campus alone.")
    is_pbf = b"OSMHeader" in content[:32]
    if start.startswith(b"{") and not is_pbf:
        from allocation.geo.geojson import read_geojson

        return read_geojson(name, content)
    if content.startswith(b"PK"):
        content = unzip_kml(content)
    if not is_pbf and (root := _parse_unless_osm(content)) is not None:
        return read_kml(name, root)
    from allocation.geo.osm import read_osm

    return read_osm(content, "pbf" if is_pbf else "osm")


def _parse_unless_osm(content: bytes) -> Element | None:
    """Entities are declared before the root, so an extract that gets that far has none."""
    try:
        elements = (element for _, element in iterparse(io.BytesIO(content), ["start"], forbid_dtd=True))
        root = next(elements)
        if root.tag == "osm":
            return None
        if any(count > MAX_XML_ELEMENTS for count, _ in enumerate(elements)):
            raise MapError(f"it has more than {MAX_XML_ELEMENTS:,} XML elements. Export the campus alone.")
    except DefusedXmlException as error:
        raise MapError("it declares XML entities, which are not accepted. Export it again.") from error
    except (ParseError, ValueError, LookupError) as error:
        raise MapError("it is damaged, or is not GeoJSON, KML, KMZ or an OpenStreetMap extract.") from error
    return root
