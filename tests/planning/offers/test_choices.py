"""Ranked choices and fallback permits: the design's values, and its three rules against a plain reading."""

import csv
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from allocation.planning.checks.verify import violations
from allocation.planning.inputs.campus import PermitType, Person
from allocation.planning.inputs.zones import Zones
from allocation.planning.plan import FellBack, Options
from allocation.planning.planner import make_plan
from allocation.reports.report import Report
from allocation.reports.sections import words
from tests.campuses import ROOT, campus_of, shared_campus, shuffled, with_type
from tests.planning.mixing.test_steadiness import invented
from tests.planning.offers.one_by_one import Reading, applicants

CEILING, BY_CHOICE = Options("ceiling"), Options("ceiling", by_choice=True)


def given(campus, plan):
    """Each placed person's type and lot."""
    types = plan.placements.permit_type or [person.permit_type for person in campus.people]
    rows = zip(campus.people, types, plan.placements.section, strict=True)
    return {person: (name, campus.sections[index].lot) for person, name, index in rows if index >= 0}


def in_queue(campus, plan):
    return [person for _, person in sorted(zip(plan.placements.queue_place, campus.people, strict=True))]


def revenue(campus, plan):
    return sum(row.users * campus.type_by_name[row.permit_type].price for row in plan.assignments)


def after_some_leave(campus, plan, seed, share=0.2):
    rng, zones, lots = random.Random(seed), Zones(campus), plan.placements
    types = lots.permit_type or [None] * len(lots.section)
    people = map(zones.holding, campus.people, lots.section, types)
    return replace(campus, people=tuple(person for person in people if rng.random() >= share))


@pytest.mark.parametrize(
    ("name", "placed", "met", "fell_back", "money"),
    [("choices", 1132, (722, 264, 146), 120, 574_080), ("upgrades", 1091, (711, 239, 141), 118, 565_800)],
)
def test_each_person_gets_what_an_independent_calculation_gave(name, placed, met, fell_back, money):
    campus = shared_campus(name)
    plan = make_plan(campus, replace(BY_CHOICE, protect_holders=name == "upgrades"))
    assert (plan.placed, plan.choices_met, revenue(campus, plan)) == (placed, met, money)
    assert sum(row.users for row in plan.fell_back) == fell_back
    found = given(campus, plan)
    with (ROOT / "tests" / "data" / "campuses" / f"{name}.expected.csv").open() as file:
        expected = {
            row["id"]: (row["permit_type"], row["lot"], row["choice"]) for row in csv.DictReader(file)
        }
    pairs = zip(campus.people, plan.placements.choice, strict=True)
    assert {p.id: (*found.get(p, ("", "")), str(choice or "")) for p, choice in pairs} == expected
    if name == "upgrades":
        assert (plan.moved, plan.lost, sum(not person.current_lot for person in found)) == (60, 0, 64)


def test_headcounts_fall_back_too():
    plan = make_plan(campus := shared_campus("tiers"), CEILING)
    assert [result.holders for result in plan.sections] == [{"Gold": 50}, {"Blue": 60}]
    assert plan.fell_back == (FellBack("Hall", "Gold", "Blue", 30),)
    assert ([group[1:3] for group in plan.waitlist], revenue(campus, plan)) == ([("Blue", 20)], 80_400)


def test_a_type_gets_the_cheaper_permit_in_its_fallbacks_spaces():
    campus = with_type(shared_campus("tiers"), "Gold", also_uses=("Blue",))
    assert make_plan(campus, CEILING).sections[1].holders == {"Blue": 60}


def test_other_methods_say_that_they_use_no_fallbacks_or_choices():
    plan = make_plan(shared_campus("tiers"), Options(by_choice=True))
    assert [result.holders for result in plan.sections] == [{"Gold": 50}, {"Blue": 50}]
    assert "This run did not use fallback permits and people's choices" in plan.warnings[0]


def test_under_equal_risk_a_protected_holder_keeps_the_type_that_they_hold():
    campus = shared_campus("upgrades")
    found = given(campus, make_plan(campus, Options(protect_holders=True), compare=False))
    assert all(found[p] == (p.current_type, p.current_lot) for p in campus.people if p.current_lot)


@pytest.mark.seeds(40)
def test_where_everybody_lists_choices_each_gets_their_first_with_room(seed):
    campus = applicants(seed)
    for options in BY_CHOICE, replace(BY_CHOICE, protect_holders=True):
        plan, reading = make_plan(campus, options, compare=False), Reading(campus, 0.05)
        held = {p: (p.held_type, reading.place[p.current_lot]) for p in campus.people if p.current_lot}
        expected = reading.again_and_again(in_queue(campus, plan), held)
        assert {p: (name, reading.place[lot]) for p, (name, lot) in given(campus, plan).items()} == expected
        campus = after_some_leave(campus, plan, seed)


@pytest.mark.seeds(60)
def test_nobody_is_refused_an_option_with_room_or_for_somebody_behind_them(seed):
    campus = applicants(seed, choosing=[0, 0.3, 0.7][seed % 3])
    for options in BY_CHOICE, replace(BY_CHOICE, keep_current=True, protect_holders=seed % 2 == 0):
        plan, reading = make_plan(campus, options, compare=False), Reading(campus, 0.05 - 1e-6)
        has = {p: (name, reading.place[lot]) for p, (name, lot) in given(campus, plan).items()}
        for name, place in has.values():
            reading.mixes[place][name] += 1
        refused = set()
        for person in in_queue(campus, plan):
            if has.get(person) != (person.held_type, reading.place.get(person.current_lot)):
                assert has.get(person) not in refused
            for _, name, places in reading.options(person):
                if has.get(person) in (wished := {(name, place) for place in places}):
                    break
                refused |= wished
            else:
                assert person not in has or person.current_lot
        assert not [option for option in refused if reading.has_room(*option[::-1])]
        assert not (plan.lost and options.protect_holders)
        campus = after_some_leave(campus, plan, seed)


@pytest.mark.seeds(20)
def test_a_rerun_by_choice_changes_nothing(seed):
    campus = applicants(seed, choosing=[1, 0.5][seed % 2])
    campus = after_some_leave(campus, make_plan(campus, BY_CHOICE, compare=False), seed, share=0)
    for options in replace(BY_CHOICE, keep_current=True), replace(BY_CHOICE, protect_holders=True):
        plan = make_plan(campus, options, compare=False)
        assert (plan.moved, plan.lost) == (0, 0)


@pytest.mark.seeds(20)
def test_people_with_no_choices_walk_least_in_the_room_that_the_others_leave(seed):
    campus = replace(applicants(seed, choosing=0.5, zones=False), periods=())
    campus = replace(campus, permit_types=tuple(replace(each, show_up=0.7) for each in campus.permit_types))
    plan = make_plan(campus, BY_CHOICE, compare=False)
    found = given(campus, plan)
    anywhere = {p: each for p, each in found.items() if not (p.choices or p.pinned_lot)}
    anywhere |= {
        p: found[p]
        for p, n in zip(campus.people, plan.placements.choice, strict=True)
        if n and p.choices[n - 1] == "any"
    }
    taken = Counter(lot for person, (_, lot) in found.items() if person not in anywhere or person.pinned_lot)
    anywhere = {person: each for person, each in anywhere.items() if not person.pinned_lot}
    room = [
        s for s, r in zip(campus.sections, plan.sections, strict=True) for _ in range(r.limit - taken[s.lot])
    ]
    walks = np.array(
        [
            [
                campus.walk(p.building, s.lot)
                if name in s.permit_types and campus.within_walk(p.building, name, s.lot)
                else np.inf
                for s in room
            ]
            for p, (name, _) in anywhere.items()
        ]
    )
    walked = sum(campus.walk(person.building, lot) for person, (_, lot) in anywhere.items())
    assert walked == pytest.approx(walks[linear_sum_assignment(walks)].sum())


def two_lots(*people, zone=""):
    campus = campus_of(
        [PermitType("S", reserved=zone == "", show_up=1)], [("A", "S", 1), ("B", "S", 1)], {"H": {}}, [1, 9]
    )
    listed = (
        Person(str(rank), "H", "S", rank=rank, choices=choices) for rank, choices in enumerate(people, 1)
    )
    return replace(
        campus, people=tuple(listed), sections=tuple(replace(s, permit_zone=zone) for s in campus.sections)
    )


@pytest.mark.parametrize(
    ("people", "zone", "sections", "met"),
    [
        ([(), ("A",)], "", (1, 0), (None, 1)),  # whoever takes any lot makes way
        ([("A",), ("A",)], "", (0, -1), (1, None)),  # nobody is sent to a lot that they did not list
        ([("A",), ("A", "any")], "", (0, 1), (1, 2)),
        ([(), (), ("A",)], "", (0, 1, -1), (None, None, None)),
        (
            [("B",), ("B",)],
            "Green",
            (1, 0),
            (1, 1),
        ),  # the zone's permit, and the lot as far as its share goes
    ],
)
def test_small_cases(people, zone, sections, met):
    placements = make_plan(two_lots(*people, zone=zone), BY_CHOICE).placements
    assert (placements.section, placements.choice) == (sections, met)


def test_a_run_says_what_following_choices_costs_in_walking():
    campus = campus_of(
        [PermitType("S", True)], [("A", "S", 1), ("B", "S", 1)], {"H": {}, "K": {}}, [10, 50, 70, 20]
    )
    people = Person("1", "H", "S", choices=("B",)), Person("2", "K", "S", choices=("A",))
    plan = make_plan(replace(campus, people=people), BY_CHOICE)
    assert (plan.total_walk, plan.walk_without_choices) == (120, 30)


def test_a_persons_own_priority_replaces_their_types():
    campus = two_lots((), (), ())
    people = (*(person._replace(priority=2) for person in campus.people[:2]), campus.people[2])
    assert make_plan(replace(campus, people=people), CEILING).placements.section == (1, -1, 0)


def test_the_order_of_rows_changes_nothing():
    campus = applicants(4, choosing=0.5)
    other = shuffled(campus, random.Random(1))
    assert given(other, make_plan(other, BY_CHOICE)) == given(campus, make_plan(campus, BY_CHOICE))


@pytest.mark.parametrize(
    ("people", "fault"),
    [
        ([("B",), ("B",), ("B",)], "did not ask for"),
        ([("B", "A"), ("B",), ("A",)], "refused B (S) for a person behind them"),
    ],
)
def test_the_checker_notices_a_choice_that_is_not_followed(people, fault):
    plan = make_plan(two_lots(("A",), ("B",), ("A",)), BY_CHOICE)
    assert any(fault in each for each in violations(two_lots(*people), plan))


def test_the_checker_notices_a_choice_with_room():
    plan = make_plan(two_lots(("A",), ("A",)), BY_CHOICE)
    assert "Somebody is refused B (S) although it has room." in violations(two_lots(("A",), ("B",)), plan)


@pytest.mark.seeds(20)
@pytest.mark.slow
def test_spaces_that_protected_holders_overfill_take_nobody_more(seed):
    campus, rng = invented(seed), random.Random(seed)
    places = [lot.name for lot in campus.lots] + Zones(campus).names
    people = (
        p._replace(choices=tuple(rng.sample(places, 2)) * (rng.random() < 0.6)) for p in campus.people[:500]
    )
    campus = replace(
        campus,
        people=tuple(people),
        sections=tuple(replace(s, spaces=s.spaces // 4) for s in campus.sections),
    )
    campus = after_some_leave(campus, make_plan(campus, BY_CHOICE, compare=False), seed, 0.1)
    campus = replace(
        campus, sections=tuple(replace(s, spaces=s.spaces // rng.choice([1, 3])) for s in campus.sections)
    )
    plan, zones = make_plan(campus, replace(BY_CHOICE, protect_holders=True), compare=False), Zones(campus)
    for person, index in zip(campus.people, plan.placements.section, strict=True):
        assert index < 0 or index in zones.home_of(person) or not plan.sections[index].is_overheld
    assert plan.lost == 0


def test_a_run_says_when_people_wait_beside_room_that_they_did_not_list():
    for people, is_said in ([("A",), ("A",)], True), ([("A",), ("B",), ("A",)], False):
        campus = two_lots(*people)
        said = " ".join(words.to_watch(Report(campus, make_plan(campus, BY_CHOICE))))
        assert ("There is room for 1 more permit in B, which those who wait did not list." in said) == is_said


def test_a_holder_who_moves_up_frees_the_section_that_was_overfilled():
    types = [PermitType("Staff", show_up=1, also_uses=("Student",)), PermitType("Student", show_up=1)]
    campus = campus_of(
        types, [("G", "Staff", 1), ("G", "Student", 1), ("H", "Staff", 1)], {"Hall": {}}, [10, 20]
    )
    people = (
        Person("up", "Hall", "Staff", rank=1, current_lot="G", choices=("H", "G")),
        Person("stays", "Hall", "Staff", rank=2, current_lot="G", choices=("G",)),
        Person("student", "Hall", "Student", rank=3, current_lot="G"),
    )
    plan = make_plan(replace(campus, people=people), replace(BY_CHOICE, protect_holders=True))
    assert (plan.placements.section, plan.worst_risk) == ((2, 0, 1), 0)
