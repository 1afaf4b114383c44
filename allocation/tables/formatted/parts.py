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
from allocation.tables.detect.guess_names import OF_A_PART, STOREY
from allocation.tables.detect.meanings import LOCATING, YES_WORDS, plain
from allocation.tables.formats.sheet import Cell, cell_text
from allocation.tables.formatted.cells import TYPE_CELLS, changed, count, key, name_column
from allocation.tables.problems import listed, quoted
from allocation.tables.questions import Question
from allocation.tables.readers.coordinates import are_apart
from allocation.tables.readers.kinds_of_rows import are_alternatives
from allocation.tables.readers.table import COUNT_MEANINGS, Row, Table

Locations = dict[int, Point | None]

WIDEST_PLACE = 500  # metres; parts further apart may be two places of one name
_OF_A_PART = ("", "code", "status", KEPT)  # the meanings in which the rows of one place or person may differ
# Columns that differ between copies of one row.
_OF_THE_ROW = re.compile(
    r"|id|no|row|line|index|[of]id|object ?id( \d)?|global ?id|(\w+ )?[gu]?uid|(row|record|line) (id|no|number)|"
    r"notes?|comments?|remarks?"
)
_A_STOREY = re.compile(rf"((parking|garage|{STOREY}) )?({STOREY}|deck)( (name|no|number|id|\w?\d+))?")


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
    telling = [column for column in _telling(table) if "%" not in table.headers[column]]
    return is_near and all(_differ(each, telling) for each in _repeated_sections(table, rows))


def _repeated_sections(table: Table, rows: list[Row]) -> list[list[Row]]:
    return _repeated(rows, lambda row: (_types(table, row),))


def join_people(table: Table) -> None:
    name = table.columns("id")[0]
    if len({row.cells[name] for row in table.rows}) == len(table.rows):
        return
    if table.columns("choices", "rank_of") and is_form(table.headers):
        _keep_last_responses(table, name)
    groups = [rows for rows in _repeated(table.rows, lambda row: key(row, name)) if _agree(table, rows)]
    columns = _telling(table)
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


def _not_of_the_row(table: Table) -> list[int]:
    said = {c: plain(table.headers[c]) for c in table.columns("") if table.headers[c]}
    return [c for c in range(len(table.headers)) if c not in said or not _OF_THE_ROW.fullmatch(said[c])]


def _telling(table: Table) -> list[int]:
    return [c for c in _not_of_the_row(table) if table.meanings[c] in (*_OF_A_PART, *LOCATING)]


def _differing(table: Table, groups: list[list[Row]]) -> list[int]:
    return [c for c in _telling(table) if any(len({key(row, c) for row in rows}) > 1 for rows in groups)]


def _accepted(table: Table, name: int, likely: list[list[Row]], possible: list[list[Row]]) -> list[list[Row]]:
    assumed = _assumed(table, likely) if likely else "join"
    if assumed == "apart":
        likely, possible = [], likely + possible
    accepted = []
    for groups, about, answer in (likely, "parts", assumed), (possible, "repeats", "apart"):
        # While the answer is open nothing is imported, so the repeats need not be reported as well.
        if groups and _ask(table, name, groups, about, answer) != "apart":
            accepted += groups
    return accepted


def _ask(table: Table, name: int, groups: list[list[Row]], about: str, assumed: str) -> str:
    is_people = table.name == "people"
    noun = "person" if is_people else table.name.removesuffix("s")
    names = listed([cell_text(rows[0].cells[name]) for rows in groups], 5)
    by = listed([table.heading(column) for column in _differing(table, groups)[:3]])
    left = f"{len(table.rows):,} rows would become {len(table.rows) - _rows_lost(table, groups):,}"
    join = "Count each person once" if is_people else f"Add them up, as parts of one {noun}"
    question = Question(
        about,
        f"{table.sheet.label}: what should become of the repeated rows for {names}?",
        choices=[("join", join), ("apart", f"Do not: they are not one {noun}")],
        help=(f"They differ in {by}." if by else "No other column tells them apart.")
        + f" {left}." * (not assumed),
        answer=assumed,
        code="repeated_row",
        memory_key=table.memory_key(about) * (about == "parts"),
    )
    if assumed == "apart" and not table.draft.asks(table.flag_key(about)):
        table.could_join = replace(question, key=table.flag_key(about))  # the repeats are reported
        return assumed
    done = "read as one person each" if is_people else f"added up as parts of one {noun} each"
    done = f"were {done}" if assumed else f"{left} if they were {done}; if that is right, combine them"
    if not is_people and (alike := [rows for rows in groups if _have_one_count(table, rows)]):
        first = quoted(cell_text(alike[0][0].cells[name]))
        done += f". Every part of {first} has the same number; if that is the whole, keep one row"
    return table.ask(question, f"the rows for {names} differ in {by}, and {done}.")


def _assumed(table: Table, groups: list[list[Row]]) -> str:
    """Joining never is where over half of the rows would go, save that a script adds up a garage's levels."""
    differing = [column for column in _differing(table, groups) if table.meanings[column] not in LOCATING]
    is_people = table.name == "people"
    parts = [column for column in differing if is_people or _says(OF_A_PART.search, table, column, groups)]
    if not is_people and _are_no_parts(table, groups, differing, parts):
        return "apart"
    if 2 * _rows_lost(table, groups) <= len(table.rows):
        return "join"
    are_levels = table.name == "lots" and any(_says(_A_STOREY.fullmatch, table, c, groups) for c in differing)
    return "join" if are_levels and not table.draft.can_ask else "apart" * (not parts)


def _are_no_parts(table: Table, groups: list[list[Row]], differing: list[int], parts: list[int]) -> bool:
    """By a column of versions or measures, or one in which every place has the same few, as Day and Night.

    Level overrules that only if it tells every row apart, or a garage's capacity would be added to its count.
    """
    if parts and all(_differ(each, parts) for rows in groups for each in _repeated_sections(table, rows)):
        return False
    repeated = [row for rows in groups for row in rows]
    is_pattern = not parts and len(groups) > 1 and 2 * len(repeated) > len(table.rows)
    return any(
        are_alternatives(table, column, repeated)
        or (is_pattern and len({frozenset(key(row, column) for row in rows) for rows in groups}) == 1)
        for column in differing
    )


def _rows_lost(table: Table, groups: list[list[Row]]) -> int:
    """A lot keeps a row for each of its sections."""
    return sum(len(each) - 1 for rows in groups for each in _repeated_sections(table, rows))


def _says(test: Callable[[str], object], table: Table, column: int, groups: list[list[Row]]) -> bool:
    """By its heading, or by its values."""
    texts = [key(row, column) for rows in groups[:100] for row in rows]
    return bool(test(plain(table.headers[column]))) or mostly(test, texts)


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
