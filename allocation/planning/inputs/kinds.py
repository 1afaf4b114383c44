"""Shared, reserved and set-aside types, and which of them may use the same spaces."""

from collections.abc import Iterable
from typing import Protocol

from allocation.planning.phrases import listed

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
