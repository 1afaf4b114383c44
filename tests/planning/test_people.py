"""Named people: the queue, the lottery, pins and renewals."""

import random
from dataclasses import replace

import pytest

from allocation.planning.inputs.campus import PermitType, Person
from allocation.planning.inputs.whatif import CloseLot
from allocation.planning.plan import METHODS, Options
from allocation.planning.planner import make_plan
from allocation.reports.report import Report
from allocation.reports.sections.people import Explainer, outcomes
from tests.campuses import X, campus_of, mixed, shuffled, westville, with_people, with_section
from tests.planning import brute_force


def planned(campus, *options, **named):
    return Report(campus, make_plan(campus, Options(*options, **named)))


def lots(report):
    return {person.id: lot for person, lot in report.lots_of_people()}


def published(report):
    return replace(
        report.campus, people=tuple(p._replace(current_lot=lot) for p, lot in report.lots_of_people())
    )


def reasons(report):
    explainer = Explainer(report)
    return {row.person.id: explainer.why(row) for row in outcomes(report)}


def test_westville_with_people_walks_as_far_as_with_counts():
    assert planned(with_people(westville())).plan.total_walk == 227_300


def test_the_sixteen_worst_ranked_unreserved_people_wait_in_order():
    campus = with_people(westville())
    waiting = {
        row.waiting_place: row.person for row in outcomes(planned(campus, "ceiling")) if row.lot is None
    }
    worst = [person for person in campus.people if person.permit_type == "Unreserved"][-16:]
    assert waiting == dict(enumerate(worst, 1))


def test_in_one_building_a_better_place_gets_a_nearer_lot():
    report = planned(with_people(westville()))
    for group in report.campus.demand:
        walks = [report.campus.walk(group[0], lot) for p, lot in report.lots_of_people() if p[1:3] == group]
        assert walks == sorted(walks)


def test_the_lottery_follows_its_seed_and_not_the_row_order():
    campus = with_people(westville())
    campus = replace(campus, people=tuple(person._replace(rank=None) for person in campus.people))
    draw = lots(planned(campus, "ceiling", seed=5))
    assert lots(planned(shuffled(campus, random.Random(1)), "ceiling", seed=5)) == draw
    assert lots(planned(campus, "ceiling", seed=6)) != draw


@pytest.mark.parametrize(
    ("campus", "method"),
    [*((westville(), m) for m in METHODS), (mixed(), "equal-risk"), (mixed(), "ceiling")],
)
@pytest.mark.slow
def test_running_again_with_current_lots_moves_nobody(campus, method):
    first = planned(with_people(campus), method)
    again = planned(published(first), method, keep_current=True, seed=9)
    assert (again.plan.moved, lots(again)) == (0, lots(first))


def test_nobody_is_moved_only_to_even_out_the_risk():
    holders = published(planned(with_people(westville()), "published"))
    plan = planned(holders, "equal-risk", keep_current=True).plan
    assert (plan.moved, plan.sections[9].limit) == (0, 419)


@pytest.mark.parametrize("event", ["a holder leaves", "a limit is raised"])
def test_a_freed_space_goes_to_the_next_in_the_queue_and_disturbs_nobody(event):
    first = planned(with_people(westville()), "ceiling")
    campus, expected = published(first), lots(first)
    if event == "a holder leaves":
        leaver = next(p for p in campus.people if (p.permit_type, p.current_lot) == ("Unreserved", "Lot 1"))
        campus = replace(campus, people=tuple(p for p in campus.people if p != leaver))
        del expected[leaver.id]
    else:
        campus = with_section(campus, 1, permit_limit=216)
    expected[next(row.person.id for row in outcomes(first) if row.waiting_place == 1)] = "Lot 1"
    assert lots(planned(campus, "ceiling", keep_current=True)) == expected


def test_closing_a_lot_moves_only_its_holders():
    campus = CloseLot("Lot 3").apply(published(planned(with_people(westville()))))
    changed = [row for row in outcomes(planned(campus, keep_current=True)) if row.status == "moves"]
    assert {row.person.current_lot for row in changed if row.person.permit_type == "Unreserved"} == {"Lot 3"}
    assert {row.person.current_lot for row in changed} == {"Lot 3"}


@pytest.mark.seeds(200)
@pytest.mark.slow
def test_fewest_moves_and_then_the_least_walk_match_brute_force(seed):
    rng, campus = random.Random(seed), with_people(brute_force.tiny_campus(seed), seed)
    held = [None, *campus.lot_index, *campus.lot_index]
    campus = replace(campus, people=tuple(p._replace(current_lot=rng.choice(held)) for p in campus.people))
    report = planned(campus, rng.choice(["equal-risk", "ceiling"]), 0.4, keep_current=True)
    limits = [section.limit for section in report.plan.sections]

    queue = sorted(
        campus.people, key=lambda p: (campus.type_by_name[p.permit_type].priority, not p.current_lot, p.rank)
    )
    people = [queue[place] for place in brute_force.admitted(campus, [p[1:3] for p in queue], limits)]
    assert {id for id, lot in lots(report).items() if lot} == {person.id for person in people}
    groups = [person[1:3] for person in people]
    best = min(
        (
            sum(person.current_lot not in (None, lot) for person, lot in zip(people, seating, strict=True)),
            brute_force.walk_of(campus, groups, seating),
        )
        for seating in brute_force.seatings(campus, groups, limits)
    )
    assert (report.plan.moved, report.plan.total_walk) == best


def small(*people):
    campus = campus_of(
        [PermitType("R", reserved=True), PermitType("S", show_up=0.5)],
        [("Door", "S", 5), ("Near", "R", 1), ("Far", "R", 1), ("Barred", "R", 9)],
        {"Hall": {}},
        [10, 50, 400, X],
    )
    return replace(
        campus, people=tuple(Person(str(n), "Hall", "R", rank=n, **p) for n, p in enumerate(people, 1))
    )


def test_each_person_is_told_why():
    assert reasons(planned(small({}, {}, {}))) == {
        "1": "Number 1 of 3 in the queue (priority 1, rank 1). Gets Near, 50 m (under 1 min) away; of the nearer lots, "
        "Door has no R spaces. Forbidden for Hall: Barred.",
        "2": "Number 2 of 3 in the queue (priority 1, rank 2). Gets Far, 400 m (5 min) away; of the nearer lots, "
        "Near is full, and Door has no R spaces. Forbidden for Hall: Barred.",
        "3": "Number 3 of 3 in the queue (priority 1, rank 3). Number 1 on the waiting list. "
        "No more permits fit where they may park.",
    }


def test_a_pin_goes_first_and_counts_against_the_limit():
    report = planned(small({}, {}, {"pinned_lot": "Near", "pin_reason": "Medical need"}))
    assert lots(report) == {"1": "Far", "2": None, "3": "Near"}
    assert reasons(report)["3"] == "Pinned to Near: Medical need."


@pytest.mark.parametrize(
    ("lot", "cause"),
    [
        ("Near", "earlier pins use up its limit"),
        ("Door", "Door has no spaces for R"),
        ("Barred", "Barred is forbidden"),
    ],
)
def test_an_impossible_pin_is_explained_and_costs_no_permit(lot, cause):
    report = planned(small({"pinned_lot": "Near"}, {"pinned_lot": lot}))
    assert lots(report) == {"1": "Near", "2": "Far"}
    assert reasons(report)["2"].startswith(f"The pin to {lot} could not be kept: {cause}")
    assert report.plan.warnings == ("1 pin could not be kept; those people still go first in the queue.",)


def test_somebody_pinned_to_a_closed_lot_still_goes_first():
    report = planned(
        CloseLot("Near").apply(small({"current_lot": "Far"}, {"pinned_lot": "Near"})), keep_current=True
    )
    assert lots(report) == {"1": None, "2": "Far"}
    assert "could not be kept: Near is closed. Number 1 of 2 in the queue (pinned," in reasons(report)["2"]
    assert "Their place in Far goes to somebody ahead of them" in reasons(report)["1"]
