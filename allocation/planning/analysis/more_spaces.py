"""Where ten more spaces would help most. Every figure comes from planning the campus again."""

from typing import NamedTuple

import numpy as np

from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.whatif import SetSpaces
from allocation.planning.mixing.part import rates_mix
from allocation.planning.plan import Assignment, Plan, PlanningError, Waiting, about_the_same
from allocation.planning.planner import Progress, make_plan, no_progress
from allocation.planning.solver.network import int_array, section_order

EXTRA_SPACES = 10
TRY_ALL_UP_TO = 24  # sections
SHORTLIST = 4  # for each of waiting, overflow and walking


class Gain(NamedTuple):
    """The plan with ten more spaces in one section."""

    section: int
    waiting: int
    worst_risk: float
    turned_away: float
    total_walk: float
    walk_gap: float | None = None  # as a plan's; None if it is exact, or was stored before this was kept

    def walk_saved(self, plan: Plan) -> float:
        """Nothing, where the two plans' bounds could explain the difference."""
        is_noise = self.walk_gap is not None and about_the_same(
            plan.total_walk, self.total_walk, plan.walk_gap, self.walk_gap
        )
        return 0.0 if is_noise else plan.total_walk - self.total_walk


def is_quick(campus: Campus) -> bool:
    """Whether trying the sections takes so little time that nobody need ask for it."""
    return is_small(campus) and not rates_mix(campus)


def is_small(campus: Campus) -> bool:
    small = len(campus.buildings) * len(campus.sections) <= 1000 and sum(campus.demand.values()) <= 5000
    return small and len(campus.sections) <= TRY_ALL_UP_TO and campus.rate_count <= 1000


def gains(campus: Campus, plan: Plan, progress: Progress = no_progress) -> list[Gain]:
    candidates = section_order(campus)
    if len(candidates) > TRY_ALL_UP_TO:
        candidates = _shortlist(campus, plan, candidates)
    found = []
    for done, index in enumerate(candidates):
        section = campus.sections[index]
        progress(f"Trying section {done + 1} of {len(candidates)}", done / len(candidates))
        change = SetSpaces(section.lot, section.permit_types, (section.spaces or 0) + EXTRA_SPACES)
        try:
            after = make_plan(change.apply(campus), plan.options, compare=False)
        except PlanningError:
            continue  # the paper's formula may have no answer for the larger lot
        found.append(
            Gain(index, after.waiting, after.worst_risk, after.turned_away, after.total_walk, after.walk_gap)
        )
    return found


def _shortlist(campus: Campus, plan: Plan, candidates: list[int]) -> list[int]:
    """The best few by three rough guesses, which only choose what to try and are never shown."""
    types = {name: number for number, name in enumerate(campus.type_by_name)}
    longest = np.array(
        [np.finfo(float).max if t.max_walk is None else t.max_walk for t in campus.permit_types]
    )
    groups: list[Assignment | Waiting] = [*plan.assignments, *plan.waitlist]
    building = int_array(campus.origin_index[group.building] for group in groups)
    kind, users = (
        int_array(types[group.permit_type] for group in groups),
        int_array(group.users for group in groups),
    )
    walk = np.array([row.walk for row in plan.assignments] + [np.nan] * len(plan.waitlist))

    def guesses(index: int) -> tuple[float, float, float]:
        section = campus.sections[index]
        there = campus.origin_walks[building, campus.lot_index[section.lot]]
        may = np.isin(kind, [types[name] for name in campus.users_of(section)]) & (there <= longest[kind])
        room = EXTRA_SPACES / max(campus.type_by_name[name].show_up or 1 for name in section.permit_types)
        nearer = may & (walk > there)
        savings = np.sort(np.repeat((walk - there)[nearer], np.minimum(users[nearer], EXTRA_SPACES)))
        admitted = min(room, users[may & np.isnan(walk)].sum()) if section.permit_limit is None else 0
        return admitted, plan.sections[index].turned_away, savings[-EXTRA_SPACES:].sum()

    scores = np.array([guesses(index) for index in candidates])
    best = {
        row for score in scores.T for row in np.argsort(-score, kind="stable")[:SHORTLIST] if score[row] > 0
    }
    return [candidates[row] for row in sorted(best)]
