"""One description of a table, which pages, the workbook and the terminal all draw."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil
from operator import itemgetter
from typing import Any, NamedTuple

from allocation.reports import formats, overflow

Cell = str | int | float | None


class Kind(NamedTuple):
    display: Callable[[Any], str]
    excel: str = ""  # a number format; empty for text
    is_risk: bool = False  # so that a high one stands out


class Under(str):
    """The name of a row that is a part of the row above."""


TEXT = Kind(str)
WHOLE = Kind("{:z,.0f}".format, "#,##0")
TENTHS = Kind("{:z,.1f}".format, "#,##0.0")
HUNDREDTHS = Kind("{:,.2f}".format, "#,##0.00")
SIGNED = Kind(lambda change: f"{change:+,}" if change else "0", "+General;-General;0")
PERCENT = Kind(formats.percent, "0.0%")
RISK = PERCENT._replace(is_risk=True)


class Column(NamedTuple):
    label: str
    kind: Kind = TEXT
    is_walk: bool = False  # so that a campus with no walks leaves it out

    @property
    def numeric(self) -> bool:
        return bool(self.kind.excel)


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    totals: Sequence[Cell] = ()

    def display(self, row: Sequence[Cell]) -> list[str]:
        return [
            cell if isinstance(cell, str) else "–" if cell is None else column.kind.display(cell)
            for column, cell in zip(self.columns, row, strict=True)
        ]

    def levels(self, row: Sequence[Cell]) -> list[str]:
        """How serious each cell is, where it holds a risk."""
        return [
            overflow.level(cell) if column.kind.is_risk and isinstance(cell, float | int) else ""
            for column, cell in zip(self.columns, row, strict=True)
        ]

    def only(self, *labels: str) -> "Table":
        """The same rows with just these columns."""
        kept = [index for index, column in enumerate(self.columns) if column.label in labels]
        pick = itemgetter(*kept)
        return Table(
            self.title, pick(self.columns), list(map(pick, self.rows)), self.totals and pick(self.totals)
        )

    def walks_if(self, has_walks: bool) -> "Table":
        return self if has_walks else self.only(*(each.label for each in self.columns if not each.is_walk))

    def in_parts(self, most: int) -> list["Table"]:
        """A wide table as several of about equal width, each with the first column and at most `most` others."""
        others = len(self.columns) - 1
        width = ceil(others / ceil(others / most)) if others else 1
        picks = (itemgetter(0, *range(at + 1, min(at + width, others) + 1)) for at in range(0, others, width))
        return [Table(self.title, pick(self.columns), list(map(pick, self.rows))) for pick in picks]

    def plain_rows(self) -> list[Sequence[Cell]]:
        """The header, the rows and the totals, for a file."""
        return [
            [column.label for column in self.columns],
            *self.rows,
            *([self.totals] if self.totals else []),
        ]


def ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None
