"""The status column: rows that have ended are left out, and those on a waiting list hold no lot."""

from collections import Counter
from typing import NamedTuple

from allocation.planning.names import name_key
from allocation.planning.phrases import counted, listed
from allocation.tables.cells.numbers import is_none
from allocation.tables.cells.status_words import ACTIVE, ENDED, WAITING, status_in
from allocation.tables.formats.sheet import Cell, cell_text
from allocation.tables.formatted.cells import key
from allocation.tables.only import tallied
from allocation.tables.problems import Problem, quoted
from allocation.tables.questions import Question
from allocation.tables.readers.table import Row, Table

STATUS = "status:"  # begins the key of a question
MOST_ASKED = 20
_WAYS = [
    (ACTIVE, "Active: read those rows as they are"),
    (WAITING, "Waiting: in the queue, with no lot"),
    (ENDED, "Ended: leave those people out"),
]


class Statuses(NamedTuple):
    ended: list[Row]
    waiting: set[str]  # the keys of the IDs that have no active row


def take_out_ended(table: Table) -> Statuses:
    if (column := table.column("status")) is None:
        return Statuses([], set())
    counts = Counter(row.cells[column] for row in table.rows)
    meant, name = _meanings(table, column, counts), table.columns("id")[0]
    ended = [row for row in table.rows if meant[row.cells[column]] == ENDED]
    if ended:
        table.rows = [row for row in table.rows if meant[row.cells[column]] != ENDED]
        each = [f"{count:,} {quoted(cell_text(c))}" for c, count in counts.most_common() if meant[c] == ENDED]
        table.ended = [row.number for row in ended]
        if not table.draft.can_ask:  # the preview has it among its totals
            table.warn(f"{counted(len(ended), 'row')} left out by status: {listed(each, 6)}.")
    if waiting := {key(row, name) for row in table.rows if meant[row.cells[column]] == WAITING}:
        waiting.difference_update(key(row, name) for row in table.rows if meant[row.cells[column]] == ACTIVE)
    return Statuses(ended, waiting)


def _meanings(table: Table, column: int, counts: Counter[Cell]) -> dict[Cell, str]:
    meant = {cell: ACTIVE if is_none(cell) else status_in(cell_text(cell)) for cell in counts}
    unknown = tallied(cell for cell in counts.elements() if not meant[cell])
    answers = {}
    if table.draft.asks(STATUS) and len(unknown) <= MOST_ASKED:
        # With no status that is understood, the column may say Full-time or Part-time.
        assumed = "" if any(status_in(cell_text(cell)) for cell in counts) else ACTIVE
        answers = {name_key(text): _ask(table, text, rows, assumed) for text, rows in unknown.items()}
    elif unknown:
        each = [f"{quoted(text)} ({counted(rows, 'row')})" for text, rows in unknown.most_common()]
        table.warn(
            f"{quoted(table.heading(column))} says {listed(each, 3)}, which is not understood. Those rows were "
            'kept; write "cancelled" to leave one out, or "waitlisted" if it holds no lot.',
            questions=[
                Question(STATUS + name_key(unknown.most_common()[0][0]), "", choices=_WAYS, answer=ACTIVE)
            ],
        )
    return {cell: meant[cell] or answers.get(name_key(cell_text(cell))) or ACTIVE for cell in counts}


def _ask(table: Table, text: str, rows: int, assumed: str) -> str:
    question = Question(
        STATUS + name_key(text),
        f"What does the status “{text[:60]}” mean?",
        choices=_WAYS,
        help=f"It is in {counted(rows, 'row')}.",
        answer=assumed,
    )
    refusal = Problem.general("not_a_choice", f"the status {quoted(text)} is not understood.", table.name)
    return table.draft.asking.ask(question, refusal)
