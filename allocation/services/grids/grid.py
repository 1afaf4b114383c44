"""What the grids share: their shape, and checking a batch of changed cells."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.contrib.auth.models import User

from allocation import models
from allocation.models.campus import Named
from allocation.planning.inputs.differences import Differences, Fields
from allocation.planning.names import MAX_NAME_LENGTH, name_key, natural_key, tidy
from allocation.planning.phrases import exact
from allocation.services.storage import history
from allocation.services.storage.database import editing
from allocation.services.storage.storing import rename

NAME = "name"  # the key of the column of names
NEW = "new-"  # how the key of a row that is not stored yet begins


class Heading(NamedTuple):
    key: str
    label: str


@dataclass(frozen=True)
class Grid:
    noun: str  # what a row is
    subject: str  # what the grid holds
    field: str  # how the history names a column, with {} for its label
    rows: list[Heading]
    columns: list[Heading]
    cells: list[list[str]]
    needed: list[list[int]]  # for each row, the columns that a run cannot do without
    most_rows: int = 0  # set where rows can be added and renamed
    locked: bool = False  # only the names can be edited
    summary: str = "total"  # or "nearest", or "sections" for a total by lot, or "" for none
    hints: Sequence[list[str]] = ()  # what an empty cell stands for: "≈ 310" or "→ 298"
    caps: Sequence[float | None] = ()  # by column, the most that a cell counts as; empty if none has one
    notes: Sequence[str] = ()  # by row, what else there is to know about a section
    choices: Sequence[str] = ()  # the permit types that a section may name


class Edit(NamedTuple):
    row: str
    column: str
    value: str
    was: str  # what the cell showed before, to notice somebody else's change


class CellProblem(NamedTuple):
    row: str
    column: str
    message: str
    current: str | None = None  # set for a conflict: what somebody else has saved


class GridError(Exception):
    def __init__(self, problems: Sequence[CellProblem]) -> None:
        super().__init__(f"{len(problems)} cells need attention")
        self.problems = problems


def headings(records: Iterable[Named]) -> list[Heading]:
    return [Heading(str(record.pk), record.name) for record in records]


@contextmanager
def saving(
    campus: models.Campus,
    actor: User,
    load: Callable[[models.Campus], Grid],
    edits: Sequence[Edit],
    read: Callable[[str], Any],
    show: Callable[[Any], str] = exact,
    table: str = "",
) -> Iterator[dict[tuple[str, str], Any]]:
    """Yields the checked values inside the campus's transaction, and records what became of the cells.

    `table` is where the history files them, if not under the grid's rows.
    """
    with editing(campus):
        grid = load(campus)
        values = checked(grid, edits, lambda _: read)
        yield values
        found = _changed_cells(grid, values, show, table or f"{grid.noun.title()}s")
        history.record(campus, actor, f"Edited the grid of {grid.subject}", found)


def _changed_cells(
    grid: Grid, values: Mapping[tuple[str, str], Any], show: Callable[[Any], str], table: str
) -> Differences:
    labels = {NAME: "name"} | {column.key: grid.field.format(column.label) for column in grid.columns}
    edited: dict[str, Fields] = defaultdict(dict)
    for (row, column), value in values.items():
        edited[row][labels[column]] = value if column == NAME else "" if value is None else show(value)
    before = {
        row.key: dict(zip(labels.values(), [row.label, *cells], strict=True))
        for row, cells in zip(grid.rows, grid.cells, strict=True)
        if row.key in edited
    }
    empty = dict.fromkeys(labels.values(), "")
    after = {row: before.get(row, empty) | fields for row, fields in edited.items()}
    found = Differences(history.MOST_DETAILS)
    for row in sorted(after, key=lambda row: natural_key(after[row]["name"])):
        found.note(table, after[row]["name"], before.get(row), after[row])
    return found


def checked(
    grid: Grid, edits: Sequence[Edit], reader: Callable[[str], Callable[[str], Any]]
) -> dict[tuple[str, str], Any]:
    """The new values by (row, column): names as text, an emptied cell as None, the rest by the column's reader."""
    rows = {row.key: index for index, row in enumerate(grid.rows)}
    columns = {column.key: index for index, column in enumerate(grid.columns)}
    values: dict[tuple[str, str], Any] = {}
    problems = []
    for edit in edits:
        is_new = bool(grid.most_rows) and edit.row.startswith(NEW)
        is_name = bool(grid.most_rows) and edit.column == NAME
        text = tidy(edit.value)
        if not (is_new or edit.row in rows) or not (is_name or edit.column in columns):
            problems.append(
                CellProblem(*edit[:2], "Somebody has deleted this row or column. Undo this cell.")
            )
            continue
        if grid.locked and not is_name:
            problems.append(
                CellProblem(*edit[:2], "Headcounts now come from the list of people. Undo this cell.")
            )
            continue
        current = ""
        if not is_new:
            row = rows[edit.row]
            current = grid.rows[row].label if is_name else grid.cells[row][columns[edit.column]]
        if current not in (edit.was, text):
            message = (
                f"Somebody else changed this from {edit.was or 'empty'} to {current or 'empty'} while you "
                "were editing. Save again to keep yours, or undo this cell."
            )
            problems.append(CellProblem(*edit[:2], message, current))
            continue
        try:
            values[edit.row, edit.column] = text if is_name else reader(edit.column)(text) if text else None
        except ValueError as error:
            problems.append(CellProblem(*edit[:2], str(error)))
    if grid.most_rows:
        problems += _name_problems(grid, edits)
    if problems:
        raise GridError(problems)
    return values


def save_names(
    campus: models.Campus, model: type[Named], values: Mapping[tuple[str, str], Any]
) -> dict[str, int]:
    """Add and rename rows. Returns the id of each row that `values` mentions."""
    manager = model._default_manager
    names = {row: name for (row, column), name in values.items() if column == NAME}
    ids = {row: int(row) for row, _ in values if not row.startswith(NEW)}
    rename(model, {ids[row]: name for row, name in names.items() if row in ids})
    new = {
        row: model(campus=campus, name=name, key=name_key(name))
        for row, name in names.items()
        if row not in ids
    }
    manager.bulk_create(new.values())
    return ids | {row: record.pk for row, record in new.items()}


def _name_problems(grid: Grid, edits: Sequence[Edit]) -> list[CellProblem]:
    typed = {edit.row: "" for edit in edits if edit.row.startswith(NEW)}
    typed |= {edit.row: tidy(edit.value) for edit in edits if edit.column == NAME}
    taken = {name_key(row.label) for row in grid.rows if row.key not in typed}
    problems = []
    for row, name in typed.items():
        if not name:
            problems.append(CellProblem(row, NAME, f"Give this {grid.noun} a name."))
        elif len(name) > MAX_NAME_LENGTH:
            problems.append(CellProblem(row, NAME, f"A name can have {MAX_NAME_LENGTH} characters at most."))
        elif name_key(name) in taken:
            problems.append(CellProblem(row, NAME, f"There is already a {grid.noun} called {name}."))
        elif len(taken) >= grid.most_rows:
            problems.append(
                CellProblem(row, NAME, f"A campus can have {grid.most_rows:,} {grid.noun}s at most.")
            )
        taken.add(name_key(name))
    return problems
