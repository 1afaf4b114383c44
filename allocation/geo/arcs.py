"""Arcs as short straight lines. Through its given points alone, a round lot would have no area."""

import cmath
import math
from collections.abc import Sequence

Position = Sequence[float]

STEP = math.radians(10)  # at which a circle loses 0.5% of its area
STRAIGHT = 1e-6  # the sine of a bend that is too slight to draw


def arc_through(start: Position, middle: Position, end: Position) -> list[Position]:
    """The points after `start`. An arc that ends where it starts is a circle, with `middle` opposite."""
    origin = _complex(start)
    on, to = _complex(middle) - origin, _complex(end) - origin
    if not to:
        return arc_around(start, _position(origin + on / 2), end, is_clockwise=False)
    bend = (on.conjugate() * to).imag
    if not abs(bend) > STRAIGHT * abs(on) * abs(to):
        return [middle, end]
    centre = origin + on * to * (to - on).conjugate() * 1j / (2 * bend)
    return arc_around(start, _position(centre), end, is_clockwise=bend < 0)


def arc_around(
    start: Position, centre: Position, end: Position, is_clockwise: bool, tilt: float = 0, ratio: float = 1
) -> list[Position]:
    """The points after `start`. An ellipse has the `tilt` of its long axis, and the short one's `ratio` to it."""
    origin, axis = _complex(centre), cmath.rect(1, tilt)
    first, last = (_stretched((_complex(each) - origin) / axis, 1 / (ratio or 1)) for each in (start, end))
    if not (first and last and cmath.isfinite(first * last)):
        return [end]
    way = -1 if is_clockwise else 1
    sweep = (way * (cmath.phase(last) - cmath.phase(first))) % math.tau or math.tau
    steps = math.ceil(sweep / STEP)
    turned = (first * cmath.rect(1, way * sweep * step / steps) for step in range(1, steps))
    return [*(_position(origin + axis * _stretched(each, ratio or 1)) for each in turned), end]


def _stretched(point: complex, factor: float) -> complex:
    return complex(point.real, point.imag * factor)


def _complex(position: Position) -> complex:
    return complex(position[0], position[1])


def _position(point: complex) -> Position:
    return [point.real, point.imag]
