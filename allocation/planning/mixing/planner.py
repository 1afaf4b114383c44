"""A part in which rates mix: who gets a permit, where, and how near the best that is."""

from typing import NamedTuple

import numpy as np

from allocation.planning.campus import Flags, Ints
from allocation.planning.mixing.decision import ceiling_levels
from allocation.planning.mixing.fractional import Draft, drafts, ideal_for, roomier
from allocation.planning.mixing.part import Part
from allocation.planning.mixing.room import flat_room, listed_room
from allocation.planning.mixing.rounding import Quotas, rounded
from allocation.planning.mixing.seats import Seated, seated
from allocation.planning.mixing.turns import admit_exactly, admit_within
from allocation.planning.mixing.whole import ALL, best_whole, search_radius
from allocation.planning.placement import Flows

NEAR_ENOUGH = 0.004  # of the ideal walk, beyond which a small campus is searched


class Outcome(NamedTuple):
    """Numbered as in the whole campus."""

    part: Part
    admitted: Flags  # at its places in the queue
    limits: Ints  # of its columns
    flows: Flows
    extra_walk: float  # at most, over the best plan's
    lost_people: int  # whom the ideal places besides


def plan_part(part: Part) -> Outcome:
    ideal, draft = drafts(part)
    best, is_proven = seated(part, rounded(part, draft)), False
    radius = search_radius(part, best.quotas)
    if radius == ALL or (radius and _may_gain(part, best, ideal, draft)):
        found, is_proven = best_whole(part, draft.decision, best.quotas, radius)
        if found and ((searched := seated(part, found)).worth(part) > best.worth(part) or is_proven):
            best = searched
    others = roomier(part, ideal, draft)
    while not is_proven and best.quotas.people.sum() < ideal.decision.most_people == part.can_park.sum():
        if not (other := next(others, None)):
            break
        best = max(best, seated(part, rounded(part, other)), key=lambda plan: plan.worth(part))
    row, pool, users = best.flows
    flows = Flows(part.rows[row], part.columns[part.pool_section[pool]], users)
    extra, lost = (0.0, 0) if is_proven else _behind(part, best, ideal, draft)
    if not is_proven and (part.options.by_priority or part.options.method == "equal-risk"):
        extra = max(extra, 0.001)  # meeting the ideal walk does not prove the other aims
    return Outcome(part, best.quotas.people, _limits(part, best), flows, extra, lost)


def count_placed(part: Part) -> int:
    """Under a ceiling, whatever the walks: exactly for a small part, and otherwise if people could be split."""
    levels = ceiling_levels(part)
    people, permits = admit_within(part, flat_room(part, levels), part.can_park)
    if search_radius(part, near := Quotas(people, permits.astype(np.int64), levels)) == ALL:
        people = admit_exactly(part, listed_room(part, levels, near.permits, ALL), people, are_known=False)
    return int(people.sum())


def _behind(part: Part, plan: Seated, ideal: Draft, draft: Draft) -> tuple[float, int]:
    """The extra walk for the same people, and the people who are left out.

    By priority, a hair more room for one priority changes all later ones, so it is the first and the total that count.
    """
    # The draft's levels are above the least, so they bound the best plan even where rounding has raised one.
    levels = draft.decision.levels if part.is_large else plan.quotas.levels
    bound = ideal_for(part, ideal, plan.quotas.people, plan.quotas.permits, levels)
    walks, least = part.by_turn(plan.walks), part.by_turn(bound.walks)
    first = (least > 0).argmax()
    extra = max(walks.sum() - least.sum(), (walks - least)[first] * least.sum() / max(least[first], 1), 0)
    return round(float(extra), 3), max(ideal.decision.most_people - int(plan.quotas.people.sum()), 0)


def _may_gain(part: Part, plan: Seated, ideal: Draft, draft: Draft) -> bool:
    extra, lost = _behind(part, plan, ideal, draft)
    moves_nobody = 0 < plan.stays == (part.kept_lots >= 0).sum()
    if moves_nobody and ideal.decision.most_people < part.can_park.sum():
        lost = 0  # a renewal that moves nobody is not shuffled for the odd place on a waiting list
    return bool(lost or extra > NEAR_ENOUGH * ideal.walk or plan.stays < int(ideal.stays.sum() + 1e-4))


def _limits(part: Part, plan: Seated) -> Ints:
    """A section's permits, and as many more as would fit of the class that fits fewest."""
    _, permits, levels = plan.quotas
    mixes, sections = part.mixes(permits), part.pool_section
    more = np.full(len(part.columns), np.iinfo(np.int64).max)
    np.minimum.at(
        more, sections, part.gauge.most(sections, mixes[sections], part.pool_class, levels) - permits
    )
    limits = mixes.sum(axis=1) + more.clip(0)
    if part.options.method == "equal-risk":
        # As where no rates mix, a section with one class is oversold only as far as it must be.
        is_plain = (np.bincount(sections) == 1) & (part.gauge.typed < 0)
        limits = np.where(is_plain, np.maximum(mixes.sum(axis=1), part.gauge.spaces.astype(np.int64)), limits)
    return limits
