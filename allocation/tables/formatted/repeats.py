"""Cells that stand for the one above: ditto marks, and the blanks of an outline."""

import re

from allocation.tables.cells.total_words import PERHAPS_TOTAL
from allocation.tables.detect.meanings import LOCATING
from allocation.tables.formats.sheet import Cell
from allocation.tables.formatted.cells import (
    PLACE_TABLES,
    TYPE_CELLS,
    changed,
    key,
    name_column,
    rows_named,
)
from allocation.tables.problems import quoted
from allocation.tables.questions import Question
from allocation.tables.readers.table import Row, Table

_DITTO_WORDS = ("ditto", "do.", "as above", "same as above", "idem")
_DITTOS = frozenset(
    {'"', '""', "''", "”", "“", "„", "″", "〃", '-"-', ",,", *_DITTO_WORDS}
    | {spelt(word) for word in _DITTO_WORDS for spelt in (str.upper, str.title, str.capitalize)}
)
_PART = re.compile(r"level|floor|deck|section|area|part|dep(artmen)?t|unit|division|wing|row", re.IGNORECASE)


def fill_dittos(table: Table) -> None:
    rows, filled = table.rows, []
    for index in [index for index, row in enumerate(rows) if not _DITTOS.isdisjoint(row.cells)]:
        row = rows[index]
        marks = [
            column for column, cell in enumerate(row.cells) if cell in _DITTOS and not _is_name(table, cell)
        ]
        above = {column: rows[index - 1].cells[column] if index else "" for column in marks}
        for column in (column for column in marks if table.meanings[column]):
            if above[column] == "":
                table.report(
                    row,
                    column,
                    "this ditto mark has nothing above it; enter the value.",
                    code="ditto_without_value",
                )
            filled.append(row.number)
        rows[index] = changed(row, {column: cell for column, cell in above.items() if cell != ""})
    if filled:
        table.warn(f"ditto marks were read as the cell above, in {rows_named(filled)}.")


def _is_name(table: Table, cell: Cell) -> bool:
    return any(str(cell).casefold() in table.draft.records(each) for each in ("permit_types", *PLACE_TABLES))


def fill_outline(table: Table) -> None:
    """A pivot table writes each label once, beside the first of its rows."""
    name = name_column(table)
    if name is None or table.draft.options.number_duplicates:
        return
    if table.name == "distances":
        columns = table.columns("building", "lot")[:1] if table.columns("distance") else []
    elif table.name in (*PLACE_TABLES, "people", "issued"):
        outer = [column for column in table.columns("building", *TYPE_CELLS) if column < name]
        columns = outer + [name] * (table.name != "people")
    else:
        return
    written = list(table.rows)
    for column in columns:
        if not (blanks := _blanks(table, written, column, is_name=column == name)):
            continue
        heading, where = quoted(table.heading(column)), rows_named(written[index].number for index in blanks)
        question = Question(
            f"blanks in {table.heading(column)}",
            f"{table.sheet.label}: what does an empty cell under {heading} mean?",
            choices=[("above", "The same as the row above"), ("nothing", "Nothing: it is missing")],
            help=f"It is empty in {where}.",
            answer="above",
        )
        if table.ask(question, f"{heading} is empty in {where}, and was read as the cell above.") == "above":
            for index, cell in blanks.items():
                table.rows[index] = changed(table.rows[index], {column: cell})


def _blanks(table: Table, rows: list[Row], column: int, is_name: bool) -> dict[int, Cell]:
    """The label that each blank stands for, by index; nothing unless the column is an outline's."""
    if all(row.cells[column] != "" for row in rows):
        return {}
    inner = [name_column(table) or 0]
    if is_name:
        parts = [each for each in table.columns("") if _PART.search(table.headers[each])]
        inner = [c for c in (*table.columns(*TYPE_CELLS, "lot", "building"), *parts) if c > column]
    located = table.columns(*LOCATING)
    blanks: dict[int, Cell] = {}
    above, seen = None, set[tuple[str, ...]]()
    for index, row in enumerate(rows):
        labels = tuple(key(row, each) for each in inner)
        if any(PERHAPS_TOTAL.fullmatch(key(row, each)) for each in {*range(column + 1), *inner}):
            continue
        if own := key(row, column):
            if above and own == key(above, column) and not any(row.cells[:column]):
                return {}  # labels are repeated here, so a blank is a gap
            above, seen = row, {labels}
        elif any(labels):
            is_elsewhere = (
                above and is_name and any(row.cells[c] not in ("", above.cells[c]) for c in located)
            )
            if above is None or is_elsewhere or (is_name and labels in seen):
                return {}
            seen.add(labels)
            blanks[index] = above.cells[column]
    return blanks
