"""The checker's own reading of choices, fallbacks and rehousing."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cache

from allocation.planning.checks.verify_risk import GRIDS, leeway, true_risks
from allocation.planning.inputs.campus import ANY_LOT, Person
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import name_key
from allocation.planning.plan import Plan


def passed_over(zones: Zones, plan: Plan) -> Iterator[str]:
    """Nobody is refused an option that has room, or that somebody behind them is newly given."""
    campus, placements, reading = zones.campus, plan.placements, _Reading(zones, plan)
    types = placements.types_given(person.permit_type for person in campus.people)
    people = list(zip(placements.queue_place, campus.people, types, placements.section, strict=True))
    first_refused: dict[tuple[str, frozenset[int]], int] = {}
    last_given: dict[tuple[str | None, int], int] = {}
    for place, person, given, section in people:
        stays = plan.options.keep_current and given == person.held_type and section in zones.home_of(person)
        has = zones.home_of(person) if stays else {section}
        for option in reading.options(person):
            if option[0] == given and not option[1].isdisjoint(has):
                break
            first_refused[option] = min(first_refused.get(option, place), place)
        else:
            if section >= 0 and not stays:
                yield f"Somebody in {person.building} gets a permit that they did not ask for."
        if section >= 0 and not stays:
            last_given[given, section] = max(last_given.get((given, section), 0), place)
    for (name, sections), place in first_refused.items():
        for index in sections:
            if reading.has_room(name, index):
                yield f"Somebody is refused {campus.sections[index].label} although it has room."
            elif last_given.get((name, index), 0) > place:
                yield f"Somebody is refused {campus.sections[index].label} for a person behind them."


class _Reading:
    def __init__(self, zones: Zones, plan: Plan) -> None:
        self.zones, self.campus, self.plan = zones, zones.campus, plan
        self.issued = [result.holders for result in plan.sections]
        self.zone_named = {name_key(text): zone for zone in zones.names for text in (zones.label(zone), zone)}
        self.has_room, self._sections = cache(self._has_room), cache(self._sections_for)
        self._too_far = cache(self._too_far_from)

    def options(self, person: Person) -> Iterator[tuple[str, frozenset[int]]]:
        choices = person.choices if self.plan.options.by_choice else ()
        for place in (*filter(None, [person.pinned_lot]), *(choices or [ANY_LOT])):
            for name in person.permit_type, *self.campus.fallbacks[person.permit_type]:
                too_far = self._too_far(person.building, name)
                if place not in too_far or place == person.pinned_lot:
                    yield name, self._sections(name, place, too_far)

    def _too_far_from(self, building: str, name: str) -> frozenset[str]:
        longest = self.campus.type_by_name[name].max_walk
        walks = zip(
            self.campus.lot_index,
            self.campus.origin_walks[self.campus.origin_index[building]].tolist(),
            strict=True,
        )
        return frozenset(
            lot for lot, walk in walks if walk == math.inf or (longest is not None and walk > longest)
        )

    def _sections_for(self, name: str, place: str, too_far: frozenset[str]) -> frozenset[int]:
        campus, zones = self.campus, self.zones
        if place in campus.lot_index:
            found = list(zones.home(name, place))
        elif name_key(place) in self.zone_named:
            found = zones.sections[self.zone_named[name_key(place)]]
        else:
            found = list(range(len(campus.sections))) * (place == ANY_LOT)
        own = ((index, campus.sections[index]) for index in found)
        return frozenset(
            i for i, s in own if s.spaces and name in campus.users_of(s) and s.lot not in too_far
        )

    def _has_room(self, name: str, index: int) -> bool:
        campus, joint, own = self.campus, self.zones.joint_of[index], self.campus.sections[index]
        if campus.has_fixed_limit(own):
            return self.plan.sections[index].permits < own.base_limit
        mix = joint.holders(self.issued) + Counter([name])
        risks = (max(true_risks(campus, joint.section, mix, steps)) for steps in GRIDS)
        return all(risk < self.plan.options.max_risk - leeway(campus, joint.section, risk) for risk in risks)


def rehousing_faults(zones: Zones, plan: Plan) -> Iterator[str]:
    campus, losers = zones.campus, set[tuple[str, str]]()
    types = plan.placements.types_given(person.permit_type for person in campus.people)
    for person, given, section in zip(campus.people, types, plan.placements.section, strict=True):
        if section >= 0 and not (person.current_lot and given == person.held_type):
            yield f"Rehousing gives somebody in {person.building} a new permit."
        elif section < 0 and person.current_lot:
            losers.add((person.building, person.held_type))
    for building, name in losers:
        for own, result in zip(campus.sections, plan.sections, strict=True):
            is_full = not own.spaces or (campus.is_reserved(own) and result.permits >= own.spaces)
            if not is_full and name in campus.users_of(own) and campus.within_walk(building, name, own.lot):
                yield f"A holder in {building} loses their permit although they may use {own.label}."
