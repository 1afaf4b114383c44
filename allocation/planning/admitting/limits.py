"""How many permits a section with one rate may issue, under the equal-risk and ceiling methods.

Limits are arrays in the order of the network's pools, which are sections here.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from allocation.planning.admitting.batched_risk import RiskBatch, overflow_risks
from allocation.planning.admitting.queue import places_within
from allocation.planning.admitting.risk import NEARLY_ALWAYS, largest_safe_limits, overflow_log_odds
from allocation.planning.inputs.campus import MAX_PEOPLE, Campus, Flags, Floats, Ints
from allocation.planning.inputs.zones import Zones
from allocation.planning.rounding import in_proportion
from allocation.planning.solver.flow import fitted, permits_taken
from allocation.planning.solver.network import Network, int_array


@dataclass(frozen=True)
class Supply:
    """The rate and the swing of a section in a zone are the zone's."""

    spaces: Ints
    start: Ints  # the typed limit, or else the spaces
    oversellable: Flags  # shared, with no typed limit
    show_up: Floats  # the highest among the section's types and periods
    swing: Floats | float = 0.0
    joint_sections: Sequence[Ints] = ()  # sets of sections that have one limit

    @property
    def zones(self) -> list[Ints]:
        return [columns for columns in self.joint_sections if self.oversellable[columns].all()]

    @property
    def joint_spaces(self) -> Ints:
        spaces = self.spaces.copy()
        for columns in self.zones:
            spaces[columns] = spaces[columns].sum()
        return spaces


def supply_of(campus: Campus, order: Sequence[int], zones: Zones | None = None) -> Supply:
    zones = Zones(campus) if zones is None else zones
    sections, joint_sections = [campus.sections[i] for i in order], [zones.joint_of[i].section for i in order]
    rates = [[max(campus.rates_in(s, name)) for name in campus.users_of(s)] for s in joint_sections]
    column = {index: column for column, index in reversed(list(enumerate(order)))}
    return Supply(
        spaces=int_array(s.spaces or 0 for s in sections),
        start=int_array(s.base_limit for s in sections),
        oversellable=np.array([not campus.has_fixed_limit(s) for s in sections], bool),
        show_up=np.array([max(of_section) for of_section in rates], dtype=float),
        swing=np.array([campus.swing_in(section) for section in joint_sections], dtype=float),
        joint_sections=[
            int_array(map(column.__getitem__, each.members))
            for each in zones.joint_sections
            if len(each.members) > 1
        ],
    )


def ceiling_limits(supply: Supply, max_risk: float) -> Ints:
    """Each limit is the largest whose risk is at most `max_risk`. A zone's is shared among its lots by spaces."""
    safe = largest_safe_limits(supply.joint_spaces, supply.show_up, max_risk, supply.swing)
    for columns in supply.zones:
        safe[columns] = in_proportion(supply.spaces[columns], safe[columns[0]])
    return np.where(supply.oversellable, safe, supply.start)


def equal_risk_limits(supply: Supply, network: Network, start: Ints) -> Ints:
    """Add permits to `start`, always the least risky next, as long as each places one more person.

    That is a queue of permits in order of risk, each taken if it finds a person. The queue is endless, so
    each section offers a batch, and a section whose whole batch is taken offers a larger one. The first
    batches are in proportion to the people who lack a permit, so memory follows them.
    """
    reach, demand = network.reach, network.demand_by_kind
    lacking = demand.sum() - fitted(reach, demand, start).served
    most = np.where(supply.oversellable, np.clip(network.within_reach - start, 0, lacking), 0)
    room = (most > 0) * supply.spaces * (1.1 / supply.show_up - 1)
    offered = np.minimum(most, np.ceil(1.5 * lacking * room / max(room.sum(), 1)).astype(np.int64) + 8)
    while True:
        taken = permits_taken(reach, demand, _permits_by_risk(supply, start, offered), start)
        exhausted = (taken == offered) & (offered < most)
        if not exhausted.any():
            return start + taken
        offered = np.where(exhausted, np.minimum(most, offered * 4), offered)


def _permits_by_risk(supply: Supply, start: Ints, offered: Ints) -> Ints:
    """The section of each offered permit. Equal risks go by oversell ratio, then by the section's name."""
    owner = np.repeat(np.arange(len(offered)), offered)
    permits = _numbers_in_zones(supply, owner, start[owner] + places_within(owner) + 1)
    spaces, rate = supply.joint_spaces[owner], supply.show_up[owner]
    swing, odds = np.broadcast_to(supply.swing, start.shape), np.zeros(len(owner))
    ends = np.cumsum(offered)
    for section in np.flatnonzero((offered > 0) & (swing == 0)).tolist():
        own = slice(ends[section] - offered[section], ends[section])
        extra = (permits[own] - spaces[own]).clip(1, MAX_PEOPLE)
        odds[own] = overflow_log_odds(int(spaces[own][0]), supply.show_up[section], int(extra[-1]))[extra - 1]
    if (swings := swing[owner] > 0).any():
        batch = RiskBatch(spaces.astype(float), permits[:, None].astype(float), rate[:, None], swing[owner])
        odds[swings] = logit(overflow_risks(batch.only(swings)).clip(1e-9, 1))
        # Such risks near 1 only slowly, so there it is the cars for each space that are evened out.
        odds = np.where(odds > logit(NEARLY_ALWAYS), logit(NEARLY_ALWAYS) + permits * rate / spaces, odds)
    return owner[np.lexsort((permits / spaces, odds.round(8)))]


def _numbers_in_zones(supply: Supply, owner: Ints, permits: Ints) -> Ints:
    """Each permit's number in its zone, were the zone's dealt to its lots one by one, by Sainte-Laguë's rule."""
    numbers = permits.copy()
    for columns in supply.zones:
        own = np.flatnonzero(np.isin(owner, columns))
        odd, size, numbers[own] = 2 * permits[own] - 1, supply.spaces[owner[own]], 0
        for column in columns.tolist():
            numbers[own] += ((odd * supply.spaces[column] - (column > owner[own])) // size + 1) // 2
    return numbers
