"""A lot that is counted level by level, added up. Part of a lot is never taken for the whole."""

from dataclasses import dataclass

import numpy as np

from allocation.tables.counts.account import Fate
from allocation.tables.counts.amounts import whole_of
from allocation.tables.counts.cells import ALL_LEVELS, Array, Cells, Holds
from allocation.tables.detect.meanings import words

LACKS_A_LEVEL = (
    "the lot's other levels were not all counted at this minute; give every level of a round the same time, "
    "or ignore this column if each row is the whole lot."
)
LACKS_SPACES = 'a level\'s percentage or "full" cannot be added up; give its spaces in a "capacity" column.'
LACKS_A_NAME = 'the lot is counted by level at this time; name this row\'s level, or call it "Total".'


def name_lots_below(cells: Cells) -> None:
    """A lot's name may be written once, or merged, beside all its levels."""
    names, written = cells["name"], list(cells.names)
    is_named = np.array([bool(lot) for lot, _ in written])[names]
    above = np.maximum.accumulate(np.where(is_named, np.arange(len(names)), 0))
    for row in np.flatnonzero(~is_named & (cells["level"] != 0)).tolist():
        name = written[names[above[row]]][0], written[names[row]][1]
        names[row] = cells.names.setdefault(name, len(cells.names))


@dataclass
class Levels:
    cells: Cells
    lot_spaces: Array  # by the code of a name; NaN where the campus does not say

    def __post_init__(self) -> None:
        # "North" and "north." are one lot.
        keys = [tuple("".join(words(text)) or text for text in name) for name in self.cells.names]
        codes = {key: code for code, key in enumerate(keys)}
        self.lots = np.array([codes[key] for key in keys], np.int64)[self.cells["name"]]
        names, levels = self.lots, self.cells["level"]
        pairs = np.unique((names << 32 | levels)[levels > 0])
        self.in_lot = np.bincount(pairs >> 32, minlength=len(self.cells.names))
        self.capacity = self.cells["capacity"].copy()

    def add_up(self, column: int, measure: str, minutes: Array, fate: Array) -> dict[str, Array]:
        """The last row of each round takes its sum. Returns the rows that cannot be added, by reason."""
        cells = self.cells
        keys = (self.lots << 32) + minutes
        is_read, levels = fate == Fate.READ, cells["level"]
        is_unnamed = is_read & (levels == 0) & np.isin(keys, keys[is_read & (levels > 0)])
        at, rounds = self._rounds(column, keys, fate)
        if not len(at):
            return {LACKS_A_NAME: is_unnamed}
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
        is_complete = sizes == self.in_lot[self.lots[last]]
        is_sound = is_complete & (is_full | ~np.isnan(sums))
        fate[np.setdiff1d(at[is_sound[rounds]], last)] = Fate.ADDED
        kept, kind = last[is_sound], Holds.PERCENTAGE if is_percent else Holds.NUMBER
        cells.numbers(column)[kept] = np.nan_to_num(100 * sums / spaces if is_percent else sums)[is_sound]
        cells.holds(column)[kept] = np.where(is_full, Holds.FULL, kind)[is_sound]
        cells["capacity"][kept] = spaces[is_sound]
        faults = {LACKS_A_LEVEL: ~is_complete, LACKS_SPACES: is_complete & ~is_sound}
        rows = {why: np.isin(np.arange(len(fate)), at[faulty[rounds]]) for why, faulty in faults.items()}
        return rows | {LACKS_A_NAME: is_unnamed}

    def _rounds(self, column: int, keys: Array, fate: Array) -> tuple[Array, Array]:
        """The rows to add, sorted, and for each the number of its round: one lot at one minute."""
        levels = self.cells["level"]
        is_divided = (fate == Fate.READ) & (self.in_lot[self.lots] > 1)
        has_total = is_divided & (levels > 0) & np.isin(keys, keys[is_divided & (levels == ALL_LEVELS)])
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
