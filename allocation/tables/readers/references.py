"""Names in cells: of new records, which must be distinct, and of records in other tables."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from itertools import islice

from allocation.planning.inputs.campus import MAX_PERMIT_TYPES, Building, Lot, PermitType
from allocation.planning.names import MAX_NAME_LENGTH, name_key, suggestion
from allocation.tables.cells.numbers import is_none
from allocation.tables.cells.unit_words import without_scale
from allocation.tables.cleaning.unknown import ADD, LEAVE, ask_name, key_of, rest_key
from allocation.tables.detect.meanings import type_in_heading, types_sharing
from allocation.tables.formats.sheet import cell_text, column_letter
from allocation.tables.problems import Problem, listed, quoted
from allocation.tables.questions import NAMED, Question
from allocation.tables.readers.draft import Draft
from allocation.tables.readers.table import Row, Table

NOUNS = {"permit_types": "permit type", "lots": "lot", "buildings": "building", "people": "person"}
_PLAIN_PUNCTUATION = str.maketrans("‘’“”–—", "''\"\"--")
SEMICOLON_IN_TYPE = 'a permit type\'s name cannot contain ";", which separates types in a list; rename it.'


def by_code(buildings: Iterable[Building]) -> dict[str, str]:
    """Their names, by the keys of their codes."""
    return {name_key(each.code): each.name for each in buildings if each.code}


class Lookup:
    """Finds records by name. An unknown one is asked about, or else reported."""

    def __init__(self, table: Table, target: str) -> None:
        self.table, self.target, self.draft = table, target, table.draft
        self.records = self.draft.records(target)
        self.unknown: set[str] = set()
        self._found: dict[object, str] = {}
        self._answers: dict[str, str] = {}  # about unknown names, by the question's key
        self._reports: dict[str, tuple[str, str, Question]] = {}  # likewise
        self.is_optional = table.name in ("permit_types", "periods")  # so that a row can do without the name

    def in_cell(self, row: Row, column: int, optional: bool = False) -> str | None:
        """The record's own spelling, or None."""
        cell = row.cells[column]
        if cell in self._found:
            return self._found[cell]
        text = self.table.text(row, column)
        if text is None or (optional and is_none(cell) and name_key(text) not in self.records):
            return None
        if not text:
            self.table.report(
                row, column, f"the cell is empty; enter the {NOUNS[self.target]}.", code="missing_name"
            )
            return None
        if (name := self.find(text, row, column)) and name_key(text) not in self.unknown:
            self._found[cell] = name
        return name

    def known(self, text: str) -> str | None:
        """The record's own spelling. An unknown name is neither asked about nor reported."""
        key = name_key(text)
        if key in self.records:
            return self.records[key].name
        if self.target == "buildings" and key in self._by_code:
            return self._by_code[key]
        alike = self._by_plain_punctuation.get(key.translate(_PLAIN_PUNCTUATION), [])
        return alike[0] if len(alike) == 1 else None

    def find(self, text: str, row: Row, column: int) -> str | None:
        if name := self.known(text):
            return name
        key = name_key(text)
        if self.target in self.draft.unreliable:
            self.table.faulty_rows.add(row.number)
        elif self.asks_about(text):
            return self.as_answered(text, row)
        else:
            self._report_unknown(text, row, column)
        self.unknown.add(key)
        return None

    def asks_about(self, text: str) -> bool:
        answers = self.draft.asking.answers
        return self.draft.can_ask or key_of(self.target, text) in answers or rest_key(self.target) in answers

    def _report_unknown(self, text: str, row: Row, column: int) -> None:
        if (key := key_of(self.target, text)) not in self._reports:
            meant = self._close_to(text)
            ways = [(way, "") for way in (meant or "NAME", ADD, LEAVE)]
            self._reports[key] = self._unknown_message(text), meant, Question(key, text, choices=ways)
        message, meant, question = self._reports[key]
        self.table.report(
            row, column, message, code="unknown_name", questions=[question], name=key, meant=meant
        )

    def known_names(self) -> list[str]:
        return [record.name for record in self.records.values()]

    def is_left_out(self, text: str) -> bool:
        return self._answers.get(key_of(self.target, text)) == LEAVE

    def as_answered(self, text: str, row: Row, assumed: str = "") -> str | None:
        table, key = self.table, key_of(self.target, text)
        is_heading = row.number == table.layout.header_row
        self.unknown.add(name_key(text))
        self.draft.cleaning.uses[key] += not is_heading
        if key not in self._answers:
            self._answers[key] = self._ask(text, is_heading, assumed)
        if (answer := self._answers[key]).startswith(NAMED):
            return answer.removeprefix(NAMED)
        if answer == ADD and self.target == "permit_types":
            return self._add_type(text, row)
        if answer == LEAVE and is_heading:
            self.draft.cleaning.partial.add(table.name)
            table.warn(f"the column {quoted(text)} was left out.")
        elif answer == LEAVE and not self.is_optional:
            table.unwanted.setdefault(row.number, f"there is no {NOUNS[self.target]} called {quoted(text)}.")
        elif answer == ADD:
            self._add_place(text)
        if answer != LEAVE or not (is_heading or self.is_optional):
            table.faulty_rows.add(row.number)
        return None

    def _ask(self, text: str, is_heading: bool, assumed: str) -> str:
        leave = "Leave those cells empty" if self.is_optional else "Leave those rows out"
        ways = [(LEAVE, "Leave that column out" if is_heading else leave)]
        earlier = self.draft.asking.questions.get(key_of(self.target, text))
        if earlier and ways[0] not in earlier.choices:
            ways = [(LEAVE, "Leave out wherever it is")]
        if len(text) <= MAX_NAME_LENGTH and not (self.target == "permit_types" and ";" in text):
            ways.insert(0, (ADD, f"Add as a new {NOUNS[self.target]}"))
        refusal = Problem.general(
            "unknown_name", f"there is no {NOUNS[self.target]} called {quoted(text)}.", self.table.name
        )
        assumed = earlier.answer if earlier and assumed else assumed
        where = "A column's heading" * is_heading
        return ask_name(
            self.draft.asking, self.target, text, self._known, ways, refusal, assumed=assumed, help=where
        )

    @cached_property
    def _known(self) -> list[str]:
        return self.known_names()

    def _add_type(self, text: str, row: Row) -> str | None:
        if len(self.draft.types) >= MAX_PERMIT_TYPES:
            message = f"a campus can have {MAX_PERMIT_TYPES} permit types, so {quoted(text)} cannot be added."
            self.table.report(row, None, message, code="too_many_records")
            return None
        stored = {
            name_key(each.name): replace(each, also_uses=(), fallback=None)
            for each in self.draft.base.permit_types
        }
        key = name_key(text)
        self.draft.types[key] = stored.get(key, PermitType(text))
        self.unknown.discard(key)
        return self.draft.types[key].name

    def _add_place(self, text: str) -> None:
        """In the next pass. One that was about to be removed is kept."""
        base, cleaning, key = self.draft.base, self.draft.cleaning, name_key(text)
        if self.target == "lots" and key not in cleaning.lots:
            cleaning.lots[key] = next((each for each in base.lots if name_key(each.name) == key), Lot(text))
        elif self.target == "buildings" and key not in cleaning.buildings:
            stored = next((each for each in base.buildings if name_key(each.name) == key), Building(text))
            cleaning.buildings[key] = replace(stored, headcounts={})

    @cached_property
    def _by_code(self) -> dict[str, str]:
        return by_code(self.draft.buildings.values())

    @cached_property
    def _by_plain_punctuation(self) -> dict[str, list[str]]:
        """Word processors curl apostrophes and lengthen hyphens as people type."""
        names: dict[str, list[str]] = {}
        for key, record in self.records.items():
            names.setdefault(key.translate(_PLAIN_PUNCTUATION), []).append(record.name)
        return names

    def _close_to(self, text: str) -> str:
        if self.draft.problems.is_full(self.table.name):
            return ""  # never shown, and suggestions are slow
        names = [record.name for record in self.records.values()]
        unpadded = (name for name in names if name.lstrip("0") == text.lstrip("0"))
        return next(unpadded, None) or suggestion(text, names) or ""

    def _unknown_message(self, text: str) -> str:
        message = f"there is no {NOUNS[self.target]} called {quoted(text)}"
        names = [record.name for record in islice(self.records.values(), 9)]
        if close := self._close_to(text):
            return f"{message}; did you mean {quoted(close)}? If not, add it to the {self.target} table."
        choices = f"use one of {listed(names)}, or " if 0 < len(names) <= 8 else ""
        return f"{message}; {choices}add it to the {self.target} table."


class TypeLookup(Lookup):
    """Also creates the types that lots and buildings name, where nothing else lists them."""

    def __init__(self, table: Table) -> None:
        super().__init__(table, "permit_types")
        self.may_create = self.draft.options.allow_incomplete and "permit_types" not in self.draft.supplied

    def find(self, text: str, row: Row, column: int) -> str | None:
        key, types = name_key(text), self.draft.types
        is_new = self.may_create and key not in types and key not in self.unknown
        was_matched = is_new and self.draft.asking.recall(key_of(self.target, text))
        if not is_new or was_matched or suggestion(text, self.draft.base.type_by_name):
            return super().find(text, row, column)
        if ";" in text:
            self.table.report(row, column, SEMICOLON_IN_TYPE, code="semicolon_in_type")
        elif len(text) > MAX_NAME_LENGTH:
            self.table.report(
                row,
                column,
                f"the name is longer than {MAX_NAME_LENGTH} characters; shorten it.",
                code="too_long",
            )
        elif len(types) >= MAX_PERMIT_TYPES:
            message = f"a campus can have {MAX_PERMIT_TYPES} permit types; check that this column names them."
            self.table.report(row, column, message, code="too_many_records")
            self.draft.unreliable.add("permit_types")
            self.may_create = False
        else:
            types[key] = PermitType(text)
            return text
        self.unknown.add(key)
        return None

    def in_list(self, row: Row, column: int) -> tuple[str, ...]:
        cell = row.cells[column]
        text = self.table.text(row, column, longest=(MAX_NAME_LENGTH + 2) * MAX_PERMIT_TYPES)
        if not text or (is_none(cell) and name_key(text) not in self.records):
            return ()
        if isinstance(cell, str) and name_key(text) not in self.records:
            text = ";".join(map(cell_text, cell.splitlines()))
        parts = [part for piece in text.split(";") for part in self._split(piece.strip()) if part]
        return tuple(dict.fromkeys(filter(None, [self.find(part, row, column) for part in parts])))

    def _split(self, text: str) -> list[str]:
        """A slash may be part of a name, as in Faculty/Staff, so it only separates known types."""
        if name_key(text) in self.records:
            return [text]
        if "," in text:
            return [part for piece in text.split(",") for part in self._split(piece.strip())]
        for separators in (r"[/+&|]|\b(?:and|or)\b", " "):
            parts = [part.strip() for part in re.split(separators, text) if part.strip()]
            if parts and all(name_key(part) in self.records for part in parts):
                return parts
        return [text]

    def in_headers(
        self, meaning: str, named: Callable[[str, list[str]], str | None] = type_in_heading
    ) -> dict[int, str | None]:
        """The type of each column with this meaning; None where it is unknown. `named` may join several by ";"."""
        table, found = self.table, dict[int, str | None]()
        existing = [record.name for record in self.records.values()]
        for column in table.columns(meaning):
            chosen = cell_text("".join(table.layout.type_names[column : column + 1]))
            heading = without_scale(table.headers[column])
            text = chosen or named(table.headers[column], existing) or named(heading, existing) or heading
            if not text:
                table.report(
                    table.header,
                    column,
                    "the column has no heading; name its permit type.",
                    code="missing_heading",
                )
            if named is types_sharing and ";" in (several := types_sharing(text, existing) or ""):
                name: str | None = several
            else:
                name = self.find(text, table.header, column) if text else None
            if not name and self.is_left_out(text):
                continue
            # Several yes/no columns may stand for one type; several counts would be ambiguous.
            if name and name in found.values() and meaning != "accepts":
                first = column_letter(next(other for other in found if found[other] == name))
                message = f"column {first} is also for {quoted(name)}; remove or ignore one of them."
                table.report(table.header, column, message, code="repeated_column")
                name = None
            found[column] = name
        return found


class PlaceNames:
    """Names the lots or buildings of an import, numbering repeats if the user asked for that."""

    def __init__(self, draft: Draft, target: str, tables: list[Table]) -> None:
        self.draft, self.target, self.noun = draft, target, NOUNS[target]
        self.first: dict[str, tuple[Table, Row]] = {}
        self.numbered: list[str] = []
        self._next_number: dict[str, int] = {}
        self._by_code = by_code(draft.buildings.values()) if target == "buildings" else {}
        self._in_files = {
            name_key(cell_text(row.cells[column]))
            for table in tables
            for column in table.columns(self.noun)
            for row in table.rows
        }

    def read(self, table: Table, row: Row) -> str | None:
        column = table.column(self.noun)
        name = table.text(row, column)
        if name == "" and self.draft.options.number_duplicates:
            return self._numbered(table, row, f"Unnamed {self.noun}", start=1)
        if name == "":
            message = f"the {self.noun} has no name; enter one, or delete the row."
            table.report(row, column, message, fix="number_duplicates", code="missing_name")
        if not name:
            self.draft.unreliable.add(self.target)
            return None
        if name_key(name) not in self.draft.records(self.target) and not table.columns("code"):
            name = self._by_code.get(name_key(name), name)
        return self._claim(table, row, name)

    def is_repeat(self, name: str, table: Table, row: Row) -> bool:
        first_table, first_row = self.first[name_key(name)]
        return first_table is not table or first_row.number != row.number

    def duplicate(self, name: str, table: Table, row: Row, detail: str = "") -> str | None:
        """Another name for a repeated one, or None once it is reported."""
        if self.draft.options.number_duplicates:
            return self._numbered(table, row, name, start=2)
        first_table, first_row = self.first[name_key(name)]
        message = (
            f"this {self.noun} is already in {first_table.place(first_row, table)}{detail}; "
            "combine the rows, or give them different names."
        )
        table.report(row, table.column(self.noun), message, fix="number_duplicates", code="repeated_row")
        return None

    def warn_of_numbering(self) -> None:
        if self.numbered:
            self.draft.warnings.append(
                f"{self.target}: rows with a repeated name or none were kept as {listed(self.numbered, 5)}."
            )

    def _claim(self, table: Table, row: Row, name: str) -> str:
        key = name_key(name)
        self.first.setdefault(key, (table, row))
        existing = self.draft.records(self.target).get(key)
        return existing.name if existing else name

    def _numbered(self, table: Table, row: Row, name: str, start: int) -> str:
        number = self._next_number.get(name, start)
        while True:
            candidate = name if number == 1 else f"{name[: MAX_NAME_LENGTH - 10]} ({number})"
            number += 1
            if name_key(candidate) not in self._in_files and name_key(candidate) not in self.first:
                self._next_number[name] = number
                self.numbered.append(candidate)
                return self._claim(table, row, candidate)
