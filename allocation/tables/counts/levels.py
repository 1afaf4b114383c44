"""A lot that is counted level by level, added up. Part of a lot is never taken for the whole."""

from dataclasses import dataclass

import numpy as np

from allocation.tables.counts.account import Fate
from allocation.tables.counts.amounts import whole_of
from allocation.tables.counts.cells import Array, Cells, Holds

LACKS_A_LEVEL = (
    "the lot's other levels were not all counted at this minute; give every level of a round the same time, "
    "or ignore this column if each row is the whole lot."
)
LACKS_SPACES = 'a level\'s percentage or "full" cannot be added up; give its spaces in a "capacity" column.'


@dataclass
class Levels:
    cells: Cells
    lot_spaces: Array  # by the code of a name; NaN where the campus does not say

    def __post_init__(self) -> None:
        names, levels = self.cells["name"].astype(np.int64), self.cells["level"]
        pairs = np.unique((names << 32 | levels)[levels > 0])
        self.in_lot = np.bincount(pairs >> 32, minlength=len(self.cells.names))
        self.capacity = self.cells["capacity"].copy()

    def add_up(self, column: int, measure: str, minutes: Array, fate: Array) -> dict[str, Array]:
        """The last row of each round takes its sum. Returns the rows that cannot be added, by reason."""
        cells = self.cells
        at, rounds = self._rounds(column, minutes, fate)
        if not len(at):
            return {}
        sizes = np.bincount(rounds)
        last = at[np.cumsum(sizes) - 1]
        capacity, spaces = self._spaces(at, rounds, last)
        numbers, holds = cells.numbers(column)[at], cells.holds(column)[at]
        is_percent = measure.startswith("percent")
        shares = numbers / np.where(holds == Holds.PERCENTAGE, 100, whole_of(cells, [column]))
        amounts = np.where((holds == Holds.PERCENTAGE) | is_percent, shares * capacity, numbers)
        amounts = np.where(holds == Holds.FULL, 0 if measure.endswith("free") else capacity, amounts)
        sums = np.bincount(rounds, amounts)
        is_full = np.bincount(rounds, holds == Holds.FULL) == sizes
        is_complete = sizes == self.in_lot[cells["name"][last]]
        is_sound = is_complete & (is_full | ~np.isnan(sums))
        fate[np.setdiff1d(at[is_sound[rounds]], last)] = Fate.ADDED
        kept, kind = last[is_sound], Holds.PERCENTAGE if is_percent else Holds.NUMBER
        cells.numbers(column)[kept] = np.nan_to_num(100 * sums / spaces if is_percent else sums)[is_sound]
        cells.holds(column)[kept] = np.where(is_full, Holds.FULL, kind)[is_sound]
        cells["capacity"][kept] = spaces[is_sound]
        faults = {LACKS_A_LEVEL: ~is_complete, LACKS_SPACES: is_complete & ~is_sound}
        return {why: np.isin(np.arange(len(fate)), at[faulty[rounds]]) for why, faulty in faults.items()}

    def _rounds(self, column: int, minutes: Array, fate: Array) -> tuple[Array, Array]:
        """The rows to add, sorted, and for each the number of its round: one lot at one minute."""
        names, levels = self.cells["name"], self.cells["level"]
        keys = (names.astype(np.int64) << 32) + minutes
        is_divided = (fate == Fate.READ) & (self.in_lot[names] > 1)
        # A row with no level, or called Total, is the whole lot already.
        has_total = is_divided & (levels > 0) & np.isin(keys, keys[is_divided & (levels == 0)])
        fate[has_total] = Fate.ADDED
        at = np.flatnonzero(is_divided & (levels > 0) & ~has_total)
        at = at[np.lexsort((levels[at], keys[at]))]
        again = np.flatnonzero((np.diff(keys[at]) == 0) & (np.diff(levels[at]) == 0))
        numbers = self.cells.numbers(column)
        fate[at[again]] = np.where(
            numbers[at[again]] == numbers[at[again + 1]], Fate.REPEATED, Fate.OVERRULED
        )
        return np.delete(at, again), np.unique(np.delete(keys[at], again), return_inverse=True)[1]

    def _spaces(self, at: Array, rounds: Array, last: Array) -> tuple[Array, Array]:
        """Of each level and of each round. Some files repeat the whole lot's capacity on every level."""
        capacity, one = self.capacity[at], self.capacity[last]
        summed, known = np.bincount(rounds, capacity), self.lot_spaces[self.cells["name"][last]]
        is_repeated = (np.bincount(rounds, capacity != one[rounds]) == 0) & (
            abs(one - known) < abs(summed - known)
        )
        return np.where(is_repeated[rounds], np.nan, capacity), np.where(is_repeated, one, summed)
