"""Columns such as ADA and Motorcycle, which count spaces that no plan fills."""

import operator
import re
from itertools import combinations

from allocation.planning.inputs.campus import MAX_PERMIT_TYPES, PermitType
from allocation.planning.inputs.typical import ACCESSIBLE, NOT_FOR_PERMITS
from allocation.planning.names import MAX_NAME_LENGTH, name_key
from allocation.tables.cells.numbers import is_none
from allocation.tables.detect.column_values import are_flags
from allocation.tables.detect.meanings import plain, type_in_heading
from allocation.tables.detect.scoring import NO_COUNT_OF_ANYTHING
from allocation.tables.formats.sheet import cell_text
from allocation.tables.formatted.cells import changed, count
from allocation.tables.problems import listed, quoted
from allocation.tables.questions import Question
from allocation.tables.readers.table import Row, Table

_MOST_SEARCHED = 12  # columns, of which every combination is tried
_SPACES = re.compile(r"\b(spaces|bays|stalls|spots)\b")
_NOT_A_PART = re.compile(
    r"\b(occupied|used|free|available|vacant|empty|lost|added|planned|proposed|peak|per)\b"
)
_OF_WHICH = re.compile(r"(?i)spaces \(|of which|incl")  # so they may be counted in the types' spaces too


def offer_set_aside(table: Table) -> None:
    total, says = table.column("spaces"), "of no permit type, so the plan is made without them"
    if total is not None and (rest := _rest_of_total(table, total)):
        if not _set_aside(table, rest, f"part of the total and {says}"):
            _take_off(table, total, rest)
    elif new := _new_types(table):
        _set_aside(table, new, "", ("permits", "Plan permits for them"))
    elif total is None and table.columns("spaces_for") and (ignored := _ignored_spaces(table)):
        _set_aside(table, ignored, says)
    elif total is not None:
        special = _ignored_spaces(table)
        _offer_beside_total(table, total, special, "special spaces")
        others = [c for c in _ignored_spaces(table, _SPACES) if c not in special]
        _offer_beside_total(table, total, others, "other spaces")


def gaps_in(table: Table, total: int) -> list[float]:
    """What the permit types' spaces leave of each row's total."""
    parts = table.columns("spaces_for")
    return [
        count(table, row.cells[total]) - sum(count(table, row.cells[column]) for column in parts)
        for row in _with_total(table, total)
    ]


def _with_total(table: Table, total: int) -> list[Row]:
    return [row for row in table.rows if not is_none(row.cells[total])]


def _may_be_a_part(table: Table, column: int, total: int) -> bool:
    part, whole = (sum(count(table, row.cells[each]) for row in table.rows) for each in (column, total))
    return 0 < 2 * part <= whole and not _NOT_A_PART.search(plain(table.headers[column]))


def _offer_beside_total(table: Table, total: int, columns: list[int], key: str) -> None:
    """Columns of spaces that do not make up the total, so that only the user knows whether it includes them."""
    rows, has_parts = _with_total(table, total), bool(table.columns("spaces_for"))
    if not (columns := [column for column in columns if _may_be_a_part(table, column, total)]):
        return
    sums = (sum(count(table, row.cells[column]) for column in columns) for row in rows)
    do_fit = all(map(operator.le, sums, gaps_in(table, total)))
    choices = [("aside", "Keep them as set-aside spaces")] * has_parts
    choices += [("out", "Take them off the total, so that no plan fills them")] * do_fit
    if not choices:
        return
    is_assumed = key == "special spaces" and do_fit and has_parts
    headings, whole = listed([table.headers[column] for column in columns]), quoted(table.heading(total))
    question = Question(
        key,
        f"{table.sheet.label}: what should become of the spaces under {headings}?",
        choices=[*choices, ("ignore", "Ignore the column" + "s" * (len(columns) > 1))],
        help=f"If {whole} includes them and they are ignored, they are planned as ordinary spaces.",
        answer=(choices[0][0] if table.draft.can_ask else "out") if is_assumed else "ignore",
        memory_key=table.memory_key(key),
    )
    done = "were taken off" if is_assumed else "are planned as ordinary ones if they are part of"
    answer = table.ask(question, f"the spaces under {headings} {done} {whole}.")
    if answer == "out":
        _take_off(table, total, columns)
    elif answer == "aside" and _create(table, columns) and not do_fit:
        _take_off(table, total, columns, sign=-1)  # they come on top of it


def _rest_of_total(table: Table, total: int) -> list[int]:
    """The ignored columns that make up what the permit types' spaces leave of each total."""
    rows, gaps = _with_total(table, total), gaps_in(table, total)
    if not table.columns("spaces_for") or not any(gaps):
        return []
    ignored = [
        column for column in table.columns("")[:60] if 0 < len(table.headers[column]) <= MAX_NAME_LENGTH
    ]
    values = {column: [count(table, row.cells[column]) for row in rows] for column in ignored}
    said = [column for column in ignored if _says(NOT_FOR_PERMITS, table.headers[column])]
    fitting = [c for c in ignored if any(values[c]) and all(map(operator.le, values[c], gaps))]
    fitting = sorted(fitting, key=lambda column: column not in said)[:_MOST_SEARCHED]
    subsets = (each for size in range(len(fitting)) for each in combinations(fitting, size + 1))
    for columns in (said, *subsets):
        if all(sum(values[column][index] for column in columns) == gap for index, gap in enumerate(gaps)):
            return sorted(columns)
    # One wrong total is then reported alone.
    right = sum(sum(values[column][index] for column in said) == gap != 0 for index, gap in enumerate(gaps))
    return said if 2 * right >= sum(map(bool, gaps)) else []


def _take_off(table: Table, total: int, columns: list[int], sign: int = 1) -> None:
    for index, row in enumerate(table.rows):
        if rest := sum(count(table, row.cells[column]) for column in columns):
            left = count(table, row.cells[total]) - sign * rest
            table.rows[index] = changed(row, {total: float(left)} if left >= 0 else {})


def _new_types(table: Table) -> list[int]:
    """In a campus with no types yet, every column of spaces would become a type of permit."""
    if not table.draft.can_ask or table.draft.supplied & {"permit_types", "buildings", "people"}:
        return []
    known, every = [each.name for each in table.draft.types.values()], table.columns("spaces_for")
    columns = [
        column
        for column in every
        if _says(NOT_FOR_PERMITS, table.headers[column])
        and not type_in_heading(table.headers[column], known)
        and not any(table.layout.type_names[column : column + 1])
    ]
    return columns if len(columns) < len(every) else []


def _ignored_spaces(table: Table, headed: re.Pattern[str] = NOT_FOR_PERMITS) -> list[int]:
    return [
        column
        for column in table.columns("")[:60]
        if _says(headed, table.headers[column])
        and not NO_COUNT_OF_ANYTHING.search(re.sub(r"\b(no|number) of\b", "", plain(table.headers[column])))
        and (texts := [cell_text(row.cells[column]) for row in table.rows if not is_none(row.cells[column])])
        and all(map(str.isdecimal, texts))
        and not are_flags(texts)
    ]


def _set_aside(
    table: Table, columns: list[int], says: str, other: tuple[str, str] = ("out", "Leave them out")
) -> bool:
    """Asks. The preview assumes so, and the command, which keeps no inventory, does not."""
    headings = listed([table.headers[column] for column in columns])
    are_within = not table.columns("spaces") and other[0] == "out" and _OF_WHICH.search(headings)
    question = Question(
        "set aside",
        f"{table.sheet.label}: what should become of the spaces under {headings}?",
        choices=[("aside", "Keep them as set-aside spaces"), other],
        help="Set-aside spaces are part of a lot's inventory, and no plan fills them.",
        answer="aside" if table.draft.can_ask and not are_within else other[0],
        memory_key=table.memory_key("set aside"),
    )
    return table.ask(question, f"the spaces under {headings} are {says}.") == "aside" and _create(
        table, columns
    )


def _create(table: Table, columns: list[int]) -> bool:
    types = table.draft.types
    if len(types) + len(columns) > MAX_PERMIT_TYPES:
        return False
    for column in columns:
        name = table.headers[column]
        if ";" not in name and len(name) <= MAX_NAME_LENGTH:  # else reading the column reports it
            new = PermitType(name, reserved=True, set_aside=True, accessible=_says(ACCESSIBLE, name))
            types.setdefault(name_key(name), new)
        table.set_meaning(column, "spaces_for")
    return True


def _says(pattern: re.Pattern[str], heading: str) -> bool:
    return "%" not in heading and bool(pattern.search(plain(heading)))
