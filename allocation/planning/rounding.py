import math
from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from allocation.planning.campus import Ints

Key = TypeVar("Key")


def largest_remainder(shares: Mapping[Key, float], total: int) -> dict[Key, int]:
    """Whole numbers near the shares that add up to `total`. Equal remainders go in the order given."""
    rounded = {key: math.floor(share) for key, share in shares.items()}
    for key in sorted(shares, key=lambda key: rounded[key] - shares[key])[: total - sum(rounded.values())]:
        rounded[key] += 1
    return rounded


def in_proportion(sizes: Ints, total: int) -> Ints:
    """`total` shared out by the largest remainder, in exact arithmetic."""
    shares, remainders = np.divmod(sizes * total, max(sizes.sum(), 1))
    shares[np.argsort(-remainders, kind="stable")[: total - shares.sum()]] += 1
    return shares
