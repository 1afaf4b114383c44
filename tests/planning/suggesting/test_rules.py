"""The rules that keep a suggestion sensible. The contract's examples are in the command's tests."""

from dataclasses import replace

import pytest
from scipy.stats import binom

from allocation.planning.analysis.today import held_by_people, today_of
from allocation.planning.inputs.campus import PermitType
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.planning.suggesting.search import suggest
from allocation.planning.suggesting.suggestion import Scope
from allocation.reports.report import Report
from allocation.reports.sections.suggestions import sentences
from allocation.tables.load import read_campus
from tests.campuses import ROOT, campus_of, shared_campus, with_people, with_section, with_type

CEILING = Options("ceiling")
STAFF, STUDENT = PermitType("Staff", reserved=True), PermitType("Student", reserved=True)


def found(campus, scope=None, options=CEILING, permits=None):
    return suggest(campus, make_plan(campus, options), today_of(campus, permits or {}), scope)


def changes(*arguments, **named):
    return [[str(change) for change in each.changes] for each in found(*arguments, **named)]


def beside_spare(spare):
    """Twenty students wait beside twenty empty spaces of another type."""
    sections = [("North", spare.name, 20), ("South", "Student", 10)]
    return campus_of([spare, STUDENT], sections, {"Hall": {"Student": 30}}, [100, 100])


@pytest.mark.parametrize(
    ("spare", "by_default", "on_request"),
    [
        (STAFF, True, True),
        (PermitType("Motorcycle", reserved=True), False, True),
        (PermitType("EV Charging", reserved=True), False, True),
        (PermitType("Near", reserved=True, accessible=True), False, False),
        (PermitType("Kept", reserved=True, set_aside=True), False, False),
    ],
)
def test_special_spaces_are_left_alone(spare, by_default, on_request):
    campus = beside_spare(spare)
    assert (bool(found(campus)), bool(found(campus, Scope()))) == (by_default, on_request)


def test_a_typed_limit_is_left_alone():
    assert found(with_section(beside_spare(STAFF), 0, permit_limit=20)) == []


def test_the_scope_leaves_out_lots_and_types_and_limits_the_spaces():
    campus = shared_campus("spare-staff-spaces")
    assert changes(campus, Scope(lots=["West"])) == [["Convert 50 spaces of North (Staff) to Student"]]
    assert changes(campus, Scope(most_spaces=20)) == [["Convert 20 spaces of West (Staff) to Student"]]
    assert changes(campus, Scope(permit_types=["Staff"])) == []
    assert changes(shared_campus("evening-waits"), Scope(permit_types=["Evening", "Faculty"])) == []


def test_walks_never_hand_a_types_spaces_to_one_that_it_also_uses():
    sections = [("Centre", "Staff", 100), ("Edge", "Student", 100)]
    campus = campus_of([STAFF, STUDENT], sections, {"Hall": {"Staff": 60, "Student": 60}}, [100, 900])
    assert changes(campus) == [["Convert 10 spaces of Centre (Staff) to Student"]]
    assert changes(with_type(campus, "Staff", also_uses=("Student",))) == []


def test_walks_never_move_a_reserved_space_that_somebody_holds():
    campus = with_people(shared_campus("crossed-walks"))
    assert len(found(campus)) == 1
    lots = {"Staff": "North", "Student": "South"}
    holders = tuple(person._replace(current_lot=lots[person.permit_type]) for person in campus.people)
    assert found(replace(campus, people=holders)) == []


def test_spaces_go_to_the_next_tier_where_that_helps_as_many():
    types = [
        replace(STAFF, also_uses=("Student",)),
        replace(STUDENT, also_uses=("Economy",)),
        PermitType("Economy", True, priority=2),
    ]
    sections = [("Centre", "Staff", 50), ("Ring", "Student", 30), ("Edge", "Economy", 40)]
    campus = campus_of(
        types, sections, {"Hall": {"Staff": 20, "Student": 50, "Economy": 40}}, [100, 400, 900]
    )
    assert changes(campus) == [["Convert 20 spaces of Centre (Staff) to Student"]]


def test_at_most_eight_changes_take_the_largest_blocks():
    sections = [*((f"Lot {n}", "Staff", 10 + n) for n in range(1, 13)), ("South", "Student", 10)]
    campus = campus_of([STAFF, STUDENT], sections, {"Hall": {"Student": 500}}, [100] * 13)
    (suggestion,) = found(campus)
    assert [change.spaces for change in suggestion.changes] == list(range(22, 14, -1))


def test_a_sliver_is_dropped_unless_it_ends_the_waiting():
    def spaces(students):
        sections = [("North", "Staff", 100), ("West", "Staff", 2), ("South", "Student", 10)]
        (suggestion,) = found(
            campus_of([STAFF, STUDENT], sections, {"Hall": {"Student": students}}, [100] * 3)
        )
        return [change.spaces for change in suggestion.changes]

    assert (spaces(112), spaces(200)) == ([100, 2], [100])


def test_new_spaces_join_the_types_zone_if_it_has_just_one():
    campus = with_section(beside_spare(STAFF), 0, permit_zone="Gold")
    assert found(campus)[0].changes[0].permit_zone == ""
    assert changes(with_section(campus, 1, permit_zone="Blue")) == [
        ["Convert 20 spaces of North (Staff) to Student, in the zone Blue"]
    ]


def test_with_choices_the_spaces_are_in_a_lot_that_those_who_wait_listed():
    campus = with_people(shared_campus("spare-staff-spaces"))
    people = (p._replace(choices=("South", "North") * (p.permit_type == "Student")) for p in campus.people)
    campus = replace(campus, people=tuple(people))
    best = changes(campus, options=Options("ceiling", by_choice=True))[0]
    assert best == ["Convert 50 spaces of North (Staff) to Student"]


def test_protected_holders_keep_their_spaces():
    campus = with_people(shared_campus("spare-staff-spaces"))
    lots = iter(["West"] * 100 + ["North"] * 20)
    people = (p._replace(current_lot=next(lots) if p.permit_type == "Staff" else None) for p in campus.people)
    campus = replace(campus, people=tuple(people))
    (suggestion,) = found(campus, options=Options("ceiling", protect_holders=True))
    assert (str(suggestion.changes[0]), suggestion.must_move) == (
        "Convert 50 spaces of North (Staff) to Student",
        0,
    )


@pytest.mark.parametrize(("rate", "is_suggested"), [(0.1, True), (0.35, False)])
def test_serving_earlier_must_give_three_permits_for_one(rate, is_suggested):
    types = [PermitType("Day", show_up=0.8), PermitType("Light", show_up=rate, priority=2)]
    campus = campus_of(types, [("Lot", "Day;Light", 400)], {"Hall": {"Day": 500, "Light": 80}}, [100])
    assert bool(found(with_type(with_type(campus, "Day", priority=2), "Light", priority=3))) == is_suggested


def test_a_walk_suggestion_says_that_fewer_wait_and_ranks_by_it():
    types = [STAFF, STUDENT, PermitType("Day", show_up=0.8), PermitType("Evening", show_up=0.1, priority=2)]
    sections = [("Centre", "Staff", 200), ("Edge", "Student", 100), ("Edge", "Day;Evening", 100)]
    people = {"Hall": {"Staff": 100, "Student": 150, "Day": 200, "Evening": 12}}
    campus = campus_of(types, sections, people, [100, 900])
    suggestions = found(campus, Scope(permit_types=["Day"]))
    assert [each.aim for each in suggestions] == ["waiting", "walk", "priority"]
    assert sentences(Report(campus, make_plan(campus, CEILING), suggestions=suggestions))[1].startswith(
        "Re-sign 20 spaces in Centre from Staff to Student: 20 fewer wait, the average walk falls from "
    )


@pytest.mark.parametrize(("staff", "ending"), [(9, "."), (10, ", but no Staff permits are left spare.")])
def test_it_says_when_a_type_gives_up_its_last_spare_permits(staff, ending):
    sections = [("North", "Staff", 30), ("South", "Student", 10)]
    campus = campus_of([STAFF, STUDENT], sections, {"Hall": {"Staff": staff, "Student": 30}}, [100, 100])
    assert sentences(Report(campus, make_plan(campus, CEILING), suggestions=found(campus))) == [
        f"Re-sign 20 spaces in North from Staff to Student: 20 fewer wait, and nobody loses a permit{ending}"
    ]


def test_a_section_that_is_over_the_ceiling_today_gets_the_fewest_spaces_that_bring_it_under():
    types = [PermitType("Staff", show_up=0.8), PermitType("Student", show_up=0.5)]
    sections = [("North", "Staff", 100), ("North", "Student", 100)]
    campus = campus_of(types, sections, {"Hall": {"Staff": 140, "Student": 100}}, [100])
    permits = {("North", "Staff"): 140, ("North", "Student"): 100}
    needed = next(spaces for spaces in range(100, 141) if binom.sf(spaces, 140, 0.8) <= 0.05)
    report = Report(campus, make_plan(campus, Options()), suggestions=found(campus, None, Options(), permits))
    assert sentences(report) == [
        f"Re-sign {needed - 100} spaces in North from Student to Staff: with today's permits, "
        "the risk in North (Staff) falls "
        f"from {binom.sf(100, 140, 0.8):.1%} to {binom.sf(needed, 140, 0.8):.1%}, "
        "and nobody loses a permit."
    ]
    assert found(campus, None, Options(), permits | {("North", "Student"): 170}) == []


@pytest.mark.slow
def test_prairies_oversold_zone_is_relieved_from_the_undersold_one_and_nothing_silly_is_said():
    campus = read_campus(ROOT / "allocation" / "example" / "prairie").campus
    (relief,) = found(campus, permits=held_by_people(campus))
    first = relief.changes[0]
    assert (first.lot[0], first.permit_types, first.to_type, first.permit_zone) == (
        "C",
        ("Commuter",),
        "Staff",
        "Zone A",
    )
    assert not any("Stadium" in change.lot for change in relief.changes)
