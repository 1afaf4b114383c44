"""A campus in a few totals, and what in them no real campus would have, whatever the cause."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from allocation.planning.inputs.campus import METRES_PER_UNIT, Campus, Floats
from allocation.planning.phrases import counted, listed, people

SHORTEST, LONGEST = 15, 5_000  # metres: under the first lie most walks in minutes, kilometres or miles
LARGE_UNITS = {"m": (1000, "km"), "ft": (1609.344, "miles")}
SEVERAL = 2.5  # times; a metre is 3.3 feet
# A typed walk over the straight line. Places closer than NEAR say little, as doors are not at their middles.
LEAST_DETOUR, MOST_DETOUR, NEAR = 0.55, 3.0, 75
# People to a space, and spaces to a person, each with the size under which anything goes.
CROWDED, DESERTED = (8, 50), (20, 500)


class Totals(NamedTuple):
    spaces: int
    lots: int
    people: int
    buildings: int
    walk: float | None  # in metres: the median, over buildings, of the walk to the nearest lot


def totals(campus: Campus) -> Totals:
    nearest = np.where(np.isnan(campus.walks), np.inf, campus.walks).min(axis=1, initial=np.inf)
    return Totals(
        sum(section.spaces or 0 for section in campus.sections),
        len(campus.lots),
        len(campus.people) or sum(campus.demand.values()),
        len(campus.buildings),
        _median_metres(nearest, campus),
    )


def totals_sentence(campus: Campus) -> str:
    read = totals(campus)
    walk = "" if read.walk is None else f"; typically {length(read.walk, campus.unit)} to the nearest lot"
    spaces = f"{counted(read.spaces, 'space')} in {counted(read.lots, 'lot')}"
    where = f" in {counted(read.buildings, 'building')}" if read.buildings else ""
    return f"{spaces}, {people(read.people)}{where}{walk}."


def length(metres: float, unit: str) -> str:
    """Rounded, and in a larger unit where it is long."""
    large, name = LARGE_UNITS[unit]
    number, name = (metres / large, name) if metres >= LONGEST else (metres / METRES_PER_UNIT[unit], unit)
    return f"{number:,.0f} {name}" if number >= 10 else f"{number:.2g} {name}"


def long_length(metres: float, unit: str, digits: int = 0) -> str:
    large, name = LARGE_UNITS[unit]
    return f"{metres / large:,.{digits}f} {name}"


def surprises(campus: Campus, before: Campus | None = None) -> list[str]:
    """With the campus `before` an update: what changes several-fold, and only the oddities that are new."""
    if before is None:
        return [*_odd_walks(campus), *_against_the_map(campus), *_odd_crowd(totals(campus))]
    known = surprises(before)
    return [*(each for each in surprises(campus) if each not in known), *_leaps(before, campus)]


def _median_metres(walks: Floats, campus: Campus) -> float | None:
    known = walks[np.isfinite(walks)]
    return float(np.median(known)) * METRES_PER_UNIT[campus.unit] if known.size else None


def _odd_walks(campus: Campus) -> Iterator[str]:
    are_typed = 2 * np.isfinite(campus.distances).sum() > np.isfinite(campus.on_foot).sum()
    usual, nearest = _median_metres(campus.on_foot[campus.on_foot > 0], campus), totals(campus).walk
    if usual is not None and usual < SHORTEST:
        advice = 'If the distances are in kilometres, miles or minutes, say so in a title, such as "Miles".'
        yield (
            f"Half of all walks are {length(usual, campus.unit)} or less, which is too short for a campus. "
            + (advice if are_typed else "Check the coordinates.")
        )
    if nearest is not None and nearest > LONGEST:
        advice = "the unit of the distances" if are_typed else "the coordinates, and which is the latitude"
        yield (
            f"The nearest lot is typically {length(nearest, campus.unit)} from a building, "
            f"which is too far to walk. Check {advice}."
        )


def _against_the_map(campus: Campus) -> Iterator[str]:
    if not np.isfinite(campus.distances).any():
        return
    straight = campus.estimates / campus.detour_factor
    compared = np.isfinite(campus.distances) & (straight * METRES_PER_UNIT[campus.unit] > NEAR)
    if not compared.any():
        return
    ratios = np.divide(campus.distances, straight, out=np.full(straight.shape, np.nan), where=compared)
    advice = "Check the unit of the distances, and the coordinates."
    if not LEAST_DETOUR <= (ratio := float(np.nanmedian(ratios))) <= MOST_DETOUR:
        size = f"{ratio:,.1f} times" if ratio > 1 else f"only {100 * ratio:.2g}% of"
        yield f"The typed walks are typically {size} the straight line between the same places. {advice}"
        return
    # One place may lie across a river, so it takes more for a single one to be odd.
    is_odd = (ratios < LEAST_DETOUR / 2) | (ratios > 3 * MOST_DETOUR)
    names = [
        places[index].name
        for places, axis in ((campus.lots, 0), (campus.buildings, 1))
        for index in np.flatnonzero(is_odd.sum(axis) > np.maximum(compared.sum(axis) / 2, 1)).tolist()
    ]
    if names:
        yield f"Most typed walks of {listed(names)} are far from the straight line on the map. {advice}"


def _odd_crowd(read: Totals) -> Iterator[str]:
    pairs = ((read.people, read.spaces, CROWDED), (read.spaces, read.people, DESERTED))
    if any(few and many >= max(times * few, least) for many, few, (times, least) in pairs):
        yield (
            f"The campus has {counted(read.spaces, 'space')} for {people(read.people)}. "
            "Check that the right columns were read, and that no rows are missing."
        )


def _leaps(before: Campus, after: Campus) -> Iterator[str]:
    old, new = totals(before), totals(after)
    for name, was, now in ("spaces", old.spaces, new.spaces), ("people", old.people, new.people):
        if was and max(was, now) >= SEVERAL * min(was, now):
            yield f"The number of {name} {'rises' if now > was else 'falls'} from {was:,} to {now:,}."
    if old.walk and new.walk is not None and max(old.walk, new.walk) >= SEVERAL * min(old.walk, new.walk):
        change = f"from {length(old.walk, after.unit)} to {length(new.walk, after.unit)}"
        yield f"The typical walk {'rises' if new.walk > old.walk else 'falls'} {change}."
