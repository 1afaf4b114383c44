"""Fallbacks that a campus's prices and `also_uses` already imply."""

from dataclasses import replace

from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.readiness import fallback_gaps


def tier_fallbacks(campus: Campus) -> dict[str, str]:
    """For each type with no fallback, the dearest of the cheaper types that it also uses. The dearest types come first.

    An accessible permit is no tier: its holders need it wherever they park.
    """
    prices = {t.name: t.price for t in campus.permit_types if t.price is not None and not t.accessible}
    found: dict[str, str] = {}
    for name in sorted(prices, key=prices.__getitem__, reverse=True):
        each = campus.type_by_name[name]
        cheaper = [used for used in each.also_uses if used in prices and prices[used] < prices[name]]
        if cheaper and not each.fallback:
            tried = found | {name: max(cheaper, key=prices.__getitem__)}
            found = found if any(fallback_gaps(with_fallbacks(campus, tried))) else tried
    return found


def with_fallbacks(campus: Campus, fallbacks: dict[str, str]) -> Campus:
    types = (replace(each, fallback=fallbacks.get(each.name, each.fallback)) for each in campus.permit_types)
    return replace(campus, permit_types=tuple(types))
