"""People's own priorities: numbers, or groups such as Faculty and Student that the user puts in order."""

import re
from collections import Counter

from allocation.planning.inputs.campus import MAX_PRIORITY
from allocation.planning.inputs.kept_columns import KEPT
from allocation.planning.names import name_key
from allocation.planning.phrases import listed, people
from allocation.tables.cells.numbers import is_none, looks_numeric
from allocation.tables.detect.meanings import plain
from allocation.tables.formats.sheet import Cell, cell_text
from allocation.tables.only import tallied
from allocation.tables.problems import quoted
from allocation.tables.questions import Question
from allocation.tables.readers.table import Table

PRIORITY = "priority:"  # begins the key of a question
AS_THEIR_TYPE = "type"
MOST_GROUPS = 20
_OF_GROUPS = re.compile(
    r"((customer|employee|person|user|job|primary) )?(classification|affiliation|class|category|group|role)|"
    r"(customer|employee|person) type|(class )?standing"
)


def read_priorities(table: Table) -> list[int | None] | None:
    """None where the table gives none, so that those stored stay."""
    if (column := table.column("priority")) is None:
        column = column_of_groups(table)
        return None if column is None else _by_group(table, column, _groups(table, column))
    groups, heading = _groups(table, column), quoted(table.heading(column))
    odd = [text for text in groups if not _is_priority(text)]
    are_numbers = 2 * sum(count for text, count in groups.items() if looks_numeric(text)) >= groups.total()
    if not are_numbers and table.draft.asks(PRIORITY) and len(groups) <= MOST_GROUPS:
        return _by_group(table, column, groups)
    if are_numbers and (not odd or table.has_own_heading(column)):
        return [table.whole(row, column, MAX_PRIORITY, 1) for row in table.rows]
    # Earlier releases ignored this column, so what it holds refuses no file.
    said = f"{heading} holds {listed(list(map(quoted, odd)), 3)}"
    rule = f"A priority is a number from 1, which is served first, to {MAX_PRIORITY:,}."
    if are_numbers and not any(map(looks_numeric, odd)):
        table.warn(
            f"{said} for {people(sum(groups[text] for text in odd))}, who have no priority of their own. {rule}"
        )
        return [
            table.whole(r, column, MAX_PRIORITY, 1) if _is_priority(cell_text(r.cells[column])) else None
            for r in table.rows
        ]
    table.warn(f'{said}, and was ignored. {rule} Head the column "rank" if it is a place in the queue.')
    return None


def column_of_groups(table: Table) -> int | None:
    """One that is not read otherwise, and whose groups the preview offers to put in order."""
    if table.name != "people" or not table.draft.asks(PRIORITY) or table.columns("priority"):
        return None
    headed = (c for c in table.columns("", KEPT) if _OF_GROUPS.fullmatch(plain(table.headers[c])))
    return next((column for column in headed if 0 < len(_groups(table, column)) <= MOST_GROUPS), None)


def _is_priority(text: str) -> bool:
    return (
        bool(re.fullmatch(r"\d{1,4}([.,]0+)?", text)) and 1 <= float(text.replace(",", ".")) <= MAX_PRIORITY
    )


def _groups(table: Table, column: int) -> Counter[str]:
    """The people in each, under its first spelling."""
    cells = [row.cells[column] for row in table.rows]
    empty = set(filter(is_none, set(cells)))
    return tallied(cell for cell in cells if cell not in empty)


def _by_group(table: Table, column: int, groups: Counter[str]) -> list[int | None] | None:
    asking, numbers = table.draft.asking, dict[str, int]()
    ways = [(AS_THEIR_TYPE, "That of their permit type"), ("1", "1 (served first)")]
    ways += [(str(number), str(number)) for number in range(2, MOST_GROUPS + 1)]
    for text in sorted(groups, key=name_key):
        question = Question(
            PRIORITY + name_key(text),
            text[:60],
            choices=ways,
            help=people(groups[text]),
            group="priorities",
            answer=AS_THEIR_TYPE,
            column=table.heading(column),
        )
        if (answer := asking.ask(question)) != AS_THEIR_TYPE:
            numbers[name_key(text)] = int(answer)
    if not numbers and not any(asking.answers.get(PRIORITY + name_key(text)) for text in groups):
        return None
    if numbers and (others := [quoted(text) for text in groups if name_key(text) not in numbers]):
        table.draft.notices.append(
            f"{table.heading(column)} gives no priority to {listed(others)}. Those people have that of their "
            "permit type, which may put them ahead of the others."
        )
    by_cell: dict[Cell, int | None] = {
        cell: numbers.get(name_key(cell_text(cell))) for cell in {row.cells[column] for row in table.rows}
    }
    return [by_cell[row.cells[column]] for row in table.rows]
