"""A part in which rates mix: who gets a permit, where, and how near the best that is."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from allocation.planning.admitting.protection import closed_to_others
from allocation.planning.inputs.campus import Flags, Ints
from allocation.planning.mixing.assignment import Assigned, assigned
from allocation.planning.mixing.capacity import linear_capacity, listed_mixes
from allocation.planning.mixing.decision import ceiling_levels, fullest_decision
from allocation.planning.mixing.holders import held_against, is_narrow_miss
from allocation.planning.mixing.milp import ALL, repacked, search_radius, solve_milp
from allocation.planning.mixing.part import MixedPart
from allocation.planning.mixing.queue import admit_exactly, admit_within
from allocation.planning.mixing.relaxation import Draft, drafts, ideal_for, looser_drafts
from allocation.planning.mixing.rounding import Quotas, rounded
from allocation.planning.mixing.shares import share_rows
from allocation.planning.mixing.standing import standing_plan
from allocation.planning.placing.placement import Flows, Parked
from allocation.planning.plan import Options
from allocation.planning.rounding import in_proportion
from allocation.planning.solver.network import int_array, tally

NEAR_ENOUGH = 0.004  # of the ideal walk, beyond which a small campus is searched
MOST_SEARCHES = 3


class Outcome(NamedTuple):
    """Who is admitted, with the placement that shows that they fit. Numbered as in the whole campus."""

    part: MixedPart
    admitted: Flags  # at its places in the queue
    limits: Ints  # of its columns
    flows: Flows
    extra_walk: float  # at most, over the best plan's
    lost_people: int  # who wait, and whom the best plan may place
    quotas: Quotas | None = None  # numbered as in the part; None for an estimate


def plan_part(part: MixedPart, *, roughly: bool = False) -> Outcome:
    """A section that protected holders put over the ceiling keeps them, and takes no others.

    `roughly` is much quicker, and estimates only who is admitted.
    """
    plan = _estimate if roughly else _plan
    is_held = np.array([group.is_held for group in part.network.groups])[part.queue]
    if part.options.method != "ceiling" or not is_held.any():
        return plan(part)
    held = held_against(part, levels := ceiling_levels(part))
    if not (is_over := ~part.constraints.fits(part.sections, part.mixes(held), levels)).any():
        return plan(part)
    # The full search may place them where the quick one just fails.
    if is_narrow_miss(part, held, levels)[is_over].all() and (outcome := plan(part)).admitted[is_held].all():
        return outcome
    floors = part.constraints.risk(part.sections, part.mixes(held)) * is_over * (1 + 1e-9)  # past rounding
    network = closed_to_others(part.network, np.flatnonzero(is_over[part.slot_section]))
    return plan(replace(part, network=network, floors=floors))


def place_part(outcome: Outcome, options: Options | None = None) -> Parked:
    """The admitted stay as they were placed, unless these options ask for other walks than those did."""
    part = outcome.part
    if options and options.by_priority != part.options.by_priority and outcome.quotas:
        people, permits, levels = outcome.quotas
        part = replace(part.only(people), options=options)
        outcome = _plan(part, known=Quotas(people[people], permits, levels))
    return Parked(outcome.flows, part.columns, outcome.limits, outcome.extra_walk)


def _plan(part: MixedPart, known: Quotas | None = None) -> Outcome:
    """`known` are quotas that are known to place everybody."""
    ideal, draft = drafts(part, known)
    best = assigned(part, rounded(part, draft))
    is_cramped = bool(known) and not best.quotas.people.all()
    if known:
        best = _better(part, best, repacked(part, best.quotas, known)) if is_cramped else best
        best = _better(part, best, known)
    elif _passes_over(part, best, ideal):
        # The draft's safe limits can cost a small lot its last permit. Rounding works with the true ones.
        everyone = draft.decision._replace(people=ideal.decision.ideal_people)
        best = _better(part, best, rounded(part, draft._replace(decision=everyone)))
    best, is_proven = _searched(part, best, ideal, draft)
    first = best
    if not is_proven and ideal.decision.most_people == part.can_park.sum():
        best = _loosened(part, best, ideal, draft, is_cramped=is_cramped)
    if best is not first:
        best, is_proven = _searched(part, best, ideal, draft)
    if not is_proven and not known:
        best = standing_plan(part, best) or best
    return _outcome(part, best, None if is_proven else (ideal, draft))


def _loosened(part: MixedPart, best: Assigned, ideal: Draft, draft: Draft, *, is_cramped: bool) -> Assigned:
    """Gives up more and more of the walk, until rounding places everybody. `is_cramped` if `best` is a makeshift."""
    if is_cramped or best.quotas.people.sum() < ideal.decision.most_people:
        for looser in looser_drafts(part, ideal, draft):
            other = assigned(part, rounded(part, looser))
            best = max(best, other, key=lambda each: each.worth(part))
            if other.quotas.people.sum() >= ideal.decision.most_people:
                break
    return best


def _outcome(part: MixedPart, plan: Assigned, bounds: tuple[Draft, Draft] | None) -> Outcome:
    """`bounds` are the ideal and the draft, for a plan that is not proven the best."""
    row, slot, users = plan.flows
    flows = Flows(part.rows[row], part.columns[part.slot_column[slot]], users)
    extra = _extra_walk(part, plan, *bounds) if bounds else 0.0
    lost = int(_missed(plan, bounds[0]).sum()) if bounds else 0
    if bounds and (part.walk_ranks is not None or part.options.method == "equal-risk"):
        extra = max(extra, 0.001)  # meeting the ideal walk does not prove the other objectives
    return Outcome(part, plan.quotas.people, _limits(part, plan), flows, extra, lost, plan.quotas)


def _estimate(part: MixedPart) -> Outcome:
    """A large part's people as if they could be split, and a smaller one's without the search."""
    if part.is_large:
        people = fullest_decision(part).people
    elif search_radius(part, quotas := rounded(part, drafts(part)[1])) == ALL:
        return _plan(part)
    else:
        people = assigned(part, quotas).quotas.people
    return Outcome(part, people, 0 * part.columns, Flows(int_array(()), int_array(()), int_array(())), 0.0, 0)


def count_placed(part: MixedPart) -> int:
    """Under a ceiling, whatever the walks: exactly for a small part, and otherwise if people could be split."""
    levels = ceiling_levels(part)
    people, permits = admit_within(part, linear_capacity(part, levels), part.can_park)
    if search_radius(part, near := Quotas(people, permits.astype(np.int64), levels)) == ALL:
        people = admit_exactly(part, listed_mixes(part, levels, near.permits, ALL), people, are_known=False)
    return int(people.sum())


def _better(part: MixedPart, plan: Assigned, other: Quotas) -> Assigned:
    return max(plan, assigned(part, other), key=lambda each: each.worth(part))


def _passes_over(part: MixedPart, plan: Assigned, ideal: Draft) -> bool:
    """Whether somebody whom the ideal admits waits, while a later priority is served."""
    priority, people = part.row_priority[part.queue], plan.quotas.people
    missed = priority[_worth_seeking(part, plan, ideal)]
    return not part.is_large and bool(len(missed) and missed.min() < priority[people].max(initial=0))


def _searched(part: MixedPart, best: Assigned, ideal: Draft, draft: Draft) -> tuple[Assigned, bool]:
    """The best plan near this one, then near that, while it is worth it. And whether it is proven the best of all."""
    for _ in range(MOST_SEARCHES):
        radius = search_radius(part, best.quotas)
        if not (radius == ALL or (radius and _may_gain(part, best, ideal, draft))):
            break
        found, is_proven = solve_milp(part, draft.decision, best.quotas, radius)
        if found and is_proven:
            return assigned(part, found), True
        before, best = best, _better(part, best, found) if found else best
        if best is before or radius == ALL:
            break
    return best, False


def _missed(plan: Assigned, ideal: Draft) -> Flags:
    """Those who wait although the ideal admits them. With none, no plan serves the queue better."""
    return ideal.decision.ideal_people & ~plan.quotas.people


def _worth_seeking(part: MixedPart, plan: Assigned, ideal: Draft) -> Flags:
    """A renewal that moves nobody is not shuffled for the odd place on a waiting list. Protected holders never are."""
    moves_nobody = 0 < plan.stays == (part.kept_lots >= 0).sum() and not part.options.protect_holders
    return _missed(plan, ideal) & (not moves_nobody or ideal.decision.most_people == part.can_park.sum())


def _extra_walk(part: MixedPart, plan: Assigned, ideal: Draft, draft: Draft) -> float:
    """Over the least for the same people.

    By priority, a small change for one priority changes all later ones, so only the first and the total count.
    """
    # The draft's levels are above the least, so they bound the best plan even where rounding has raised one.
    levels = draft.decision.levels if part.is_large else plan.quotas.levels
    bound = ideal_for(part, ideal, plan.quotas.people, plan.quotas.permits, levels)
    walks, least = part.by_walk_rank(plan.walks), part.by_walk_rank(bound.walks)
    first = (least > 0).argmax()
    extra = max(walks.sum() - least.sum(), (walks - least)[first] * least.sum() / max(least[first], 1), 0)
    return round(float(extra), 3)


def _may_gain(part: MixedPart, plan: Assigned, ideal: Draft, draft: Draft) -> bool:
    if _worth_seeking(part, plan, ideal).any() or plan.stays < int(ideal.stays.sum() + 1e-4):
        return True
    return _extra_walk(part, plan, ideal, draft) > NEAR_ENOUGH * ideal.walk


def _limits(part: MixedPart, plan: Assigned) -> Ints:
    """A column's permits, and as many more as would fit of the class that fits fewest."""
    _, permits, levels = plan.quotas
    mixes, sections = part.mixes(permits), part.slot_section
    more = np.full(len(part.sections), np.iinfo(np.int64).max)
    most = part.constraints.most(sections, mixes[sections], part.slot_class, levels)
    np.minimum.at(more, sections, most - part.permits(mixes))
    more = more.clip(0)[part.column_section] * ~part.is_overheld
    room = more.astype(float)
    np.minimum.at(room, part.slot_column, share_rows(part, levels).spare(permits).clip(0))
    for section in np.unique(sections[part.is_zoned]):
        own = part.column_section == section
        more[own] = in_proportion(lots := room[own].astype(np.int64), min(more[own][0], lots.sum()))
    issued = tally(part.slot_column, len(part.columns), permits)
    if part.options.method == "ceiling":
        return issued + more
    # As where no rates mix, a section with one class is oversold only as far as it must be.
    is_plain = (np.bincount(part.slot_column) == 1) & (part.constraints.typed[part.column_section] < 0)
    spaces = (part.constraints.spaces[part.column_section] * part.shares).round().astype(np.int64)
    return np.where(is_plain, np.maximum(issued, spaces), issued + more)
