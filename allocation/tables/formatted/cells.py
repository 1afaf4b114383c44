"""What the rows of a report are asked: their name, their counts and their labels."""

import re
from collections.abc import Iterable, Mapping

from allocation.planning.names import name_key
from allocation.tables.cells.numbers import CellError
from allocation.tables.detect.meanings import NAME_MEANINGS
from allocation.tables.formats.sheet import Cell, cell_text
from allocation.tables.readers.table import Row, Table

PLACE_TABLES = ("lots", "buildings")
TYPE_CELLS = ("permit_types", "permit_type")
_SUM = "totals?|sum|summe|gesamt|totaal|totale|totaux|合计|合計|итого"
TOTAL = re.compile(
    rf"((grand|sub|campus|overall)[ -]?)?({_SUM})"
    r"( (spaces|stalls|capacity|people|headcount|général|general|\(?all\b.*))? ?:?"
)
PERHAPS_TOTAL = re.compile(rf".*\b(sub|zwischen|gesamt)?({_SUM})\b.*|all (lots|buildings)|average|mean")


def key(row: Row, column: int) -> str:
    return name_key(cell_text(row.cells[column]))


def name_column(table: Table) -> int | None:
    meanings = (NAME_MEANINGS[table.name],) if table.name in NAME_MEANINGS else ("building", "lot")
    return next(iter(table.columns(*meanings)), None)


def is_plain(table: Table) -> bool:
    """Whether it is headed as an export is. Its layout alone is then no reason to doubt a row."""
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
