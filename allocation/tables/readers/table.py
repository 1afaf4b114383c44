"""One sheet seen through its layout: cells by meaning, read as values, with problems given their place."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Literal, NamedTuple

from allocation.planning.inputs.fields import SECTION_FIELDS
from allocation.planning.names import MAX_NAME_LENGTH, name_key, suggestion
from allocation.tables.cells.numbers import (
    BAD_CELL_CODES,
    BAD_CELL_MESSAGES,
    ERROR_TEXT,
    CellError,
    InThousands,
    NumberReader,
    is_none,
)
from allocation.tables.codes import Code
from allocation.tables.detect.layout import Layout
from allocation.tables.detect.meanings import DECLARED, MEANINGS, NO_WORDS, REPEATABLE_MEANINGS, YES_WORDS
from allocation.tables.formats.sheet import BadCell, Cell, Sheet, cell_text, column_letter
from allocation.tables.problems import Problem, listed, quoted
from allocation.tables.questions import Question
from allocation.tables.readers.draft import Draft
from allocation.tables.readers.kinds_of_rows import about_repeats

COUNT_MEANINGS = (
    *(field.column for field in SECTION_FIELDS if field.kind == "whole"),
    *("spaces_for", "headcount", "headcount_for", "total"),
)
COUNTS_AND_PERMITS = (*COUNT_MEANINGS, "issued_for", "permits")
_NUMBER_MEANINGS = {
    *(
        field.column
        for fields in DECLARED.values()
        for field in fields
        if field.kind in ("whole", "number", "share", "distance")
    ),
    *(*COUNTS_AND_PERMITS, "distance", "distance_to", "rank", "rate_for"),
}
_COUNTED_THINGS = ("", "space", "spaces", "stalls", "bays", "spots", "people", "persons", "permits")
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
# What Excel writes to a CSV file for a name such as 3-4, or for a long ID.
_MANGLED_NAME = re.compile(rf"\d\d?-{_MONTH}|\d(\.\d+)?E\+\d\d", re.IGNORECASE)


class Row(NamedTuple):
    number: int
    cells: list[Cell]


class Table:
    def __init__(self, sheet: Sheet, layout: Layout, draft: Draft) -> None:
        self.sheet, self.layout, self.draft = sheet, layout, draft
        self.name = layout.table or ""
        self.headers = sheet.headers(layout.header_row)
        self.meanings = (*layout.meanings, *[""] * len(self.headers))[: len(self.headers)]
        self.rows: list[Row] = []
        self.faulty_rows: set[int | None] = set()
        self.faults: dict[int | None, str] = {}  # the first of each row
        self.unwanted: dict[int, str] = {}  # rows that the user has chosen to leave out, and why
        self.ended: list[int] = []  # rows that their status leaves out
        self.could_join: Question | None = None  # what a script might answer about repeated rows
        self.numbers = NumberReader(sheet.delimiter, self._all_numbers)
        self._source = "" if sheet.name == self.name else sheet.label
        # What `units` and `coordinates` have settled: by column, by a question's key, and for the table.
        self.metres_in: dict[int, float] = {}
        self.scales: dict[int, int] = {}
        self.answers: dict[str, str] = {}
        self.coordinate_order: Literal["", "stated", "assumed"] = ""
        self.price_terms: set[str] = set()  # such as "year" and "month"
        self.currencies: list[str] = []  # that each price shows
        self.shared_counts: dict[tuple[int, int], list[int]] = {}  # the columns that a cell is merged over
        self._in_percent: dict[int, bool] = {}
        self._index_columns()

    def _index_columns(self) -> None:
        self._columns: dict[str, list[int]] = {}
        for column, meaning in enumerate(self.meanings):
            self._columns.setdefault(meaning, []).append(column)

    def set_meaning(self, column: int, meaning: str) -> None:
        self.meanings = (*self.meanings[:column], meaning, *self.meanings[column + 1 :])
        self._index_columns()

    def add_column(self, heading: str, meaning: str) -> int:
        """An empty one, for what a report says by its layout."""
        self.headers.append(heading)
        self.rows = [Row(row.number, [*row.cells, ""]) for row in self.rows]
        self.set_meaning(len(self.meanings), meaning)
        return len(self.meanings) - 1

    def column(self, meaning: str) -> int | None:
        return self._columns[meaning][0] if meaning in self._columns else None

    def columns(self, *meanings: str) -> list[int]:
        return sorted(column for meaning in meanings for column in self._columns.get(meaning, ()))

    def heading(self, column: int) -> str:
        return self.headers[column] or column_letter(column)

    def has_own_heading(self, column: int) -> bool:
        return self.headers[column] == self.meanings[column]

    def says_percent(self, column: int) -> bool:
        return any(word in self.headers[column].lower() for word in ("%", "percent"))

    def is_in_percent(self, column: int) -> bool:
        """A "%" in the heading is not enough, since a workbook holds 70% as 0.7: some bare number must exceed 1."""

        def is_above_one(row: Row) -> bool:
            try:
                number, suffix = self.numbers.read(row.cells[column], small=True)
            except CellError:
                return False
            return number > 1 and not suffix

        if column not in self._in_percent:
            self._in_percent[column] = self.says_percent(column) and any(map(is_above_one, self.rows))
        return self._in_percent[column]

    @property
    def header(self) -> Row:
        return Row(self.layout.header_row, list(self.headers))

    def report(
        self,
        row: Row | None,
        column: int | None,
        message: str,
        fix: str = "",
        *,
        code: Code = "",
        questions: Sequence[Question] = (),
        **data: str,
    ) -> None:
        if code in ("repeated_row", "conflicting_values") and row and self.rows:
            message, questions = (
                message + self._repeats[0],
                [*self._repeats[1], *filter(None, [self.could_join])],
            )
        heading = "" if column is None else self.heading(column)
        is_cell = row is not None and row.number != self.layout.header_row
        value = cell_text(row.cells[column]) if row and column is not None and is_cell else ""
        number = row.number or None if row else None
        self.faulty_rows.add(number)
        if fix != "swap_coordinates":  # that is every row's fault, and leaving one out mends nothing
            self.faults.setdefault(number, f"{heading}: {message}" if heading else message)
        problem = Problem(
            self.name,
            number,
            heading,
            value,
            message,
            fix,
            self._source,
            code=code,
            data=data,
            questions=questions,
        )
        self.draft.problems.add(self._worded(problem))

    def warn(
        self,
        message: str,
        row: Row | None = None,
        *,
        code: Code = "",
        questions: Sequence[Question] = (),
        **data: str,
    ) -> None:
        """A warning needs a `code` only if the command or the preview has a remedy to add."""
        number = row.number if row else None
        warning = Problem(
            self.name, number, "", "", message, "", self._source, code=code, data=data, questions=questions
        )
        self.draft.warn(self._worded(warning))

    @cached_property
    def _repeats(self) -> tuple[str, list[Question]]:
        return about_repeats(self)

    def _worded(self, problem: Problem) -> Problem:
        message = self.draft.options.wording(problem)
        return problem if message == problem.message else replace(problem, message=message)

    def ask(
        self, question: Question, says: str, row: Row | None = None, column: int | None = None, flag: str = ""
    ) -> str:
        """The answer; else what the question assumes; else "", and then nothing is imported.

        Where nobody can be asked, what it `says` is a warning if there is an assumption, and a problem if not.
        `flag` is a script's name for a question whose key has the number of a row or column.
        """
        if self.draft.can_ask:
            keyed = replace(question, key=f"{self.sheet.label}: {question.key}")
            return self.draft.asking.ask(keyed, Problem.general(question.code, says, self.name, self._source))
        keyed = replace(question, key=self.flag_key(flag or question.key))
        answer = self.draft.asking.ask(keyed)
        if keyed.key in self.draft.asking.answers:
            return answer
        if answer:
            self.warn(says, row, questions=[keyed])
        else:
            self.report(row, column, says, code=question.code, questions=[keyed])
        return answer

    def memory_key(self, key: str) -> str:
        """Under which an answer is remembered for the next file with these headings."""
        return f"{self.name}.{key}:{self.sheet.signature(self.layout.header_row)}"

    def flag_key(self, key: str) -> str:
        """Under which a script answers this table's question."""
        return name_key(f"{self.name}.{key}")

    def place(self, row: Row, seen_from: "Table") -> str:
        return f"row {row.number}" if seen_from is self else f"row {row.number} of {self.sheet.label}"

    def require(self, *meanings: str) -> bool:
        """Reports the columns that are missing, and says whether all are there."""
        missing = [meaning for meaning in meanings if self.column(meaning) is None]
        for meaning in missing:
            headings = [heading for heading in self.headers if heading]
            offered = (
                self.headers[int(d.choices[0])] for d in self.layout.ambiguities if d.meaning == meaning
            )
            close = next(offered, None) or suggestion(meaning, (self.headers[c] for c in self.columns("")))
            advice = (
                f"is {quoted(close)} meant?" if close else "add it, or give that heading to the right column."
            )
            found = f"among {listed(headings)}" if headings else "in the header"
            self.report(
                self.header, None, f'there is no "{meaning}" column {found}; {advice}', code="missing_column"
            )
        return not missing

    def has_sound_meanings(self) -> bool:
        labels = dict(MEANINGS[self.name])
        for meaning, columns in self._columns.items():
            if meaning not in labels:
                self.report(
                    self.header,
                    columns[0],
                    "this table has no such column; choose another meaning.",
                    code="unknown_meaning",
                )
            elif meaning and meaning not in REPEATABLE_MEANINGS and len(columns) > 1:
                letters = " and ".join(map(column_letter, columns))
                message = f'columns {letters} both mean "{labels[meaning]}"; remove or ignore one.'
                self.report(self.header, columns[1], message, code="repeated_column")
        return not self.faulty_rows

    def text(self, row: Row, column: int | None, longest: int = MAX_NAME_LENGTH) -> str | None:
        """The cell as text: "" if it is empty or there is no such column, None if it is faulty."""
        if column is None:
            return ""
        cell = row.cells[column]
        text = cell_text(cell)
        if isinstance(cell, BadCell):
            self.report(row, column, BAD_CELL_MESSAGES[cell.kind], code=BAD_CELL_CODES[cell.kind])
        elif text.startswith("#") and ERROR_TEXT.fullmatch(text):
            self.report(row, column, BAD_CELL_MESSAGES["error"], code="cell_error")
        elif len(text) > longest:
            self.report(
                row, column, f"this is longer than {longest} characters; shorten it.", code="too_long"
            )
        elif isinstance(cell, float) and abs(cell) >= 1e15:
            self.report(
                row,
                column,
                "Excel keeps only 15 digits; format the column as Text and retype it.",
                code="lost_digits",
            )
        else:
            return text
        return None

    def warn_of_mangled_names(self, column: int) -> None:
        if self.sheet.delimiter:
            names = [name for name in self._texts(column) if _MANGLED_NAME.fullmatch(name)]
            if names:
                self.warn(f"Excel may have turned names into dates or numbers: check {listed(names)}.")

    def whole(self, row: Row, column: int | None, most: int, least: int = 0) -> int | None:
        """A whole number, or None if the cell is empty or faulty."""
        cell = "" if column is None else row.cells[column]
        digits = cell if isinstance(cell, str) and len(cell) < 16 and not self.scales else ""
        if digits.isdecimal() and least <= int(digits) <= most:
            return int(digits)
        if column is None or is_none(cell):
            return None
        try:
            number, suffix = self.numbers.read(cell, whole=column not in self.scales)
            if self.scales and not isinstance(cell, InThousands):
                number *= self.scales.get(column, 1)
            if suffix not in _COUNTED_THINGS:
                raise CellError("this is not a number; enter one in digits alone.", code="not_a_number")
            if number < least:
                raise CellError(
                    f"this is {'negative' if number < 0 else 'too small'}; enter {least} or more.",
                    code="out_of_range",
                )
            if number > most:
                raise CellError(f"this is too large; enter at most {most:,}.", code="out_of_range")
            if abs(number - round(number)) > 1e-9:  # a formula's result may be off by a rounding error
                raise CellError("this is a fraction; enter a whole number.", code="not_whole")
        except CellError as error:
            self.report(row, column, str(error), code=error.code)
            return None
        return round(number)

    def flag(self, row: Row, column: int) -> bool:
        text = cell_text(row.cells[column]).lower()
        if text not in YES_WORDS and text not in NO_WORDS and not is_none(row.cells[column]):
            self.report(
                row, column, "this is neither yes nor no; enter Y or N, or 1 or 0.", code="not_a_choice"
            )
        return text in YES_WORDS

    def _texts(self, column: int) -> Iterator[str]:
        return (cell for row in self.rows if isinstance(cell := row.cells[column], str))

    def _all_numbers(self) -> str:
        columns = self.columns(*_NUMBER_MEANINGS)
        cells = [cell for row in self.rows for column in columns if type(cell := row.cells[column]) is str]
        return "\n".join(["", *cells, ""])
