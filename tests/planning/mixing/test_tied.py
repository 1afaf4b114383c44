"""Holders who have one slot are planned as the whole linear program would plan them, with far fewer solves."""

from dataclasses import replace

import pytest

from allocation.planning.mixing import queue
from allocation.planning.mixing.tied import TiedKinds
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from benchmarks import campuses


@pytest.mark.slow
def test_a_release_is_the_same_without_the_shortcuts_and_takes_many_more_solves(monkeypatch):
    monkeypatch.setitem(campuses.SIZES, "small", (70, 12, 3_000))
    campus, solves, serve = campuses.release("small"), [], queue.serve
    people = (p._replace(current_lot=None) if p.rank % 500 == 0 else p for p in campus.people)
    campus = replace(campus, people=tuple(people))
    monkeypatch.setattr(queue, "serve", lambda *given: solves.append(given) or serve(*given))

    def planned():
        solves.clear()
        return make_plan(campus, Options("ceiling", protect_holders=True), compare=False), len(solves)

    quick, few = planned()
    monkeypatch.setattr(TiedKinds, "first_misfit", lambda _, admitted, people: len(people))
    monkeypatch.setattr(TiedKinds, "serve", lambda *_: None)
    whole, many = planned()
    assert quick == whole
    assert 2 * few < many
