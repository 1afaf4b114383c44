"""How serious a risk is, and which sections are too small to speak for their lot."""

from collections.abc import Sequence
from typing import NamedTuple

from allocation.planning.plan import OVERFLOWS_MOST_DAYS

OFTEN = 0.1  # about once a fortnight
SMALL = 0.2  # of a lot's spaces
FAR_WORSE = 0.05


class SectionRisk(NamedTuple):
    """One section of a lot or zone."""

    label: str
    spaces: int
    permits: int
    risk: float


def level(risk: float) -> str:
    return "high" if risk > OVERFLOWS_MOST_DAYS else "raised" if risk > OFTEN else ""


def small_apart(parts: Sequence[SectionRisk]) -> tuple[float, list[SectionRisk]]:
    """The risk of the bulk of the spaces, and the small sections that are far worse than that."""
    worst_first, taken = sorted(parts, key=lambda part: -part.risk), 0
    most = SMALL * sum(part.spaces for part in parts)
    bulk = next((part.risk for part in worst_first if (taken := taken + part.spaces) > most), None)
    small = [part for part in worst_first if bulk is not None and part.risk > bulk + FAR_WORSE]
    return max((part.risk for part in worst_first[len(small) :]), default=0.0), small
