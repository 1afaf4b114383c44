"""A grid of cells, whatever kind of file it came from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from random import Random
from typing import Literal, NamedTuple

from allocation.planning.names import name_key, tidy

MAX_ROWS = 1_048_576  # Excel's own
MAX_COLUMNS = 4_000
FIRST_SAMPLED, LATER_SAMPLED = 300, 700  # rows
MAX_CELLS = 10_000_000  # in one file, counting the empty ones between its corners
TOO_MANY_CELLS = (
    f"it is too large: a file may span {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells. "
    "Delete any stray cells far below or to the right of the table, and sheets that are not needed."
)


@dataclass(frozen=True)
class BadCell:
    """A cell that holds neither a number nor text. Harmless in a column that is ignored."""

    kind: Literal["error", "formula", "date"]
    text: str


Cell = str | float | BadCell


class Merged(NamedTuple):
    """The corners of merged cells, counting from 0."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str  # of a text file: its name without the extension
    source: str
    rows: list[list[Cell]]  # rows[0] is Excel's row 1; lengths may differ; an empty cell is ""
    delimiter: str = ""  # "" in a workbook
    hidden: bool = False
    warnings: tuple[str, ...] = ()
    # A long log of counts is not held whole: `rows` has only its first rows, and this reads them all afresh.
    stream: Callable[[], Iterator[list[Cell]]] | None = None
    lines: int = 0  # of such a log
    merged: tuple[Merged, ...] = ()
    hidden_rows: tuple[range, ...] = ()  # counting from 0; hidden by hand or by a filter
    drawn: Sequence[list[Cell]] = ()  # of a long log: rows from all through it

    def sample(self, header_row: int) -> list[list[Cell]]:
        """The first rows and some from further on, drawn at random since a fixed step may meet only one lot."""
        rows = self.rows[header_row:]
        later = range(FIRST_SAMPLED, len(rows))
        drawn = self.drawn or [
            rows[at] for at in sorted(Random(0).sample(later, min(len(later), LATER_SAMPLED)))
        ]
        return [*rows[:FIRST_SAMPLED], *drawn]

    @property
    def height(self) -> int:
        return self.lines or len(self.rows)

    def all_rows(self) -> Iterator[list[Cell]]:
        return self.stream() if self.stream else iter(self.rows)

    @property
    def label(self) -> str:
        return self.source if self.delimiter else f'{self.source}, sheet "{self.name}"'

    @cached_property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)

    def filled_rows(self, after: int = 0) -> Iterator[tuple[int, list[Cell]]]:
        """The rows that hold something, with their numbers."""
        for index in range(after, len(self.rows)):
            if not is_empty(self.rows[index]):
                yield index + 1, self.rows[index]

    def last_heading_row(self, header_row: int) -> int:
        """Qualtrics puts a row of its own codes under the questions."""
        number, below = next(self.filled_rows(header_row), (header_row, []))
        return number if any(str(cell).startswith('{"ImportId"') for cell in below[:3]) else header_row

    def texts(self, row: int) -> list[str]:
        return [cell_text(cell) for cell in self.rows[row - 1]] if 0 < row <= len(self.rows) else []

    def headers(self, header_row: int) -> list[str]:
        """A heading per column. A gap takes the cell above, as in a header of two rows."""
        width = self.width
        own, above = (
            texts + [""] * (width - len(texts)) for texts in map(self.texts, (header_row, header_row - 1))
        )
        return [text or upper for text, upper in zip(own, above, strict=True)]

    def column_keys(self, header_row: int) -> list[str]:
        """What a flag calls each column: its heading, or else its letter."""
        return [name_key(text or column_letter(at)) for at, text in enumerate(self.headers(header_row))]

    def signature(self, header_row: int) -> str:
        """The same for every file with these headings, in any order."""
        return "|".join(sorted(map(name_key, filter(None, self.texts(header_row)))))


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return tidy(cell)
    if isinstance(cell, BadCell):
        return cell.text
    return repr(cell).removesuffix(".0")


def is_empty(row: list[Cell]) -> bool:
    return all(cell == "" or not cell_text(cell) for cell in row)


def exceeds_limits(height: int, width: int, cells_so_far: int = 0) -> bool:
    return height > MAX_ROWS or width > MAX_COLUMNS or cells_so_far + height * width > MAX_CELLS


def column_letter(column: int) -> str:
    higher, last = divmod(column, 26)
    return (column_letter(higher - 1) if higher else "") + chr(ord("A") + last)
