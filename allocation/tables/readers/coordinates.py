"""Latitude and longitude columns."""

import re
from functools import partial
from typing import NamedTuple

from allocation.planning.inputs.campus import Point
from allocation.tables.cells.numbers import CellError, NumberReader, is_none
from allocation.tables.detect.column_values import WKT
from allocation.tables.detect.meanings import WAYS_TO_LOCATE
from allocation.tables.detect.spellings import words
from allocation.tables.formats.sheet import Cell, cell_text
from allocation.tables.problems import listed
from allocation.tables.questions import Question
from allocation.tables.readers.gis_columns import read_positions
from allocation.tables.readers.table import Row, Table
from allocation.tables.readers.units import said_of

# Stands in for faulty coordinates, so that their distances are not reported missing as well.
_FAULTY = Point(0.0, 0.0)
_SEXAGESIMAL = re.compile(
    r"(-?)(\d{1,3})(?: ?° ?| (?=\d\d?(?!\d)))(\d\d?(?:[.,]\d+)?)"
    r"(?:(?: ?['′’] ?| )(\d\d?(?:[.,]\d+)?) ?(?:\"|″|”|['′’]{2})?| ?['′’])?"
)
_LETTERED = re.compile(r"([nsew]) ?(\d.*)|(.*[^a-z ]) ?([nsew])")
_SIGNS = {"": 1, "n": 1, "e": 1, "s": -1, "w": -1}
_NORTHWARD = ("lat", "latitude", "latitudes", "y")
_AXES = (*_NORTHWARD, "lon", "lng", "long", "longitude", "longitudes", "x")
_JOINED_AXES = {
    **{joined: ["longitude", "latitude"] for joined in ("lonlat", "lnglat", "longlat", "xy")},
    **{joined: ["latitude", "longitude"] for joined in ("latlon", "latlng", "latlong", "yx")},
}
_SIDES = {"south": "lat(?:itudes?)?", "west": "(?:lng|long?|longitudes?)"}


class _Stated(NamedTuple):
    """What headings, titles and notes say of a table's coordinates."""

    longitude_first: bool
    south: bool
    west: bool


def read_locations(table: Table) -> dict[int, Point | None] | None:
    """Each row's location by row number, or None if the table has no coordinates."""
    meanings = next((each for each in WAYS_TO_LOCATE if table.columns(*each)), None)
    if not meanings:
        return None
    if not table.require(*meanings):
        return {row.number: _FAULTY for row in table.rows}
    columns = table.columns(meanings[0]) + table.columns(meanings[-1])
    if meanings[0] in ("y", "geometry") or any(
        WKT.match(cell_text(row.cells[columns[0]])) for row in table.rows[:20]
    ):
        if (locations := read_positions(table, columns, _FAULTY)) is None:
            return None
        table.coordinate_order = "stated"
    else:
        stated = _stated(table, columns)
        locations = {row.number: _read_point(table, row, columns, stated) for row in table.rows}
    points = {number: point for number, point in locations.items() if point and point is not _FAULTY}
    # The option covers a whole import, in which another table may be the right way round.
    if table.draft.options.swap_coordinates and all(abs(point.longitude) <= 90 for point in points.values()):
        points = {number: Point(east, north) for number, (north, east) in points.items()}
        columns.reverse()
    _check_ranges(table, points, columns)
    return locations | points


def _check_ranges(table: Table, points: dict[int, Point], columns: list[int]) -> None:
    """Swapped columns are one problem, and not one for each row."""
    rows = [row for row in table.rows if row.number in points]
    if rows and all(90 < abs(north) <= 180 and abs(east) <= 90 for north, east in points.values()):
        message = (
            "latitude and longitude seem to be swapped in every row, as a latitude lies between -90 and 90; "
            "exchange the two headings."
        )
        table.report(rows[0], columns[0], message, fix="swap_coordinates", code="swapped_coordinates")
        return
    for row in rows:
        for value, column, limit, name in zip(
            points[row.number], columns, (90, 180), Point._fields, strict=False
        ):
            if abs(value) > limit:
                table.report(
                    row,
                    column,
                    f"a {name} lies between -{limit} and {limit}; enter it in degrees.",
                    code="out_of_range",
                )


def are_apart(first: Point | None, second: Point) -> bool:
    return first is not None and first is not _FAULTY and second is not _FAULTY and first != second


def _stated(table: Table, columns: list[int]) -> _Stated:
    order = None
    if columns[0] == columns[1]:
        own, shared = said_of(table, columns[:1], _first_axis)[columns[0]]
        order = next(map(_first_axis, own + shared), None)
        if len({*map(_first_axis, own + shared)}) > 1:
            texts = f"{listed(own + shared)} disagree about which coordinate comes first"
            question = Question(
                "coordinate order",
                f"{table.sheet.label}: which comes first in the coordinates?",
                choices=[(axis, axis.capitalize()) for axis in Point._fields],
                help=f"{texts}.",
                answer=order or "",
            )
            order = table.ask(question, f"{texts}; the {order} was taken.")
    table.coordinate_order = "stated" if order or columns[0] != columns[1] else "assumed"
    south, west = (
        any(said_of(table, [column], partial(_names_side, side))[column])
        for column, side in zip(columns, _SIDES, strict=True)
    )
    return _Stated(order == "longitude", south, west)


def _first_axis(text: str) -> str:
    """The axis that the text puts first, as in "Lat, Lon" or "longitude first"; else empty."""
    axes = ["latitude" if word in _NORTHWARD else "longitude" for word in words(text) if word in _AXES]
    axes = axes or _JOINED_AXES.get("".join(words(text)[-1:]), [])
    if len(set(axes)) == 1 and re.search(r"(?i)\b(lat(itude)?|lng|lon(gitude)?) first", text):
        return axes[0]
    return axes[0] if len(set(axes)) == 2 else ""


def _names_side(side: str, text: str) -> bool:
    """As "Longitude (W)" and "degrees west" do. "E/W" and "west is negative" leave the signs as they are."""
    name = f"(?:{side}|{side[0]})"
    pattern = (
        rf"(?:°|\b(?:deg(?:rees)?\.?|{_SIDES[side]}))[ (\[,]*{name}(?=$|[)\],.;]| and )|"
        rf"^[(\[]?{name}[)\]]?$|\b{name} {_SIDES[side]}\b"
    )
    is_about_signs = re.search(r"(?i)negative|minus|\b[ns] ?(/|or) ?[ns]\b|\b[ew] ?(/|or) ?[ew]\b", text)
    is_a_name = text.lower() == side  # such as a sheet for the West campus
    return bool(re.search(pattern, text.replace("_", " "), re.I)) and not is_about_signs and not is_a_name


def _read_point(table: Table, row: Row, columns: list[int], stated: _Stated) -> Point | None:
    cells = [row.cells[column] for column in columns]
    if all(map(is_none, cells)):
        return None
    if columns[0] == columns[1]:
        cells = [*split_pair(cell_text(cells[0]))]
        if not cells:
            table.report(
                row,
                columns[0],
                "this is not a pair of coordinates; write it like 49.26, -123.25.",
                code="bad_coordinates",
            )
            return _FAULTY
        if stated.longitude_first and not any(_side_and_rest(cell)[0] for cell in cells):
            cells.reverse()
    elif _are_lettered_in_reverse(*cells):
        cells, columns = cells[::-1], columns[::-1]
    degrees = []
    for cell, column, is_negative in zip(cells, columns, (stated.south, stated.west), strict=True):
        try:
            value = read_degrees(table.numbers, cell)
            degrees.append(-abs(value) if is_negative and not _side_and_rest(cell)[0] else value)
        except CellError as error:
            table.report(row, column, str(error), code=error.code)
    return Point(*degrees) if len(degrees) == 2 else _FAULTY


def split_pair(text: str) -> list[str]:
    """Latitude and longitude written together, or nothing if the text is no pair. Letters say which is which."""
    text = text.strip("()[] ")
    at_letter = r"(?<=[^NSEW ,])[ ,]+(?=[NSEW])" if text[:1].isalpha() else "(?<=[NSEW])[ ,]+"
    splits = (re.split(separator, text, flags=re.I) for separator in (" ?; ?", at_letter, ", ", ",", " "))
    pair = next((parts for parts in splits if len(parts) == 2), [])
    return pair[::-1] if pair and _are_lettered_in_reverse(*pair) else pair


def _are_lettered_in_reverse(first: Cell, second: Cell) -> bool:
    sides = _side_and_rest(first)[0], _side_and_rest(second)[0]
    return any(sides) and sides[0] not in ("n", "s") and sides[1] not in ("e", "w")


def _side_and_rest(cell: Cell) -> tuple[str, str]:
    """The N, S, E or W may stand before the degrees or after them."""
    text = cell_text(cell).lower().replace("º", "°").replace("˚", "°")
    match = _LETTERED.fullmatch(text)
    return (match[1] or match[4], match[2] or match[3]) if match else ("", text)


def read_degrees(numbers: NumberReader, cell: Cell) -> float:
    if is_none(cell):
        raise CellError("only one coordinate is given; enter both, or neither.", code="one_coordinate")
    side, text = _side_and_rest(cell)
    # With neither a letter nor a degree sign, 49 15 may be two numbers.
    if (side or "°" in text) and (match := _SEXAGESIMAL.fullmatch(text)):
        degrees, minutes, seconds = (float(part.replace(",", ".")) for part in match.groups("0")[1:])
        if max(minutes, seconds) > 60:
            raise CellError(
                "minutes and seconds go up to 60; correct this, or enter degrees, like 49.26.",
                code="bad_coordinates",
            )
        return (-1 if match[1] else _SIGNS[side]) * (degrees + minutes / 60 + seconds / 3600)
    number, suffix = numbers.read(text if isinstance(cell, str) else cell, small=True)
    if suffix.strip("° "):
        raise CellError("this is not a coordinate; enter degrees, like 49.26.", code="bad_coordinates")
    return -abs(number) if _SIGNS[side] < 0 else number
