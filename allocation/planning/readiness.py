"""What a campus still lacks before it can be planned."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from allocation.planning.campus import MAX_PEOPLE, Campus, Flags
from allocation.planning.phrases import counted, listed

Topic = Literal["permit_types", "periods", "lots", "buildings", "distances"]


@dataclass(frozen=True)
class Gap:
    topic: Topic
    message: str


def gaps(campus: Campus) -> list[Gap]:
    return [
        *(Gap("permit_types", message) for message in _type_gaps(campus)),
        *(Gap("periods", message) for message in _period_gaps(campus)),
        *(Gap("lots", message) for message in _lot_gaps(campus)),
        *(Gap("buildings", message) for message in _building_gaps(campus)),
        *(Gap("distances", message) for message in _distance_gaps(campus)),
    ]


def missing_distances(campus: Campus) -> Flags:
    """Buildings × lots. A building with nobody in it, or a lot with no spaces, needs no distance."""
    occupied = {building for building, _ in campus.demand}
    with_spaces = {section.lot for section in campus.sections if section.spaces != 0}
    needed = np.outer(
        np.array([building.name in occupied for building in campus.buildings], dtype=bool),
        np.array([lot.name in with_spaces for lot in campus.lots], dtype=bool),
    )
    return np.isnan(campus.walks) & needed


def _type_gaps(campus: Campus) -> Iterator[str]:
    if not campus.permit_types:
        yield "Add a permit type, such as Staff or Reserved."
    unknown = [t.name for t in campus.permit_types if not t.reserved and t.show_up is None]
    if unknown := [name for name in unknown if any(campus.rates[name])]:  # the rest are gaps of the periods
        yield f"Fill in the show-up rate of {listed(unknown)}."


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
    for section in campus.sections:
        kinds = {campus.type_by_name[name].reserved for name in section.permit_types}
        if len(kinds) > 1:
            yield f"{section.label} mixes reserved and shared permit types. Give each kind its own spaces."
        elif kinds == {True} and section.spaces and (section.permit_limit or 0) > section.spaces:
            yield (
                f"{section.label} is reserved, so its limit of {section.permit_limit:,} permits "
                f"may not exceed its {counted(section.spaces, 'space')}."
            )


def _building_gaps(campus: Campus) -> Iterator[str]:
    if not campus.buildings:
        yield "Add a building and the number of people in it who want a permit."
    if not campus.people and (blank := [b.name for b in campus.buildings if not b.headcounts]):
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
