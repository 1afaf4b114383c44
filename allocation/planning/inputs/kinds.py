"""Shared, reserved and set-aside types, and which of them may use the same spaces."""

from collections.abc import Iterable, Iterator
from typing import Protocol

from allocation.planning.inputs.campus import Campus, Section
from allocation.planning.phrases import counted, listed

KINDS = ("set-aside", "reserved", "shared")


class Kinded(Protocol):
    """A permit type, as a dataclass or a model."""

    @property
    def name(self) -> str: ...
    @property
    def reserved(self) -> bool: ...
    @property
    def set_aside(self) -> bool: ...


def kind_of(permit_type: Kinded) -> str:
    return "set-aside" if permit_type.set_aside else "reserved" if permit_type.reserved else "shared"


def mixed_kinds(types: Iterable[Kinded]) -> str:
    """Such as "reserved and shared"; empty if they are all of one kind."""
    kinds = sorted(set(map(kind_of, types)), key=KINDS.index)
    return listed(kinds) if len(kinds) > 1 else ""


def link_obstacle(user: Kinded, used: Kinded) -> str:
    """Why one type cannot also use the other's spaces; empty if it can."""
    if user.set_aside:
        reason = f"{user.name} is set aside, so it has no holders"
    elif used.set_aside:
        reason = f"{used.name} is set aside, so no plan fills its spaces"
    elif user.reserved != used.reserved:
        reason = (
            f"{user.name} is {kind_of(user)} and {used.name} is {kind_of(used)}, and a space cannot be both "
            "kept for one holder and oversold"
        )
    else:
        return ""
    return f"{user.name} cannot also use the spaces of {used.name}: {reason}"


def section_obstacle(campus: Campus, section: Section) -> str:
    """Why a section cannot serve its types, going by their kinds; empty if it can."""
    types = [campus.type_by_name[name] for name in section.permit_types]
    if mixed := mixed_kinds(types):
        return f"{section.label} mixes {mixed} permit types. Give each kind its own spaces."
    is_reserved = set(map(kind_of, types)) == {"reserved"}
    if is_reserved and section.spaces and (section.permit_limit or 0) > section.spaces:
        return (
            f"{section.label} is reserved, so its limit of {section.permit_limit:,} permits "
            f"may not exceed its {counted(section.spaces, 'space')}."
        )
    return ""


def kind_obstacles(campus: Campus, name: str) -> Iterator[str]:
    """Why a type cannot be of the kind that it has: its sections, and its links to and from other types."""
    yield from filter(None, (section_obstacle(campus, s) for s in campus.sections if name in s.permit_types))
    for user in campus.permit_types:
        for used in user.also_uses:
            if name in (user.name, used) and (obstacle := link_obstacle(user, campus.type_by_name[used])):
                yield f"{obstacle}. Take it out of what {user.name} also uses."
        if user.fallback == name and name in campus.set_aside_types:
            yield f"{user.name} falls back to {name}, whose spaces are set aside. Choose another fallback."
