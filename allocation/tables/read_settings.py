"""The campus table: a name, a unit, a detour factor and notes."""

import numpy as np

from allocation.planning.campus import MAX_DETOUR_FACTOR, MAX_NOTES_LENGTH, METRES_PER_UNIT, Unit
from allocation.tables.draft import Draft
from allocation.tables.numbers import METRES_IN, CellError, is_none
from allocation.tables.table import Row, Table

_UNITS: tuple[Unit, ...] = ("m", "ft")


def read_settings(draft: Draft, tables: list[Table]) -> None:
    rows = [(table, row) for table in tables for row in table.rows]
    for index, (table, row) in enumerate(rows):
        if index:
            table.report(row, None, "the settings take one row; delete the others.")
            return
        draft.name = table.text(row, table.column("name")) or draft.name
        _read_unit(draft, table, row)
        for column in table.columns("notes"):
            # Checked as any text is, but kept with its line breaks.
            cell, text = row.cells[column], table.text(row, column, longest=MAX_NOTES_LENGTH) or ""
            draft.notes = cell.strip()[:MAX_NOTES_LENGTH].replace("\0", "") if isinstance(cell, str) else text
        for column in table.columns("every_row_is_data"):
            draft.every_row_is_data = table.flag(row, column)
        for column in table.columns("detour_factor"):
            if not is_none(row.cells[column]):
                _read_detour_factor(draft, table, row, column)


def _read_unit(draft: Draft, table: Table, row: Row) -> None:
    if not (text := table.text(row, table.column("unit"))):
        return
    unit = next((unit for unit in _UNITS if METRES_PER_UNIT[unit] == METRES_IN.get(text.lower())), None)
    if unit is None:
        table.report(row, table.column("unit"), "this is not a campus's unit; enter m or ft.")
        return
    draft.file_unit = unit
    # Distances already stored must keep their meaning; the file's are then converted.
    has_walk_limits = any(permit_type.max_walk is not None for permit_type in draft.base.permit_types)
    if not (draft.options.keep_unit or has_walk_limits or np.isfinite(draft.base.distances).any()):
        draft.unit = unit
    elif unit != draft.unit:
        table.warn(f"the file's distances are in {unit} and were converted to {draft.unit}.")


def _read_detour_factor(draft: Draft, table: Table, row: Row, column: int) -> None:
    try:
        factor, suffix = table.numbers.read(row.cells[column], small=True)
        if suffix or not 1 <= factor <= MAX_DETOUR_FACTOR:
            raise CellError(f"a detour factor lies between 1 and {MAX_DETOUR_FACTOR}; 1.35 is usual.")
        draft.detour_factor = factor
    except CellError as error:
        table.report(row, column, str(error))
