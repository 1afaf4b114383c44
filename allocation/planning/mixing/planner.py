"""A part in which rates mix: who gets a permit, where, and how near the best that is."""

from typing import NamedTuple

import numpy as np

from allocation.planning.campus import Flags, Ints
from allocation.planning.mixing.fractional import Draft, drafts
from allocation.planning.mixing.part import Part
from allocation.planning.mixing.rounding import rounded
from allocation.planning.mixing.seats import Seated, seated
from allocation.planning.mixing.whole import ALL, best_whole, search_radius
from allocation.planning.placement import Flows

NEAR_ENOUGH = 0.004  # of the ideal walk, beyond which a small campus is searched


class Outcome(NamedTuple):
    """Numbered as in the whole campus."""

    places: Ints
    admitted: Flags  # at those places
    columns: Ints
    limits: Ints  # of those columns
    flows: Flows
    extra_walk: float  # at most, over the best plan's
    lost_people: int  # likewise


def plan_part(part: Part) -> Outcome:
    ideal, draft = drafts(part)
    best, is_proven = seated(part, rounded(part, draft)), False
    radius, (extra, lost) = search_radius(part, best.quotas), _behind(part, best, ideal)
    may_gain = lost or extra > NEAR_ENOUGH * ideal.walk or best.stays < int(ideal.stays.sum() + 1e-4)
    if (radius == ALL or (radius and may_gain)) and (
        found := best_whole(part, draft.decision, best.quotas, radius)
    ):
        searched, is_proven = seated(part, found[0]), found[1]
        if is_proven or searched.worth(part) > best.worth(part):
            best = searched
    row, pool, users = best.flows
    flows = Flows(part.rows[row], part.columns[part.pool_section[pool]], users)
    behind = (0.0, 0) if is_proven else _behind(part, best, ideal)
    return Outcome(part.places, best.quotas.people, part.columns, _limits(part, best), flows, *behind)


def _behind(part: Part, plan: Seated, ideal: Draft) -> tuple[float, int]:
    """The extra walk, for as many people, and the people who are left out."""
    placed, most = int(plan.quotas.people.sum()), int(ideal.decision.people.sum())
    extra = part.by_turn(plan.walks - ideal.walks * min(placed / max(most, 1), 1))
    return float(extra.clip(0).sum().round(3)), max(most - placed, 0)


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
