"""Sorts a sheet's rows into data and the rest, so that every row is accounted for."""

import re
from dataclasses import dataclass

from allocation.planning.names import name_key
from allocation.tables.meanings import LOCATING, NAME_MEANINGS
from allocation.tables.numbers import CellError, NumberReader, is_none
from allocation.tables.problems import quoted
from allocation.tables.sheet import Cell, cell_text, is_empty
from allocation.tables.table import COUNT_MEANINGS, Row, Table
from allocation.tables.units import rows_about_units

_TOTAL = re.compile(
    r"((grand|sub|campus|overall)[ -]?)?(totals?|sum|summe|gesamt|totaal|totale|totaux|合计|合計|итого)"
    r"( (spaces|stalls|capacity|people|headcount|général|general|\(?all\b.*))? ?:?"
)
_PERHAPS_TOTAL = re.compile(r"(sub)?totals?\b.*|.*\b(sub)?totals?:?|all (lots|buildings)|average|mean")
_NOTE = re.compile(
    r"(notes?|sources?|n\.?b\.?) ?:|\*|# |(last )?(updated|printed|generated|exported|prepared)\b|page \d|"
    r"end of\b|\(?\d+ (rows?|records?)\b"
)
# A total has none of these, so a row that has one is a record whatever it is called.
_RECORD_MEANINGS = ("permit_types", "kind")


@dataclass(frozen=True)
class Account:
    """rows_read plus the skipped rows is every row of the sheet. A skipped sheet has neither."""

    sheet: str
    source: str
    table: str | None
    rows_read: int
    skipped: dict[str, tuple[int, ...]]  # row numbers by reason: title, header, empty, total, note

    def __str__(self) -> str:
        place = (
            self.source if self.source.rpartition(".")[0] == self.sheet else f"{self.source}, {self.sheet}"
        )
        if self.table is None:
            return f"{place}: skipped."
        skipped = ", ".join(f"{len(rows):,} {why}" for why, rows in self.skipped.items() if why != "header")
        read = f"{self.rows_read:,} row{'' if self.rows_read == 1 else 's'} read"
        return f"{place}: {read}; skipped {skipped}." if skipped else f"{place}: {read}."


def could_be_skipped(name: str) -> bool:
    """Whether a record of this name might be taken for a total or a note."""
    key = name_key(name)
    return bool(_TOTAL.fullmatch(key) or _PERHAPS_TOTAL.fullmatch(key) or _NOTE.match(key))


def is_total(name: str) -> bool:
    return bool(_TOTAL.fullmatch(name_key(name)))


def sort_rows(table: Table) -> Account:
    """Fills `table.rows` with the rows of data."""
    sheet, header_row, width = table.sheet, table.layout.header_row, len(table.headers)
    skipped: dict[str, list[int]] = {}
    about_units = rows_about_units(table)
    sorter = _Sorter(table)
    header_length = max(len(sheet.texts(header_row)), len(sheet.texts(header_row - 1)))
    for number, cells in enumerate(sheet.rows, 1):
        if (not cells or not cell_text(cells[0])) and is_empty(cells):
            reason = "empty"
        elif number <= header_row:
            reason = "header" if number == header_row else "title"
        else:
            row = Row(number, cells if len(cells) == width else cells + [""] * (width - len(cells)))
            reason = about_units.get(number) or sorter.reason_to_skip(row)
            if not reason:
                table.rows.append(row)
                if sheet.delimiter and header_row and len(cells) > header_length:
                    _check_overflow(table, row, header_length)
                continue
        skipped.setdefault(reason, []).append(number)
    by_reason = {reason: tuple(numbers) for reason, numbers in skipped.items()}
    return Account(sheet.name, sheet.source, table.name, len(table.rows), by_reason)


def _check_overflow(table: Table, row: Row, header_length: int) -> None:
    """An unquoted 1,047 or "Hall, North" moves every later cell one column along."""
    for column in range(header_length, len(row.cells)):
        if cell_text(row.cells[column]) and not table.meanings[column]:
            message = (
                "the row has more cells than the header; give this column a heading, "
                f"or put quotation marks around values that contain {quoted(table.sheet.delimiter)}."
            )
            table.report(row, column, message)
            return


class _Sorter:
    def __init__(self, table: Table) -> None:
        self.table, self.draft = table, table.draft
        name_meanings = (NAME_MEANINGS[table.name],) if table.name in NAME_MEANINGS else ("building", "lot")
        self.name_column = next(iter(table.columns(*name_meanings)), None)
        extra = {"people": ("building", "permit_type"), "buildings": ("permit_type",)}.get(table.name, ())
        self.record_columns = table.columns(*_RECORD_MEANINGS, *extra)
        self.header_texts = table.sheet.texts(table.layout.header_row)
        self.numbers = NumberReader(table.sheet.delimiter, str)
        self.since_total = 0

    def reason_to_skip(self, row: Row) -> str:
        if self.name_column is None or self.draft.every_row_is_data:
            return ""
        name = cell_text(row.cells[self.name_column])
        if name == self.table.headers[self.name_column] and self._repeats_header(row):
            return "header"
        if self.record_columns and any(row.cells[column] != "" for column in self.record_columns):
            is_all_types = self.table.name != "people" and _TOTAL.fullmatch(name.casefold())
            if not is_all_types or any(self._is_detail(row.cells[column]) for column in self.record_columns):
                return ""
        key = (name or next(filter(None, map(cell_text, row.cells)))).casefold()
        if self._is_known(key):
            return ""
        if self._is_total(row, key, is_named=bool(name)):
            self.since_total = len(self.table.rows)
            return "total"
        if _NOTE.match(key) and sum(not is_none(cell) for cell in row.cells) == 1:
            self.table.warn(f"{quoted(name or key)} was skipped as a note.", row)
            return "note"
        return ""

    def _is_detail(self, cell: Cell) -> bool:
        text = cell_text(cell).casefold()
        return not is_none(cell) and (text != "all" or text in self.draft.types)

    def _repeats_header(self, row: Row) -> bool:
        texts = [cell_text(cell) for cell in row.cells[: len(self.header_texts)]]
        return texts == self.header_texts and sum(map(bool, texts)) > 1

    def _is_known(self, key: str) -> bool:
        if self.table.name == "distances":
            return key in self.draft.lots or key in self.draft.buildings
        if self.table.name == "issued":
            return key in self.draft.lots
        return self.table.name != "people" and key in self.draft.records(self.table.name)

    def _is_total(self, row: Row, key: str, is_named: bool) -> bool:
        is_called_total = bool(_TOTAL.fullmatch(key))
        if not is_called_total and is_named and not _PERHAPS_TOTAL.fullmatch(key):
            return False
        if self.table.name not in ("lots", "buildings"):
            return is_called_total or (is_named and self.table.name == "distances")
        counts = {
            column: self._number(row.cells[column])
            for column in self.table.columns(*COUNT_MEANINGS)
            if not is_none(row.cells[column])
        }
        # Excel's Subtotal command writes "North Total" below North's rows.
        if counts and self.table.rows and self.name_column is not None:
            previous = name_key(cell_text(self.table.rows[-1].cells[self.name_column]))
            if key in (f"{previous} total", f"total {previous}", f"{previous} subtotal"):
                return key not in self.draft.names_in_distances
        if not is_called_total and (not counts or len(self.table.rows) - self.since_total < 2):
            return False
        coordinates = self.table.columns(*LOCATING)
        is_a_place = key in self.draft.names_in_distances or any(
            row.cells[column] != "" for column in coordinates
        )
        for above in (self.table.rows, self.table.rows[self.since_total :]):
            if all(sum(self._number(r.cells[column]) for r in above) == n for column, n in counts.items()):
                return bool(counts) or not is_a_place
        if not is_called_total or is_a_place:
            return False
        self.table.warn("this row was skipped as a total, but it is not the sum of the rows above.", row)
        return True

    def _number(self, cell: Cell) -> float:
        try:
            return self.numbers.read(cell, whole=True)[0]
        except CellError:
            return 0
