"""A run's suggestions as JSON. Like a packed run they go by name, so a new field needs only a default."""

from collections.abc import Sequence
from typing import Any

from allocation.planning.inputs.whatif import ConvertSpaces, SetPriority
from allocation.planning.suggesting.suggestion import Effect, Relief, Scope, Suggestion

Stored = dict[str, Any]


def pack_suggestions(found: Sequence[Suggestion], scope: Scope) -> Stored:
    def packed(suggestion: Suggestion) -> Stored:
        return vars(suggestion) | {
            "changes": [vars(change) for change in suggestion.changes],
            "effects": [effect._asdict() for effect in suggestion.effects],
            "reliefs": [relief._asdict() for relief in suggestion.reliefs],
        }

    return {"scope": scope._asdict(), "found": list(map(packed, found))}


def unpack_suggestions(stored: Stored | None) -> list[Suggestion] | None:
    return None if stored is None else list(map(_suggestion, stored["found"]))


def _suggestion(stored: Stored) -> Suggestion:
    kind: Any = SetPriority if stored["aim"] == "priority" else ConvertSpaces
    changes = (
        kind(**{name: tuple(value) if isinstance(value, list) else value for name, value in change.items()})
        for change in stored["changes"]
    )
    records: Stored = {
        "changes": tuple(changes),
        "effects": [Effect(**effect) for effect in stored["effects"]],
        "reliefs": tuple(Relief(**relief) for relief in stored["reliefs"]),
        "used_up": tuple(stored.get("used_up", ())),
    }
    return Suggestion(**stored | records)
