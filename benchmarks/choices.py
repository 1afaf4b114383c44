"""People with three choices each, against the simple case and the `matching` package."""

import sys
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from allocation.planning.inputs.campus import Campus
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from benchmarks import campuses
from benchmarks.measuring import show, timed, timed_command

BY_CHOICE = "--method", "ceiling", "--by-choice"
FOR_MATCHING = 5_000  # people


def ranked_choices() -> None:
    simple = timed_command(campuses.simple("large")).seconds
    print("The whole command, by choice")
    show("the simple case, large", simple)
    large = timed_command(with_choices(campuses.simple("large", typed=False)), *BY_CHOICE, repeats=3).seconds
    show(f"59,000 people with three choices ({large:.2f} s)", large / simple, "×", under=3)
    most = timed_command(with_choices(campuses.simple("most people", typed=False)), *BY_CHOICE, repeats=1)
    show(f"500,000 people ({most.seconds:.1f} s)", most.seconds / large, "×", under=12)
    show("  its peak memory", most.gigabytes, "GB", under=2)
    mixed = timed_command(with_choices(campuses.shared("large")), *BY_CHOICE, repeats=1).seconds
    show(f"59,000 people, where rates mix ({mixed:.2f} s)", mixed / simple, "×")

    print(f"The plan alone, for {FOR_MATCHING:,} people of one type")
    campus = campuses.simple("large", supply=FOR_MATCHING / 59_000, type_count=1)
    campus = with_choices(campus)
    campus = replace(campus, people=tuple(p for p in campus.people if (p.rank or 0) <= FOR_MATCHING))
    seconds, plan = timed(lambda: make_plan(campus, Options("ceiling", by_choice=True), compare=False), 3)
    show("Parking Admin", seconds)
    seconds, theirs = timed(_by_matching(campus), 1)
    show("matching, as hospitals and residents", seconds)
    pairs = zip(campus.people, plan.placements.section, strict=True)
    if theirs != {person.id: campus.sections[index].lot for person, index in pairs if index >= 0}:
        sys.exit("The two give people different lots.")


def with_choices(campus: Campus) -> Campus:
    """Each lists three of the eight nearest lots that are open to their type."""
    campus, rng, nearest = campuses.with_people(campus), np.random.default_rng(1), {}
    for name in campus.type_by_name:
        lots = [campus.lot_index[s.lot] for s in campus.sections if name in campus.users_of(s)]
        nearest[name] = np.array(list(campus.lot_index))[lots][
            campus.walks[:, lots].argsort(axis=1)[:, :8]
        ].tolist()
    picks = rng.random((len(campus.people), 8)).argsort(axis=1)[:, :3].tolist()
    people = (
        p._replace(choices=tuple(nearest[p.permit_type][campus.building_index[p.building]][n] for n in own))
        for p, own in zip(campus.people, picks, strict=True)
    )
    return replace(campus, people=tuple(people))


def _by_matching(campus: Campus) -> Callable[[], dict[str, str]]:
    """With one order of preference for every lot, the stable matching is serial dictatorship."""
    from matching.games import HospitalResident

    sys.setrecursionlimit(100_000)  # it copies its players recursively
    limits = {s.lot: s.permit_limit for s in campus.sections if s.permit_limit}
    people = {p.id: own for p in campus.people if (own := [lot for lot in p.choices if lot in limits])}
    queue = [p.id for p in sorted(campus.people, key=lambda person: person.rank or 0) if p.id in people]
    lots = {lot: own for lot in limits if (own := [name for name in queue if lot in people[name]])}

    def solve() -> dict[str, str]:
        found = HospitalResident.create_from_dictionaries(people, lots, limits).solve()
        return {person.name: lot.name for lot, own in found.items() for person in own}

    return solve
