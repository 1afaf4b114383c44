"""Protected holders keep their permits, whatever the priority or the ceiling."""

import random
from dataclasses import replace
from functools import partial

import pytest
from scipy.stats import binom

from allocation.planning.analysis.explain import CEILINGS, trade_off
from allocation.planning.checks.verify import violations
from allocation.planning.inputs.campus import PermitType
from allocation.planning.inputs.whatif import CloseLot, ScaleDemand, SetShowUp
from allocation.planning.plan import METHODS, Options
from allocation.planning.planner import make_plan
from tests.campuses import X, campus_of, shared_campus, westville, with_people, with_section
from tests.planning import by_the_book
from tests.planning import zones_by_the_book as book
from tests.planning.mixing.test_mixing import seating_of
from tests.planning.test_zones import CEILING, assert_pooled_risks, holding, options_for, zoned_prairie

PROTECTED = replace(CEILING, protect_holders=True)


def with_lots(campus, *lots):
    """The first people, by rank, hold these lots."""
    campus = with_people(campus)
    held = [*lots, *[None] * len(campus.people)]
    return replace(
        campus, people=tuple(p._replace(current_lot=lot) for p, lot in zip(campus.people, held, strict=False))
    )


def displaced(campus, plan):
    pairs = zip(campus.people, plan.placements.section, strict=True)
    return [p for p, index in pairs if p.current_lot and (index < 0 or not book.stays(campus, p, index))]


@pytest.mark.seeds(80)
@pytest.mark.slow
def test_holders_stay_and_the_queue_gets_the_rest_as_by_brute_force(seed):
    campus = book.random_campus(seed, one_rate=seed % 2, in_reach=True, people=(6, 9))
    campus = replace(campus, people=tuple(p for p in campus.people if p.permit_type != "R"))
    options, home = replace(options_for(seed), protect_holders=True), partial(book.home, campus)
    plan, holders = make_plan(campus, options), list(filter(home, campus.people))
    assert not set(displaced(campus, plan)) & set(holders)
    assert_pooled_risks(campus, plan)
    is_over = [result.is_overheld for result in plan.sections]
    assert any(is_over) == (next(book.seatings(campus, holders, home, options.max_risk), None) is None)
    if not any(is_over):
        people = book.admitted(campus, options, lambda p: home(p) or book.open_to(campus, p), first=home)
        assert len(seating_of(campus, plan, people)) == plan.placed
    for person, index in zip(campus.people, plan.placements.section, strict=True):
        assert index < 0 or person in holders or not is_over[index]


@pytest.mark.parametrize("method", ["ceiling", "equal-risk"])
@pytest.mark.seeds(12)
@pytest.mark.slow
def test_on_larger_campuses_with_walking_limits_only_holders_pass_the_ceiling(seed, method):
    campus = book.random_campus(seed, one_rate=seed % 3 == 0, spaces=(20, 40, 90), people=(200, 600))
    plan = make_plan(campus, replace(options_for(seed, method), protect_holders=True))
    assert [p for p in displaced(campus, plan) if book.home(campus, p) and p.permit_type != "R"] == []
    assert_pooled_risks(campus, plan)
    for person, index in zip(campus.people, plan.placements.section, strict=True):
        if index >= 0 and method == "ceiling" and campus.sections[index].permit_limit is None:
            assert plan.sections[index].risk <= plan.options.max_risk + 1e-9 or book.stays(
                campus, person, index
            )


@pytest.mark.parametrize("campus", [partial(shared_campus, "prairie"), zoned_prairie], ids=["lots", "zones"])
@pytest.mark.slow
def test_closing_a_lot_of_prairie_takes_no_permit_from_anybody_else(campus):
    campus = ScaleDemand(25).apply(campus())
    campus = CloseLot("A4 Engineering").apply(holding(campus, make_plan(campus, CEILING, compare=False)))

    def elsewhere(options):
        plan = make_plan(campus, options, compare=False)
        return [person for person in displaced(campus, plan) if person.current_lot != "A4 Engineering"]

    assert len(elsewhere(replace(CEILING, keep_current=True))) > 100
    assert elsewhere(PROTECTED) == []


def test_a_zone_keeps_the_holders_of_its_closed_lot_and_is_flagged():
    campus = with_people(shared_campus("zone"))
    campus = CloseLot("L7").apply(holding(campus, make_plan(campus, CEILING)))
    plan = make_plan(campus, PROTECTED)
    assert (plan.placed, plan.moved, plan.lost, plan.options.keep_current) == (1221, 0, 0, True)
    assert [result.is_overheld for result in plan.sections] == [True] * 7 + [False]
    assert plan.warnings == (
        "Protected holders keep their permits, which puts some spaces over the ceiling. These take nobody more: "
        f"Gold zone (Gold) has 1,221 holders for 910 spaces, with an overflow risk of {binom.sf(910, 1221, 0.75):.1%} "
        f"({1221 - max(n for n in range(910, 1221) if binom.sf(910, n, 0.75) <= 0.05)} too many for the ceiling).",
    )


def test_room_found_by_a_lower_rate_goes_to_the_waiting_list_in_order():
    campus = with_people(ScaleDemand(20).apply(shared_campus("zone")))
    campus = SetShowUp("Gold", 0.7).apply(holding(campus, make_plan(campus, CEILING)))
    plan, most = (
        make_plan(campus, PROTECTED),
        max(n for n in range(940, 1500) if binom.sf(940, n, 0.7) <= 0.05),
    )
    assert [index >= 0 for index in plan.placements.section] == [True] * most + [False] * (1500 - most)


def test_an_overfilled_section_takes_not_even_a_permit_that_would_add_no_risk():
    campus = shared_campus("evening")
    day, evening = sorted(campus.permit_types, key=lambda each: campus.rates[each.name], reverse=True)
    campus = with_people(with_section(campus, 0, spaces=campus.sections[0].spaces // 2))
    people = (
        p._replace(current_lot=campus.lots[0].name if p.permit_type == day.name else None)
        for p in campus.people
    )
    plan = make_plan(replace(campus, people=tuple(people)), PROTECTED)
    assert (set(plan.sections[0].holders), plan.lost) == ({day.name}, 0)
    assert {group.permit_type for group in plan.waitlist} == {evening.name}


@pytest.mark.parametrize("method", METHODS)
def test_a_typed_limit_gives_way_to_holders_but_reserved_spaces_do_not(method):
    def plan_of(permit_type):
        campus = campus_of(
            [permit_type], [("Main", "P", 4, 2), ("Other", "P", 1, 1)], {"H": {"P": 8}}, [10, 20]
        )
        return make_plan(with_lots(campus, None, *["Main"] * 6), Options(method, protect_holders=True))

    shared, reserved = plan_of(PermitType("P", show_up=0.5)), plan_of(PermitType("P", reserved=True))
    assert shared.placements.section == (1, 0, 0, 0, 0, 0, 0, -1)
    assert "Main (P) has 6 holders for a typed limit of 2." in shared.warnings[0]
    assert reserved.placements.section == (-1, 0, 0, 0, 0, 1, -1, -1)


def test_the_published_formula_gives_way_to_holders():
    campus = with_people(westville())
    rng, lots = random.Random(1), ["Lot 1", "Lot 1", "Lot 3", None]
    people = (
        p._replace(current_lot=rng.choice(lots) if p.permit_type == "Unreserved" else None)
        for p in campus.people
    )
    campus = replace(campus, people=tuple(people))
    plan = make_plan(campus, Options("published", protect_holders=True))
    assert (plan.moved, plan.lost, plan.waiting) == (0, 0, 0)
    assert plan.sections[1].permits == sum(p.current_lot == "Lot 1" for p in campus.people) > 218


def test_a_pin_moves_a_holder_only_if_there_is_room_and_never_displaces_one():
    campus = campus_of(
        [PermitType("R", reserved=True)], [(lot, "R", 1) for lot in "ABC"], {"H": {"R": 3}}, [1, 2, 3]
    )
    first, second, third = with_lots(campus, "A", "B").people

    def sections(*people):
        return make_plan(replace(campus, people=people), PROTECTED).placements.section

    assert sections(first, second, third._replace(pinned_lot="A")) == (0, 1, 2)
    assert sections(first._replace(pinned_lot="B"), second, third) == (0, 1, 2)
    assert sections(first._replace(pinned_lot="C"), second, third) == (2, 1, 0)


def test_holders_who_can_reach_one_lot_alone_take_their_room_from_the_rest_of_the_zone():
    lots = [(name, "S", 100, None, None, None, "Gold") for name in ("East", "West")]
    campus = campus_of(
        [PermitType("S", show_up=0.7)], lots, {"Cut": {"S": 180}, "Free": {"S": 200}}, [5, X, 5, 9]
    )
    people = (
        p._replace(current_lot="East" if p.building == "Cut" else None) for p in with_people(campus).people
    )
    plan = make_plan(replace(campus, people=tuple(people)), PROTECTED)
    most = max(
        n for n in range(200, 400) if by_the_book.fits(campus, book.pools(campus)[0][0], {"S": n}, 0.05)
    )
    assert [(result.permits, result.is_overheld) for result in plan.sections] == [
        (180, False),
        (most - 180, False),
    ]


def test_the_checker_notices_a_displaced_holder_and_a_newcomer_in_overfilled_spaces():
    campus = campus_of([PermitType("S", show_up=0.9)], [("Main", "S", 2)], {"H": {"S": 5}}, [10])
    campus = with_lots(campus, *["Main"] * 4)
    unprotected = replace(make_plan(campus, CEILING), options=PROTECTED)
    assert violations(campus, unprotected) == ["A protected holder in H loses Main (S)."]
    plan = make_plan(campus, PROTECTED)
    assert violations(with_lots(campus, *["Main"] * 3), plan) == [
        "Main (S) takes more people although its holders overfill it."
    ]
    assert violations(campus, replace(plan, options=CEILING)) == [
        "Holders overfill a section although they are not protected."
    ]


def hemmed_in(staff_rate):
    """Forty Faculty hold Shared, the only lot for Staff, while their own lot stands empty."""
    types = [PermitType("Faculty", show_up=0.7), PermitType("Staff", show_up=staff_rate, priority=2)]
    lots = [("Shared", "Faculty;Staff", 100), ("Own", "Faculty", 60)]
    campus = with_people(campus_of(types, lots, {"Hall": {"Faculty": 40, "Staff": 200}}, [100, 200]))
    people = (p._replace(current_lot="Shared" if p.permit_type == "Faculty" else None) for p in campus.people)
    return replace(campus, people=tuple(people))


def staff_beside(campus, faculty, ceiling):
    mixes = ({"Faculty": faculty, "Staff": staff} for staff in range(201))
    return sum(by_the_book.fits(campus, campus.sections[0], mix, ceiling) for mix in mixes) - 1


@pytest.mark.parametrize("staff_rate", [0.7, 0.8])
@pytest.mark.slow
def test_every_ceiling_of_the_trade_off_counts_the_protection(staff_rate):
    campus = hemmed_in(staff_rate)
    points = trade_off(campus, make_plan(campus, PROTECTED))
    assert [point.waiting for point in points] == [200 - staff_beside(campus, 40, each) for each in CEILINGS]


@pytest.mark.parametrize(("staff_rate", "about"), [(0.7, ""), (0.8, "about ")])
def test_a_run_says_when_moving_holders_would_let_people_in(staff_rate, about):
    campus = hemmed_in(staff_rate)
    gain = staff_beside(campus, 0, PROTECTED.max_risk) - staff_beside(campus, 40, PROTECTED.max_risk)
    assert make_plan(campus, PROTECTED).warnings == (
        f"Protecting holders leaves room unused: to place {about}{gain} more people, run again with Keep current "
        "lots alone; some holders would move, and none would lose a permit.",
    )
    assert not make_plan(with_section(campus, 1, spaces=0), PROTECTED).warnings
