"""Which spaces may be re-signed, and to what. These rules keep out the advice that no office would take."""

import re
from collections import defaultdict
from collections.abc import Iterable

from allocation.planning.inputs.campus import Campus, Section
from allocation.planning.inputs.typical import NOT_FOR_PERMITS
from allocation.planning.inputs.whatif import ConvertSpaces
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import name_key, natural_key
from allocation.planning.solver.network import section_order
from allocation.planning.suggesting.suggestion import Scope

Sign = tuple[str, ...]  # the types that a section names

MOST_CHANGES = 8
MOST_CANDIDATES = 10_000
_SPECIAL = re.compile(
    rf"{NOT_FOR_PERMITS.pattern}|\b(access|electric|chargers?|mopeds?|scooters?)\b", re.IGNORECASE
)


def open_types(campus: Campus) -> list[str]:
    """Set-aside and accessible spaces are left alone, whatever the scope."""
    return sorted((t.name for t in campus.permit_types if not (t.set_aside or t.accessible)), key=natural_key)


def usual_scope(campus: Campus) -> Scope:
    """Leaves out the types whose names say that their spaces need more than a sign, such as a charger."""
    return Scope(permit_types=tuple(filter(_SPECIAL.search, open_types(campus))))


def signs_for(campus: Campus, names: Iterable[str]) -> list[Sign]:
    """The campus's signs that name these types.

    A type on no sign, as an evening permit often is, gets those of the nearest type that it also uses.
    """
    signs = {tuple(sorted(s.permit_types, key=natural_key)) for s in campus.sections if s.spaces}
    found: set[Sign] = set()
    for name in names:
        reached = {name}
        while not any(reached.intersection(sign) for sign in signs) and reached != campus.may_use[name]:
            reached |= {used for each in reached for used in campus.type_by_name[each].also_uses}
        found |= {sign for sign in signs if reached.intersection(sign)} or {(name,)}
    return sorted(found)


def candidates(zones: Zones, scope: Scope, signs: Iterable[Sign]) -> list[ConvertSpaces]:
    """Each is for all of a section's spaces. Those with a typed limit are left alone: it would not follow them."""
    campus, by_key = zones.campus, {section.key: section for section in zones.campus.sections}
    allowed, sections = set(open_types(campus)) - set(scope.permit_types), section_order(campus)
    zones_of: dict[frozenset[str], set[str]] = defaultdict(set)
    typed = set()
    for index in sections:
        section, zone = campus.sections[index], zones.of_section[index]
        zones_of[section.key[1]] |= {zone} - {""}
        if zone and section.permit_limit is not None:
            typed.add((zone, section.key[1]))

    def to_sign(source: Section, own_zone: str, sign: Sign) -> ConvertSpaces | None:
        """New spaces join the sign's zone if it has just one, or else the lot's if that is one of them."""
        known, there = zones_of[frozenset(sign)], by_key.get((source.lot, frozenset(sign)))
        zone = next(iter(known if len(known) == 1 else known & {own_zone}), "")
        is_open = bool(there and there.spaces)
        if there is source or (there and there.permit_limit is not None) or (zone, frozenset(sign)) in typed:
            return None
        return ConvertSpaces(
            source.lot, source.permit_types, sign[0], source.spaces or 0, sign[1:], None if is_open else zone
        )

    signs = [sign for sign in signs if allowed.issuperset(sign)]
    sources = [
        (section, zones.of_section[index])
        for index in sections
        if (section := campus.sections[index]).lot not in scope.lots
        and section.permit_limit is None
        and allowed.issuperset(section.permit_types)
    ]
    sources.sort(key=lambda pair: -(pair[0].spaces or 0))
    del sources[MOST_CANDIDATES // max(len(signs), 1) :]
    return [change for source in sources for sign in signs if (change := to_sign(*source, sign))]


def lets_others_in(campus: Campus, change: ConvertSpaces) -> bool:
    old, new = (Section(change.lot, types, 0) for types in (change.permit_types, change.to_types))
    return not set(campus.users_of(new)) <= set(campus.users_of(old))


def is_a_downgrade(campus: Campus, change: ConvertSpaces) -> bool:
    """Whether it gives a type's spaces to one that it, or its fallback, also uses: Staff's to Commuter."""
    lower = (each for name in change.permit_types for each in (name, *campus.fallbacks[name]))
    return any(campus.may_use[name].intersection(change.to_types) for name in lower)


def skips_a_tier(campus: Campus, change: ConvertSpaces) -> bool:
    """As Staff's spaces to Economy do, where Commuter lies between."""
    types = [campus.type_by_name[name] for name in change.permit_types]
    next_tier = {name for each in types for name in (each.name, each.fallback, *each.also_uses)}
    return is_a_downgrade(campus, change) and next_tier.isdisjoint(change.to_types)


def opened_by(change: ConvertSpaces, source: Section) -> Section:
    """The section that a conversion opens where the lot has none for its sign, as yet with no spaces."""
    return Section(
        change.lot, change.to_types, 0, None, source.turnout, source.swing, change.permit_zone or ""
    )


def pool_of(campus: Campus, section: Section) -> object:
    """The same for the sections of one joint section."""
    zone = name_key(section.permit_zone)
    return (zone, frozenset(campus.users_of(section))) if zone else section.key
