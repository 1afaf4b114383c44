"""XML that declares no entities."""

import io
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, iterparse

from allocation.geo.features import Allowance, MapError


def elements(content: bytes, event: str) -> Iterator[Element]:
    """Each at its "start" or its "end"."""
    try:
        for _, element in iterparse(io.BytesIO(content), [event], forbid_dtd=True):
            yield element
    except DefusedXmlException as error:
        raise MapError("it declares XML entities, which are not accepted. Export it again.") from error
    except (ParseError, ValueError, LookupError) as error:
        raise MapError(
            "it is damaged, or is not GeoJSON, KML, a Shapefile, a GeoPackage or an OpenStreetMap extract."
        ) from error


def is_osm(content: bytes) -> bool:
    """Entities are declared before the root, so an extract that gets that far has none."""
    return next(elements(content, "start")).tag == "osm"


def parse(content: bytes, allowance: Allowance) -> Element:
    found = elements(content, "start")
    root = next(found)
    for _ in found:
        allowance.count_element()
    return root
