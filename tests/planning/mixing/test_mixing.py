"""Where rates mix: plans against every seating on tiny campuses, against a MILP on small ones, and at the edges."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from allocation.planning.inputs.campus import Period, PermitType
from allocation.planning.inputs.whatif import ScaleDemand
from allocation.planning.mixing import milp
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from tests.campuses import campus_of, mixed, shared_campus, shuffled, with_people
from tests.planning import brute_force, by_the_book
from tests.planning.admitting.test_methods import by_names


def tiny(seed, method):
    rng = random.Random(seed)
    options = Options(method, rng.choice([0.1, 0.3]), rng.random() < 0.5, by_priority=rng.random() < 0.5)
    return by_the_book.with_holders(by_the_book.random_campus(seed), seed), options


def seating_of(campus, plan, people):
    sections = dict(zip(campus.people, plan.placements.section, strict=True))
    assert {person for person, section in sections.items() if section >= 0} == set(people)
    return [sections[person] for person in people]


def assert_true_risks(campus, plan):
    for section, result in zip(campus.sections, plan.sections, strict=True):
        assert result.risk == pytest.approx(by_the_book.risk(campus, section, result.holders), abs=1e-4)


def assert_nobody_waits_beside_room(campus, plan):
    for group in plan.waitlist:
        for index in brute_force.choices(campus, *group[:2]):
            more = Counter(plan.sections[index].holders) + Counter([group.permit_type])
            assert not by_the_book.fits(campus, campus.sections[index], more, plan.options.max_risk - 1e-5)


@pytest.mark.seeds(80)
@pytest.mark.slow
def test_under_a_ceiling_the_queue_moves_and_walks_match_brute_force(seed):
    campus, options = tiny(seed, "ceiling")
    plan, ceilings = make_plan(campus, options), [options.max_risk] * len(campus.sections)
    people, pinned = by_the_book.admitted(campus, options, ceilings)
    everyone = list(by_the_book.seatings(campus, people, ceilings, pinned))
    seating = seating_of(campus, plan, people)
    assert tuple(seating) in everyone
    assert by_the_book.aims(campus, options, people, seating) == min(
        by_the_book.aims(campus, options, people, each) for each in everyone
    )
    assert not (plan.walk_gap or plan.placed_gap)
    assert_true_risks(campus, plan)
    for section, result in zip(campus.sections, plan.sections, strict=True):
        more = [
            Counter({name: result.limit - result.permits}) + Counter(result.holders)
            for name in section.permit_types
        ]
        assert all(by_the_book.fits(campus, section, mix, options.max_risk) for mix in more)
        beyond = (mix + Counter([name]) for mix, name in zip(more, section.permit_types, strict=True))
        assert not all(by_the_book.fits(campus, section, mix, options.max_risk) for mix in beyond)


@pytest.mark.seeds(40)
@pytest.mark.slow
def test_equal_risk_has_the_least_worst_risk_and_then_the_least_walks(seed):
    campus, options = tiny(seed, "equal-risk")
    plan = make_plan(campus, options := replace(options, keep_current=False))
    people, pinned = by_the_book.admitted(campus, options, [1] * len(campus.sections))
    seating = seating_of(campus, plan, people)

    def risks(each):
        pairs = zip(campus.sections, by_the_book.mixes_of(campus, people, each), strict=True)
        return np.array(
            [by_the_book.risk(campus, s, mix) * bool(brute_force.is_free(campus, s)) for s, mix in pairs]
        )

    everyone = list(by_the_book.seatings(campus, people, [1] * len(campus.sections), pinned))
    least = min(risks(each).max() for each in everyone)
    assert min(risks(seating).max(), 0.99) == pytest.approx(min(least, 0.99), abs=0.001, rel=0.02)
    no_riskier = [each for each in everyone if (risks(each) <= risks(seating) + 1e-9).all()]
    assert by_the_book.aims(campus, options, people, seating) == min(
        by_the_book.aims(campus, options, people, each) for each in no_riskier
    )
    assert_true_risks(campus, plan)


@pytest.mark.parametrize("is_searched", [True, False], ids=["searched", "only rounded"])
@pytest.mark.seeds(12)
@pytest.mark.slow
def test_a_small_campus_is_within_one_percent_of_a_milp_and_its_stated_bound(seed, is_searched, monkeypatch):
    """Only rounded is how a large campus is planned."""
    monkeypatch.setattr(milp, "MOST_ARCS", milp.MOST_ARCS * is_searched)
    campus = by_the_book.random_campus(seed, spaces=(40, 60, 90), people=(200, 330), names="ST")
    campus = replace(campus, swing=0, sections=tuple(replace(s, swing=None) for s in campus.sections))
    plan, program = make_plan(campus, Options("ceiling")), by_the_book.WholeProgram(campus, 0.05)
    queue = [group for group in brute_force.headcount_queue(campus) if brute_force.choices(campus, *group)]
    most = program.admitted(queue).total()
    assert plan.placed >= (most if most == len(queue) else 0.99 * most)
    assert plan.placed + plan.placed_gap >= most

    placed = Counter(campus.demand) - Counter({group[:2]: group.users for group in plan.waitlist})
    best = program.least_walk(placed)
    assert plan.total_walk <= best * (1 + min(plan.walk_gap, 0.01)) + 1e-6
    assert_nobody_waits_beside_room(campus, plan)
    assert_true_risks(campus, plan)


@pytest.mark.slow
def test_the_mixed_campus_places_as_many_as_a_milp():
    queue = [group for group in brute_force.headcount_queue(mixed()) if brute_force.choices(mixed(), *group)]
    program, plan = by_the_book.WholeProgram(mixed(), 0.05), make_plan(mixed(), Options("ceiling"))
    placed = Counter(mixed().demand) - Counter({group[:2]: group.users for group in plan.waitlist})
    assert plan.total_walk == pytest.approx(program.least_walk(placed), rel=1e-3)
    ahead, refused = Counter(), set()
    for group in queue:
        if ahead[group] < placed[group]:
            ahead[group] += 1
        elif group not in refused:
            refused.add(group)
            assert program.least_walk(ahead + Counter([group])) is None


@pytest.mark.parametrize("name", ["prairie", "commuter"])
@pytest.mark.slow
def test_in_a_shortage_nobody_waits_beside_room_and_priority_decides(name):
    campus = ScaleDemand(35).apply(replace(shared_campus(name), people=()))
    plan = make_plan(campus, Options("ceiling"))
    assert (plan.waiting > 1000, plan.placed_gap < 0.01 * plan.placed) == (True, True)
    assert_nobody_waits_beside_room(campus, plan)
    assert not {"Staff", "Faculty/Staff", "F/S Hybrid 2-day", "EV"} & {g.permit_type for g in plan.waitlist}


def ward():
    """Night staff of the Ward can use only the Clinic lot, which day staff would rather use too."""
    types = [
        PermitType("Day", show_up=0.85),
        PermitType("Night", show_up=0.8, max_walk=300),
        PermitType("Office", show_up=0.65, priority=2),
    ]
    campus = campus_of(
        types,
        [("Main", "Day;Night;Office", 300), ("Clinic", "Day;Night", 35)],
        {"Hall": {"Day": 100, "Office": 400}, "Ward": {"Day": 60, "Night": 45}},
        [50, 900, 900, 50],
    )
    periods = Period("Day", {"Night": 0.03}), Period("Night", {"Day": 0.03, "Office": 0})
    return replace(campus, periods=periods, swing=0.1)


@pytest.mark.parametrize("by_priority", [False, True])
@pytest.mark.parametrize("is_searched", [True, False], ids=["searched", "only rounded"])
def test_a_small_lots_last_permit_is_not_given_up_for_a_later_priority(by_priority, is_searched, monkeypatch):
    monkeypatch.setattr(milp, "MOST_ARCS", milp.MOST_ARCS * is_searched)
    campus = ward()
    plan = make_plan(campus, Options("ceiling", by_priority=by_priority))
    most = max(n for n in range(30, 45) if by_the_book.fits(campus, campus.sections[1], {"Night": n}, 0.05))
    assert plan.sections[1].holders["Night"] == most
    assert "Day" not in {group.permit_type for group in plan.waitlist}


def test_evening_permits_go_on_being_issued_when_the_day_is_full():
    campus = campus_of(
        [PermitType("Day", show_up=0.7), PermitType("Evening", show_up=0.6, priority=2)],
        [("Main", "Day;Evening", 100)],
        {"Hall": {"Day": 500, "Evening": 100}},
        [100],
    )
    periods = Period("Day", {"Evening": 0}), Period("Evening", {"Day": 0.1})
    plan = make_plan(replace(campus, periods=periods), Options("ceiling"))
    most = max(n for n in range(100, 200) if by_the_book.risk(campus, campus.sections[0], {"Day": n}) <= 0.05)
    assert plan.sections[0].holders == {"Day": most, "Evening": 100}


@pytest.mark.parametrize("method", ["ceiling", "equal-risk"])
@pytest.mark.parametrize(("name", "growth"), [("prairie", 0), ("commuter", 35)])
@pytest.mark.slow
def test_a_renewal_of_an_unchanged_campus_moves_nobody(name, growth, method):
    campus = ScaleDemand(growth).apply(shared_campus(name))
    campus = campus if campus.people else with_people(campus)
    first = make_plan(campus, Options(method, by_priority=True), compare=False)
    lots = [campus.sections[section].lot if section >= 0 else None for section in first.placements.section]
    people = tuple(person._replace(current_lot=lot) for person, lot in zip(campus.people, lots, strict=True))
    again = make_plan(
        replace(campus, people=people), replace(first.options, keep_current=True), compare=False
    )
    assert (again.moved, again.lost) == (0, 0)


@pytest.mark.parametrize("method", ["ceiling", "equal-risk"])
@pytest.mark.slow
def test_row_order_changes_nothing(method):
    campus, options = ScaleDemand(20).apply(shared_campus("commuter")), Options(method, by_priority=True)
    other = replace(shuffled(campus, random.Random(1)), periods=campus.periods[::-1])

    def outcome(each):
        results, *rest = by_names(each, make_plan(each, options))
        return {key: replace(r, period_risks=(), period_cars=()) for key, r in results.items()}, rest

    assert outcome(other) == outcome(campus)


def test_past_99_percent_the_cars_for_each_space_are_evened_out():
    types = [PermitType("A", show_up=0.8), PermitType("B", show_up=0.3)]
    campus = campus_of(
        types, [("Small", "A;B", 100), ("Large", "A;B", 300)], {"H": {"A": 900, "B": 1600}}, [1, 2]
    )
    plan = make_plan(campus, Options())
    cars = [
        (result.parked + result.turned_away) / s.spaces
        for s, result in zip(campus.sections, plan.sections, strict=True)
    ]
    assert (plan.waiting, cars) == (0, pytest.approx([3, 3], rel=0.02))


def test_equal_risk_evens_out_the_sections_that_the_worst_does_not_affect():
    types = [PermitType("A", show_up=0.8), PermitType("B", show_up=0.4)]
    lots = [("Hemmed", "A;B", 300), ("East", "A;B", 300), ("West", "A;B", 300)]
    walks = [[10, np.inf, np.inf], [10, 20, 900]]
    campus = campus_of(types, lots, {"Cut off": {"A": 300, "B": 150}, "Free": {"A": 500, "B": 400}}, walks)
    hemmed, east, west = (result.risk for result in make_plan(campus, Options()).sections)
    assert hemmed == pytest.approx(
        by_the_book.risk(campus, campus.sections[0], {"A": 300, "B": 150}), rel=0.02
    )
    assert max(east, west) < 1.3 * by_the_book.risk(campus, campus.sections[1], {"A": 250, "B": 200})


def test_a_ceiling_of_zero_counts_only_those_who_can_come_together():
    types = [PermitType("Day", show_up=0.7), PermitType("Night", show_up=0.5)]
    campus = campus_of(types, [("L", "Day;Night", 50)], {"H": {"Day": 80, "Night": 80}}, [1])
    assert make_plan(campus, Options("ceiling", 0)).placed == 50
    periods = Period("Day", {"Night": 0}), Period("Night", {"Day": 0})
    plan = make_plan(replace(campus, periods=periods), Options("ceiling", 0))
    assert (plan.placed, plan.worst_risk) == (100, 0)
