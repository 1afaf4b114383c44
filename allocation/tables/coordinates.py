"""Latitude and longitude columns."""

import re

from allocation.planning.campus import Point
from allocation.tables.numbers import CellError, NumberReader, is_none
from allocation.tables.sheet import Cell, cell_text
from allocation.tables.table import Row, Table

# Stands in for faulty coordinates, so that their distances are not reported missing as well.
_FAULTY = Point(0.0, 0.0)
_SEXAGESIMAL = re.compile(
    r"(-?)(\d+) ?° ?(\d+(?:\.\d+)?) ?['′’] ?(?:(\d+(?:\.\d+)?) ?(?:\"|″|”|''))? ?([NSEW]?)"
)
_SIGNS = {"": 1, "n": 1, "e": 1, "s": -1, "w": -1}


def read_locations(table: Table) -> dict[int, Point | None] | None:
    """Each row's location by row number, or None if the table has no coordinates."""
    columns = table.columns("coordinates") * 2
    if table.columns("latitude", "longitude"):
        if not table.require("latitude", "longitude"):
            return {row.number: _FAULTY for row in table.rows}
        columns = table.columns("latitude") + table.columns("longitude")
    if not columns:
        return None
    locations = {row.number: _read_point(table, row, columns) for row in table.rows}
    points = {number: point for number, point in locations.items() if point and point is not _FAULTY}
    look_swapped = bool(points) and all(
        90 < abs(north) <= 180 and abs(east) <= 90 for north, east in points.values()
    )
    could_be_swapped = all(abs(point.longitude) <= 90 for point in points.values())
    # The option covers a whole import, in which another table may be the right way round.
    if table.draft.options.swap_coordinates and could_be_swapped:
        points = {number: Point(east, north) for number, (north, east) in points.items()}
        locations.update(points)
        columns.reverse()
    elif look_swapped:
        message = (
            "latitude and longitude seem to be swapped in every row, as a latitude lies between -90 and 90; "
            "exchange the two headings."
        )
        first = next(row for row in table.rows if row.number in points)
        table.report(first, columns[0], message, fix="swap_coordinates")
        return locations
    for row in table.rows:
        for value, column, limit, name in zip(
            points.get(row.number, ()), columns, (90, 180), Point._fields, strict=False
        ):
            if abs(value) > limit:
                table.report(row, column, f"a {name} lies between -{limit} and {limit}; enter it in degrees.")
    return locations


def are_apart(first: Point | None, second: Point) -> bool:
    return first is not None and first is not _FAULTY and second is not _FAULTY and first != second


def _read_point(table: Table, row: Row, columns: list[int]) -> Point | None:
    cells = [row.cells[column] for column in columns]
    if all(map(is_none, cells)):
        return None
    if columns[0] == columns[1]:
        cells = [*split_pair(cell_text(cells[0]))]
        if not cells:
            table.report(row, columns[0], "this is not a pair of coordinates; write it like 49.26, -123.25.")
            return _FAULTY
    degrees = []
    for cell, column in zip(cells, columns, strict=True):
        try:
            degrees.append(read_degrees(table.numbers, cell))
        except CellError as error:
            table.report(row, column, str(error))
    return Point(*degrees) if len(degrees) == 2 else _FAULTY


def split_pair(text: str) -> list[str]:
    """Latitude and longitude written together, or nothing if the text is no pair."""
    splits = (
        re.split(separator, text.strip("()")) for separator in (" ?; ?", ", ", ",", "(?<=[NSns]) ", " ")
    )
    return next((parts for parts in splits if len(parts) == 2), [])


def read_degrees(numbers: NumberReader, cell: Cell) -> float:
    if is_none(cell):
        raise CellError("only one coordinate is given; enter both, or neither.")
    if match := _SEXAGESIMAL.fullmatch(cell_text(cell)):
        minus, degrees, minutes, seconds, side = match.groups("0")
        sign = -1 if minus else _SIGNS[side.lower()]
        return sign * (float(degrees) + float(minutes) / 60 + float(seconds) / 3600)
    number, suffix = numbers.read(cell, small=True)
    side = suffix.strip("° ")
    if side not in _SIGNS:
        raise CellError("this is not a coordinate; enter degrees, like 49.26.")
    return -abs(number) if _SIGNS[side] < 0 else number
