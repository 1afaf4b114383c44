"""Equal risk: the least worst risk that places everybody, then the least among the sections it does not affect."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from allocation.planning.admitting.risk import NEARLY_ALWAYS
from allocation.planning.inputs.campus import MAX_PEOPLE, Flags, Floats, Ints
from allocation.planning.mixing.capacity import LinearCapacity, ListedMixes
from allocation.planning.mixing.chance_constraints import NEGLIGIBLE_RISK
from allocation.planning.mixing.part import MixedPart
from allocation.planning.mixing.program import Wanted, jammed_slots, serve, serve_all
from allocation.planning.mixing.search import largest
from allocation.planning.solver.network import tally

MOST_TIERS = 12
# From the highest down. Neighbours differ by at most 2.5% of the risk, or 0.1% of the cars.
LEVELS = np.concatenate(
    [
        NEARLY_ALWAYS + np.exp(np.arange(np.log(MAX_PEOPLE), 0, -0.001)),
        ndtr(np.linspace(ndtri(NEARLY_ALWAYS), ndtri(NEGLIGIBLE_RISK), 1400)).clip(0, NEARLY_ALWAYS),
        [0],
    ]
)


def even_levels(
    part: MixedPart,
    people: Flags,
    held: Ints,
    floors: Floats,
    capacity_at: Callable[[Floats], LinearCapacity | ListedMixes],
    near: Floats,
    *,
    ease: bool = False,
) -> Floats:
    """Each section's level, at least its floor. The search starts `near`, and permits that are `held` stay.

    With `ease`, sections that share a level get a slightly higher one, which the walks can use.
    """
    counts = part.count(people)
    levels, is_open = np.full(len(floors), LEVELS[0]), part.constraints.typed < 0

    def lowered(step: int) -> Floats:
        return np.where(is_open, np.maximum(LEVELS[min(step, len(LEVELS) - 1)], floors), levels)

    def places_all(steps_down: int) -> bool:
        return bool(serve_all(part, capacity_at(lowered(top + steps_down)), people, held))

    within = (10 if part.is_large else 3) if ease else 1  # how many steps of LEVELS the search may fall short
    top, easier = 0, np.zeros(len(floors))
    for _ in range(MOST_TIERS):
        guess = int(np.searchsorted(-LEVELS, -near[is_open].max(), "right")) - 1
        top += max(largest(places_all, guess - top, len(LEVELS) - 1 - top, within, stride=2 * within), 0)
        levels, too_low = lowered(top), capacity_at(lowered(top + within))
        # Somebody is known not to fit, so a search for whole numbers may stop when only one does not.
        wanted = Wanted(0 * counts, counts, np.ones(len(counts)))
        if not (short := serve(part, too_low, wanted, held, gap=1.5 / max(counts.sum(), 2))):
            break
        sections = part.slot_section[jammed_slots(part, short, counts)]
        is_tier = is_open & (tally(sections, len(levels)) > 0)
        is_open = is_open & ~is_tier
        if ease and is_tier.sum() > 1:
            easier[is_tier] = _eased(LEVELS[min(top + (within + 1) // 2, len(LEVELS) - 1)])
        if not (is_tier.any() and is_open.any()):
            break
    return np.maximum(levels, easier)


def _eased(level: float) -> float:
    """By about a permit in a lot of 200: from 1% to 1.2%, and by at most 0.6 points."""
    if level >= NEARLY_ALWAYS:
        return NEARLY_ALWAYS + 1.002 * (level - NEARLY_ALWAYS)
    steps = (
        min(ndtr(ndtri(level) + score), level + points) for score, points in ((0.08, 0.006), (0.2, 0.001))
    )
    return min(max(steps), NEARLY_ALWAYS)
