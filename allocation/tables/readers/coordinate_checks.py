"""A table whose places lie far from the campus's others, but beside them once it is turned round."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from allocation.planning.inputs.campus import Point, great_circle
from allocation.planning.names import name_key
from allocation.tables.questions import Question
from allocation.tables.readers.draft import Draft
from allocation.tables.readers.table import Table

NEAR, FAR = 30_000, 100_000  # metres
ANTARCTIC = -60  # degrees: where the longitudes of eastern America land when they are read as latitudes
_TURNS: dict[str, Callable[[Point], Point]] = {
    "swap latitude and longitude": lambda point: Point(point.longitude, point.latitude),
    "change the sign of the longitudes": lambda point: Point(point.latitude, -point.longitude),
    "change the sign of the latitudes": lambda point: Point(-point.latitude, point.longitude),
}
_SWAP = next(iter(_TURNS))


def reconcile_locations(draft: Draft, tables: Sequence[Table]) -> None:
    """After lots and buildings have been read."""
    if draft.options.swap_coordinates:
        return
    base = draft.base
    before = {
        "lots": {name_key(each.name): each.location for each in base.lots},
        "buildings": {name_key(each.name): each.location for each in base.buildings},
    }
    located = {t.name: t for t in tables if t.name in before and t.coordinate_order}
    new: dict[str, dict[str, Point]] = {}
    for name, places in ("lots", draft.lots), ("buildings", draft.buildings):
        points = {
            key: p.location for key, p in places.items() if p.location and p.location != before[name].get(key)
        }
        # A latitude beyond 90 has been reported already.
        points = {
            key: point for key, point in points.items() if point != (0, 0) and abs(point.latitude) <= 90
        }
        if name in located and points:
            new[name] = points
    campus = [
        point
        for name, points in before.items()
        for key, point in points.items()
        if point and point != (0, 0) and key not in new.get(name, ()) and key in draft.records(name)
    ]
    middles = {name: _middle([*points.values()]) for name, points in new.items()}
    are_in_antarctica = False
    for name, middle in middles.items():
        if campus and (turn := _turn(middle, _middle(campus))):
            _ask(located, new, "lie far from the rest of the campus", {name: turn})
        elif not campus and middle.latitude < ANTARCTIC and abs(middle.longitude) <= 90:
            are_in_antarctica = True
            _ask(located, new, "lie in Antarctica", {name: _SWAP})
    if not campus and not are_in_antarctica and len(middles) == 2 and (turn := _turn(*middles.values())):
        _ask(located, new, "lie far apart", dict.fromkeys(new, turn))


def _middle(points: list[Point]) -> Point:
    return Point(*np.median(np.array(points), axis=0).tolist())


def _turn(point: Point, reference: Point) -> str:
    """What brings a far point near, if anything."""

    def away(place: Point) -> float:
        return float(great_circle(np.array(place), np.array(reference)))

    fitting = (
        name for name, turn in _TURNS.items() if abs(turn(point).latitude) <= 90 and away(turn(point)) < NEAR
    )
    return next(fitting, "") if away(point) > FAR else ""


def _ask(
    located: dict[str, Table], new: dict[str, dict[str, Point]], fault: str, turns: dict[str, str]
) -> None:
    """Only a pair in one cell, with nothing to say its order, is turned unless the user says so."""
    unsure = [
        name for name, turn in turns.items() if turn == _SWAP and located[name].coordinate_order == "assumed"
    ]
    assumed = unsure[0] if len(unsure) == 1 else "keep"
    table, subject = located[[*turns][-1]], " and ".join(turns)
    fixes = {name: f"{turn} in the {name}" for name, turn in turns.items()}
    question = Question(
        "coordinates",
        f"{table.sheet.label}: the {subject} {fault}. What should be done?",
        choices=[
            *((name, fix.capitalize()) for name, fix in fixes.items()),
            ("keep", "Leave them as they are"),
        ],
        answer=assumed,
    )
    if assumed in fixes:
        says = f"as written, the {subject} {fault}, so the import chose to {fixes[assumed]}."
    else:
        says = f"the {subject} {fault}; {' or '.join(fixes.values())}."
    if (name := table.ask(question, says)) in turns:
        draft, turn = table.draft, _TURNS[turns[name]]
        for key, point in new[name].items():
            if name == "lots":
                draft.lots[key] = replace(draft.lots[key], location=turn(point))
            else:
                draft.buildings[key] = replace(draft.buildings[key], location=turn(point))
