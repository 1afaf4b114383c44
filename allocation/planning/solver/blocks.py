"""A problem's costs, a block for each permit type. On the largest campuses they are made as they are needed.

Fifty types at the most buildings and lots would hold 1.8 GB of costs, nearly all copies of one table of walks.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from allocation.planning.inputs.campus import Floats, Ints

MOST_COSTS_HELD = 50_000_000  # 0.4 GB
BLOCKS_KEPT = 4  # one for each of the solver's threads


class Block(NamedTuple):
    """The cost of sending each of some rows to each of some columns; infinite where it is not allowed."""

    rows: Ints
    columns: Ints
    cost: Floats


Make = Callable[[int], Block]


class _OnDemand(Sequence[Block]):
    def __init__(self, count: int, make: Make, recall: Callable[[Make, int], Block]) -> None:
        self.numbers, self.make, self.recall = range(count), make, recall

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, number: Any) -> Any:
        return self.recall(self.make, self.numbers[number])


def new_blocks(count: int, make: Make, costs: int) -> Sequence[Block]:
    """`make` gives the block of a number, the same each time. `costs` is how many they hold in all."""
    if costs <= MOST_COSTS_HELD:
        return [make(number) for number in range(count)]
    return _OnDemand(count, make, lru_cache(BLOCKS_KEPT)(lambda make, number: make(number)))


def derived(
    blocks: Sequence[Block], change: Callable[[Block], Block], numbers: Sequence[int] | None = None
) -> Sequence[Block]:
    """Each of the blocks, or of those numbered, changed. `change` may be called later, and more than once."""
    chosen = range(len(blocks)) if numbers is None else numbers
    if not isinstance(blocks, _OnDemand):
        return [change(blocks[number]) for number in chosen]
    return _OnDemand(len(chosen), lambda place: change(blocks.make(chosen[place])), blocks.recall)
