import math
from collections.abc import Mapping
from typing import TypeVar

Key = TypeVar("Key")


def largest_remainder(shares: Mapping[Key, float], total: int) -> dict[Key, int]:
    """Whole numbers near the shares that add up to `total`. Equal remainders go in the order given."""
    rounded = {key: math.floor(share) for key, share in shares.items()}
    for key in sorted(shares, key=lambda key: rounded[key] - shares[key])[: total - sum(rounded.values())]:
        rounded[key] += 1
    return rounded
