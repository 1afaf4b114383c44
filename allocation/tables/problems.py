"""What is wrong with a file: the cause's code, the place, and a message for the person who made the file.

A message names no flag and no control. The command and the preview add theirs through `Options.wording`.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from allocation.tables.codes import Code

if TYPE_CHECKING:
    from allocation.tables.questions import Question

_ORDER = {
    "permit_types": 1,
    "periods": 2,
    "lots": 3,
    "buildings": 4,
    "distances": 5,
    "people": 6,
    "timetable": 7,
    "issued": 8,
}
MAX_PROBLEMS = 100  # shown for one table
MAX_SHOWN_LENGTH = 60
EXAMPLES = 3  # of one cause


@dataclass(frozen=True)
class Problem:
    table: str  # "" when the file as a whole is at fault
    row: int | None  # as Excel numbers it
    column: str
    value: str
    message: str
    fix: str = ""  # the option of `merge` that would settle it
    source: str = ""  # the file and sheet, where the table's name does not say
    code: Code = field(default="", compare=False)
    data: Mapping[str, str] = field(default_factory=dict, compare=False)  # what else a remedy needs
    questions: Sequence["Question"] = field(default=(), compare=False)  # an answer to any would settle it
    rows: int = field(default=0, compare=False)  # with this cause, where not all of them are listed

    @classmethod
    def general(cls, code: Code, message: str, table: str = "", source: str = "") -> "Problem":
        """One that is in no row and no column."""
        return cls(table, None, "", "", message, source=source, code=code)

    @property
    def cause(self) -> tuple[str, ...]:
        if self.code == "unknown_name":  # whatever is suggested in its place
            return self.table, self.source, self.code, self.message.partition('"')[0]
        return self.table, self.source, self.code, _without_particulars(self.message)

    @property
    def place(self) -> str:
        table = f"{self.table} ({self.source})" if self.table and self.source else self.table or self.source
        parts = [
            table,
            f"row {self.row}" if self.row else "",
            f"column {quoted(self.column)}" if self.column else "",
            f"value {quoted(self.value)}" if self.value else "",
        ]
        return ", ".join(part for part in parts if part)

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class TableError(Exception):
    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class CodedError(Exception):
    """A problem whose place the catcher knows."""

    def __init__(self, message: str = "", *, code: Code = "") -> None:
        super().__init__(message)
        self.code = code


class FileRefusedError(CodedError):
    """Raised below `read_sheets`, which adds the file's name."""


class ProblemList:
    """Keeps the first problems of each table, so that one bad sheet cannot hide the others."""

    def __init__(self) -> None:
        self._kept: dict[str, list[Problem]] = {}
        self._count = 0
        self._rows = defaultdict[tuple[str, ...], set[int | None]](set)  # by cause
        self._names: set[tuple[str, ...]] = set()

    def add(self, problem: Problem) -> None:
        rows = self._rows[cause := problem.cause]
        is_example = len(rows) < EXAMPLES and problem.row not in rows
        rows.add(problem.row)
        if problem.code == "unknown_name" and problem.table not in ("lots", "buildings"):
            if (name := (*cause, problem.data.get("name", problem.message))) in self._names:
                return
            self._names.add(name)
        self._count += 1
        kept = self._kept.setdefault(problem.table, [])
        offers_new_fix = problem.fix and all(other.fix != problem.fix for other in kept)
        if len(kept) < MAX_PROBLEMS or offers_new_fix or is_example:
            kept.append(problem)

    def is_full(self, table: str) -> bool:
        return len(self._kept.get(table, ())) >= MAX_PROBLEMS

    def raise_if_any(self) -> None:
        problems = [
            replace(problem, rows=len(self._rows[problem.cause] - {None}))
            for _, kept in sorted(self._kept.items(), key=lambda item: _ORDER.get(item[0], 0))
            for problem in sorted(kept, key=lambda problem: (problem.source, problem.row or 0))
        ]
        if more := self._count - len(problems):
            problems.append(Problem.general("more_problems", f"Problems not shown: {more:,} more."))
        if problems:
            raise TableError(problems)


def by_cause(problems: Iterable[Problem]) -> list[str]:
    """One message for each cause: its first problem in full, the number of rows and some examples."""
    return [each["message"] for each in described_causes(problems)]


def described_causes(problems: Iterable[Problem]) -> list[dict[str, Any]]:
    """For programs: each message of `by_cause`, with the code and the place of its first problem."""
    causes = defaultdict[object, list[Problem]](list)
    for problem in problems:
        has_place = problem.column or (problem.row and problem.code != "missing_column")
        causes[problem.cause if has_place or problem.code == "missing_distance" else str(problem)].append(
            problem
        )
    is_counted = all(alike[0].rows or len(alike) == 1 for alike in causes.values())
    return [
        {name: getattr(alike[0], name) for name in ("code", "place", "table", "row", "column", "value")}
        | {"message": _told(alike)}
        for alike in causes.values()
        if alike[0].code != "more_problems" or not is_counted
    ]


def _told(alike: Sequence[Problem]) -> str:
    first = alike[0]
    rows = max(first.rows, len({each.row for each in alike} - {None}))
    if rows < 2 and len(alike) < 2:
        return str(first)
    varied = {each.value: each for each in reversed(alike)}.values()
    chosen = [*dict.fromkeys([*sorted(varied, key=alike.index), *alike])][:EXAMPLES]
    examples = [_example(each, has_column=each.column != first.column or rows < 2) for each in chosen]
    amount = f"{rows:,} rows" if rows > 1 else f"{len(alike):,} places"
    joint = ":" if len(chosen) == max(rows, len(alike)) else ", such as"
    return f"{first} This holds for {amount}{joint} {'; '.join(examples)}."


def _example(problem: Problem, has_column: bool) -> str:
    named = quoted(problem.value) if problem.value else " ".join(re.findall(r'"[^"]*"', problem.message)[:2])
    if not problem.row:
        return named or problem.message.removesuffix(".")
    column = f", column {quoted(problem.column)}" * bool(has_column and problem.column)
    meant = f", perhaps {quoted(problem.data['meant'])}" if problem.data.get("meant") else ""
    is_plain = not problem.value and (problem.column or not problem.message.startswith('"'))
    return f"row {problem.row}{column}" + ("" if is_plain else f" ({named}{meant})")


@lru_cache(maxsize=256)
def _without_particulars(message: str) -> str:
    return re.sub(r'"[^"]*"|\d+([.,]\d+)*', "", message)


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= MAX_SHOWN_LENGTH else f'"{text[:MAX_SHOWN_LENGTH]}…"'


def listed(names: Sequence[str], most: int = 8) -> str:
    shown = ", ".join(map(quoted, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
