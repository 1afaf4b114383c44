"""Which columns say when a count was taken."""

import re
from collections import defaultdict

from allocation.tables.cells.timestamps import (
    NONE,
    is_timestamp,
    part_of_day,
    read_day,
    split_time,
    split_timestamp,
)

_NAMES_THE_COUNT = re.compile(r"(?i)count(?!r?y)|survey|observ")


def find_times(meanings: list[str], spelled: list[str], values: list[list[str]], headers: list[str]) -> None:
    """By what they hold, since a column called Date may have times too."""
    kinds: dict[str, list[int]] = defaultdict(list)
    for column, texts in enumerate(values):
        is_spelled = spelled[column] in ("time", "date")
        has_timestamps = not spelled[column] and sum(map(is_timestamp, texts[:10])) * 2 > len(texts[:10])
        if not texts or not (is_spelled or has_timestamps):
            continue
        timestamps = [
            split_time(text) if spelled[column] == "time" else split_timestamp(text) for text in texts
        ]
        has_times = any(timestamp.clock > 0 for timestamp in timestamps) or not any(m.day for m in timestamps)
        days = [each for timestamp in timestamps if (each := read_day(timestamp.day)).is_sound]
        if not days:
            kinds["clock" if has_times else f"odd {spelled[column]}"].append(column)
        else:
            kinds["both" if has_times else "weekday" if days[0].is_weekday else "day"].append(column)

    of_count = [bool(_NAMES_THE_COUNT.search(heading)) for heading in headers]

    def first(*names: str) -> int | None:
        columns = (sorted(kinds[name], key=lambda c: (not of_count[c], not spelled[c])) for name in names)
        return next((column for each in columns for column in each), None)

    time = first("both", "clock", "odd time")
    date = None if kinds["both"] else first("day", "weekday", "odd date")
    if time in kinds["both"] and time is not None and not of_count[time]:
        # A form stamps each row with when it was sent, which may be long after the count.
        day, clock = (
            c if c is not None and (of_count[c] or spelled[c]) else None
            for c in (first("day"), first("clock"))
        )
        if clock is not None and not of_count[clock] and any(map(part_of_day, values[clock])):
            clock = None
        is_other_day = day is not None and not all(map(_is_same_day, values[time], values[day]))
        is_other_time = clock is not None and not all(map(_is_same_time, values[time], values[clock]))
        if clock is not None and (is_other_day or is_other_time) and (day is not None or of_count[clock]):
            time, date = clock, time if day is None else day
        elif day is not None and is_other_day and of_count[day]:
            time, date = None, day
    for found, meaning in (time, "time"), (date, "date"):
        if found is not None:
            meanings[found] = meaning


def _is_same_day(stamp: str, day: str) -> bool:
    first, second = (set(read_day(split_timestamp(text).day)[:2]) - {NONE} for text in (stamp, day))
    return bool(first & second)


def _is_same_time(stamp: str, time: str) -> bool:
    """A column of hours may have been worked out from the stamp, which is then the finer."""
    clock = split_timestamp(stamp).clock
    return split_time(time).clock == clock or (time.isdecimal() and int(time) == max(clock, 0) // 60)
