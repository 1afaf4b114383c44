"""How a plan's risk moves with the show-up rate, and how waiting moves with the ceiling."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from allocation.planning import planner
from allocation.planning.admitting.limits import ceiling_limits, supply_of
from allocation.planning.admitting.queue import headcount_queue
from allocation.planning.admitting.risk import shortlisted_worst_risks, worst_risks
from allocation.planning.inputs.campus import Campus, Floats, Period
from allocation.planning.inputs.opening import at_its_busiest
from allocation.planning.inputs.zones import Zones
from allocation.planning.mixing.part import mixed_parts
from allocation.planning.mixing.planner import count_placed
from allocation.planning.offers.planner import goes_one_by_one
from allocation.planning.plan import Options, Plan
from allocation.planning.solver.flow import fitted
from allocation.planning.solver.network import Group, build_network, section_order, section_pool

SHIFTS = (-10, -7.5, -5, -2.5, 0, 2.5, 5, 7.5, 10)  # percentage points
PERIODS_TRIED = 4  # of a section, where there are many: pages wait for these risks
CEILINGS = (0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5)


class TradeOff(NamedTuple):
    ceiling: float
    placed: int
    waiting: int


def shifted_risk(campus: Campus, plan: Plan, section: int, points: float) -> float:
    """The section's risk with the same permits, if every show-up rate is off by some percentage points."""
    return float(shifted_risks(campus, plan, [section], points)[0])


def shifted_risks(campus: Campus, plan: Plan, sections: Sequence[int], points: float) -> Floats:
    """A type's highest rate moves by the points, and its other periods' in proportion."""
    shifted = {
        name: [rate / max(rates) * min(max(max(rates) + points / 100, 0), 1) for rate in rates]
        for name, rates in campus.rates.items()
    }
    periods = (
        Period("", dict(zip(shifted, rates, strict=True))) for rates in zip(*shifted.values(), strict=True)
    )
    joint_of, issued = Zones(campus).joint_of, [result.holders for result in plan.sections]
    held = [(joint_of[index].section, joint_of[index].holders(issued)) for index in sections]
    campus = replace(campus, periods=tuple(periods))
    if campus.period_count > 2 * PERIODS_TRIED:
        return shortlisted_worst_risks(campus, held, PERIODS_TRIED)
    return worst_risks(campus, held)


def most_sensitive(campus: Campus, plan: Plan, count: int = 5) -> list[int]:
    """The oversold sections that fare worst if people come a little more often. One stands for its zone."""
    oversold = [
        joint.members[0]
        for joint in Zones(campus).joint_sections
        if sum(plan.sections[index].permits for index in joint.members) > (joint.section.spaces or 0)
    ]
    worst_first = np.argsort(-shifted_risks(campus, plan, oversold, 2.5), kind="stable")
    return [oversold[place] for place in worst_first[:count]]


def trade_off(campus: Campus, plan: Plan) -> list[TradeOff]:
    """How many the ceiling method would place at each ceiling: a maximum flow, unless rates mix.

    A plan with no `walk_gap` has no mixed rates, or is from release 1.0, which limited a section by its highest.
    """
    if plan.trade_off:
        return list(map(TradeOff._make, plan.trade_off))
    is_named = (plan.options.protect_holders and bool(campus.people)) or _is_one_by_one(campus, plan)
    placed_at = _by_people(campus, plan) if is_named else _by_headcounts(campus, plan)
    own = [plan.options.max_risk] if plan.options.method == "ceiling" else []
    points: list[TradeOff] = []
    for ceiling in sorted({*CEILINGS, *own}):
        if plan.options.rehouse or (ceiling in own and is_kept_with_the_run(campus, plan)):
            placed = plan.placed
        elif not points or points[-1].waiting:
            placed = placed_at(ceiling)
        points.append(TradeOff(ceiling, placed, sum(campus.demand.values()) - placed))
    return points


def is_kept_with_the_run(campus: Campus, plan: Plan) -> bool:
    """Whether its trade-off needs the list of people, which pages do not load, or is too slow for a page."""
    return plan.walk_gap is not None or plan.options.protect_holders or _is_one_by_one(campus, plan)


def _is_one_by_one(campus: Campus, plan: Plan) -> bool:
    return goes_one_by_one(campus, replace(plan.options, method="ceiling"))


def _by_people(campus: Campus, plan: Plan) -> Callable[[float], int]:
    def placed_at(ceiling: float) -> int:
        options = replace(plan.options, method="ceiling", max_risk=ceiling)
        return planner.count_placed(campus, options)

    return placed_at


def _by_headcounts(campus: Campus, plan: Plan) -> Callable[[float], int]:
    order = section_order(campus := at_its_busiest(campus, replace(plan.options, method="ceiling")))
    demand = {Group(*pair): count for pair, count in campus.demand.items()}
    network = build_network(campus, demand, [section_pool(campus, index) for index in order])
    supply, reach = supply_of(campus, order), network.reach
    parts, plain = [], network.demand.copy()
    if plan.walk_gap is not None:
        queue = headcount_queue(campus, network)
        parts = list(mixed_parts(campus, Options("ceiling"), network, queue, np.full(len(queue), -1)))
    for part in parts:
        plain[part.rows] = 0

    def placed_at(ceiling: float) -> int:
        mixed = sum(count_placed(replace(part, options=Options("ceiling", ceiling))) for part in parts)
        return fitted(reach, reach.total_by_kind(plain), ceiling_limits(supply, ceiling)).served + mixed

    return placed_at
