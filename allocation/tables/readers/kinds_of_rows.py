"""Unused columns that sort a sheet's rows into kinds, such as a status, a year or a kind of measure."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from allocation.planning.names import name_key
from allocation.planning.phrases import counted
from allocation.planning.phrases import listed as in_words
from allocation.tables.cells.status_words import ACTIVE, CLOSED, ENDED, OPEN, SAYS_STATUS, status_in
from allocation.tables.detect.meanings import NAME_MEANINGS, NO_WORDS, YES_WORDS, plain
from allocation.tables.formats.sheet import cell_text
from allocation.tables.only import EVERY_ROW, tallied, which_rows
from allocation.tables.problems import Problem, quoted
from allocation.tables.questions import Question

if TYPE_CHECKING:
    from allocation.tables.readers.table import Row, Table

MOST_KINDS = 12
MOST_SEARCHED = 60  # columns
_OWN_STATUS = re.compile(rf"((lot|building|facility|permit|record|current|op\w*) )?({SAYS_STATUS})")
_FLAG = re.compile(r"(is )?(active|inactive|open|closed|in use|in service|deleted|current)")
_OF_A_MEASURE = re.compile(
    r"(kind of |type of )?(measure(ment)?|metric|indicator|variable|statistic|scenario|version)( type| name)?|"
    r"(value|data|record|count) type|((travel|transport) )?mode( of \w+)?|(fiscal|academic) year|fy|term|semester"
)
_OF_A_VERSION = re.compile(
    r"(survey )?(year|date)|as of|status|source|time ?stamp|\w+ date|date \w+|"
    r"(last )?(updated|modified|edited|surveyed|counted|checked|submitted)( \w+)?"
)
_A_TERM = re.compile(r"(fy ?|(fall|autumn|winter|spring|summer) ?)(20)?\d\d( \d+)?|20\d\d (20)?\d\d")
_GONE = re.compile(
    rf"(temp\w* |permanently )?({CLOSED})|demolished|removed|decommissioned|retired|discontinued|planned|proposed|"
    r"future|(under|in) construction|disused|abandoned|obsolete"
)
_NOT_FOR_CARS = re.compile(r"(bi)?cycles?|bikes?|fahrrad|velos?")


def are_alternatives(table: "Table", column: int, rows: Iterable["Row"]) -> bool:
    """Whether the column says that these rows are versions or different things, which are never added up."""
    heading, values = plain(table.headers[column]), _values(rows, column)
    is_said = _OF_A_MEASURE.fullmatch(heading) or _OF_A_VERSION.fullmatch(heading)
    return bool(is_said) or _are_terms(values) or any(map(_is_gone, values)) or _are_of_other_things(values)


def ask_about_kinds(table: "Table") -> None:
    """Every row is read meanwhile. Only the preview waits, and only for lots of which some are closed."""
    for column in _unused(table):
        heading = plain(table.headers[column])
        is_status = bool(re.search(rf"\b({SAYS_STATUS})\b", heading) or _FLAG.fullmatch(heading))
        if table.name in ("people", "timetable") and not is_status:
            continue  # a person's year or mode of travel does not make another kind of row
        if not 1 < len(values := _values(table.rows, column)) <= MOST_KINDS:
            continue
        has_ended = is_status and any(map(_is_gone, values))
        if has_ended or _sorts_rows(heading, [*filter(None, values)], table.name):
            _ask(table, column, values, is_needed=has_ended and table.name == "lots")


def _sorts_rows(heading: str, values: list[str], table: str) -> bool:
    if _FLAG.fullmatch(heading):
        return {text.lower() for text in values} <= YES_WORDS | NO_WORDS
    if table in ("people", "timetable") or "built" in heading:
        return False
    if _OWN_STATUS.fullmatch(heading):
        return not all(
            re.fullmatch(f"{OPEN}|occupied", plain(text)) or status_in(text) == ACTIVE for text in values
        )
    return bool(_OF_A_MEASURE.fullmatch(heading)) or _are_terms(values) or _are_of_other_things(values)


def _ask(table: "Table", column: int, values: Counter[str], is_needed: bool) -> None:
    each = [f"{quoted(text or '(empty)')} ({counted(rows, 'row')})" for text, rows in values.most_common()]
    says = f"{quoted(table.heading(column))} says {in_words(each, 4)}"
    question = _question(
        table, column, f"{says}." + " With none ticked, every row is read." * (not is_needed)
    )
    if not table.draft.can_ask:
        table.warn(f"{says}, and every row was read.", questions=[replace(question, answer=EVERY_ROW)])
    elif is_needed:
        table.draft.asking.ask(question, Problem.general("mixed_rows", f"{says}.", table.name))
    else:
        table.draft.asking.ask(replace(question, answer=EVERY_ROW))


def about_repeats(table: "Table") -> tuple[str, list[Question]]:
    """A sentence on the unused column that tells the repeated rows apart, and the question which to keep."""
    names = table.columns(NAME_MEANINGS.get(table.name, "name"))
    if table.name != "people":
        names += table.columns("building", "lot", "permit_type", "permit_types", "accepts", "from")
    alike = defaultdict[tuple[str, ...], list["Row"]](list)
    for row in table.rows:
        alike[tuple(_key(row, column) for column in names)].append(row)
    groups = [rows for rows in alike.values() if len(rows) > 1]
    if (column := _telling_column(table, groups)) is None:
        return "", []
    values = [quoted(text or "(empty)") for text, _ in _values(table.rows, column).most_common()]
    says = f"The rows differ in {quoted(table.heading(column))}: {in_words(values, 3)}."
    is_handful = 10 * sum(map(len, groups)) < len(table.rows)  # so most rows are not in question
    if len(values) > MOST_KINDS or (is_handful and not are_alternatives(table, column, table.rows)):
        return f" {says}", []
    question = _question(table, column, f"Some rows of {table.sheet.label} are for the same thing. {says}")
    if table.draft.can_ask:
        table.draft.asking.ask(question, Problem.general("repeated_row", says, table.name))
    return f" {says}", [question]


def _telling_column(table: "Table", groups: Sequence[Sequence["Row"]]) -> int | None:
    """The unused one that tells most groups' rows apart; of several, that with the fewest values."""
    groups, fits = groups[:1000], {}
    for column in _unused(table):
        if told := sum(len({_key(row, column) for row in rows}) > 1 for rows in groups):
            fits[column] = -told, len({_key(row, column) for rows in groups for row in rows})
    return min(fits, key=fits.__getitem__, default=None)


def _question(table: "Table", column: int, why: str) -> Question:
    question = which_rows(table.sheet, table.layout, column, why)
    live = (text for text, _ in question.choices if not _is_gone(text))
    return replace(question, suggested=next(live, ""))


def _unused(table: "Table") -> list[int]:
    chosen = dict(table.layout.only)
    return [c for c in table.columns("")[:MOST_SEARCHED] if table.headers[c] and c not in chosen]


def _key(row: "Row", column: int) -> str:
    return name_key(cell_text(row.cells[column]))


def _values(rows: Iterable["Row"], column: int) -> Counter[str]:
    return tallied(row.cells[column] for row in rows)


def _are_terms(values: Collection[str]) -> bool:
    """Under any heading. Years that lie far apart say when a place was built."""
    texts = [*filter(None, map(plain, values))]
    if len(texts) > 1 and all(re.fullmatch(r"20\d\d", text) for text in texts):
        return int(max(texts)) - int(min(texts)) <= len(texts)
    return len(texts) > 1 and all(map(_A_TERM.fullmatch, texts))


def _are_of_other_things(values: Iterable[str]) -> bool:
    return any(_GONE.fullmatch(text) or _NOT_FOR_CARS.fullmatch(text) for text in map(plain, values))


def _is_gone(text: str) -> bool:
    return bool(_GONE.match(plain(text))) or status_in(text) == ENDED
