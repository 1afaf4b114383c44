"""The table that a set of headings was imported as, remembered for the next sheet that has them."""

from collections.abc import Mapping
from itertools import islice

from allocation.services.imports.cleaning.columns import ROWS_SEARCHED
from allocation.services.imports.cleaning.memory import Answer, Memory
from allocation.tables.detect.ambiguities import Ambiguity
from allocation.tables.detect.layout import TABLE_LABELS, Layout
from allocation.tables.detect.meanings import as_table_name
from allocation.tables.detect.sheet_names import NAMED, worth_of_name
from allocation.tables.formats.sheet import Sheet

LARGE = 20  # filled rows; a smaller sheet that holds no table is likely to be notes


def second_thought(
    memory: Memory, sheet: Sheet, guessed: Mapping[Sheet, Layout], expected: str
) -> Ambiguity | None:
    """A question about the sheet's table, with the one to take first among its choices."""
    layout = guessed[sheet]
    if sheet.hidden or (not layout.table and layout.ambiguities):
        return None
    table = _recalled(memory, sheet)
    # Lots, buildings and permits out may have the same headings, and then the sheet's name tells them apart.
    is_named = (
        layout.table in ("issued", as_table_name(sheet.name) or "")
        or worth_of_name(sheet, [*guessed], expected).get(layout.table or "", 0) >= NAMED
    )
    if table and not is_named and all(each.table != table for each in guessed.values()):
        why = f"it was read as {TABLE_LABELS[table].lower()}, as the last sheet with these headings was."
        return Ambiguity("", (table, layout.table or ""), why)
    if not layout.table and next(islice(sheet.filled_rows(), LARGE, None), None):
        return Ambiguity(
            "", ("", *TABLE_LABELS), "it was not recognised, so none of its rows will be imported."
        )
    return None


def learn_tables(memory: Memory, layouts: Mapping[Sheet, Layout]) -> None:
    """Headings are forgotten once they have stood for several tables, or for none."""
    tables: dict[str, set[str | None]] = {}
    for sheet, layout in layouts.items():
        if layout.header_row and sheet.signature(layout.header_row):
            tables.setdefault(_key(sheet, layout.header_row), set()).add(layout.table)
    for key, found in tables.items():
        if len(read := [*filter(None, found)]) == 1:
            memory.learn(key, Answer(read[0]))
        else:
            memory.forget([key])


def _recalled(memory: Memory, sheet: Sheet) -> str:
    rows = islice(sheet.filled_rows(), ROWS_SEARCHED if memory.answers else 0)
    return next(filter(None, (memory.recall(_key(sheet, number)) for number, _ in rows)), "")


def _key(sheet: Sheet, header_row: int) -> str:
    return f"table:{sheet.signature(header_row)}"
