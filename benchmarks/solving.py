"""The solve against its peers, the whole command, the hard paths, and routing."""

import json
import math
import sys
from collections.abc import Callable
from functools import partial

import numpy as np

from allocation.geo.paths import connected_paths
from allocation.geo.routing import Router
from allocation.planning.admission import decide_admission
from allocation.planning.inputs.campus import Campus, Point
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.planning.solver.matrix import Transport, at_most
from allocation.planning.solver.solve import solve
from benchmarks import campuses, peers
from benchmarks.measuring import command_for, in_turns, show, show_ratio, timed, timed_command

TIMED_SIZES = "large", "ten times"
YARDSTICK = 2.98  # seconds for the plain LP at large, on the machine for which the targets were set
HARD_PATHS: dict[str, Callable[[str], Campus]] = {
    "computed equal-risk limits": partial(campuses.simple, typed=False),
    "mixed sections": campuses.mixed,
    "walk limits": campuses.walk_limits,
    "a 20% shortage": partial(campuses.simple, supply=0.8),
    "named people, current lots kept": campuses.renewal,
}


def slowness() -> float:
    """By a solve that has none of our code. A faster machine gets no stricter targets."""
    seconds, _ = timed(partial(peers.plain_lp, _problem(campuses.simple("large"))), 1)
    if (times := max(seconds / YARDSTICK, 1)) > 1:
        print(
            f"This machine is {times:.2f} times as slow as the yardstick, and so are the targets in seconds"
        )
    return times


def _problem(campus: Campus) -> Transport:
    admission = decide_admission(campus, Options())
    return Transport(admission.admitted_by_row, at_most(admission.capacity), admission.network.blocks)


def against_peers() -> None:
    for size in TIMED_SIZES:
        print(f"The solve and the command, {size}")
        _against_peers(size)


def _against_peers(size: str) -> None:
    campus, is_large = campuses.simple(size), size == "large"
    problem = _problem(campus)
    ours, solution = timed(lambda: solve(problem), 7)
    optimum = float(solution.arcs.cost @ solution.amount)
    show("Parking Admin", ours)
    seconds = {}
    for name, peer in ([("plain LP", peers.plain_lp)] if is_large else []) + [("OR-Tools", peers.or_tools)]:
        seconds[name], theirs = peers.measure(peer, problem, 3)
        _require_agreement(name, theirs, optimum)
        show(name, seconds[name])
    if is_large:
        show("speed against the plain LP", seconds["plain LP"] / ours, "×", over=20)
    show("speed against OR-Tools", seconds["OR-Tools"] / ours, "×", over=None if is_large else 1)
    _against_pot(problem, optimum, target=None if is_large else 1)

    command = timed_command(campus, repeats=1 if is_large else 3)
    _require_agreement("the command", json.loads(command.output)["total_walk"], optimum)
    if is_large:
        with command_for(campus) as allocate:
            against = in_turns(allocate, partial(peers.plain_lp, problem))
        show_ratio("allocate --json, against the plain LP", *against, under=0.5)
    else:
        ratio = command.seconds / seconds["OR-Tools"]
        show_ratio("allocate --json, against OR-Tools", command.seconds, ratio, under=2)
    show("its peak memory", command.gigabytes, "GB", under=2)


def _against_pot(problem: Transport, optimum: float, target: float | None) -> None:
    _require_agreement("POT", peers.pot(problem), optimum)
    seconds, ratio = in_turns(partial(peers.pot, problem), partial(solve, problem), 15)
    show("POT", seconds)
    show("speed against POT", ratio, "×", over=target)


def hard_paths() -> None:
    for size in TIMED_SIZES:
        print(f"A whole plan, with its comparison and check, against the simple case, {size}")
        simple = partial(make_plan, campuses.simple(size), Options())
        show("the simple case", timed(simple, 3)[0])
        for name, build in HARD_PATHS.items():
            campus = build(size)
            whole = partial(make_plan, campus, Options(keep_current=bool(campus.people)))
            show_ratio(name, *in_turns(partial(whole, second_plans=False), simple), under=3)
            if campus.people:
                show_ratio("  with its second plan", *in_turns(whole, simple))
        whole = partial(make_plan, campuses.scattered_holders(size), Options(keep_current=True))
        show_ratio(
            "current lots drawn at random, kept", *in_turns(partial(whole, second_plans=False), simple)
        )


def routing() -> None:
    """Over a 2 km lattice with a tenth of its steps missing: some ten times the paths of a real campus."""
    side, rng = 200, np.random.default_rng(1)
    nodes = 45 + np.stack(np.divmod(np.arange(side**2), side), axis=1) * 1e-4
    numbers = np.arange(side**2).reshape(side, side)
    edges = np.concatenate(
        [np.stack([each[:-1].ravel(), each[1:].ravel()], axis=1) for each in (numbers, numbers.T)]
    )
    paths = connected_paths(nodes, edges[rng.random(len(edges)) < 0.9])
    assert paths
    buildings, lots = (
        [Point(*pair) for pair in 45 + rng.uniform(0, 0.02, (count, 2))] for count in (400, 150)
    )
    seconds, walks = timed(lambda: Router(paths).walks(buildings, lots), 3)
    assert np.isfinite(walks).all()
    print(f"Routing over {len(paths.nodes):,} nodes")
    show("400 × 150 distances", seconds, under=5)


def _require_agreement(name: str, theirs: float, ours: float) -> None:
    if not math.isclose(theirs, ours, rel_tol=1e-9):
        sys.exit(f"The optima differ: {name} gives {theirs}, the solver core {ours}.")
