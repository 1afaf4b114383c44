"""Numbers as people read them."""

from allocation.planning.inputs.campus import METRES_PER_MINUTE as METRES_PER_MINUTE
from allocation.planning.inputs.campus import METRES_PER_UNIT
from allocation.planning.phrases import exact as exact

NEARLY_ALWAYS = 0.95


def length(distance: float, unit: str) -> str:
    return f"{distance:,.0f} {unit}"


def minutes(distance: float, unit: str) -> float:
    return distance * METRES_PER_UNIT[unit] / METRES_PER_MINUTE


def walking_speed(unit: str) -> str:
    return f"{METRES_PER_MINUTE / METRES_PER_UNIT[unit]:.0f} {'feet' if unit == 'ft' else 'metres'} a minute"


def walking_time(distance: float, unit: str) -> str:
    time = minutes(distance, unit)
    return "under 1 min" if time < 0.95 else f"{time:,.0f} min"


def walk(distance: float, unit: str) -> str:
    return f"{length(distance, unit)} ({walking_time(distance, unit)})"


def percent(share: float) -> str:
    """A chance that is neither impossible nor certain is never rounded to 0% or 100%."""
    if 0 < share < 0.0005:
        return "<0.1%"
    if 0.9995 <= share < 1:
        return ">99.9%"
    return f"{share:.0%}" if share in (0, 1) else f"{share:.1%}"


def ordinal(number: int) -> str:
    """Of a choice, so up to ten."""
    return {1: "1st", 2: "2nd", 3: "3rd"}.get(number, f"{number}th")


def as_percentage(share: float) -> float:
    """0.07 as 7, not 7.000000000000001."""
    return round(share * 100, 10)


def frequency(risk: float) -> str:
    if risk == 0:
        return "never"
    if risk < 0.001:
        return "under 1 day in 1,000"
    if risk < 0.4:
        return f"about 1 day in {round(1 / risk):,}"
    if risk < NEARLY_ALWAYS:
        return f"about {round(risk * 10)} days in 10"
    return "nearly every day"


def how_often(risk: float) -> str:
    if risk == 0:
        return "never overflows"
    return f"overflows {'on ' * (risk < NEARLY_ALWAYS)}{frequency(risk)}"
