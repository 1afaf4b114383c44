"""What permits bring in. Prices have no currency, and steer no plan."""

import math
from collections.abc import Mapping

from allocation.planning.inputs.campus import Campus


def prices_of(campus: Campus) -> dict[str, float]:
    return {t.name: t.price for t in campus.permit_types if t.price is not None and not t.set_aside}


def revenue_of(prices: Mapping[str, float], permits: Mapping[str, int]) -> float | None:
    """Of permits by type. None if none of those types has a price."""
    takings = [prices[name] * count for name, count in permits.items() if name in prices]
    return round(math.fsum(takings), 6) if takings else None
