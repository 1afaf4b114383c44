"""Which table a sheet holds, where its header is and what its columns mean: guessed, then correctable."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from allocation.planning.inputs.campus import Campus
from allocation.tables.counts import columns as count_columns
from allocation.tables.counts.unused_columns import settled
from allocation.tables.detect.ambiguities import Ambiguity, Chosen
from allocation.tables.detect.column_values import KnownNames, samples
from allocation.tables.detect.guess_columns import guess_columns, guess_header_row
from allocation.tables.detect.guess_tables import survey
from allocation.tables.detect.meanings import MEANINGS, TABLE_LABELS, TYPE_MEANINGS
from allocation.tables.detect.sheet_names import chosen_header
from allocation.tables.formats.sheet import Sheet, column_letter

__all__ = [
    "MEANINGS",
    "TABLE_LABELS",
    "TYPE_MEANINGS",
    "Layout",
    "column_previews",
    "guess_layout",
    "guess_layouts",
]

NOTHING_CHOSEN = Chosen()


@dataclass(frozen=True)
class Layout:
    table: str | None  # None skips the sheet
    header_row: int  # as Excel numbers it, from 1; 0 if the sheet has no header
    meanings: tuple[str, ...]  # a code from MEANINGS per column; "" ignores it
    type_names: tuple[str, ...] = ()  # per column, for TYPE_MEANINGS; "" takes the header
    ambiguities: tuple[Ambiguity, ...] = field(default=(), compare=False)
    crs: str = ""  # the EPSG code of its coordinates, if they are not degrees
    only: tuple[tuple[int, tuple[str, ...]], ...] = ()  # columns, each with the values whose rows are kept


def guess_layouts(sheets: Sequence[Sheet], base: Campus, chosen: Chosen = NOTHING_CHOSEN) -> list[Layout]:
    tables, ambiguities, known = survey(sheets, base, chosen)
    layouts = [
        _layout(sheet, tables.get(sheet) or None, chosen_header(sheet, chosen), known, chosen)
        for sheet in sheets
    ]
    return [
        replace(layout, ambiguities=(ambiguities[sheet], *layout.ambiguities))
        if sheet in ambiguities
        else layout
        for sheet, layout in zip(sheets, layouts, strict=True)
    ]


def guess_layout(
    sheet: Sheet,
    sheets: Sequence[Sheet],
    base: Campus,
    table: str | None,
    header_row: int | None = None,
    chosen: Chosen = NOTHING_CHOSEN,
) -> Layout:
    """Guesses the rest, once the user has chosen the table and perhaps the header row."""
    others = [other for other in sheets if other is not sheet]
    return _layout(sheet, table, header_row, survey(others, base, chosen).known, chosen)


def column_previews(sheet: Sheet, layout: Layout) -> list[tuple[str, list[str]]]:
    return [
        (heading or f"Column {column_letter(column)}", samples(sheet, layout.header_row, column, 3))
        for column, heading in enumerate(sheet.headers(layout.header_row))
    ]


def _layout(
    sheet: Sheet, table: str | None, header_row: int | None, known: KnownNames, chosen: Chosen
) -> Layout:
    if table is None:
        first = next((number for number, _ in sheet.filled_rows()), 1)
        return Layout(None, first if header_row is None else header_row, ("",) * sheet.width)
    if table == "counts":
        header_row = count_columns.guess_header_row(sheet, known) if header_row is None else header_row
        guessed = count_columns.guess_meanings(sheet, header_row, known)
        meanings, ambiguities = settled(sheet, header_row, guessed, chosen.columns, known.time_zone)
        return Layout(table, header_row, meanings, ambiguities=ambiguities)
    if header_row is None:
        header_row = guess_header_row(sheet, table, known)
    guess = guess_columns(sheet, table, header_row, known, chosen.columns)
    return Layout(table, header_row, guess.meanings, guess.type_names, guess.ambiguities, chosen.crs)
