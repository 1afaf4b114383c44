"""One description of a small bar chart, which pages and the PDF draw inside its table."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from allocation.reports.table import Table

Tone = Literal["main", "light", "other", "bad"]


class Part(NamedTuple):
    label: str
    tone: Tone


class Bar(NamedTuple):
    lengths: Sequence[float]  # one for each part
    mark: float | None = None  # a line across the bar, such as the spaces


@dataclass(frozen=True)
class Bars:
    """The table's first column names each bar, and its other columns follow the bar."""

    table: Table
    parts: Sequence[Part]
    bars: Sequence[Bar]  # one for each row
    mark_label: str = ""
    is_grouped: bool = False  # whether the parts lie one above another, and not end to end
    note: str = ""

    @cached_property
    def longest(self) -> float:
        whole = max if self.is_grouped else sum
        return max((max(whole(bar.lengths), bar.mark or 0) for bar in self.bars), default=0) or 1

    @property
    def key(self) -> list[Part]:
        """The named parts that some bar has."""
        return [
            part
            for at, part in enumerate(self.parts)
            if part.label and any(bar.lengths[at] for bar in self.bars)
        ]
