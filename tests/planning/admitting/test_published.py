"""The paper's method, against its printed values and a literal transcription of its equations."""

import itertools
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from allocation.planning.inputs.campus import PermitType
from allocation.planning.plan import Options, PlanningError
from allocation.planning.planner import make_plan
from tests.campuses import X, campus_of, mixed, westville, with_demand, with_section, with_type

PUBLISHED = Options("published")


def permits_per_lot(campus, plan):
    permits = Counter()
    for section, result in zip(campus.sections, plan.sections, strict=True):
        permits[section.lot] += result.permits
    return list(permits.values())


def refusal(campus):
    with pytest.raises(PlanningError) as error:
        make_plan(campus, PUBLISHED)
    assert "equal-risk" in str(error.value)
    return str(error.value)


def test_westville_gives_the_papers_values():
    plan = make_plan(westville(), PUBLISHED)
    assert round(plan.psi, 3) == 1.535
    assert permits_per_lot(westville(), plan) == [258, 138, 157, 178, 68, 491]
    assert (plan.total_walk, plan.walk_without_reserved) == (229_160, 210_395)
    assert (plan.placed, plan.waiting) == (1290, 0)


def test_the_misprinted_distance_gives_other_totals():
    campus = westville()
    campus.distances[0, 0] = 255
    plan = make_plan(campus, PUBLISHED)
    assert (plan.total_walk, plan.walk_without_reserved) == (232_925, 214_655)


def test_risk_counts_only_the_spaces_that_shared_permits_may_use():
    shared = [s for s in make_plan(westville(), PUBLISHED).sections if "Unreserved" in s.holders]
    assert [s.limit for s in shared] == [218, 130, 146, 419]
    assert [round(100 * s.risk, 1) for s in shared] == [9.3, 4.9, 6.5, 22.2]
    assert round(shared[0].risk, 6) == 0.092849


def test_shared_demand_under_the_spaces_oversells_nothing():
    campus = with_demand(westville(), Unreserved=0.5)
    plan = make_plan(campus, PUBLISHED)
    assert [s.limit for s in plan.sections] == [s.spaces for s in campus.sections]
    assert (plan.psi, plan.waiting, plan.worst_risk) == (None, 0, 0)


@pytest.mark.parametrize(("factor", "placed", "waiting"), [(2, 377, 377), (0, 0, 0)])
def test_reserved_spaces_stay_empty_or_people_wait(factor, placed, waiting):
    plan = make_plan(with_demand(westville(), Reserved=factor), PUBLISHED)
    assert sum(s.holders.get("Reserved", 0) for s in plan.sections) == placed
    assert plan.waiting == waiting
    assert [s.limit for s in plan.sections if "Unreserved" in s.holders] == [218, 130, 146, 419]


def test_a_typed_limit_is_fixed_and_the_formula_shares_the_rest():
    campus = with_section(westville(), 9, permit_limit=400)
    plan = make_plan(campus, PUBLISHED)
    spaces = np.array([201, 126, 142])
    total = 913 - 400 + 40 + 27 + 32
    psi = min(np.roots([3, -2 * np.sqrt(spaces).sum(), -2 * (0.7 * total - spaces.sum())]))
    assert plan.psi == pytest.approx(psi)
    assert (plan.sections[9].permits, plan.waiting) == (400, 0)


def test_a_lot_never_gets_fewer_permits_than_spaces():
    campus = campus_of(
        [PermitType("S", show_up=0.9)], [("Small", "S", 20), ("Big", "S", 900)], {"B": {"S": 925}}, [1, 2]
    )
    assert [s.permits for s in make_plan(campus, PUBLISHED).sections] == [20, 905]


def test_refuses_when_the_formula_has_no_root():
    assert "only 40% of holders" in refusal(with_type(westville(), "Unreserved", show_up=0.4))


def test_refuses_mixed_sections_and_differing_show_up_rates_at_once():
    message = refusal(mixed())
    assert "L2 (Staff + Student)" in message
    assert "Staff has 75% and Student has 45%" in message


def test_refuses_rules_that_leave_a_lot_unfilled():
    campus = westville()
    campus.distances[:, 5] = X
    assert "419 people would be left over" in refusal(campus)


def test_refusal_names_the_walk_limit_behind_it():
    assert "longest walk for Unreserved permits (100 m)" in refusal(
        with_type(westville(), "Unreserved", max_walk=100)
    )


def literal_optimum(distance, people, floors, permits, with_eq5):
    """Eq. 2 to 6 as printed, one dense row per constraint."""
    types, buildings, lots = len(people), *distance.shape
    variables = list(itertools.product(range(types), range(buildings), range(lots)))

    def row(condition):
        return [float(condition(*variable)) for variable in variables]

    equal, below = [], []
    for i, j in itertools.product(range(types), range(buildings)):
        equal.append((row(lambda a, b, _, i=i, j=j: (a, b) == (i, j)), people[i][j]))
    for k in range(lots):
        equal.append((row(lambda _, __, c, k=k: c == k), permits[k]))
    for i, k in itertools.product(range(types), range(lots)):
        below.append(
            ([-v for v in row(lambda a, _, c, i=i, k=k: (a, c) == (i, k))], -floors[i][k] * with_eq5)
        )
    cost = [distance[j, k] for _, j, k in variables]
    result = linprog(cost, *zip(*below, strict=True), *zip(*equal, strict=True))
    assert result.success
    return result.fun


def literal_permits(floors, people, show_up):
    """Eq. 8 and 9 with numpy's root finder."""
    spaces, shared = floors.sum(axis=0), floors[1:].sum(axis=0) > 0
    total = people.sum() - spaces[~shared].sum()
    n = spaces[shared]
    psi = min(np.roots([len(n), -2 * np.sqrt(n).sum(), -2 * (show_up * total - n.sum())]))
    exact = np.where(shared, (2 * spaces + psi**2 - 2 * psi * np.sqrt(spaces)) / (2 * show_up), spaces)
    permits = np.floor(exact).astype(int)
    permits[np.argsort(permits - exact, kind="stable")[: people.sum() - permits.sum()]] += 1
    return permits


@pytest.mark.seeds(40)
def test_random_campuses_match_the_literal_program(seed):
    rng = np.random.default_rng(seed)
    buildings, lots, shared_types = rng.integers(2, 7), rng.integers(2, 6), 1 + seed % 2
    floors = rng.integers(30, 120, (1 + shared_types, lots))
    floors[0] //= 3
    floors[1:, 1:] *= rng.random(lots - 1) < 0.75  # some lots are all reserved
    demand = [floors[0].sum(), *(floors[1:].sum(axis=1) * rng.uniform(1.3, 1.5)).astype(int)]
    people = np.array([rng.multinomial(total, np.ones(buildings) / buildings) for total in demand])
    distance = rng.uniform(20, 900, (buildings, lots)).round(1)
    names = ["Reserved", "Staff", "Student"][: len(people)]
    campus = campus_of(
        [PermitType("Reserved", reserved=True), *(PermitType(name, show_up=0.7) for name in names[1:])],
        [
            (f"L{k}", name, int(floors[i, k]))
            for k in range(lots)
            for i, name in enumerate(names)
            if floors[i, k]
        ],
        {f"B{j}": dict(zip(names, people[:, j].tolist(), strict=True)) for j in range(buildings)},
        distance,
    )
    plan = make_plan(campus, PUBLISHED)
    permits = literal_permits(floors, people, 0.7)
    assert permits_per_lot(campus, plan) == permits.tolist()
    assert plan.total_walk == pytest.approx(literal_optimum(distance, people, floors, permits, True))
    assert plan.walk_without_reserved == pytest.approx(
        literal_optimum(distance, people, floors, permits, False)
    )


def test_the_comparison_gives_the_nearer_lot_to_the_higher_priority():
    campus = campus_of(
        [PermitType("Shared", show_up=0.7, priority=2), PermitType("Reserved", reserved=True)],
        [("Near", "Shared", 5), ("Far", "Reserved", 3)],
        {"B": {"Shared": 5, "Reserved": 3}},
        [10, 90],
    )
    for order in range(2):
        types = tuple(random.Random(order).sample(campus.permit_types, 2))
        rows = make_plan(replace(campus, permit_types=types), PUBLISHED).without_reserved
        assert [(row.permit_type, row.lot, row.users) for row in rows] == [
            ("Reserved", "Near", 3),
            ("Shared", "Far", 3),
            ("Shared", "Near", 2),
        ]
