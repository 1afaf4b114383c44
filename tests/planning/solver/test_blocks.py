"""Costs that are made as they are needed give the same plans, in less memory."""

import weakref

import pytest

from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.planning.solver import blocks, network
from benchmarks import campuses


@pytest.fixture(autouse=True)
def sizes(monkeypatch):
    monkeypatch.setitem(campuses.SIZES, "small", (12, 6, 600))
    monkeypatch.setitem(campuses.SIZES, "wide", (80, 50, 15_000))


@pytest.mark.parametrize(
    ("campus", "options"),
    [
        (campuses.walk_limits, Options()),
        (campuses.mixed, Options(by_priority=True)),
        (campuses.renewal, Options(keep_current=True)),
        (campuses.scattered_holders, Options(protect_holders=True)),
    ],
)
def test_the_plan_is_the_same(monkeypatch, campus, options):
    inputs = campus("small")
    held = make_plan(inputs, options)
    monkeypatch.setattr(blocks, "MOST_COSTS_HELD", 0)
    assert make_plan(inputs, options) == held


@pytest.mark.slow
def test_many_types_never_hold_all_their_costs_at_once(monkeypatch):
    monkeypatch.setattr(blocks, "MOST_COSTS_HELD", 0)
    campus, made, most = campuses.simple("wide", type_count=30), [], []

    def watched(*arguments):
        block = make_block(*arguments)
        made.append(weakref.ref(block.cost))
        most.append(sum(cost() is not None for cost in made))
        return block

    make_block = network._block
    monkeypatch.setattr(network, "_block", watched)
    assert make_plan(campus, Options(), compare=False).placed == 15_000
    assert max(most) < 15
