"""Finds swapped coordinates and lost signs: places that lie far from the campus, but on it once corrected."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from allocation.planning.inputs.campus import Building, Lot, Point, great_circle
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
    """Call it once the lots and buildings are read."""
    if draft.options.swap_coordinates:
        return
    located = {t.name: t for t in tables if t.name in ("lots", "buildings") and t.coordinate_order}
    new, campus = _new_and_old_points(draft, located)
    middles = {name: _middle([*points.values()]) for name, points in new.items()}
    if campus:
        for name, middle in middles.items():
            if turn := _turn(middle, _middle(campus)):
                _ask(located, new, "lie far from the rest of the campus", {name: turn})
    elif southern := [name for name, middle in middles.items() if _is_in_antarctica(middle)]:
        for name in southern:
            _ask(located, new, "lie in Antarctica", {name: _SWAP})
    elif len(middles) == 2 and (turn := _turn(*middles.values())):
        _ask(located, new, "lie far apart", dict.fromkeys(new, turn))


def _new_and_old_points(
    draft: Draft, located: Collection[str]
) -> tuple[dict[str, dict[str, Point]], list[Point]]:
    """The points that the files add or move, by table and name; and where the campus's other places were."""
    new: dict[str, dict[str, Point]] = {}
    old: list[Point] = []
    for name, stored, now in (
        ("lots", draft.base.lots, draft.lots),
        ("buildings", draft.base.buildings, draft.buildings),
    ):
        before, after = _points(stored), _points(now.values()) if name in located else {}
        # A latitude beyond 90 has been reported already.
        moved = {key: p for key, p in after.items() if p != before.get(key) and abs(p.latitude) <= 90}
        if moved:
            new[name] = moved
        old += (point for key, point in before.items() if key in now and key not in moved)
    return new, old


def _points(places: Iterable[Lot | Building]) -> dict[str, Point]:
    return {
        name_key(each.name): each.location for each in places if each.location and each.location != (0, 0)
    }


def _is_in_antarctica(point: Point) -> bool:
    return point.latitude < ANTARCTIC and abs(point.longitude) <= 90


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
    """A swap is assumed only for pairs written in one cell, in no stated order. Otherwise the user must choose it."""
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
