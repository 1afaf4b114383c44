"""X and Y columns and well-known text (WKT), as GIS programs put them in spreadsheets."""

import re

import numpy as np

from allocation.geo.errors import UnstatedSystemError
from allocation.geo.systems import ToDegrees, as_they_are, given_system, look_like_degrees, stated_system
from allocation.planning.inputs.campus import Floats, Point
from allocation.tables.cells.numbers import CellError, is_none
from allocation.tables.detect.column_values import WKT
from allocation.tables.formats.sheet import cell_text
from allocation.tables.questions import Asking, Question
from allocation.tables.readers.table import Row, Table

Fault = tuple[Row, int, CellError]  # with its column

_GIVE_CODE = "give the EPSG code of their coordinate system."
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
        code="no_coordinate_system",
    )


def read_positions(table: Table, columns: list[int], faulty: Point) -> dict[int, Point | None] | None:
    """`columns` are Y and X, or the column of shapes twice. None if they are unusable and also not needed."""
    draft = table.draft
    code = draft.asking.answers.get(system_key(table.sheet.label), "") or table.layout.crs
    # Where the walks are typed, coordinates that nobody has asked for must not hold up the import.
    are_spare = not code and ("distances" in draft.supplied or np.isfinite(draft.base.distances).any())
    read, faults = _positions(table, columns)
    if faults and are_spare:
        table.warn(f"the coordinates were not used, because {faults[0][2]}", faults[0][0])
        return None
    for row, column, error in faults:
        table.report(row, column, str(error), code=error.code)
    found = {number: position for number, position in read.items() if position}
    locations = {number: None if position is None else faulty for number, position in read.items()}
    if not found:
        return locations
    points = np.array(list(found.values()))
    first = next(row for row in table.rows if row.number in found)
    to_degrees = _own_system(table, first, columns, points)
    if not to_degrees:
        to_degrees, fault = _system_by_code(code, points)
        _note_system(table, first, columns[1], fault, is_needed=not are_spare)
    if not to_degrees:
        return None if are_spare else locations
    for number, (longitude, latitude) in zip(found, to_degrees(points).tolist(), strict=True):
        locations[number] = Point(round(latitude, 7), round(longitude, 7))
    return locations


def _positions(table: Table, columns: list[int]) -> tuple[dict[int, tuple[float, ...] | None], list[Fault]]:
    faults: list[Fault] = []
    read = {row.number: _position(table, row, columns, faults, in_degrees=True) for row in table.rows}
    if columns[0] != columns[1] and any(abs(axis) > 360 for each in read.values() for axis in each or ()):
        faults.clear()  # they are not degrees, so 482,105 may be in the thousands
        read = {row.number: _position(table, row, columns, faults, in_degrees=False) for row in table.rows}
    return read, faults


def _own_system(table: Table, first: Row, columns: list[int], points: Floats) -> ToDegrees | None:
    """Degrees, or the system whose code is in a heading or in the first shape."""
    if look_like_degrees(points):
        return as_they_are
    said = _CODE.search(" ".join([*map(table.heading, columns), cell_text(first.cells[columns[0]])[:20]]))
    return stated_system(said[1]) if said else None


def _system_by_code(code: str, points: Floats) -> tuple[ToDegrees | None, str]:
    """The system that the user gave, or why there is none."""
    if not code:
        return None, "coordinates such as {:.10g}, {:.10g} are not degrees.".format(*points[0])
    try:
        return given_system(code, points), ""
    except UnstatedSystemError as error:
        return None, str(error)


def _note_system(table: Table, first: Row, column: int, fault: str, is_needed: bool) -> None:
    if not is_needed:
        table.warn(f"{fault} They were not used; {_GIVE_CODE}", code="no_coordinate_system")
    if table.draft.can_ask:
        ask_for_system(table.draft.asking, table.sheet.label, fault, is_needed)
    elif fault and is_needed:
        table.report(first, column, f"{fault} To use them, {_GIVE_CODE}", code="no_coordinate_system")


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
                raise CellError(
                    "only one coordinate is given; enter both, or neither.", code="one_coordinate"
                )
            number, suffix = table.numbers.read(row.cells[column], whole=True, small=in_degrees)
            if suffix not in ("", "°", "m", "ft"):
                raise CellError("this is not a coordinate; enter a number alone.", code="bad_coordinates")
            position.append(number)
        except CellError as error:
            faults.append((row, column, error))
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
            "upload the GIS file instead.",
            code="bad_coordinates",
        ) from error
    return middle.x, middle.y
