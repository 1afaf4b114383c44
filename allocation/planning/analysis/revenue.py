"""What permits bring in. Prices have no currency, and steer no plan."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from allocation.planning.inputs.campus import Campus
from allocation.planning.plan import Plan


class InDoubt(NamedTuple):
    """Holders who are placed where a cheaper permit would let them park, and what they would save by buying that."""

    holders: int
    revenue: float


def prices_of(campus: Campus) -> dict[str, float]:
    return {t.name: t.price for t in campus.permit_types if t.price is not None and not t.set_aside}


def revenue_of(prices: Mapping[str, float], permits: Mapping[str, int]) -> float | None:
    """Of permits by type. None if none of those types has a price."""
    takings = [prices[name] * count for name, count in permits.items() if name in prices]
    return round(math.fsum(takings), 6) if takings else None


def revenue_in_doubt(campus: Campus, plan: Plan) -> InDoubt | None:
    """Of those who are in a section only through `also_uses`. None if there are none."""
    prices, holders, savings = prices_of(campus), 0, []
    for section, result in zip(campus.sections, plan.sections, strict=True):
        for name, count in result.holders.items():
            if name in prices and name not in section.permit_types:
                others = campus.may_use[name].intersection(section.permit_types, prices)
                if (saving := max((prices[name] - prices[other] for other in others), default=0)) > 0:
                    holders += count
                    savings.append(saving * count)
    return InDoubt(holders, round(math.fsum(savings), 6)) if holders else None
