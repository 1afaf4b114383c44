"""What ties a person to some spaces: a pin, or a permit that is protected."""

from functools import cache
from typing import NamedTuple

from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.zones import Zones
from allocation.planning.plan import Options
from allocation.planning.solver.network import Group


class Claim(NamedTuple):
    group: Group
    is_pin: bool = False


def claims_of(campus: Campus, options: Options, zones: Zones) -> list[tuple[Claim, ...]]:
    """Each person's claims, the best first. The last is to any lot: one that fails must not cost them a permit."""

    @cache
    def claims(
        building: str, name: str, pinned: str | None, held: str | None, zone: str
    ) -> tuple[Claim, ...]:
        home, found = zones.home(name, held or "", zone), []
        if pinned:
            around = zones.home(name, pinned)
            there = frozenset(index for index in around if campus.sections[index].lot == pinned)
            for sections in dict.fromkeys([there, around]):
                group = Group(building, name, pinned, sections != there, sections <= home)
                if is_in_reach(group, sections):
                    found.append(Claim(group, is_pin=True))
        if held:
            lot, zone = zones.stand_in(name, held, zone)
            group = Group(building, name, lot, or_zone=True, is_held=True, only_zone=zone)
            if is_in_reach(group, home):
                found.append(Claim(group))
        return (*found, Claim(Group(building, name)))

    def is_in_reach(group: Group, sections: frozenset[int]) -> bool:
        return any(campus.within_walk(*group[:2], campus.sections[index].lot) for index in sections)

    if not options.protect_holders:
        return [claims(p.building, p.permit_type, p.pinned_lot, None, "") for p in campus.people]
    return [
        claims(p.building, p.permit_type, p.pinned_lot, p.current_lot, p.current_zone) for p in campus.people
    ]
