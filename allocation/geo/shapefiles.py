"""A Shapefile: shapes (.shp), their attributes (.dbf), coordinate system (.prj) and encoding (.cpg).

It is read with pyshp. pyogrio would add File Geodatabases, but takes 100 MB and has drivers that open other files and
addresses.
"""

import codecs
import io
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise
from pathlib import PureWindowsPath
from typing import Any

import shapefile
import shapely

from allocation.geo.features import Allowance, MapError, MapFile, Record, area_of_rings, joined, read_layer

_DAMAGED = "it is damaged, or its .shp and .dbf files do not belong together. Export the layer again."
# The code pages that byte 29 of a .dbf file can name.
_CODE_PAGES = {
    **{0x01: 437, 0x02: 850, 0x13: 932, 0x26: 866, 0x4D: 936, 0x4E: 949, 0x4F: 950, 0x50: 874, 0x64: 852},
    **{0x65: 866, 0x78: 950, 0x79: 949, 0x7A: 936, 0x7B: 932, 0x7C: 874, 0x7D: 1255, 0x7E: 1256},
    **{0x03: 1252, 0xC8: 1250, 0xC9: 1251, 0xCA: 1254, 0xCB: 1253, 0xCC: 1257},
}
# Programs write these whatever the text is, and Western text does not pass for UTF-8 by luck.
_DEFAULT_PAGES = (437, 850, 1252)
# Windows gives the standards' names to its own code pages, which have more letters.
_AS_ON_WINDOWS = {
    "shift_jis": "cp932",
    "gb2312": "gbk",
    "euc_kr": "cp949",
    "big5": "cp950",
    "tis-620": "cp874",
}


def read_shapefile(path: str, shapes: bytes, beside: Mapping[str, bytes], allowance: Allowance) -> MapFile:
    paths = {each.lower(): each for each in beside}
    table, system, page = (
        beside[paths[key]] if (key := path[:-3].lower() + end) in paths else b""
        for end in ("dbf", "prj", "cpg")
    )
    name = PureWindowsPath(path).stem
    if not table:
        raise MapError(
            f"a Shapefile is several files, and {name}.dbf, which holds the names, is missing. "
            "Upload the .shp, .dbf and .prj files together, or a zip of them."
        )
    encoding, notes = _encoding(page, table)
    with warnings.catch_warnings(action="ignore"):  # pyshp remarks on harmless oddities
        found = read_layer(
            name, _records(shapes, table, encoding), system.decode(errors="replace"), allowance
        )
    return joined([found], notes)


def _records(shapes: bytes, table: bytes, encoding: str) -> Iterator[Record]:
    try:
        # Given streams and no path, pyshp opens nothing.
        attributes = shapefile.DbfReader(io.BytesIO(table), encoding=encoding, encodingErrors="replace")
        for number, record in zip(range(len(attributes)), _shapes(shapes), strict=True):
            if (values := attributes.record(number)) is not None:  # else it is marked as deleted
                yield _geometry(record), values.as_dict()
    except MapError:
        raise
    except Exception as error:  # the parser fails in many ways on damaged input
        raise MapError(_DAMAGED) from error


def _shapes(content: bytes) -> Iterator[Any]:
    """Only after checking that each record leads on to the next, since a false length could lead back."""
    position, end = 100, min(len(content), 2 * int.from_bytes(content[24:28]))
    while position < end:
        length = 2 * int.from_bytes(content[position + 4 : position + 8])
        position += 8 + length
        if length < 4 or position > len(content):
            raise MapError(_DAMAGED)
    return shapefile.Reader(shp=io.BytesIO(content[:position])).iterShapes()


def _geometry(shape: Any) -> shapely.Geometry:
    points = [point[:2] for point in shape.points]
    if shape.shapeTypeName.startswith("POLYGON"):
        starts = sorted({*shape.parts, len(points)})
        return area_of_rings([points[start:end] for start, end in pairwise(starts)])
    return shapely.MultiPoint(points if "POINT" in shape.shapeTypeName else [])


def _encoding(page: bytes, table: bytes) -> tuple[str, list[str]]:
    """With a warning if it had to be guessed."""
    if said := _named_encoding(page[:40].decode("ascii", "ignore").strip().lower()):
        return said, []
    number = _CODE_PAGES.get(int.from_bytes(table[29:30]))
    if number and number not in _DEFAULT_PAGES:
        return f"cp{number}", []
    text = table[int.from_bytes(table[8:10], "little") :].decode(errors="replace")
    faults = text.count("\ufffd")  # a few are letters that the width of a column has cut in two
    if 4 * faults <= len(text) - len(text.encode("ascii", "ignore")):
        return "utf-8", []
    if number:
        return f"cp{number}", []
    return "cp1252", [
        "no .cpg file says how its letters are encoded, so Western European was assumed. Check the names."
    ]


def _named_encoding(name: str) -> str:
    """Python's name for what a .cpg file says, or "" if that is no encoding of text."""
    if numbered := re.fullmatch(r"(?:ansi|oem|windows|win|cp|ms)?[ _-]?(?!8859)(\d{3,5})", name):
        part = int(numbered[1]) - 28590  # Windows numbers the parts of ISO 8859 from 28591
        name = f"8859-{part}" if 1 <= part <= 16 else f"cp{numbered[1]}"
    name = re.sub(r"^(?:iso)?[ _-]?8859[ _-]?", "iso8859-", name)
    with suppress(LookupError, ValueError):
        if b"Lot 1".decode(name) == "Lot 1":
            return _AS_ON_WINDOWS.get(codecs.lookup(name).name, name)
    return ""
