"""Helpers that read a report's row: its name, its counts and its labels."""

from collections.abc import Iterable, Mapping

from allocation.planning.names import name_key
from allocation.tables.cells.numbers import CellError
from allocation.tables.detect.meanings import NAME_MEANINGS
from allocation.tables.formats.sheet import Cell, cell_text
from allocation.tables.readers.table import Row, Table

PLACE_TABLES = ("lots", "buildings")
TYPE_CELLS = ("permit_types", "permit_type")


def key(row: Row, column: int) -> str:
    return name_key(cell_text(row.cells[column]))


def name_column(table: Table) -> int | None:
    meanings = (NAME_MEANINGS[table.name],) if table.name in NAME_MEANINGS else ("building", "lot")
    return next(iter(table.columns(*meanings)), None)


def is_plain(table: Table) -> bool:
    """Whether it has the header of our own export. No row of such a table is skipped for its layout alone."""
    named = [pair for pair in zip(table.headers, table.meanings, strict=True) if pair[1]]
    return table.layout.header_row == 1 and named[:1] == [(NAME_MEANINGS.get(table.name),) * 2]


def count(table: Table, cell: Cell) -> float:
    """0 for whatever is no number; the table's reader reports that."""
    try:
        return table.numbers.read(cell, whole=True)[0] if cell != "" else 0
    except CellError:
        return 0


def changed(row: Row, cells: Mapping[int, Cell]) -> Row:
    """A copy, since the sheet may be read again with other answers."""
    return Row(row.number, [cells.get(column, cell) for column, cell in enumerate(row.cells)])


def rows_named(numbers: Iterable[int]) -> str:
    *first, last = map(str, sorted(set(numbers)))
    if len(first) > 7:
        return f"rows {', '.join(first[:6])} and {len(first) - 5:,} more"
    return f"rows {', '.join(first)} and {last}" if first else f"row {last}"
