"""What is wrong with a file: the cause's code, the place, and a message for the person who made the file.

A message names no flag and no control. The command and the preview add theirs through `Options.wording`.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from allocation.tables.codes import Code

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
    data: Mapping[str, str] = field(
        default_factory=dict, compare=False
    )  # what a remedy needs besides the place

    @classmethod
    def general(cls, code: Code, message: str, table: str = "", source: str = "") -> "Problem":
        """One that is in no row and no column."""
        return cls(table, None, "", "", message, source=source, code=code)

    def __str__(self) -> str:
        table = f"{self.table} ({self.source})" if self.table and self.source else self.table or self.source
        parts = [
            table,
            f"row {self.row}" if self.row else "",
            f"column {quoted(self.column)}" if self.column else "",
            f"value {quoted(self.value)}" if self.value else "",
        ]
        place = ", ".join(part for part in parts if part)
        return f"{place}: {self.message}" if place else self.message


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

    def add(self, problem: Problem) -> None:
        self._count += 1
        kept = self._kept.setdefault(problem.table, [])
        offers_new_fix = problem.fix and all(other.fix != problem.fix for other in kept)
        if len(kept) < MAX_PROBLEMS or offers_new_fix:
            kept.append(problem)

    def is_full(self, table: str) -> bool:
        return len(self._kept.get(table, ())) >= MAX_PROBLEMS

    def raise_if_any(self) -> None:
        problems = [
            problem
            for _, kept in sorted(self._kept.items(), key=lambda item: _ORDER.get(item[0], 0))
            for problem in sorted(kept, key=lambda problem: (problem.source, problem.row or 0))
        ]
        if more := self._count - len(problems):
            problems.append(Problem.general("more_problems", f"Problems not shown: {more:,} more."))
        if problems:
            raise TableError(problems)


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= MAX_SHOWN_LENGTH else f'"{text[:MAX_SHOWN_LENGTH]}…"'


def listed(names: Sequence[str], most: int = 8) -> str:
    shown = ", ".join(map(quoted, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
