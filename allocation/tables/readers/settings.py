"""The campus table: one row of settings."""

from collections.abc import Sequence

import numpy as np

from allocation.planning.inputs.campus import MAX_NOTES_LENGTH, METRES_PER_UNIT, Campus, Unit
from allocation.planning.inputs.fields import CAMPUS_FIELDS, LOT_FIELDS, SECTION_FIELDS, TYPE_FIELDS, FieldSet
from allocation.planning.phrases import listed
from allocation.tables.cells.numbers import METRES_IN, is_none
from allocation.tables.cells.quantities import are_one_currency
from allocation.tables.readers.draft import Draft
from allocation.tables.readers.fields import read_fields
from allocation.tables.readers.table import Row, Table

_UNITS: tuple[Unit, ...] = ("m", "ft")


def read_settings(draft: Draft, tables: list[Table]) -> None:
    rows = [(table, row) for table in tables for row in table.rows]
    for index, (table, row) in enumerate(rows):
        if index:
            table.report(row, None, "the settings take one row; delete the others.", code="repeated_row")
            return
        draft.name = table.text(row, table.column("name")) or draft.name
        _read_unit(draft, table, row)
        for column in table.columns("notes"):
            # Checked as any text is, but kept with its line breaks.
            cell, text = row.cells[column], table.text(row, column, longest=MAX_NOTES_LENGTH) or ""
            draft.notes = cell.strip()[:MAX_NOTES_LENGTH].replace("\0", "") if isinstance(cell, str) else text
        for column in table.columns("every_row_is_data"):
            draft.every_row_is_data = table.flag(row, column)
        # A setting is never cleared: an empty cell leaves it as it is.
        filled = {table.meanings[column] for column, cell in enumerate(row.cells) if not is_none(cell)}
        draft.settings = read_fields(table, row, (f for f in CAMPUS_FIELDS if f.column in filled - {"unit"}))
        draft.settings = {name: value for name, value in draft.settings.items() if value != ""}


def take_currency(draft: Draft, table: Table) -> None:
    """From the table's prices, for a campus that has none."""
    own = draft.settings.get("currency", draft.base.currency)
    shown = list(dict.fromkeys(filter(None, table.currencies)))
    if not are_one_currency(filter(None, [own, *shown])):
        clash = f", and the campus's currency is {own}" * bool(own)
        table.warn(
            f"prices are in {listed(shown)}{clash}. Nothing is converted, so use one currency for all."
        )
    elif shown and not own:
        draft.settings["currency"] = shown[0]


def _read_unit(draft: Draft, table: Table, row: Row) -> None:
    if not (text := table.text(row, table.column("unit"))):
        return
    unit = next((unit for unit in _UNITS if METRES_PER_UNIT[unit] == METRES_IN.get(text.lower())), None)
    if unit is None:
        table.report(
            row, table.column("unit"), "this is not a campus's unit; enter m or ft.", code="unknown_unit"
        )
        return
    draft.file_unit = unit
    # Distances already stored must keep their meaning; the file's are then converted.
    if not (draft.options.keep_unit or _has_distances(draft.base)):
        draft.unit = unit
    elif unit != draft.unit:
        table.warn(f"the file's distances are in {unit} and were converted to {draft.unit}.")


def _has_distances(campus: Campus) -> bool:
    tables: list[tuple[FieldSet, Sequence[object]]] = [
        (TYPE_FIELDS, campus.permit_types),
        (LOT_FIELDS, campus.lots),
        (SECTION_FIELDS, campus.sections),
    ]
    return bool(np.isfinite(campus.distances).any()) or any(
        getattr(record, name) is not None
        for fields, records in tables
        for name in fields.distances
        for record in records
    )
