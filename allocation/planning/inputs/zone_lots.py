"""A lot for each person whose list names only a zone. No answer depends on the order of the people."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from math import isnan

from allocation.planning.inputs.campus import FORBIDDEN, Campus, Person
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import natural_key
from allocation.planning.rounding import shared_out


def spaces_in(zones: Zones, zone: str, permit_type: str) -> dict[str, int]:
    """By lot, in the order of their names: the zone's spaces that are open to the type."""
    spaces: Counter[str] = Counter()
    for section in (zones.campus.sections[index] for index in zones.sections[zone]):
        if section.spaces and permit_type in zones.campus.users_of(section):
            spaces[section.lot] += section.spaces
    return dict(spaces)


def nearest(campus: Campus, person: Person, spaces: Mapping[str, int]) -> str:
    """The largest, where walks are not known."""
    return min(spaces, key=lambda lot: (_distance(campus, person, lot), -spaces[lot]))


def spread(
    campus: Campus, people: Iterable[Person], spaces: Mapping[str, int], held: Mapping[str, int]
) -> dict[str, str]:
    """By id, for holders of one type: lots filled in proportion to their spaces, counting those `held` already.

    The shortest walks are given out first. Nobody is put out of reach to keep the proportions.
    """
    groups: dict[str, list[Person]] = defaultdict(list)
    for person in sorted(people, key=lambda person: person.id, reverse=True):
        groups[person.building].append(person._replace(permit_type=person.held_type))
    count = sum(map(len, groups.values()))
    each_space = (count + sum(held.get(lot, 0) for lot in spaces)) / sum(spaces.values())
    short = {lot: max(each_space * spaces[lot] - held.get(lot, 0), 0) for lot in spaces}
    room = shared_out(short, count)
    pairs = sorted(
        (_distance(campus, group[0], lot), natural_key(building), natural_key(lot), building, lot)
        for building, group in groups.items()
        for lot in spaces
    )
    lots = {}
    for (is_out_of_reach, _), _, _, building, lot in pairs:
        while groups[building] and room[lot] and not is_out_of_reach:
            lots[groups[building].pop().id] = lot
            room[lot] -= 1
    for group in filter(None, groups.values()):
        lots |= dict.fromkeys((person.id for person in group), nearest(campus, group[0], spaces))
    return lots


def _distance(campus: Campus, person: Person, lot: str) -> tuple[bool, float]:
    """Whether the lot is out of reach, and the walk. One that is not known comes after all that are."""
    walk = campus.walk(person.building, lot)
    if isnan(walk):
        return False, FORBIDDEN
    return not campus.within_walk(person.building, person.permit_type, lot), walk
