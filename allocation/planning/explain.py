"""How a plan's risk moves with the show-up rate, and how waiting moves with the ceiling."""

from typing import NamedTuple

from allocation.planning.campus import Campus
from allocation.planning.flow import bottleneck
from allocation.planning.limits import ceiling_limits, supply_of
from allocation.planning.network import Group, build_network, section_order, section_pool
from allocation.planning.plan import Plan
from allocation.planning.risk import daily_load

SHIFTS = (-10, -7.5, -5, -2.5, 0, 2.5, 5, 7.5, 10)  # percentage points
CEILINGS = (0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5)


class TradeOff(NamedTuple):
    ceiling: float
    placed: int
    waiting: int


def shifted_risk(campus: Campus, plan: Plan, section: int, points: float) -> float:
    """The section's risk with the same permits, if every show-up rate is off by some percentage points."""
    turnout = [
        (count, min(max((campus.type_by_name[name].show_up or 1.0) + points / 100, 0), 1))
        for name, count in plan.sections[section].holders.items()
    ]
    return daily_load(campus.sections[section].spaces or 0, turnout).risk


def most_sensitive(campus: Campus, plan: Plan, count: int = 5) -> list[int]:
    """The oversold sections that fare worst if people come a little more often."""
    oversold = [
        i for i in section_order(campus) if plan.sections[i].permits > (campus.sections[i].spaces or 0)
    ]
    return sorted(oversold, key=lambda index: -shifted_risk(campus, plan, index, 2.5))[:count]


def trade_off(campus: Campus, plan: Plan) -> list[TradeOff]:
    """How many the ceiling method would place at each ceiling: a maximum flow, whatever the queue."""
    order = section_order(campus)
    demand = {Group(*pair): count for pair, count in campus.demand.items()}
    network = build_network(campus, demand, [section_pool(campus, index) for index in order])
    supply, reach, everyone = supply_of(campus, order), network.reach, sum(demand.values())
    own = [plan.options.max_risk] if plan.options.method == "ceiling" else []
    points: list[TradeOff] = []
    for ceiling in sorted({*CEILINGS, *own}):
        placed = everyone
        if not points or points[-1].waiting:
            room = ceiling_limits(supply, ceiling)
            placed = bottleneck(
                reach.total_by_kind(network.demand), room, reach.edge_kind, reach.edge_column
            ).served
        points.append(TradeOff(ceiling, placed, everyone - placed))
    return points
