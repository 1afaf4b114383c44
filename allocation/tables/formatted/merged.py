"""Merged cells. A label belongs to each cell that it covers, and a count is counted once."""

from allocation.tables.formats.sheet import Cell, Merged, cell_text
from allocation.tables.formatted.cells import changed, key, name_column
from allocation.tables.problems import quoted
from allocation.tables.readers.table import COUNTS_AND_PERMITS, Row, Table

_SPREAD_ACROSS = ("accepts", "distance_to", "rate_for")


def spread_labels(table: Table) -> None:
    for area, indexes in _areas(table):
        meaning, cell = table.meanings[area.left], table.rows[indexes[0]].cells[area.left]
        if meaning not in COUNTS_AND_PERMITS:
            columns = _across(table, area) if meaning in _SPREAD_ACROSS else [area.left]
            for index in indexes:
                row = table.rows[index]
                table.rows[index] = changed(row, {c: cell for c in columns if row.cells[c] == ""})
        else:  # the workbook's reader repeats text, and a count may be stored as text
            for index in indexes[1:]:
                table.rows[index] = changed(table.rows[index], {area.left: ""})


def count_once(table: Table) -> None:
    """Rows of one lot that share their spaces become one section."""
    name, joined = name_column(table), set[int]()
    for area, indexes in _areas(table):
        meaning, rows = table.meanings[area.left], [table.rows[index] for index in indexes]
        if meaning not in COUNTS_AND_PERMITS or name is None or meaning == "permit_limit":
            continue
        is_one_place = len({key(row, name) for row in rows}) == 1
        across = _across(table, area)
        if len(across) > 1 and meaning == "spaces_for":
            table.shared_counts[rows[0].number, area.left] = across
        elif len(across) > 1:
            _say_who_got_it(table, rows[0], area.left, "columns")
        if len(rows) == 1:
            continue
        if meaning == "total" or (meaning == "spaces" and table.columns("spaces_for")):
            table.rows[indexes[0]] = changed(rows[0], {area.left: ""})  # no one row adds up to it
        elif meaning == "spaces" and is_one_place:
            table.rows[indexes[0]] = changed(rows[0], _every_type(table, rows))
            joined.update(indexes[1:])
        else:
            if (
                not is_one_place
                or len({key(row, c) for row in rows for c in table.columns("permit_type")}) > 1
            ):
                _say_who_got_it(table, rows[0], area.left, "rows")
            for index in indexes[1:]:
                table.rows[index] = changed(table.rows[index], {area.left: 0.0})
    if joined:
        table.rows = [row for index, row in enumerate(table.rows) if index not in joined]


def _areas(table: Table) -> list[tuple[Merged, list[int]]]:
    """Those that begin with a value in a row of data, with the indexes of their rows."""
    if not table.sheet.merged:
        return []
    index_of = {row.number - 1: index for index, row in enumerate(table.rows)}
    found, room = [], len(table.rows) * len(table.headers)
    for area in table.sheet.merged:
        first = index_of.get(area.top)
        if first is None or area.left >= len(table.headers) or table.rows[first].cells[area.left] == "":
            continue
        span = range(area.top, min(area.bottom + 1, len(table.sheet.rows)))
        room -= len(span)
        if room < 0:  # only a damaged file has areas that overlap
            break
        found.append((area, [index_of[row] for row in span if row in index_of]))
    return found


def _across(table: Table, area: Merged) -> list[int]:
    return [
        column for column in table.columns(table.meanings[area.left]) if area.left <= column <= area.right
    ]


def _every_type(table: Table, rows: list[Row]) -> dict[int, Cell]:
    cells: dict[int, Cell] = {
        column: ";".join(filter(None, (cell_text(row.cells[column]) for row in rows)))
        for column in table.columns("permit_types")
    }
    for column in table.columns("accepts"):
        cells[column] = "yes" if sum(table.flag(row, column) for row in rows) else "no"
    return cells


def _say_who_got_it(table: Table, row: Row, column: int, over: str) -> None:
    table.warn(
        f"the {cell_text(row.cells[column])} under {quoted(table.heading(column))} is merged over several {over}, "
        "and was counted once, for the first. Unmerge it to share it out.",
        row,
    )
