"""What earlier releases packed, as today's `services.storage.packing` would have packed it. Nothing is recomputed."""

from collections.abc import Sequence
from typing import Any

Data = dict[str, Any]

# Format 1 packed each record as a list, in these orders, and did not name its format.
_ASSIGNMENT = "building permit_type lot section users walk"
_CAMPUS_1 = {
    "permit_types": "name reserved show_up priority max_walk",
    "lots": "name location",
    "sections": "lot permit_types spaces permit_limit",
    "buildings": "name headcounts location",
}
_PLAN_1 = {
    "sections": "limit holders risk turned_away parked",
    "assignments": _ASSIGNMENT,
    "waitlist": "building permit_type users cause",
    "without_reserved": _ASSIGNMENT,
}


def current_campus(data: Data) -> Data:
    return data if "format" in data else _named(data, _CAMPUS_1)


def current_plan(data: Data) -> Data:
    if "format" in data:
        return data
    section, queue_place = data["placements"]
    return _named(data, _PLAN_1) | {"placements": {"section": section, "queue_place": queue_place}}


def _named(data: Data, tables: dict[str, str]) -> Data:
    return data | {table: _columns(names.split(), data[table]) for table, names in tables.items()}


def _columns(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> Data:
    return {name: [row[place] for row in rows] for place, name in enumerate(names)}
