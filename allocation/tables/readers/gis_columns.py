"""X and Y columns and well-known text (WKT), as GIS programs put them in spreadsheets."""

import re

import numpy as np

from allocation.geo.errors import UnstatedSystemError
from allocation.geo.systems import as_they_are, given_system, look_like_degrees, stated_system
from allocation.planning.inputs.campus import Point
from allocation.tables.cells.numbers import CellError, is_none
from allocation.tables.detect.column_values import WKT
from allocation.tables.formats.sheet import cell_text
from allocation.tables.questions import Asking, Question
from allocation.tables.readers.table import Row, Table

Fault = tuple[Row, int, str]  # with its column and message

_CODE = re.compile(r"(?:EPSG|SRID)[ :=_]*(\d{4,6})", re.IGNORECASE)


def system_key(source: str) -> str:
    return f"coordinate system: {source}"


def ask_for_system(asking: Asking, source: str, fault: str = "", is_needed: bool = True) -> None:
    """With a `fault` any earlier answer is void."""
    key = system_key(source)
    advice = (
        "Your GIS office can give you its EPSG code, such as 2248 for Maryland State Plane in feet, "
        "26910 for UTM zone 10N or 27700 for the British National Grid."
    )
    asking.questions[key] = Question(
        key,
        f"Which coordinate system is {source} in? Enter its EPSG code.",
        "text",
        help=f"{fault[:1].upper()}{fault[1:]} {advice}".strip(),
        answer="" if fault else asking.answers[key],
        refusal=fault * is_needed,
    )


def read_positions(table: Table, columns: list[int], faulty: Point) -> dict[int, Point | None] | None:
    """From the columns of Y and X, or one of shapes twice. None if the table can do without them."""
    draft, source, faults = table.draft, table.sheet.label, list[Fault]()
    code = draft.asking.answers.get(system_key(source), "") or table.layout.crs
    # Where the walks are typed, coordinates that nobody has asked for must not hold up the import.
    are_spare = not code and ("distances" in draft.supplied or np.isfinite(draft.base.distances).any())
    read = {row.number: _position(table, row, columns, faults, in_degrees=True) for row in table.rows}
    if columns[0] != columns[1] and any(abs(axis) > 360 for each in read.values() for axis in each or ()):
        faults.clear()  # they are not degrees, so 482,105 may be in the thousands
        read = {row.number: _position(table, row, columns, faults, in_degrees=False) for row in table.rows}
    if faults and are_spare:
        table.warn(f"the coordinates were not used, because {faults[0][2]}", faults[0][0])
        return None
    for each in faults:
        table.report(*each)
    found = {number: position for number, position in read.items() if position}
    locations = {number: None if position is None else faulty for number, position in read.items()}
    if not found:
        return locations
    points = np.array(list(found.values()))
    first = next(row for row in table.rows if row.number in found)
    said = _CODE.search(" ".join([*map(table.heading, columns), cell_text(first.cells[columns[0]])[:20]]))
    to_degrees = as_they_are if look_like_degrees(points) else stated_system(said[1]) if said else None
    if not to_degrees:
        fault = "coordinates such as {:.10g}, {:.10g} are not degrees.".format(*points[0])
        try:
            to_degrees, fault = (given_system(code, points), "") if code else (None, fault)
        except UnstatedSystemError as error:
            fault = str(error)
        if are_spare:
            table.warn(f"{fault} They were not used; {_remedy(table)}")
            if draft.can_ask:
                ask_for_system(draft.asking, source, fault, is_needed=False)
            return None
        if draft.can_ask:
            ask_for_system(draft.asking, source, fault)
        elif fault:
            table.report(first, columns[1], f"{fault} To use them, {_remedy(table)}")
        if not to_degrees:
            return locations
    for number, (longitude, latitude) in zip(found, to_degrees(points).tolist(), strict=True):
        locations[number] = Point(round(latitude, 7), round(longitude, 7))
    return locations


def _remedy(table: Table) -> str:
    how = "in the question about it" if table.draft.can_ask else "with --crs, as in --crs 2248"
    return f"give the EPSG code of their coordinate system {how}."


def _position(
    table: Table, row: Row, columns: list[int], faults: list[Fault], in_degrees: bool
) -> tuple[float, ...] | None:
    """X and Y; None for a row that has none, and () for one that is faulty."""
    if all(is_none(row.cells[column]) for column in columns):
        return None
    position: list[float] = []
    for column in dict.fromkeys(columns[::-1]):
        try:
            if columns[0] == columns[1]:
                return _middle(cell_text(row.cells[column]))
            if is_none(row.cells[column]):
                raise CellError("only one coordinate is given; enter both, or neither.")
            number, suffix = table.numbers.read(row.cells[column], whole=True, small=in_degrees)
            if suffix not in ("", "°", "m", "ft"):
                raise CellError("this is not a coordinate; enter a number alone.")
            position.append(number)
        except CellError as error:
            faults.append((row, column, str(error)))
            return ()
    return tuple(position) if any(position) else None  # GIS programs write 0, 0 for no position


def _middle(text: str) -> tuple[float, float] | None:
    # Imported on use: shapely takes longer to load than a campus takes to plan.
    import shapely

    from allocation.geo.features import middle_of

    try:
        if not WKT.match(text) or text.upper().count("COLLECTION") > 1:  # nesting could exhaust the stack
            raise ValueError
        geometry = shapely.from_wkt(text.rpartition(";")[2], on_invalid="fix")
        if geometry is not None and geometry.is_empty:
            return None
        if geometry is None or not (middle := middle_of(geometry)[0]):
            raise ValueError
    except (ValueError, NotImplementedError, shapely.errors.ShapelyError) as error:
        raise CellError(
            "this is not a whole point or polygon, like POINT (-123.25 49.26). If Excel has cut it short, "
            "upload the GIS file instead."
        ) from error
    return middle.x, middle.y
