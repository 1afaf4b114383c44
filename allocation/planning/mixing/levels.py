"""Equal risk: the least worst strain that places everybody, then the least among the sections it does not affect."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from allocation.planning.campus import MAX_PEOPLE, Flags, Floats, Ints
from allocation.planning.mixing.part import Part
from allocation.planning.mixing.program import Wanted, jammed_kinds, serve, serve_all
from allocation.planning.mixing.room import Choices, Room
from allocation.planning.mixing.search import largest
from allocation.planning.network import tally
from allocation.planning.risk import NEARLY_ALWAYS

NEGLIGIBLE_RISK = 1e-6  # evening out risks under this would only lengthen walks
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
    part: Part,
    people: Flags,
    held: Ints,
    floors: Floats,
    room_at: Callable[[Floats], Room | Choices],
    near: Floats,
    within: int = 1,
) -> Floats:
    """Each section's level, at least its floor, to `within` steps of LEVELS. The search starts `near`.

    Permits that are `held` stay where they are.
    """
    reach, counts = part.network.reach, part.count(people)
    levels, is_open = np.full(len(floors), LEVELS[0]), part.gauge.typed < 0

    def lowered(step: int) -> Floats:
        return np.where(is_open, np.maximum(LEVELS[min(step, len(LEVELS) - 1)], floors), levels)

    def places_all(steps_down: int) -> bool:
        return bool(serve_all(part, room_at(lowered(top + steps_down)), people, held))

    top = 0
    for _ in range(MOST_TIERS):
        guess = int(np.searchsorted(-LEVELS, -near[is_open].max(), "right")) - 1
        top += max(largest(places_all, guess - top, len(LEVELS) - 1 - top, within), 0)
        levels, too_low = lowered(top), room_at(lowered(top + within))
        # Somebody is known not to fit, so a search for whole numbers may stop when only one does not.
        wanted = Wanted(0 * counts, counts, np.ones(len(counts)))
        if not (short := serve(part, too_low, wanted, held, gap=1.5 / max(counts.sum(), 2))):
            break
        sections = part.pool_section[reach.edge_column[jammed_kinds(part, short, counts)[reach.edge_kind]]]
        is_tier = is_open & (tally(sections, len(levels)) > 0)
        is_open = is_open & ~is_tier
        if not (is_tier.any() and is_open.any()):
            break
    return levels


def eased(levels: Floats) -> Floats:
    """Higher by about half a permit in a lot of 200: by a tenth of a risk of 5%, and at most by one point."""
    score = ndtri(levels.clip(max=NEARLY_ALWAYS))
    risks = np.maximum(
        np.minimum(ndtr(score + 0.05), levels + 0.01), np.minimum(ndtr(score + 0.15), levels + 0.001)
    )
    risks = risks.clip(max=NEARLY_ALWAYS)
    return np.where(levels > NEARLY_ALWAYS, NEARLY_ALWAYS + 1.002 * (levels - NEARLY_ALWAYS), risks)
