"""Coordinates that are probably wrong, and how to put them right."""

from typing import NamedTuple

import numpy as np

from allocation.planning.inputs.campus import Building, Campus, Lot, Point, great_circle
from allocation.planning.inputs.common_sense import long_length

NEVER_FAR = 5_000  # metres: a park-and-ride lot may well be this far out
SPREADS = 10  # times the usual distance from the middle


class Suspect(NamedTuple):
    table: str  # "lots" or "buildings"
    name: str
    message: str
    fix: Point | None  # None clears the coordinates


def suspects(campus: Campus) -> list[Suspect]:
    tables: dict[str, tuple[Lot | Building, ...]] = {"buildings": campus.buildings, "lots": campus.lots}
    located = [(table, p.name, p.location) for table, places in tables.items() for p in places if p.location]
    found = [
        Suspect(table, name, f"{name} is at 0, 0, in the Atlantic, which usually means “unknown”.", None)
        for table, name, point in located
        if point == (0, 0)
    ]
    located = [place for place in located if place[2] != (0, 0)]
    if len(located) < 3:
        return found
    points = np.array([point for _, _, point in located])
    # The middle is a real place, so that it cannot fall between two groups that lie far apart.
    middle = points[great_circle(points, np.median(points, axis=0)).argmin()]
    away, away_swapped = great_circle(points, middle), great_circle(points[:, ::-1], middle)
    far = max(NEVER_FAR, SPREADS * np.sort(away)[(len(away) - 1) // 2])
    for index in np.flatnonzero(away > far).tolist():
        table, name, (latitude, longitude) = located[index]
        distance = f"{name} is {long_length(away[index], campus.unit)} from the rest"
        if away_swapped[index] <= far and abs(longitude) <= 90:
            message = f"{distance}; its latitude and longitude look swapped."
            found.append(Suspect(table, name, message, Point(longitude, latitude)))
        elif signs := [
            p
            for p in (Point(-latitude, longitude), Point(latitude, -longitude))
            if great_circle(np.array(p), middle) <= far
        ]:
            found.append(Suspect(table, name, f"{distance}; a minus sign looks wrong.", signs[0]))
        else:
            found.append(Suspect(table, name, f"{distance}.", None))
    return found
