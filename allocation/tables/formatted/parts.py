"""Rows with one name that are parts of a whole: levels, departments, polygons, or a person's vehicles."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from allocation.planning.inputs.campus import MAX_PEOPLE, Point, great_circle
from allocation.planning.inputs.kept_columns import KEPT
from allocation.planning.names import name_key
from allocation.tables.cells.numbers import is_none
from allocation.tables.detect.column_values import mostly
from allocation.tables.detect.guess_choices import is_form
from allocation.tables.detect.guess_names import OF_A_PART
from allocation.tables.detect.meanings import LOCATING, YES_WORDS, words
from allocation.tables.formats.sheet import Cell, cell_text
from allocation.tables.formatted.cells import TYPE_CELLS, changed, count, key, name_column
from allocation.tables.problems import listed, quoted
from allocation.tables.questions import Question
from allocation.tables.readers.coordinates import are_apart
from allocation.tables.readers.kinds_of_rows import is_of_kinds
from allocation.tables.readers.table import COUNT_MEANINGS, Row, Table

Locations = dict[int, Point | None]

WIDEST_PLACE = 500  # metres; parts further apart may be two places of one name
_OF_A_PART = ("", "code", "status", KEPT)  # the meanings in which the rows of one place or person may differ
# Columns that differ between copies of one row, and those that differ between its versions.
_OF_THE_ROW = re.compile(
    r"|id|no|row|line|index|[of]id|object ?id( \d)?|global ?id|(\w+ )?[gu]?uid|(row|record|line) (id|no|number)|"
    r"notes?|comments?|remarks?"
)
_OF_A_VERSION = re.compile(
    r"((fiscal|academic|survey) )?(year|fy|term|semester|date)|as of|status|version|scenario|source|"
    r"(last )?(updated|modified|edited|surveyed|counted|checked|submitted)( \w+)?|time ?stamp|\w+ date|date \w+"
)


def join_places(table: Table, locations: Locations | None) -> None:
    """Adds up each place's parts in the first of their rows, and moves the place to their middle."""
    name = name_column(table)
    if name is None or table.draft.options.number_duplicates:
        return
    located, counted = locations or {}, table.columns(*COUNT_MEANINGS)
    likely, possible = list[list[Row]](), list[list[Row]]()
    for rows in _repeated(table.rows, lambda row: key(row, name)):
        points = [point for row in rows if (point := located.get(row.number))]
        if _could_be_parts(table, rows, points):
            (likely if _are_likely_parts(table, rows, points) else possible).append(rows)
    joined: dict[int, Row | None] = {}
    for rows in _accepted(table, name, likely, possible):
        weights = {row.number: sum(count(table, row.cells[column]) for column in counted) for row in rows}
        if placed := [(point, weights[row.number]) for row in rows if (point := located.get(row.number))]:
            located.update(dict.fromkeys(weights, _middle(placed)))
        for section in _repeated_sections(table, rows):
            joined |= _joined(table, section, counted)
    _replace(table, joined)


def _could_be_parts(table: Table, rows: list[Row], points: list[Point]) -> bool:
    """The rows repeat a section or differ in position, and none contradicts or merely copies another."""
    sections = _repeated_sections(table, rows)
    is_spread = any(are_apart(points[0], point) for point in points)
    if not (sections or is_spread) or any(row.number in table.faulty_rows for row in rows):
        return False
    return all(_agree(table, each) and _differ(each, _not_of_the_row(table)) for each in sections)


def _are_likely_parts(table: Table, rows: list[Row], points: list[Point]) -> bool:
    is_near = not points or great_circle(np.array(points[0]), np.array(points)).max() <= WIDEST_PLACE
    return is_near and all(_are_told_apart(table, each) for each in _repeated_sections(table, rows))


def _repeated_sections(table: Table, rows: list[Row]) -> list[list[Row]]:
    return _repeated(rows, lambda row: (_types(table, row),))


def join_people(table: Table) -> None:
    name = table.columns("id")[0]
    if len({row.cells[name] for row in table.rows}) == len(table.rows):
        return
    if table.columns("choices", "rank_of") and is_form(table.headers):
        _keep_last_responses(table, name)
    groups = [rows for rows in _repeated(table.rows, lambda row: key(row, name)) if _agree(table, rows)]
    columns = [column for column in _not_of_the_row(table) if table.meanings[column] in _OF_A_PART]
    likely, possible = list[list[Row]](), list[list[Row]]()
    for rows in groups:
        (likely if _differ(rows, columns) else possible).append(rows)
    joined: dict[int, Row | None] = {}
    for rows in _accepted(table, name, likely, possible):
        joined |= _joined(table, rows, [])
    _replace(table, joined)


def _keep_last_responses(table: Table, name: int) -> None:
    if not (groups := _repeated(table.rows, lambda row: key(row, name))):
        return
    names = listed([cell_text(rows[0].cells[name]) for rows in groups], 3)
    question = Question(
        "responses",
        f"{table.sheet.label}: which response counts where somebody sent several?",
        choices=[("last", "The last in the file"), ("first", "The first in the file")],
        help=f"These did: {names}.",
        answer="last",
    )
    is_last = table.ask(question, f"{names} responded more than once; the last row of each counts.") == "last"
    _replace(table, {row.number: None for rows in groups for row in (rows[:-1] if is_last else rows[1:])})


def _repeated(rows: Iterable[Row], by: Callable[[Row], Hashable]) -> list[list[Row]]:
    groups = defaultdict[Hashable, list[Row]](list)
    for row in rows:
        groups[by(row)].append(row)
    return [group for name, group in groups.items() if name and len(group) > 1]


def _types(table: Table, row: Row) -> frozenset[str | int]:
    named = (name_key(part) for c in table.columns(*TYPE_CELLS) for part in re.split("[;,]", key(row, c)))
    ticked = (column for column in table.columns("accepts") if key(row, column) in YES_WORDS)
    return frozenset((*filter(None, named), *ticked))


def _agree(table: Table, rows: Sequence[Row]) -> bool:
    """A value may stand in any one part. A limit on some parts only is no limit on the whole."""
    free = (
        *_OF_A_PART,
        "accepts",
        *COUNT_MEANINGS,
        *LOCATING,
        *(TYPE_CELLS if table.name != "people" else ()),
    )
    return all(
        len({key(row, column) for row in rows} - {""}) < 2
        for column, meaning in enumerate(table.meanings)
        if meaning not in free
    ) and all(len({is_none(row.cells[c]) for row in rows}) == 1 for c in table.columns("permit_limit"))


def _differ(rows: Sequence[Row], columns: Sequence[int]) -> bool:
    return len({tuple(key(row, column) for column in columns) for row in rows}) == len(rows)


def _headed(table: Table, pattern: re.Pattern[str]) -> list[int]:
    return [
        c
        for c in table.columns("")
        if table.headers[c] and pattern.fullmatch(" ".join(words(table.headers[c])))
    ]


def _not_of_the_row(table: Table) -> list[int]:
    left_out = _headed(table, _OF_THE_ROW)
    return [column for column in range(len(table.headers)) if column not in left_out]


def _telling(table: Table) -> list[int]:
    left_out = {*_headed(table, _OF_THE_ROW), *_headed(table, _OF_A_VERSION) * (table.name != "people")}
    return [column for column in table.columns(*_OF_A_PART, *LOCATING) if column not in left_out]


def _are_told_apart(table: Table, rows: Sequence[Row]) -> bool:
    """Rows of different years are parts only if a column such as Level differs. A percentage never tells."""
    telling = _telling(table)
    if any(len({key(row, c) for row in rows}) > 1 for c in _headed(table, _OF_A_VERSION)):
        telling = [c for c in telling if re.search("level|floor|deck|dep|part", table.headers[c].lower())]
    return _differ(rows, [column for column in telling if "%" not in table.headers[column]])


def _accepted(table: Table, name: int, likely: list[list[Row]], possible: list[list[Row]]) -> list[list[Row]]:
    is_people = table.name == "people"
    noun, accepted = "person" if is_people else table.name.removesuffix("s"), []
    if likely and not _may_be_assumed(table, likely):
        likely, possible = [], likely + possible
    for groups, is_likely in ((likely, True), (possible, False)):
        if not groups:
            continue
        names = listed([cell_text(rows[0].cells[name]) for rows in groups], 5)
        differing = [c for c in _telling(table) if any(len({key(r, c) for r in rows}) > 1 for rows in groups)]
        by = listed([table.heading(column) for column in differing[:3]]) if differing else ""
        join = "Count each person once" if is_people else f"Add them up, as parts of one {noun}"
        question = Question(
            "parts" if is_likely else "repeats",
            f"{table.sheet.label}: what should become of the repeated rows for {names}?",
            choices=[("join", join), ("apart", f"Do not: they are not one {noun}")],
            help=f"They differ in {by}." if by else "No other column tells them apart.",
            answer="join" if is_likely else "apart",
        )
        done = "read as one person each" if is_people else f"added up as parts of one {noun} each"
        if not is_people and (alike := [rows for rows in groups if _have_one_count(table, rows)]):
            first = quoted(cell_text(alike[0][0].cells[name]))
            done += f". Every part of {first} has the same number; if that is the whole, keep one row"
        if not (is_likely or table.draft.asks(table.flag_key(question.key))):
            table.could_join = replace(question, key=table.flag_key(question.key))  # the repeats are reported
        elif table.ask(question, f"the rows for {names} differ in {by}, and were {done}.") == "join":
            accepted += groups
    return accepted


def _may_be_assumed(table: Table, groups: list[list[Row]]) -> bool:
    """Not if the rows are alternatives. Unless a column such as Level says that they are parts, not if over
    half of them would go either, or if every place has the same few, as with Day and Night."""
    differing = [c for c in _telling(table) if any(len({key(r, c) for r in rows}) > 1 for rows in groups)]
    if any(_says_parts(table, column, groups) for column in differing):
        return True
    if table.name != "people":
        unused = [column for column in differing if not table.meanings[column]]
        if any(is_of_kinds(table, column) for column in unused):
            return False
        sets = ({frozenset(key(row, column) for row in rows) for rows in groups} for column in unused)
        if len(groups) > 1 and any(len(each) == 1 for each in sets):
            return False
    return 2 * sum(len(rows) - 1 for rows in groups) <= len(table.rows)


def _says_parts(table: Table, column: int, groups: list[list[Row]]) -> bool:
    """It must tell every row from the others, or Level would let a garage's capacity be added to its count."""
    texts = [key(row, column) for rows in groups[:100] for row in rows]
    is_said = OF_A_PART.search(" ".join(words(table.headers[column]))) or mostly(OF_A_PART.search, texts)
    kinds = [c for c in table.columns("") if table.name != "people" and c != column and is_of_kinds(table, c)]
    return bool(is_said) and (
        not kinds
        or all(_differ(each, [column]) for rows in groups for each in _repeated_sections(table, rows))
    )


def _have_one_count(table: Table, rows: Sequence[Row]) -> bool:
    return len({tuple(key(row, column) for column in table.columns(*COUNT_MEANINGS)) for row in rows}) == 1


def _joined(table: Table, rows: Sequence[Row], counted: Sequence[int]) -> dict[int, Row | None]:
    cells: dict[int, Cell] = {
        column: next((row.cells[column] for row in rows if row.cells[column] != ""), "")
        for column in range(len(table.headers))
    }
    for column in counted:
        numbers = [table.whole(row, column, MAX_PEOPLE) for row in rows]
        if given := [number for number in numbers if number is not None]:
            cells[column] = sum(given) / table.scales.get(column, 1)  # it is read, and scaled, again
        is_total = table.meanings[column] == "total" or (
            table.meanings[column] == "spaces" and table.columns("spaces_for")
        )
        if given and len(given) < len(rows):
            if is_total:
                cells[column] = ""
            elif table.meanings[column] in ("spaces", "headcount"):
                empty = rows[numbers.index(None)]
                table.warn("this part has no number, so the whole may be too small.", empty)
    return {row.number: None for row in rows} | {rows[0].number: changed(rows[0], cells)}


def _replace(table: Table, joined: dict[int, Row | None]) -> None:
    table.rows = [kept for row in table.rows if (kept := joined.get(row.number, row))]


def _middle(placed: Sequence[tuple[Point, float]]) -> Point:
    if len({point for point, _ in placed}) == 1:
        return placed[0][0]
    if not all(weight > 0 for _, weight in placed):
        placed = [each for each in placed if each[1] > 0] or [(point, 1) for point, _ in placed]
    whole = sum(weight for _, weight in placed)
    return Point(*(round(sum(p[axis] * weight for p, weight in placed) / whole, 7) for axis in (0, 1)))
