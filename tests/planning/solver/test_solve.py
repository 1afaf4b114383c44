"""Solving on priced columns gives the optimum of the whole linear program."""

import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import coo_array

from allocation.planning.inputs.campus import PermitType
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.planning.solver import solve
from tests.campuses import X, campus_of, shuffled, with_people, with_type
from tests.planning.admitting.test_methods import by_names

BUILDINGS, LOTS = 70, 45
SHAPES = ["plane", "ring", "noise", "ties", "all equal", "outliers", "forbidden", "mixed", "walk limit"]


def middling_campus(shape, seed):
    rng = np.random.default_rng(seed)
    buildings, lots = rng.normal(0, 400, (BUILDINGS, 1, 2)), rng.normal(0, 400, (1, LOTS, 2))
    if shape == "ring":
        lots *= 3000 / np.linalg.norm(lots, axis=2, keepdims=True)
    walks = np.linalg.norm(buildings - lots, axis=2)
    walks = {
        "noise": rng.uniform(0, 900, walks.shape),
        "ties": walks.round(-3),
        "all equal": np.full(walks.shape, 250.0),
        "outliers": np.where(rng.random(walks.shape) < 0.2, 999_999, walks / 100),
        "forbidden": np.where(rng.random(walks.shape) < 0.85, X, walks),
    }.get(shape, walks)
    types = [
        PermitType("A", show_up=0.7, max_walk=300 if shape == "walk limit" else None),
        PermitType("B", show_up=0.7 if shape == "mixed" else 0.5),
    ]
    kinds = ["A", "A;B" if shape == "mixed" else "B"]
    sections = [(f"L{lot}", kind, int(rng.integers(1, 14))) for lot in range(LOTS) for kind in kinds]
    counts = {f"H{n}": {name: int(rng.integers(1, 12)) for name in "AB"} for n in range(BUILDINGS)}
    return campus_of(types, sections, counts, walks)


def plain_optimum(campus, plan, weights=None):
    """The fewest moves and then the least walk for the people placed, with a variable for each person and section."""
    people = [p for p, section in zip(campus.people, plan.placements.section, strict=True) if section >= 0]
    arcs = [
        (
            row,
            column,
            campus.walk(person.building, section.lot) * (weights or {}).get(person.permit_type, 1),
            person.current_lot not in (None, section.lot),
        )
        for row, person in enumerate(people)
        for column, section in enumerate(campus.sections)
        if person.permit_type in section.permit_types and campus.within_walk(*person[1:3], section.lot)
    ]
    row, column, walk, moves = np.array(arcs).T
    each_once, within = (
        coo_array((np.ones(len(arcs)), (line.astype(int), range(len(arcs))))) for line in (row, column)
    )
    limits = [section.limit for section in plan.sections][: within.shape[0]]
    # A move outweighs any walking, which one small program can afford.
    weight = walk.max() * 2 * LOTS * (moves.any())
    best = linprog(walk + weight * moves, within, limits, each_once, np.ones(len(people))).x.round()
    return moves @ best, pytest.approx(walk @ best, rel=1e-9)


@pytest.mark.parametrize("holders", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.slow
def test_priced_columns_reach_the_optimum_of_the_plain_program(shape, holders):
    campus, rng = with_people(middling_campus(shape, SHAPES.index(shape))), random.Random(1)
    assert BUILDINGS * LOTS > solve.SMALL
    if holders:
        held = [None] * 10 + list(campus.lot_index)
        campus = replace(
            campus, people=tuple(p._replace(current_lot=rng.choice(held)) for p in campus.people)
        )
    plan = make_plan(campus, Options("ceiling", 0.3, keep_current=holders))
    assert (plan.moved, plan.total_walk) == plain_optimum(campus, plan)


def test_a_useless_guess_costs_only_time(monkeypatch):
    campus = middling_campus("ring", 3)
    expected = make_plan(campus, Options()).total_walk
    rng = np.random.default_rng(1)
    monkeypatch.setattr(
        solve, "guess_column_prices", lambda problem: -rng.uniform(0, 1e4, len(problem.columns.most))
    )
    monkeypatch.setattr(solve, "ARCS_PER_LINE", 1)
    monkeypatch.setattr(solve, "FIRST_ARCS_PER_LINE", 0.2)
    assert make_plan(campus, Options()).total_walk == pytest.approx(expected, rel=1e-12)


def test_shuffled_rows_give_the_same_plan_on_priced_columns_too():
    campus = middling_campus("ties", 1)
    other = shuffled(campus, random.Random(1))
    assert by_names(other, make_plan(other, Options())) == by_names(campus, make_plan(campus, Options()))


@pytest.mark.parametrize("holders", [False, True])
@pytest.mark.parametrize("step", [0.001, 250])
@pytest.mark.slow
def test_banded_distances_reach_the_optimum(step, holders):
    """With a few odd distances that the sample of the bands may miss, the first shake is too hard."""
    campus, rng = with_people(middling_campus("mixed", 5)), random.Random(2)
    walks = np.array([100.0, 400, 900])[np.digitize(campus.distances, [400, 800])]
    walks[1::9] += step * np.random.default_rng(1).integers(0, 2, walks[1::9].shape)
    held = [None] * 10 + list(campus.lot_index) * holders
    people = tuple(p._replace(current_lot=rng.choice(held)) for p in campus.people)
    campus = replace(campus, distances=walks, people=people)
    plan = make_plan(campus, Options("ceiling", 0.3, keep_current=holders))
    assert (plan.moved, plan.total_walk) == plain_optimum(campus, plan)


@pytest.mark.slow
def test_by_priority_on_priced_columns_matches_a_weighted_program():
    campus = with_people(with_type(middling_campus("mixed", 6), "B", priority=2))
    campus = replace(campus, distances=np.array([1.0, 4, 9])[np.digitize(campus.distances, [100, 250])])
    plan = make_plan(campus, Options("ceiling", 0.3, by_priority=True))
    weighted = sum(row.users * row.walk * (1000 if row.permit_type == "A" else 1) for row in plan.assignments)
    assert weighted == plain_optimum(campus, plan, {"A": 1000})[1]
    plain = make_plan(campus, Options("ceiling", 0.3))
    assert weighted < sum(
        row.users * row.walk * (1000 if row.permit_type == "A" else 1) for row in plain.assignments
    )
