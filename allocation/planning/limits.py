"""How many permits each section may issue, under the equal-risk and ceiling methods.

Limits are arrays in the order of the network's pools, which are sections here.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from allocation.planning.campus import Campus, Flags, Floats, Ints
from allocation.planning.flow import take_in_order
from allocation.planning.network import Network, tally, whole
from allocation.planning.risk import largest_safe_limits, overflow_log_odds


@dataclass(frozen=True)
class Supply:
    spaces: Ints
    start: Ints  # the typed limit, or else the spaces
    oversellable: Flags  # shared, with no typed limit
    show_up: Floats  # the highest among the section's types, which is the safe one to plan with


def supply_of(campus: Campus, order: Sequence[int]) -> Supply:
    sections = [campus.sections[index] for index in order]
    rates = [[campus.type_by_name[name].show_up or 1.0 for name in s.permit_types] for s in sections]
    return Supply(
        spaces=whole(s.spaces or 0 for s in sections),
        start=whole(s.spaces or 0 if s.permit_limit is None else s.permit_limit for s in sections),
        oversellable=np.array([s.permit_limit is None and not campus.is_reserved(s) for s in sections], bool),
        show_up=np.array([max(of_section) for of_section in rates], dtype=float),
    )


def ceiling_limits(supply: Supply, max_risk: float) -> Ints:
    """Each limit is the largest whose risk is at most `max_risk`."""
    safe = largest_safe_limits(supply.spaces, supply.show_up, max_risk)
    return np.where(supply.oversellable, safe, supply.start)


def equal_risk_limits(supply: Supply, network: Network, start: Ints) -> Ints:
    """Add permits to `start`, always the least risky next, as long as each places one more person.

    That is a queue of permits in order of risk, each taken if it finds a person. The queue is endless, so
    each section offers a batch, and a section whose whole batch is taken offers a larger one.
    """
    reach = network.reach
    demand = reach.total_by_kind(network.demand)
    within_reach = tally(reach.edge_column, len(start), demand[reach.edge_kind])
    most = np.where(supply.oversellable, np.maximum(within_reach - start, 0), 0)
    offered = np.minimum(most, np.ceil(supply.spaces / supply.show_up).astype(np.int64) + 8)
    while True:
        queue = _permits_by_risk(supply, start, offered)
        taken = take_in_order(
            queue, start=start, room=demand, sender=reach.edge_column, receiver=reach.edge_kind
        )
        exhausted = (taken == offered) & (offered < most)
        if not exhausted.any():
            return start + taken
        offered = np.where(exhausted, np.minimum(most, offered * 4), offered)


def _permits_by_risk(supply: Supply, start: Ints, offered: Ints) -> Ints:
    """The section of each offered permit. Equal risks go by oversell ratio, then by the section's name."""
    sections = np.flatnonzero(offered)
    if not len(sections):
        return whole(())
    odds, ratio = [], []
    for section in sections:
        spaces, first = int(supply.spaces[section]), int(start[section])
        last = first + int(offered[section])
        odds.append(overflow_log_odds(spaces, supply.show_up[section], last - spaces)[first - spaces :])
        ratio.append(np.arange(first + 1, last + 1) / spaces)
    owner = np.repeat(sections, offered[sections])
    return owner[np.lexsort((np.concatenate(ratio), np.concatenate(odds).round(8)))]
