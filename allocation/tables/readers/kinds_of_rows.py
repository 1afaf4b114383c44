"""Unused columns that sort a sheet's rows into kinds, such as a status, a year or a kind of measure."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from allocation.planning.names import name_key
from allocation.planning.phrases import counted
from allocation.planning.phrases import listed as in_words
from allocation.tables.cells.status_words import ACTIVE, ENDED, status_in
from allocation.tables.detect.meanings import NAME_MEANINGS, NO_WORDS, YES_WORDS, words
from allocation.tables.formats.sheet import cell_text
from allocation.tables.only import EVERY_ROW, which_rows
from allocation.tables.problems import Problem, quoted
from allocation.tables.questions import Question

if TYPE_CHECKING:
    from allocation.tables.readers.table import Row, Table

MOST_KINDS = 12
MOST_SEARCHED = 60  # columns
_STATUS = re.compile(
    r"\b(status|stat)\b|^(is )?(active|inactive|open|closed|in use|in service|deleted|current)$"
)
_OWN_STATUS = re.compile(r"((lot|building|facility|permit|record|current|op\w*) )?stat(us)?")
_OF_A_MEASURE = re.compile(
    r"(kind of |type of )?(measure(ment)?|metric|indicator|variable|statistic|scenario|version)( type| name)?|"
    r"(value|data|record|count) type|((travel|transport) )?mode( of \w+)?"
)
_OF_A_TIME = re.compile(r"((fiscal|academic) )?(year|fy|term|semester)")
_GONE = re.compile(
    r"(temp\w* |permanently )?closed|demolished|removed|decommissioned|retired|discontinued|planned|proposed|"
    r"future|(under|in) construction|out of (service|use)|not in (service|use)|disused|abandoned|obsolete"
)
_IN_USE = re.compile(r"open|existing|operational|occupied|in (use|service)")


def is_of_kinds(table: "Table", column: int) -> bool:
    """Whether its heading or values say that its rows are alternatives, which must never be added up."""
    heading = " ".join(words(table.headers[column]))
    return bool(_OF_A_MEASURE.fullmatch(heading)) or any(map(_is_gone, _values(table.rows, column)))


def ask_about_kinds(table: "Table") -> None:
    """Every row is read meanwhile. Only the preview waits, and only for lots of which some are closed."""
    is_of_people = table.name in ("people", "timetable")
    for column in _unused(table):
        heading = " ".join(words(table.headers[column]))
        is_status = bool(_STATUS.search(heading))
        is_measure = bool(_OF_A_MEASURE.fullmatch(heading) or _OF_A_TIME.fullmatch(heading))
        if is_of_people and not is_status:  # their year or mode of travel is their own
            continue
        if not 1 < len(values := _values(table.rows, column)) <= MOST_KINDS:
            continue
        said = [text for text in values if text]
        has_ended = any(map(_is_gone, said))
        is_flag = is_status and "stat" not in heading and {t.lower() for t in said} <= YES_WORDS | NO_WORDS
        is_plain = all(_is_gone(text) or _is_in_use(text) for text in said)
        is_odd = not is_plain and not is_of_people and bool(_OWN_STATUS.fullmatch(heading))
        if heading == "year" and table.name != "issued" and not _are_recent(said):  # when it was built
            is_measure = False
        if is_measure or is_flag or is_odd or (has_ended and (is_status or is_plain)):
            _ask(table, column, values, is_needed=is_status and has_ended and table.name == "lots")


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
    if len(values) > MOST_KINDS or (is_handful and not is_of_kinds(table, column)):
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
    found, spelt = Counter[str](), dict[str, str]()
    for cell, count in Counter(row.cells[column] for row in rows).items():
        found[spelt.setdefault(name_key(text := cell_text(cell)), text)] += count
    return found


def _are_recent(years: list[str]) -> bool:
    numbers = [int(text) for text in years if text.isdecimal()]
    return not numbers or max(numbers) - min(numbers) <= len(numbers)


def _is_gone(text: str) -> bool:
    return bool(_GONE.match(" ".join(words(text)))) or status_in(text) == ENDED


def _is_in_use(text: str) -> bool:
    return bool(_IN_USE.fullmatch(" ".join(words(text)))) or status_in(text) == ACTIVE
