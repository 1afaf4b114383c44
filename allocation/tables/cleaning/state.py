"""What one pass over the files hands to the next."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from allocation.planning.inputs.campus import Building, Lot


class LeftOut(NamedTuple):
    table: str
    sheet: str
    row: int
    name: str  # of a person, their ID; may be empty
    reason: str


@dataclass
class Cleaning:
    # By the sheet's place in the upload and the row's number, why it is left out.
    reasons: defaultdict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    lots: dict[str, Lot] = field(default_factory=dict)  # to add, by `name_key`
    buildings: dict[str, Building] = field(default_factory=dict)
    partial: set[str] = field(default_factory=set)  # the tables of which something is left out
    # Of the latest pass:
    uses: Counter[str] = field(default_factory=Counter)  # the rows with each unknown name, by its question
    left_out: list[LeftOut] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def size(self) -> int:
        """It grows whenever another pass is needed."""
        return sum(map(len, self.reasons.values())) + len(self.lots) + len(self.buildings) + len(self.partial)
