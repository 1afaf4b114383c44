"""Rehousing keeps every permit, sells none, and moves the fewest."""

from dataclasses import replace

import pytest

from allocation.planning.checks.verify import violations
from allocation.planning.inputs.campus import PermitType, Person
from allocation.planning.inputs.whatif import CloseLot
from allocation.planning.plan import Options, PlanningError
from allocation.planning.planner import make_plan
from tests.campuses import X, campus_of, shared_campus, with_section, with_type
from tests.planning.mixing.test_steadiness import invented, published
from tests.planning.offers.test_choices import given

REHOUSE = Options(rehouse=True)


def test_the_displaced_fill_other_lots_up_to_the_ceiling():
    plan = make_plan(shared_campus("closure"), REHOUSE)
    assert (plan.moved, plan.placed, plan.lost, plan.worst_risk <= 0.05) == (80, 310, 0, True)
    assert [group[2:] for group in plan.waitlist] == [(20, "rehousing")]


def test_beyond_the_ceiling_the_risk_is_the_least_that_places_them_all():
    plan = make_plan(with_section(shared_campus("closure"), 0, spaces=10), REHOUSE)
    assert (plan.moved, plan.placed, round(plan.worst_risk, 3)) == (114, 310, 0.671)


def holders(campus, *buildings):
    people = (
        Person(str(rank), name, "S", rank=rank, current_lot="A") for rank, name in enumerate(buildings, 1)
    )
    return replace(campus, people=tuple(people))


def shrunk(far=900):
    return campus_of(
        [PermitType("S", True)], [("A", "S", 1), ("B", "S", 1)], {"H": {}, "K": {}}, [500, 10, 10, far]
    )


@pytest.mark.parametrize(("far", "sections"), [(900, (0, 1)), (X, (1, 0))])
def test_the_last_in_the_queue_moves_whatever_the_walk_unless_they_cannot(far, sections):
    assert make_plan(holders(shrunk(far), "H", "K"), REHOUSE).placements.section == sections


def test_only_too_few_reserved_spaces_cost_a_permit():
    campus = holders(shrunk(), "H", "H", "H")
    assert make_plan(campus, REHOUSE).placements.section == (0, 1, -1)
    typed = with_type(campus, "S", reserved=False, show_up=0.5)
    typed = replace(typed, sections=tuple(replace(section, permit_limit=1) for section in typed.sections))
    assert make_plan(typed, REHOUSE).lost == 0


def test_a_displaced_holder_never_takes_the_reserved_space_of_somebody_whose_lot_is_open():
    sections = [("A", "S", 0), ("B", "S", 2)]
    campus = holders(campus_of([PermitType("S", True)], sections, {"H": {}}, [10, 20]), "H", "H", "H")
    in_b = campus.people[2]._replace(current_lot="B")  # the last in the queue
    plan = make_plan(replace(campus, people=(*campus.people[:2], in_b)), REHOUSE)
    assert (plan.placements.section, plan.moved, plan.lost) == ((1, -1, 1), 1, 1)
    assert plan.moves == (("A", "B", False, 1, 20),)


def test_holders_keep_the_type_that_they_hold():
    campus = CloseLot("Lot 9").apply(shared_campus("upgrades"))
    found = given(campus, make_plan(campus, REHOUSE))
    assert {p: name for p, (name, _) in found.items()} == {
        p: p.current_type for p in campus.people if p.current_lot
    }


@pytest.mark.seeds(15)
@pytest.mark.slow
def test_where_rates_mix_every_holder_with_a_lot_in_reach_keeps_a_permit(seed):
    campus = invented(seed)
    campus = published(campus, make_plan(campus, Options("ceiling"), compare=False))
    assert make_plan(campus, REHOUSE, compare=False).moved == 0
    campus = CloseLot("Lot 1").apply(campus)
    found = given(campus, make_plan(campus, REHOUSE, compare=False))
    reach = {
        (b, t): any(
            s.spaces and t in campus.users_of(s) and campus.within_walk(b, t, s.lot) for s in campus.sections
        )
        for b, t in campus.demand
    }
    assert set(found) == {p for p in campus.people if p.current_lot and reach[p.building, p.permit_type]}


def test_it_needs_holders():
    with pytest.raises(PlanningError, match="needs a list of people with their current lots"):
        make_plan(shared_campus("lots-only"), REHOUSE)


def test_the_checker_notices_a_new_permit_and_a_needless_loss():
    campus = shared_campus("closure")
    selling = make_plan(campus, Options("ceiling", 0.5))
    assert any("gives somebody" in each for each in violations(campus, replace(selling, options=REHOUSE)))
    revoking = make_plan(campus, Options("ceiling", 0))
    assert any(
        "loses their permit" in each for each in violations(campus, replace(revoking, options=REHOUSE))
    )
