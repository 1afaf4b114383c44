"""Sorts a sheet's rows into data and the rest, so that every row is accounted for."""

import re
from collections import Counter
from dataclasses import dataclass, field

from allocation.planning.names import name_key
from allocation.planning.phrases import counted
from allocation.tables.cells.numbers import is_none, looks_numeric
from allocation.tables.cells.total_words import PERHAPS_TOTAL, TOTAL
from allocation.tables.formats.sheet import Cell, cell_text, is_empty
from allocation.tables.formatted import merged, pivots, repeats
from allocation.tables.formatted.cells import PLACE_TABLES, key, name_column, rows_named
from allocation.tables.formatted.set_aside import offer_set_aside
from allocation.tables.formatted.totals import find_totals
from allocation.tables.only import left_out_by
from allocation.tables.problems import quoted
from allocation.tables.questions import Question
from allocation.tables.readers.table import Row, Table
from allocation.tables.readers.units import rows_about_units

_NOTE = re.compile(
    r"(notes?|sources?|n\.?b\.?) ?:|\*|# |(last )?(updated|printed|generated|exported|prepared)\b|page \d|"
    r"end of\b|\(?\d+ (rows?|records?)\b"
)
_COUNT_OF_PEOPLE = re.compile(r".*\bcount\b.*|\d+ (people|employees|students|staff)")


@dataclass(frozen=True)
class Account:
    """rows_read plus the skipped rows is every row of the sheet. A skipped sheet has neither."""

    sheet: str
    source: str
    table: str | None
    rows_read: int
    skipped: dict[str, tuple[int, ...]]  # row numbers by reason: title, header, empty, total, note…
    first_names: tuple[str, ...] = field(default=(), compare=False)  # the keys of its first rows' names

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
    text = name_key(name)
    return bool(PERHAPS_TOTAL.fullmatch(text) or _NOTE.match(text))


def is_total(name: str) -> bool:
    return bool(TOTAL.fullmatch(name_key(name)))


def sort_rows(table: Table) -> Account:
    """Fills `table.rows` with the rows of data."""
    sheet, name = table.sheet, name_column(table)
    skipped = _take_rows(table)

    def skip(reasons: dict[int, str]) -> None:
        if reasons:
            skipped.update(reasons)
            table.rows = [row for row in table.rows if row.number not in reasons]

    skip({number: why for number, why in rows_about_units(table).items() if number not in skipped})
    merged.spread_labels(table)
    if name is not None and not table.draft.every_row_is_data:
        skip(_asides(table, name))
        repeats.fill_dittos(table)
        repeats.fill_outline(table)
        if table.name in PLACE_TABLES:
            skip(pivots.unfold(table, name))
            totals = find_totals(table, name)
            pivots.types_from_headings(table, name, totals)
            skip(totals)
            skip(pivots.drop_blank_labels(table, name))
    skip(_not_chosen(table))
    skip(_hidden(table))
    if sheet.delimiter and table.layout.header_row:
        _check_overflow(table)
    read = len(table.rows)
    merged.count_once(table)
    if table.name == "lots":
        offer_set_aside(table)
    by_reason: dict[str, list[int]] = {}
    for number in sorted(skipped):
        by_reason.setdefault(skipped[number], []).append(number)
    return Account(sheet.name, sheet.source, table.name, read, {k: tuple(v) for k, v in by_reason.items()})


def _take_rows(table: Table) -> dict[int, str]:
    """Takes the filled rows below the header. Returns the others, each with its reason."""
    header_row, width, skipped = table.layout.header_row, len(table.headers), {}
    last_heading = table.sheet.last_heading_row(header_row)
    for number, cells in enumerate(table.sheet.rows, 1):
        if (not cells or not cell_text(cells[0])) and is_empty(cells):
            skipped[number] = "empty"
        elif number <= last_heading:
            skipped[number] = "header" if number >= header_row else "title"
        else:
            table.rows.append(
                Row(number, cells if len(cells) == width else cells + [""] * (width - len(cells)))
            )
    return skipped


def _check_overflow(table: Table) -> None:
    """An unquoted 1,047 or "Hall, North" moves every later cell one column along."""
    sheet, header_row = table.sheet, table.layout.header_row
    header_length = max(len(sheet.texts(header_row)), len(sheet.texts(header_row - 1)))
    beyond = [column for column in range(header_length, sheet.width) if not table.meanings[column]]
    message = (
        "the row has more cells than the header; give this column a heading, "
        f"or put quotation marks around values that contain {quoted(sheet.delimiter)}."
    )
    for row in table.rows if beyond else ():
        if (column := next((c for c in beyond if cell_text(row.cells[c])), None)) is not None:
            table.report(row, column, message, code="too_many_cells_in_row")


def _not_chosen(table: Table) -> dict[int, str]:
    reason = left_out_by(table.sheet, table.layout)
    found = {row.number: why for row in table.rows if (why := reason(row.cells))} if table.layout.only else {}
    if not table.draft.can_ask:  # the preview gives each sheet's account
        for why, rows in Counter(found.values()).items():
            table.warn(f"left out {counted(rows, 'row')} {why}.")
    return found


def _hidden(table: Table) -> dict[int, str]:
    height = len(table.sheet.rows)
    hidden = {
        row + 1 for span in table.sheet.hidden_rows for row in range(span.start, min(span.stop, height))
    }
    if not hidden or not (numbers := [row.number for row in table.rows if row.number in hidden]):
        return {}
    are, they = ("is", "it was") if len(numbers) == 1 else ("are", "they were")
    said = f"{rows_named(numbers)} {are} hidden or filtered out"
    question = Question(
        "hidden rows",
        f"{table.sheet.label}: should hidden rows be read?",
        choices=[("read", "Read them too"), ("skip", "Leave them out")],
        help=f"In the spreadsheet, {said}.",
        answer="read",
    )
    answer = table.ask(question, f"{said}, and {they} read too. Delete what should be left out.")
    return dict.fromkeys(numbers, "hidden") if answer == "skip" else {}


def _asides(table: Table, name: int) -> dict[int, str]:
    """Repeated headers and notes; and totals, in the tables where words alone tell them."""
    heading = key(table.header, name)
    header = [name_key(text) for text in table.sheet.texts(table.layout.header_row)]
    titles = {tuple(filter(None, table.sheet.texts(number))) for number in range(1, table.layout.header_row)}
    # A total has none of these, so a row that has them is a record whatever it is called.
    details = table.columns("permit_types", "kind", *["building", "permit_type"] * (table.name == "people"))
    first, last = (details[0], details[-1]) if details else (name, name)
    spellings = {table.headers[name], heading, heading.upper(), heading.title()}
    found = {}
    is_of_people = table.name in ("people", "timetable")
    person = table.columns("id")[0] if is_of_people and table.columns("id") else None
    for row in table.rows:
        cells = row.cells
        is_like_header = cells[name] in spellings and sum(map(bool, header)) > 1
        if is_like_header and [key(row, column) for column in range(len(header))] == header:
            found[row.number] = "header"
            continue
        if details and cells[first] != "" and cells[last] != "" and cells[name] != "":
            continue
        if person is not None and _is_an_id(cells[person]) and cells.count("") < len(cells) - 1:
            continue  # many have no building, and the tests below are slow
        if (
            titles
            and tuple(filter(None, map(cell_text, cells))) in titles
            and not _is_known(table, key(row, name))
        ):
            found[row.number] = "title"
            continue
        if reason := _reason_to_skip(table, row, name, details):
            found[row.number] = reason
    return found


def _is_an_id(cell: Cell) -> bool:
    """One word with letters and digits. A bare number may be a total."""
    return isinstance(cell, str) and cell.isalnum() and not cell.isalpha() and not cell.isdecimal()


def _reason_to_skip(table: Table, row: Row, name: int, details: list[int]) -> str:
    written = cell_text(row.cells[name])
    text = (written or next(filter(None, map(cell_text, row.cells)))).casefold()
    if _is_known(table, text):
        return ""
    if _NOTE.match(text) and sum(not is_none(cell) for cell in row.cells) == 1:
        table.warn(f"{quoted(written or text)} was skipped as a note.", row)
        return "note"
    if table.name in PLACE_TABLES:
        return ""
    if table.name == "people" and details:
        return _among_people(table, row, name, text, details)
    is_total_row = TOTAL.fullmatch(text) or (
        table.name == "distances" and written and PERHAPS_TOTAL.fullmatch(text)
    )
    return "total" if is_total_row and all(is_none(row.cells[column]) for column in details) else ""


def _among_people(table: Table, row: Row, name: int, text: str, details: list[int]) -> str:
    """Why to skip a row that lacks an ID, a building or a permit type, if it is no person."""
    labels = list(filter(None, (text, *(key(row, column) for column in details))))
    known = [label for label in labels if label in table.draft.types or label in table.draft.buildings]
    worded = [label for label in labels if label not in known and _calls_a_total(label)]
    if worded and not _describes_a_person(table, row, details, worded):
        texts = list(filter(None, map(cell_text, row.cells)))
        if worded == [text] and not any(map(looks_numeric, texts)):
            table.warn(f"{quoted(texts[0])} was skipped as a total.", row)
        return "total"
    if not worded and _heads_people(table, row, name, text, bool(known)):
        table.warn(f"{quoted(cell_text(row.cells[name]))} was skipped as a heading.", row)
        return "heading"
    return ""


def _calls_a_total(label: str) -> bool:
    return bool(PERHAPS_TOTAL.fullmatch(label) or _COUNT_OF_PEOPLE.fullmatch(label))


def _describes_a_person(table: Table, row: Row, details: list[int], worded: list[str]) -> bool:
    """Sum is a surname too, so a row with an email address, or with both a building and a type, is a person."""
    filled = [key(row, column) for column in details if not is_none(row.cells[column])]
    known = table.draft.types, table.draft.buildings
    described = [
        each
        for each in filled
        if any(each in names for names in known) or not (each in worded or looks_numeric(each))
    ]
    return len(described) > 1 or any("@" in key(row, column) for column in table.columns("email"))


def _heads_people(table: Table, row: Row, name: int, text: str, is_known: bool) -> bool:
    """A lone cell in the ID column that names a building or a type, or that has no digit where IDs have some."""
    if sum(not is_none(cell) for cell in row.cells) != 1 or not key(row, name):
        return False
    return is_known or bool(re.search(r"\d", key(table.rows[-1], name)) and not re.search(r"\d", text))


def _is_known(table: Table, text: str) -> bool:
    draft = table.draft
    if table.name == "distances":
        return text in draft.lots or text in draft.buildings
    if table.name == "issued":
        return text in draft.lots
    return table.name != "people" and text in draft.records(table.name)
