"""Shares as whole numbers that add up."""

import math
from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from allocation.planning.inputs.campus import Floats, Ints

Key = TypeVar("Key")


def largest_remainder(shares: Mapping[Key, float], total: int) -> dict[Key, int]:
    """Whole numbers near the shares that add up to `total`. Equal remainders go in the order given."""
    rounded = {key: math.floor(share) for key, share in shares.items()}
    for key in sorted(shares, key=lambda key: rounded[key] - shares[key])[: total - sum(rounded.values())]:
        rounded[key] += 1
    return rounded


def in_proportion(sizes: Ints | Floats, total: int) -> Ints:
    """`total` shared out by the largest remainder, exactly for whole sizes. Ties go in the order given."""
    whole = sizes.sum()
    shares, remainders = np.divmod(sizes * total, whole if whole > 0 else 1)
    shares[np.argsort(-remainders, kind="stable")[: total - int(shares.sum())]] += 1
    return shares.astype(np.int64)


def shared_out(sizes: Mapping[Key, float], total: int) -> dict[Key, int]:
    """`in_proportion`, by key."""
    return dict(zip(sizes, in_proportion(np.array(list(sizes.values())), total).tolist(), strict=True))
