"""Campuses whose permit types share spaces at different rates."""

import json
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array

from allocation.planning.admission import decide_admission
from allocation.planning.analysis.explain import trade_off
from allocation.planning.inputs.campus import Building, Campus, Lot, PermitType, Section
from allocation.planning.mixing.capacity import linear_capacity
from allocation.planning.mixing.decision import ceiling_levels
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan, with_second_plans
from allocation.planning.solver.matrix import block_arcs, join_arcs
from benchmarks import campuses
from benchmarks.measuring import command_for, in_turns, show, show_ratio, timed, timed_command

CASES = {
    "ceiling": (Options("ceiling"), 4),
    "equal risk": (Options("equal-risk"), 4),
    "ceiling, by priority": (Options("ceiling", by_priority=True), 8),
    "equal risk, by priority": (Options("equal-risk", by_priority=True), 8),
}


def shared_spaces() -> None:
    simple = timed_command(campuses.simple("large")).seconds
    print("The whole command, with five types in mixed sections and four periods")
    show("the simple case, large", simple)
    for name, (options, most) in CASES.items():
        flags = ["--method", options.method, *["--by-priority"] * options.by_priority]
        large = timed_command(campuses.shared("large"), *flags, repeats=3)
        gap = json.loads(large.output)["walk_gap"]
        show(f"{name} ({large.seconds:.2f} s, within {gap:.1%})", large.seconds / simple, "×", under=most)
        larger = timed_command(campuses.shared("ten times"), *flags, repeats=1)
        show(f"  at ten times ({larger.seconds:.1f} s)", larger.seconds / large.seconds, "×", under=15)
        show("  its peak memory", larger.gigabytes, "GB", under=2)

    print("A whole plan, large, against one plain linprog call on its linear program")
    campus = campuses.shared("large")
    plain = _plain_lp(campus)
    for name, (options, _) in CASES.items():
        against = in_turns(partial(make_plan, campus, options, second_plans=False), plain)
        show_ratio(name, *against, under={"ceiling": 1, "equal risk": 1.5}.get(name))
    show(
        "ceiling, a quarter waiting",
        timed(partial(make_plan, campuses.shared("large", supply=0.8), Options("ceiling")), 1)[0],
    )


def protected_release() -> None:
    print("A release with holders protected and a quarter waiting, large")
    campus, options = campuses.release("large"), Options("ceiling", protect_holders=True)
    flags = "--method", "ceiling", "--protect-holders"
    with command_for(campus, *flags) as release, command_for(campuses.simple("large")) as simple:
        show_ratio("the whole command, against the simple case", *in_turns(release, simple, 5), under=3)
    seconds, plan = timed(partial(make_plan, campus, options, second_plans=False), 3)
    show("the plan alone", seconds)
    seconds, _ = timed(lambda: trade_off(campus, with_second_plans(campus, plan)), 1)
    show("afterwards: its second plan and other ceilings", seconds)


def zones_and_holders() -> None:
    print("A whole plan, large, with five types in mixed sections and four periods")
    lots, zones = campuses.shared("large"), campuses.zoned("large")
    protected = Options("ceiling", protect_holders=True)
    for name, campus, options in (
        ("lot by lot, ceiling", lots, Options("ceiling")),
        ("in zones, ceiling", zones, Options("ceiling")),
        ("in zones, equal risk", zones, Options()),
        ("lot by lot, a lot closed with holders protected", campuses.in_mid_year(lots), protected),
        ("in zones, a lot closed with holders protected", campuses.in_mid_year(zones), protected),
    ):
        seconds, plan = timed(partial(make_plan, campus, options), 1)
        show(f"{name} (within {plan.walk_gap:.1%})", seconds)


def former_stalls() -> None:
    print("Thirty types in mixed sections, 300 × 100: distances in three bands against varied ones")
    for name, options, same_rate in (
        ("one rate", Options(), True),
        ("thirty rates, ceiling", Options("ceiling"), False),
        ("thirty rates, equal risk", Options(), False),
    ):
        varied, banded = (
            timed(partial(make_plan, campuses.many_types(banded=each, same_rate=same_rate), options), 1)[0]
            for each in (False, True)
        )
        show(f"{name} ({banded:.2f} s against {varied:.2f} s)", banded / varied, "×", under=2)

    print("One building of 120,000, 500 lots of 200, a show-up rate of 0.001")
    lots = tuple(Lot(f"Lot {n + 1}") for n in range(500))
    rare = Campus(
        permit_types=(PermitType("Rare", show_up=0.001),),
        lots=lots,
        sections=tuple(Section(lot.name, ("Rare",), 200) for lot in lots),
        buildings=(Building("Hall", {"Rare": 120_000}),),
        distances=np.arange(500.0)[None],
    )
    show("the command's peak memory", timed_command(rare, repeats=1).gigabytes, "GB", under=0.3)


def _plain_lp(campus: Campus) -> Callable[[], None]:
    """Every arc, a permit weighing 1/L, and HiGHS's defaults."""
    part = decide_admission(campus, Options("ceiling")).mixed[0].part
    shared = linear_capacity(part, ceiling_levels(part)).shared
    arcs = join_arcs([block_arcs(block, np.isfinite(block.cost)) for block in part.network.blocks])
    rows, pools = (csr_array((np.ones(len(line)), (line, np.arange(len(line))))) for line in arcs[:2])

    def call() -> None:
        assert linprog(arcs.cost, shared.weights @ pools, shared.most, rows, part.network.demand).success

    return call
