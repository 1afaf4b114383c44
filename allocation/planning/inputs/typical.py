"""What a permit type's name suggests: its kind, and a show-up rate to start from."""

import re
from dataclasses import replace

from allocation.planning.inputs.campus import Campus, PermitType
from allocation.planning.inputs.kinds import kind_obstacles
from allocation.planning.inputs.periods import in_step, rate_text
from allocation.planning.phrases import listed

USUAL_SHOW_UP = 0.7
RESIDENTS_SHOW_UP = 0.9  # their cars stay all day

ACCESSIBLE = re.compile(
    r"\b(ada|accessible|disabled|disability|handicap(ped)?|hc|blue badge|wheelchair)\b", re.IGNORECASE
)
NOT_FOR_PERMITS = re.compile(
    rf"{ACCESSIBLE.pattern}|\b(motor ?(cycle|bike)s?|mc|visitors?|guests?|meter(s|ed)?|hourly|pay (and display|"
    r"station|by plate)|loading|deliver(y|ies)|service|fleet|ev|charging|set[ -]aside)\b",
    re.IGNORECASE,
)
RESERVED = re.compile(r"(?<!\bnon[ -])(?<!\bnot )\breserved\b", re.IGNORECASE)
_RESIDENT = re.compile(
    r"(?<!\bnon[ -])\b(residen(ts?|ce|tial)|res|dorms?|housing|overnight)\b", re.IGNORECASE
)


def with_typical(campus: Campus) -> Campus:
    """Fills in the shared types that have no show-up rate: with another kind, or else with a marked guess."""
    wanted = {name for (_, name), count in campus.demand.items() if count}
    for each in campus.permit_types:
        if each.reserved or each.show_up is not None or not any(campus.rates[each.name]):
            continue
        each = replace(each, accessible=each.accessible or bool(ACCESSIBLE.search(each.name)))
        rate = RESIDENTS_SHOW_UP if _RESIDENT.search(each.name) else USUAL_SHOW_UP
        ways = [replace(each, show_up=rate, is_guess=True)]
        if RESERVED.search(each.name):
            ways = [replace(each, reserved=True)]  # a rate would oversell it, so it is this or nothing
        if NOT_FOR_PERMITS.search(each.name) and each.name not in wanted:
            ways.insert(0, replace(each, reserved=True, set_aside=True))
        tried = (_with_type(campus, way) for way in ways)
        campus = next((after for after in tried if not any(kind_obstacles(after, each.name))), campus)
    return campus


def typical_values(campus: Campus) -> list[str]:
    """What `with_typical` would fill in, as "Gold and Blue: 70% (guess)"."""
    names: dict[str, list[str]] = {}
    for old, new in zip(campus.permit_types, in_step(with_typical(campus)).permit_types, strict=True):
        if old != new:
            kind = "set aside, so that no plan fills the spaces" if new.set_aside else "reserved"
            names.setdefault(kind if new.reserved else rate_text(new.show_up, new.is_guess), []).append(
                new.name
            )
    return [f"{listed(each, 12)}: {value}" for value, each in names.items()]


def _with_type(campus: Campus, new: PermitType) -> Campus:
    return replace(campus, permit_types=tuple(new if t.name == new.name else t for t in campus.permit_types))
