"""Suggestions against plans that are made here: every conversion on tiny campuses, and the changes on larger ones."""

import itertools
import random
from collections import Counter
from dataclasses import replace

import pytest

from allocation.planning.analysis.today import held_by_people, today_of
from allocation.planning.inputs.campus import Period, PermitType
from allocation.planning.inputs.whatif import ConvertSpaces, apply_changes
from allocation.planning.inputs.zones import Zones
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.planning.suggesting.resigning import for_waiting
from allocation.planning.suggesting.search import suggest
from allocation.planning.suggesting.suggestion import Scope
from allocation.reports.report import Report
from allocation.reports.sections.suggestions import sentence
from tests.campuses import X, campus_of, with_people

CEILING = Options("ceiling")


def tiny(seed, spaces, people):
    """Three lots and two types, both reserved for an even seed. `people` are multiples of a type's spaces."""
    rng = random.Random(seed)
    rates = rng.choice([(None, 0.5), (0.8, None), (0.8, 0.5)]) if seed % 2 else (None, None)
    types = [PermitType(name, not rate, rate) for name, rate in zip("ST", rates, strict=True)]
    sections = [
        (lot, name, n)
        for lot in "ABC"
        for name in rng.sample("ST", rng.choice([1, 1, 2]))
        if (n := rng.randint(*spaces))
    ]
    totals = {name: sum(n for _, own, n in sections if own == name) or 2 for name in "ST"}
    buildings = {b: {n: round(totals[n] * rng.uniform(*people[n]) / 2) for n in "ST"} for b in "PQ"}
    walks = [rng.randrange(50, 900, 10) for _ in range(6)]
    walks[rng.randrange(6)] = rng.choice([X, 400, 400])
    return campus_of(types, sections, buildings, walks)


def by_type(plan):
    """The permits of each type, and their average walk."""
    permits, walks = Counter(), Counter()
    for row in plan.assignments:
        permits[row.permit_type] += row.users
        walks[row.permit_type] += row.users * row.walk
    return permits, {name: walks[name] / permits[name] for name in permits}


def every_conversion(campus, most):
    """The spaces re-signed and the plan, for each way to re-sign at most so many with no type placing fewer."""
    ways = {lot: [None] for lot in campus.lot_index}
    for section in campus.sections:
        other = "T" if section.permit_types == ("S",) else "S"
        ways[section.lot] += [
            ConvertSpaces(section.lot, section.permit_types, other, n + 1) for n in range(section.spaces)
        ]
    before = by_type(make_plan(campus, CEILING, compare=False))[0]
    for way in itertools.product(*ways.values()):
        if (spaces := sum(change.spaces for change in filter(None, way))) <= most:
            plan = make_plan(apply_changes(campus, filter(None, way)), CEILING, compare=False)
            if not before - by_type(plan)[0]:
                yield spaces, plan


def suggested(campus, plan, aim):
    return next((each for each in suggest(campus, plan) if each.aim == aim), None)


@pytest.mark.seeds(30)
def test_as_few_wait_with_as_few_spaces_as_by_trying_every_conversion(seed):
    campus = tiny(seed, (1, 3), {"S": (0.2, 0.9), "T": (1.2, 2.2)})
    plan = make_plan(campus, CEILING)
    best = min((each.waiting, spaces, each.total_walk) for spaces, each in every_conversion(campus, 99))
    found = suggested(campus, plan, "waiting")
    figures = (found.waiting, found.spaces, found.total_walk) if found else (plan.waiting, 0, plan.total_walk)
    if seed % 2:  # an oversold section's limit is rounded, which can hide one permit
        assert figures[0] <= best[0] + 1
    else:  # while some wait, the queue and not the signs decides whose walks are counted
        assert figures[:2] == best[:2]
        assert figures[0] or figures == best


@pytest.mark.seeds(30)
def test_walks_are_as_short_as_by_trying_every_conversion(seed):
    campus = tiny(seed, (12, 18), {"S": (0.5, 0.9), "T": (0.5, 0.9)})
    plan, most = make_plan(campus, CEILING), sum(section.spaces for section in campus.sections) // 20
    walks = by_type(plan)[1]
    best = min(
        each.average_walk
        for _, each in every_conversion(campus, most)
        if each.placed == plan.placed and all(by_type(each)[1][name] <= walks[name] + 1e-9 for name in walks)
    )
    found = suggested(campus, plan, "walk")
    # A saving of under 1% is not suggested, and a rounded limit can hide one person's walk.
    hidden = plan.longest_walk / plan.placed * (seed % 2)
    assert (found or plan).average_walk <= best * (1.001 if found else 1.011) + hidden


def college(seed):
    """Day and evening students share spaces and wait, while staff have spaces to spare."""
    rng = random.Random(seed)
    rates = {"Staff": (0.7, 0.14), "Day": (0.7, 0.14), "Evening": (0.07, 0.7)}
    types = [PermitType(name, show_up=0.7, priority=n) for n, name in enumerate(rates, 1)]
    zone = rng.choice(["", "", "Students"])
    staff = [(lot, "Staff", rng.randint(20, 70)) for lot in "ABC"]
    shared = [(lot, "Day;Evening", rng.randint(30, 70), None, None, None, zone) for lot in "BCD"]
    own, theirs = (sum(section[2] for section in each) for each in (staff, shared))
    wanted = {
        "Staff": own * rng.uniform(0.7, 0.95),
        "Day": theirs * rng.uniform(1.5, 2),
        "Evening": theirs / 2,
    }
    buildings = {b: {name: round(count / 2) for name, count in wanted.items()} for b in "PQ"}
    campus = campus_of(types, staff + shared, buildings, [rng.randrange(80, 900) for _ in range(8)])
    periods = (Period(name, {t: r[n] for t, r in rates.items()}) for n, name in enumerate(["Noon", "Night"]))
    return replace(campus, swing=0.08, periods=tuple(periods))


@pytest.mark.seeds(20)
def test_where_day_and_evening_share_it_does_nearly_as_well_as_converting_one_lot(seed):
    campus = college(seed)
    plan = make_plan(campus, CEILING, compare=False)
    staff = [
        pair for pair in zip(campus.sections, plan.sections, strict=True) if "Staff" in pair[0].permit_types
    ]
    spare = sum(section.spaces * (1 - result.permits / result.limit) for section, result in staff)
    by_hand = 0
    for section, _ in staff:
        change = ConvertSpaces(section.lot, ("Staff",), "Day", min(section.spaces, int(spare) - 2))
        after = make_plan(apply_changes(campus, [change]), CEILING, compare=False)
        if not by_type(plan)[0] - by_type(after)[0]:
            by_hand = max(by_hand, plan.waiting - after.waiting)
    found = for_waiting(Zones(campus), plan, Scope())
    assert by_hand >= 10
    assert plan.waiting - (found or plan).waiting >= 0.85 * by_hand
    assert not by_type(plan)[0] - by_type(make_plan(apply_changes(campus, found.changes), CEILING))[0]


def realistic(seed):
    """Tiers, zones, evening permits and named people, of whom some hold a permit or list choices."""
    rng = random.Random(seed)
    rates = {"Staff": (0.75, 0.1), "Student": (0.45, 0.15), "Resident": (0.85, 0.9), "Evening": (0.04, 0.5)}
    types = [
        PermitType("Reserved", reserved=True, fallback=rng.choice([None, "Staff"])),
        PermitType("Staff", show_up=0.75, priority=2, also_uses=rng.choice([(), ("Student",)])),
        PermitType("Resident", show_up=0.9, priority=3),
        PermitType("Student", show_up=0.45, priority=4),
        PermitType("Evening", show_up=0.5, priority=5, also_uses=("Student",)),
    ]
    named = ["Staff", "Staff", "Student", "Student", "Student", "Resident"]
    zones = {name: rng.choice(["", f"Zone {name}"]) for name in named}
    sections = [(f"L{n}", t, rng.randint(150, 300), None, None, None, zones[t]) for n, t in enumerate(named)]
    sections.append(("L0", "Reserved", 20))
    room = Counter()
    for _, name, spaces, *_ in sections:
        room[name] += spaces / rates.get(name, [1])[0]
    room["Evening"] = 150
    wanted = {name: count * rng.choice([0.55, 0.7, 0.9, 1.05]) for name, count in room.items()}
    buildings = {
        b: {n: round(count * rng.uniform(0.6, 1.4) / 4) for n, count in wanted.items()} for b in "PQRS"
    }
    campus = campus_of(types, sections, buildings, [rng.randrange(80, 900) for _ in range(24)])
    periods = (
        Period(name, {t: own[n] for t, own in rates.items()}) for n, name in enumerate(["Day", "Night"])
    )
    campus = with_people(replace(campus, swing=0.08, periods=tuple(periods)), seed)
    lots = {name: [lot for lot, own, *_ in sections if own in campus.may_use[name]] for name in wanted}
    people = (
        p._replace(
            choices=tuple(rng.sample(lots[p.permit_type], 1)) * (rng.random() < 0.4),
            current_lot=rng.choice(lots[p.permit_type]) if rng.random() < 0.8 else None,
        )
        for p in campus.people
    )
    kinds = [
        {},
        {},
        {"by_choice": True},
        {"protect_holders": True},
        {"keep_current": True, "by_choice": True},
    ]
    return replace(campus, people=tuple(people)), Options("ceiling", **kinds[seed % 5])


@pytest.mark.slow
@pytest.mark.seeds(25)
def test_no_suggestion_leaves_a_type_worse_off_than_it_says(seed):
    campus, options = realistic(seed)
    plan = make_plan(campus, options, compare=False)
    found = suggest(campus, plan, today_of(campus, held_by_people(campus)))
    for suggestion in found:
        changed = apply_changes(campus, suggestion.changes)
        after, words = make_plan(changed, options), sentence(Report(campus, plan), suggestion)
        assert (suggestion.waiting, suggestion.total_walk) == (after.waiting, after.total_walk)
        assert len(suggestion.changes) <= 8

        old, new = (
            Counter(
                p.permit_type for p, at in zip(campus.people, each.placements.section, strict=True) if at < 0
            )
            for each in (plan, after)
        )
        losers = sum(
            a >= 0 > b for a, b in zip(plan.placements.section, after.placements.section, strict=True)
        )
        assert ("nobody loses a permit" in words) <= (losers == 0)
        if more := new - old:
            assert suggestion.aim in ("priority", "ceiling")
            assert f"{more.total():,} more wait" in words
            assert all(name in words.partition("more wait")[2] for name in more)

        (permits, walks), (new_permits, new_walks) = by_type(plan), by_type(after)
        gap = max(plan.walk_gap or 0, after.walk_gap or 0)
        for name in walks.keys() & new_walks.keys():
            if (farther := new_walks[name] - walks[name]) > gap * walks[name] + 1e-6:
                assert suggestion.aim != "walk"
                assert farther < 10 or new_permits[name] > permits[name] or "farther" in words
        if suggestion.aim == "ceiling":
            risks = today_of(changed, held_by_people(campus)).sections
            labels = [Zones(changed).as_sold(Zones(changed).joint_of[i]).label for i in range(len(risks))]
            assert all(risks[labels.index(each.section)].risk <= 0.05 for each in suggestion.reliefs)
