"""A seeded simulation of days, for what no single section's risk can say.

Each day has one Z for the whole campus, and each holder comes with the chance rate × (1 + swing × Z).
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.special import ndtri

from allocation.planning.admitting.risk import busiest_periods
from allocation.planning.checks.arrivals import turned_away
from allocation.planning.inputs.campus import Campus, Flags, Floats, Ints
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import natural_key
from allocation.planning.phrases import listed
from allocation.planning.plan import FreeChoice, Plan
from allocation.planning.solver.network import int_array, section_order

# A large campus gets fewer days, so that the run stays quick. These count work and not time, so it can be repeated.
DAYS_AS_PLANNED, DRAWS = (1_000, 10_000), 500_000
DAYS_OF_CHOICE, STEPS = (40, 2_000), 15_000_000
MOST_STEPS_A_DAY = 2_000_000  # beyond which free choice is not simulated
BAD_DAY = 0.99  # one day in a hundred is worse
NEGLIGIBLE_RISK = 1e-5
OFTEN = 0.10


def with_simulated_days(zones: Zones, plan: Plan) -> Plan:
    """Adds the whole campus's risk and, where types with different rights share spaces, that of free choice."""
    away, by_type = _as_planned(zones, plan)
    return replace(
        plan,
        campus_risk=max(float(np.mean(away > 0)), plan.worst_risk),
        bad_day=int(np.quantile(away, BAD_DAY, method="inverted_cdf")),
        free_choice=tuple(_by_free_choice(zones.campus, plan, by_type)),
    )


def free_choice_warnings(campus: Campus, plan: Plan) -> Iterator[str]:
    for each in plan.free_choice:
        if each.risk > max(OFTEN, 2 * each.risk_as_planned):
            share = "over 99%" if each.risk > 0.99 else f"{each.risk:.0%}"
            cars = f"{each.turned_away:,.0f} cars" if each.turned_away >= 1.5 else "a car"
            others = listed(_rivals(campus, plan, each.permit_type))
            remedy = f", or stop {others} from using {each.permit_type} spaces" * bool(others)
            yield (
                f"If drivers take the nearest space that their permit type allows, {each.permit_type} holders are "
                f"turned away on {share} of days, about {cars} a day. Enforce the lot or zone on each permit{remedy}."
            )


def _rivals(campus: Campus, plan: Plan, name: str) -> list[str]:
    """The types with permits that may use this one's spaces, and others too."""
    rights = _rights(campus, plan)
    return [
        other for other, sections in rights.items() if sections & rights[name] and sections - rights[name]
    ]


def _rights(campus: Campus, plan: Plan) -> dict[str, frozenset[int]]:
    """The sections that are open to each type with permits."""
    names = sorted({row.permit_type for row in plan.assignments}, key=natural_key)
    named = {index: campus.sections[index].permit_types for index in section_order(campus)}
    return {
        name: frozenset(i for i in named if not campus.may_use[name].isdisjoint(named[i])) for name in names
    }


def _days(count: int) -> Floats:
    """Values of Z, evenly spread over its distribution, which is steadier than drawing them."""
    return ndtri((np.arange(count) + 0.5) / count)


def _as_planned(zones: Zones, plan: Plan) -> tuple[Ints, dict[str, float]]:
    """The cars turned away each day, with each section in its worst period. And each type's share of such days."""
    campus, issued, rng = zones.campus, [result.holders for result in plan.sections], np.random.default_rng(0)
    at_risk = [each for each in zones.joint_sections if plan.sections[each.members[0]].risk > NEGLIGIBLE_RISK]
    days = _days(
        int(np.clip(DRAWS // (1 + sum(len(each.holders(issued)) for each in at_risk)), *DAYS_AS_PLANNED))
    )
    periods = {period.name: number for number, period in enumerate(campus.periods)}
    away = np.zeros(len(days), dtype=np.int64)
    bad_days: dict[str, Flags] = defaultdict(lambda: np.zeros(len(days), dtype=bool))
    for joint in at_risk:
        section, holders = joint.section, sorted(joint.holders(issued).items())
        period, busy = (
            periods.get(plan.sections[joint.members[0]].period or "", 0),
            campus.swing_in(section) * days,
        )
        cars = sum(
            rng.binomial(count, (campus.rates_in(section, name)[period] * (1 + busy)).clip(0, 1))
            for name, count in holders
        )
        away += (excess := np.maximum(cars - (section.spaces or 0), 0))
        for name, _ in holders:
            bad_days[name] |= excess > 0
    # A simulated share can fall a little short of a section's true risk.
    least = {name: max(each.risk for each in plan.sections if name in each.holders) for name in bad_days}
    return away, {name: max(float(each.mean()), least[name]) for name, each in bad_days.items()}


def _by_free_choice(campus: Campus, plan: Plan, as_planned: dict[str, float]) -> Iterator[FreeChoice]:
    """Each type in its worst period. Nothing where all who share spaces have the same rights, or days are too slow."""
    rights = _rights(campus, plan)
    if not campus.has_walks or not any(
        first & second and first != second for first in rights.values() for second in rights.values()
    ):
        return
    groups, holders, rates, swings = _groups(campus, plan)
    # Within a lot, a driver takes the spaces that fewest others may use.
    sections = sorted(section_order(campus), key=lambda index: len(campus.users_of(campus.sections[index])))
    periods = busiest_periods(np.array([campus.rates[name] for name in rights]).T)
    if (steps := len(periods) * len(sections) * (len(sections) + len(groups))) > MOST_STEPS_A_DAY:
        return
    count = int(np.clip(STEPS // steps, *DAYS_OF_CHOICE))
    names = list(rights)
    types = int_array(names.index(name) for _, name in groups)
    buildings = int_array(campus.origin_index[building] for building, _ in groups)
    lots = int_array(campus.lot_index[campus.sections[index].lot] for index in sections)
    is_open = np.array([[index in rights[name] for index in sections] for name in names])[types]
    walks = np.where(is_open, campus.origin_walks[np.ix_(buildings, lots)], np.inf)
    spaces = int_array(campus.sections[index].spaces or 0 for index in sections)
    priorities = int_array(campus.type_by_name[name].priority for _, name in groups)

    rng, busy = np.random.default_rng(0), 1 + swings * _days(count)[:, None]
    cars = np.concatenate([rng.binomial(holders, (rates[:, period] * busy).clip(0, 1)) for period in periods])
    away = turned_away(cars, priorities, walks, spaces, rng)
    for number, name in enumerate(names):
        own = away[:, types == number].sum(axis=1).round().reshape(len(periods), count)
        risk, average = max(zip((own > 0).mean(axis=1).tolist(), own.mean(axis=1).tolist(), strict=True))
        yield FreeChoice(name, risk, average, as_planned.get(name, 0.0))


def _groups(campus: Campus, plan: Plan) -> tuple[list[tuple[str, str]], Ints, Floats, Floats]:
    """Each building's holders of each type, with the rates and the swing of the sections that they were given."""

    @cache
    def habits(index: int, name: str) -> list[float]:
        section = campus.sections[index]
        return [
            1,
            campus.swing_in(section) * (not campus.type_by_name[name].reserved),
            *campus.rates_in(section, name),
        ]

    numbers: dict[tuple[str, str], int] = {}
    group = [numbers.setdefault(row[:2], len(numbers)) for row in plan.assignments]
    users = np.array([row.users for row in plan.assignments])
    columns = np.array([habits(row.section, row.permit_type) for row in plan.assignments]).T * users
    holders, swings, *rates = (np.bincount(group, column) for column in columns)
    return list(numbers), holders.astype(np.int64), (np.array(rates) / holders).T, swings / holders
