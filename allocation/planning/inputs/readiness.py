"""What a campus still lacks before it can be planned."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from allocation.planning.inputs.campus import MAX_PEOPLE, NO_BUILDING, Campus, Flags
from allocation.planning.inputs.kinds import link_obstacle, section_obstacle
from allocation.planning.inputs.typical import RESERVED
from allocation.planning.inputs.zones import Zones
from allocation.planning.phrases import listed

Topic = Literal["permit_types", "periods", "lots", "buildings", "distances"]
# Names that speak of a kind with no show-up rate. A file that only names a type creates it as shared.
_KIND_IN_NAME = {
    "holders of {} have a space each": RESERVED,
    "the spaces of {} are set aside": re.compile(
        r"\b(visitors?|meter(s|ed)?|loading|set[ -]aside)\b", re.IGNORECASE
    ),
}


@dataclass(frozen=True)
class Gap:
    topic: Topic
    message: str


def gaps(campus: Campus) -> list[Gap]:
    return [
        *(Gap("permit_types", message) for message in _type_gaps(campus)),
        *(Gap("periods", message) for message in _period_gaps(campus)),
        *(Gap("lots", message) for message in _lot_gaps(campus)),
        *(Gap("lots", message) for message in zone_gaps(campus)),
        *(Gap("buildings", message) for message in _building_gaps(campus)),
        *(Gap("distances", message) for message in _distance_gaps(campus)),
    ]


def missing_distances(campus: Campus) -> Flags:
    """Buildings × lots. A building with nobody in it, or a lot with no spaces to fill, needs no distance."""
    occupied = {building for building, _ in campus.demand}
    with_spaces = {s.lot for s in campus.sections if s.spaces != 0 and not campus.is_set_aside(s)}
    needed = np.outer(
        np.array([building.name in occupied for building in campus.buildings], dtype=bool),
        np.array([lot.name in with_spaces for lot in campus.lots], dtype=bool),
    )
    if occupied == {NO_BUILDING}:  # one distance to each lot is enough for an average
        needed[:1] |= np.isnan(campus.origin_walks[-1]) & [lot.name in with_spaces for lot in campus.lots]
    return np.isnan(campus.walks) & needed


def zone_gaps(campus: Campus) -> Iterator[str]:
    if not any(section.permit_zone and section.permit_limit is not None for section in campus.sections):
        return
    for joint in Zones(campus).joint_sections:
        sections = [campus.sections[index] for index in joint.members]
        typed = [section.lot for section in sections if section.permit_limit is not None]
        if typed and (others := [section.lot for section in sections if section.permit_limit is None]):
            yield (
                f"The zone {joint.section.label} has a typed permit limit in {listed(typed)}, but none in "
                f"{listed(others)}. A zone has one limit: type one for each of its lots, or clear them all."
            )


def _type_gaps(campus: Campus) -> Iterator[str]:
    if not campus.permit_types:
        yield "Add a permit type, such as Staff or Reserved."
    unknown = [t.name for t in campus.permit_types if not t.reserved and t.show_up is None]
    if unknown := [name for name in unknown if any(campus.rates[name])]:  # the rest are gaps of the periods
        yield f"Fill in the show-up rate of {listed(unknown)}.{_other_kinds(unknown)}"
    for user in campus.permit_types:
        for name in user.also_uses:
            if obstacle := link_obstacle(user, campus.type_by_name[name]):
                yield f"{obstacle}. Take it out of what {user.name} also uses."
    yield from fallback_gaps(campus)


def fallback_gaps(campus: Campus) -> Iterator[str]:
    """One message for each loop, and for each type that falls back to spaces that no plan fills."""
    looped = set[str]()
    for each in campus.permit_types:
        chain = (each.name, *campus.fallbacks[each.name])
        if campus.type_by_name[chain[-1]].fallback == each.name and each.name not in looped:
            looped.update(chain)
            loop = " → ".join([*chain, each.name])
            yield f"The fallbacks go round in a loop: {loop}. Clear that of the cheapest type."
        if each.fallback in campus.set_aside_types:
            yield f"{each.name} falls back to {each.fallback}, whose spaces are set aside. Choose another fallback."


def _other_kinds(names: list[str]) -> str:
    changes, left = [], names
    for case, pattern in _KIND_IN_NAME.items():
        if found := [name for name in left if pattern.search(name)]:
            changes.append(case.format(listed(found)))
            left = [name for name in left if name not in found]
    if not changes:
        return ""
    return f" Only shared types need one, so change the kind instead if {', or if '.join(changes)}."


def _period_gaps(campus: Campus) -> Iterator[str]:
    if absent := [name for name, rates in campus.rates.items() if not any(rates)]:
        yield f"Give {listed(absent)} a rate above 0 in at least one period."


def _lot_gaps(campus: Campus) -> Iterator[str]:
    if not campus.lots:
        yield "Add a lot and its spaces."
    described = {section.lot for section in campus.sections}
    described -= {section.lot for section in campus.sections if section.spaces is None}
    if blank := [lot.name for lot in campus.lots if lot.name not in described]:
        yield f"Fill in the spaces of {listed(blank)}."
    if untyped := [s.lot for s in campus.sections if not s.permit_types and s.spaces]:
        yield f"Say which permit types may use {listed(untyped)}."
    yield from filter(None, (section_obstacle(campus, section) for section in campus.sections))


def _building_gaps(campus: Campus) -> Iterator[str]:
    is_wanted = any(each.wanted is not None for each in campus.permit_types)
    if not (campus.buildings or campus.people or is_wanted):
        yield "Add a building and its headcounts, or give each permit type its number wanted, or import people."
    if not (campus.people or is_wanted) and (blank := [b.name for b in campus.buildings if not b.headcounts]):
        yield f"Fill in the headcounts of {listed(blank)} (0 if nobody there drives)."
    if (total := sum(campus.demand.values())) > MAX_PEOPLE:
        yield f"The headcounts add up to {total:,}; a campus can hold {MAX_PEOPLE:,}. Look for a typo."


def _distance_gaps(campus: Campus) -> Iterator[str]:
    missing = missing_distances(campus)
    if count := int(missing.sum()):
        building, lot = np.unravel_index(missing.argmax(), missing.shape)
        pair = f"from {campus.buildings[building].name} to {campus.lots[lot].name}"
        if count == 1:
            yield f"Fill in the distance {pair}."
        else:
            yield f"Fill in {count:,} distances, starting with the one {pair}. Or place them on the map."
