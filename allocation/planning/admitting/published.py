"""The paper's method: Eq. 8 and 9 give each lot's permits, and Eq. 4 and 5 become pools of permits."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from allocation.planning.inputs.campus import Campus
from allocation.planning.phrases import listed
from allocation.planning.plan import PlanningError
from allocation.planning.rounding import largest_remainder
from allocation.planning.solver.network import Pool, section_order, section_pool

USE_EQUAL_RISK = "The equal-risk method can plan this campus."


@dataclass(frozen=True)
class PublishedLimits:
    pools: list[Pool]
    capacity: list[int]
    psi: float | None
    exact: bool  # Eq. 4 and 5 hold as printed, so every shared permit must find a holder


def published_limits(campus: Campus) -> PublishedLimits:
    order = section_order(campus)
    show_up = _common_show_up(campus, order)
    pools = [section_pool(campus, index) for index in order]
    capacity = []
    unplaced = sum(
        count for (_, name), count in campus.demand.items() if not campus.type_by_name[name].reserved
    )
    reserved_spaces: dict[str, int] = defaultdict(int)
    oversellable: dict[str, list[int]] = defaultdict(list)  # pools, by lot
    for column, index in enumerate(order):
        section = campus.sections[index]
        capacity.append(section.base_limit)
        if campus.is_reserved(section):
            reserved_spaces[section.lot] += section.spaces or 0
            continue
        unplaced -= capacity[-1]
        if section.permit_limit is None:
            oversellable[section.lot].append(column)
    if unplaced <= 0 or not oversellable:
        return PublishedLimits(pools, capacity, None, exact=False)

    spaces_of = {
        lot: reserved_spaces[lot] + sum(capacity[column] for column in columns)
        for lot, columns in oversellable.items()
    }
    psi, extras = _extra_permits(spaces_of, unplaced, show_up)
    for lot, extra in extras.items():
        columns = oversellable[lot]
        if len(columns) == 1:
            capacity[columns[0]] += extra
        else:
            # Each section's own pool is its floor (Eq. 5); the rest of Eq. 4 is open to all of them.
            pools.append(Pool(lot, {t: s for c in columns for t, s in pools[c].section_of_type.items()}))
            capacity.append(extra)
    return PublishedLimits(pools, capacity, psi, exact=True)


def safety_factor(spaces: list[int], permits: int, show_up: float) -> float:
    """Eq. 8, nΨ² − 2Ψ Σ√N − 2(pT − ΣN) = 0: its smaller root."""
    roots = math.fsum(map(math.sqrt, spaces))
    discriminant = roots**2 + 2 * len(spaces) * (show_up * permits - sum(spaces))
    if discriminant < 0:
        raise PlanningError(
            f"The paper's formula has no answer when only {show_up * 100:g}% of holders come: it expects "
            f"lots that are nearly full. {USE_EQUAL_RISK}"
        )
    return (roots - math.sqrt(discriminant)) / len(spaces)


def lot_permits(spaces: int, psi: float, show_up: float) -> float:
    """Eq. 9, A = (2N + Ψ² − 2Ψ√N) / 2p."""
    return (2 * spaces + psi**2 - 2 * psi * math.sqrt(spaces)) / (2 * show_up)


def _extra_permits(spaces: Mapping[str, int], extra: int, show_up: float) -> tuple[float, dict[str, int]]:
    """Share `extra` permits among lots. One that would get fewer permits than spaces gets no extra."""
    while True:
        psi = safety_factor(list(spaces.values()), sum(spaces.values()) + extra, show_up)
        shares = {lot: lot_permits(count, psi, show_up) - count for lot, count in spaces.items()}
        if min(shares.values()) >= 0:
            return psi, largest_remainder(shares, extra)
        spaces = {lot: count for lot, count in spaces.items() if shares[lot] >= 0}


def _common_show_up(campus: Campus, order: list[int]) -> float:
    sections = [campus.sections[index] for index in order]
    causes = []
    if mixed := [section.label for section in sections if len(campus.users_of(section)) > 1]:
        causes.append(
            "The published method needs separate spaces for each permit type, but several types share "
            f"{listed(mixed)}. {USE_EQUAL_RISK}"
        )
    in_use = {name for section in sections for name in section.permit_types}
    rates = {
        t.name: t.show_up for t in campus.permit_types if t.name in in_use and t.show_up and not t.reserved
    }
    if len(set(rates.values())) > 1:
        found = listed([f"{name} has {rate * 100:g}%" for name, rate in rates.items()])
        causes.append(
            f"The published method needs one show-up rate for all shared permits, but {found}. "
            f"{USE_EQUAL_RISK}"
        )
    if causes:
        raise PlanningError(*causes)
    return next(iter(rates.values()), 1.0)
