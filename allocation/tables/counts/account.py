"""What became of every row of a sheet of counts."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np

from allocation.planning.phrases import counted
from allocation.tables.cells.timestamps import day_text
from allocation.tables.codes import Code
from allocation.tables.counts.cells import Array, Source
from allocation.tables.formats.sheet import cell_text
from allocation.tables.problems import Problem, quoted

MOST_PLACES = 50  # of unreadable cells with one cause, from which the examples are chosen
EXAMPLES = 3


class Fate(IntEnum):
    """Of a cell. A row of several takes the first that any of them has."""

    READ = 0
    ADDED = 1
    REPEATED = 2
    OVERRULED = 3
    UNREADABLE = 4
    LEFT_OUT = 5
    EMPTY = 6
    CLOSED = 7
    TOTAL = 8


_WORDS = (
    "read",
    "added into their lot's total",
    "repeated",
    "overruled by a later row for the same minute",
    "unreadable",
    "left out",
    "empty",
    "closed or out of order",
    "totals",
)


@dataclass
class Account:
    """`rows` adds up to every row below the header."""

    rows: Counter[str] = field(default_factory=Counter)
    cells: Counter[str] = field(default_factory=Counter)  # only where a row holds several readings
    days: tuple[int, int] | None = None  # the first and last, since 1970

    def __str__(self) -> str:
        text = f"{counted(self.rows.total(), 'row')}: {_listed(self.rows)}."
        if self.cells:
            text += f" {counted(self.cells.total(), 'cell')}: {_listed(self.cells)}."
        return text + (f" From {' to '.join(map(day_text, self.days))}." if self.days else "")


def tally(fates: Array) -> Counter[str]:
    return +Counter(dict(zip(_WORDS, np.bincount(fates.ravel(), minlength=len(Fate)).tolist(), strict=True)))


def with_values(
    source: Source, places: list[tuple[int, int | None, str]], codes: Mapping[str, Code] = {}
) -> list[Problem]:
    """Each place is a row, a column and a message, and `codes` go by message. The cells' text is read again."""
    wanted, rows = {row for row, _, _ in places}, {}
    for number, cells in zip(range(1, max(wanted, default=0) + 1), source.sheet.all_rows(), strict=False):
        if number in wanted:
            rows[number] = cells
    return [
        source.problem(
            message,
            row,
            column,
            "" if column is None else "".join(map(cell_text, rows[row][column : column + 1])),
            code=codes.get(message, ""),
        )
        for row, column, message in places
    ]


def by_cause(
    source: Source, faults: Mapping[str, list[tuple[Array, int | None]]], codes: Mapping[str, Code]
) -> list[Problem]:
    """One for each message, with examples. `faults` has the numbers of the rows at fault, column by column."""
    places = [
        (row, column, message)
        for message, found in faults.items()
        for row, column in sorted(
            {(row, column) for rows, column in found for row in rows[:MOST_PLACES].tolist()},
            key=lambda place: (place[0], place[1] or 0),
        )[:MOST_PLACES]
    ]
    read, problems = with_values(source, places, codes), []
    for message, found in sorted(faults.items(), key=lambda each: min(rows[0] for rows, _ in each[1])):
        own = [each for each in read if each.message == message]
        first, *others = {each.value: next(e for e in own if e.value == each.value) for each in own}.values()
        rows = rows_text(np.unique(np.concatenate([rows for rows, _ in found])))
        text = f"{message} {counted(sum(len(rows) for rows, _ in found), 'reading')} set aside as unreadable: {rows}."
        if also := [f"{quoted(each.value)} in row {each.row}" for each in others[: EXAMPLES - 1]]:
            text += f" Among them: {' and '.join(also)}."
        problems.append(replace(first, message=text))
    return problems


def rows_text(numbers: Array) -> str:
    """ "rows 4, 9-12, 20 and 300 more"."""
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1)[:EXAMPLES] + 1)
    shown = [str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs[:EXAMPLES]]
    more = f" and {len(runs[EXAMPLES]):,} more" if len(runs) > EXAMPLES else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(shown)}{more}"


def _listed(counts: Counter[str]) -> str:
    return ", ".join(f"{count:,} {what}" for what, count in counts.items())
