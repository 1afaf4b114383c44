"""What was read, for a person to check: the first readings, and how full the lots are through a usual day."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from allocation.counts.readings import EPOCH, Series
from allocation.planning.inputs.campus import MINUTES_A_DAY
from allocation.tables.cells.timestamps import day_text

NIGHT = (23, 0, 1, 2, 3, 4, 5)
DAY = range(8, 18)
CLEARLY_BUSIER = 1.1
READINGS_SHOWN = 5


def usual_day(series: Sequence[Series]) -> dict[int, float]:
    """By hour, the average share of the spaces taken in the lots counted then. Weekdays only, if there are any."""
    on_weekdays = [(each.minutes // MINUTES_A_DAY + EPOCH.weekday()) % 7 < 5 for each in series]
    has_weekdays = any(map(np.any, on_weekdays))
    cars, spaces = np.zeros(24), np.zeros(24)
    for each, is_weekday in zip(series, on_weekdays, strict=True):
        kept = (is_weekday | (not has_weekdays)) & (each.cars >= 0) & ~(each.cars > 2 * each.spaces)
        if not kept.any():
            continue
        hours, out_of = each.minutes[kept] % MINUTES_A_DAY // 60, each.spaces[kept]
        readings = np.bincount(hours, minlength=24)
        out_of = np.where(np.isnan(out_of), each.cars[kept].max(), out_of)
        cars += np.bincount(hours, each.cars[kept], 24) / np.maximum(readings, 1)
        spaces += np.bincount(hours, out_of, 24) / np.maximum(readings, 1)
    return {hour: float(cars[hour] / spaces[hour]) for hour in range(24) if spaces[hour]}


def night_warning(day: dict[int, float]) -> str:
    """A wrong clock, and free spaces taken for cars, both show as a campus that fills at night."""
    hour = max(day, key=day.__getitem__, default=None)
    if hour not in NIGHT or day[hour] <= CLEARLY_BUSIER * max(day.get(each, 0) for each in DAY):
        return ""
    return (
        f"These counts are busiest at {hour:02}:00. Unless the lots serve residents, check the time zone, "
        "and whether the numbers are cars or free spaces."
    )


def shown(series: Sequence[Series]) -> dict[str, Any]:
    """For the preview, which keeps it as JSON."""
    if not (day := usual_day(series)):
        return {}
    busiest, top = max(day, key=day.__getitem__), max(day.values()) or 1
    first = sorted(
        (int(each.minutes[at]), number, at)
        for number, each in enumerate(series)
        for at in range(min(len(each.minutes), READINGS_SHOWN))
    )
    bars = [
        {"hour": hour, "full": round(100 * share), "height": max(round(100 * share / top), 1)}
        for hour, share in day.items()
    ]
    return {
        "readings": [_reading(series[number], at) for _, number, at in first[:READINGS_SHOWN]],
        "bars": bars,
        "busiest": bars[list(day).index(busiest)],
        "warning": night_warning(day),
    }


def _reading(series: Series, at: int) -> list[str]:
    day, clock = divmod(int(series.minutes[at]), MINUTES_A_DAY)
    cars, spaces = (
        "–" if np.isnan(each[at]) else f"{each[at]:,.0f}" for each in (series.cars, series.spaces)
    )
    return [
        f"{series.lot} ({series.permit_type})" if series.permit_type else series.lot,
        f"{day_text(day)}, {clock // 60:02}:{clock % 60:02}",
        "Full" if series.said_full[at] else cars,
        spaces,
    ]
