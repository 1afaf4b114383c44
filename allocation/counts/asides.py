"""The ranks of warnings: the grave, and asides that need not hold up accepting the values."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from allocation.planning.phrases import listed

MOST_NAMED = 4


class About(Enum):
    NO_ESTIMATE = auto()
    COUNTED_TOGETHER = auto()  # permit types, so that an assumption divides their cars


class Grave(str):
    """A warning that lots may overflow more often than a plan made with the values says."""


class Aside(NamedTuple):
    text: str
    about: About
    places: Sequence[str] = ()
    may_hide_risk: bool = False


def in_brief(asides: Sequence[Aside]) -> list[str]:
    sentences = []
    if together := [each for each in asides if each.about is About.COUNTED_TOGETHER]:
        where = f", starting with {names}" if (names := _places(together)) else ""
        sentences.append(f"For surer values, count each permit type separately{where}.")
        if any(each.may_hide_risk for each in together):
            sentences.append("Until then, some spaces may overflow more often than a plan says.")
    if names := _places([each for each in asides if each.about is About.NO_ESTIMATE]):
        sentences.append(f"The counts gave no estimate for {names}.")
    return sentences


def _places(asides: Sequence[Aside]) -> str:
    """Those where a risk may be hidden come first."""
    in_order = sorted(asides, key=lambda each: not each.may_hide_risk)
    return listed(list(dict.fromkeys(place for each in in_order for place in each.places)), MOST_NAMED)
