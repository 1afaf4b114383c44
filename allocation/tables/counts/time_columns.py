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
from allocation.tables.counts.time_parts import part_in, says_local
from allocation.tables.detect.column_values import mostly
from allocation.tables.detect.meanings import plain, words

_NAMES_THE_COUNT = re.compile(r"(?i)count(?!r?y)|survey|observ")
_HOUR = re.compile(r"(\w+ )?hour( of \w+( day)?| 24| beginning)?|hr|hh|stunde|heure|hora|uur")
_UNIX = re.compile(r"(?i)epoch|unix|posix|time|stamp|^ts?$")
UNIX_TIME = re.compile(r"1\d{9}(\d{3})?(\.\d+)?")
_AN_HOUR = re.compile(r"[01]?\d|2[0-4]")


def names_the_count(heading: str) -> bool:
    return bool(_NAMES_THE_COUNT.search(heading))


def find_times(meanings: list[str], spelled: list[str], values: list[list[str]], headers: list[str]) -> None:
    """Marks the time and the date in `meanings`. The cells decide, since a column called Date may have times too."""
    kinds = _columns_by_kind(spelled, values, headers)
    for columns in kinds.values():
        columns.sort(
            key=lambda c: (not says_local(headers[c]), not names_the_count(headers[c]), not spelled[c])
        )
    time, date = _time_and_date(kinds, spelled, values, headers)
    parts = [] if time is None else _parts_lacking(values[time])
    if time in kinds["both"]:  # beside a whole stamp, "Minutes" is a length of time
        kinds["minute"] = [column for column in kinds["minute"] if "minute" in words(headers[column])]
    if date is not None and not any(map(_is_whole_date, values[date])):
        date = next((c for c in kinds["odd date"] if kinds["month"] and values[c][0].isdecimal()), date)
        parts += ["year", "month"]
    for column, meaning in (time, "time"), (date, "date"), *((_first(kinds[part]), part) for part in parts):
        if column is not None:
            meanings[column] = meaning


def _first(columns: list[int]) -> int | None:
    return next(iter(columns), None)


def _time_and_date(
    kinds: dict[str, list[int]], spelled: list[str], values: list[list[str]], headers: list[str]
) -> tuple[int | None, int | None]:
    if not kinds["both"]:
        time, date = (
            _first(kinds["clock"] + kinds["odd time"]),
            _first(kinds["day"] + kinds["weekday"] + kinds["odd date"]),
        )
        return _first(kinds["unix"]) if time is None and date is None else time, date
    stamp, of_count = kinds["both"][0], [names_the_count(each) or says_local(each) for each in headers]
    if of_count[stamp]:
        return stamp, None
    day, clock = (_first([c for c in kinds[k][:1] if of_count[c] or spelled[c]]) for k in ("day", "clock"))
    return _instead_of_stamp(stamp, day, clock, values, of_count)


def _columns_by_kind(spelled: list[str], values: list[list[str]], headers: list[str]) -> dict[str, list[int]]:
    kinds: dict[str, list[int]] = defaultdict(list)
    parts = list(map(part_in, headers, values))
    # Under Time, AM is the time itself. Beside Max, Min is no minute.
    has_max = any(words(heading) == ["max"] for heading in headers)
    for column, heading in enumerate(headers):
        if (parts[column], spelled[column]) == ("am_pm", "time") or (has_max and words(heading) == ["min"]):
            parts[column] = ""
    for column, texts in enumerate(values):
        is_hour = _HOUR.fullmatch(plain(headers[column])) and mostly(_AN_HOUR.fullmatch, texts)
        is_unix = _UNIX.search(headers[column]) and mostly(UNIX_TIME.fullmatch, texts)
        kind = parts[column] or _kind("time" if is_hour else spelled[column], texts)
        kinds[kind or "unix" * bool(is_unix)].append(column)
    if not kinds["both"] + kinds["clock"] + kinds["odd time"]:
        kinds["clock"], kinds["am_pm"] = kinds["am_pm"], []  # counts marked only AM or PM
    return kinds


def _parts_lacking(times: list[str]) -> list[str]:
    """The parts of a time that another column may hold, since these do not seem to."""
    if not (clocks := [each.clock for each in map(split_time, times)]):
        return []
    on_the_hour = all(clock % 60 == 0 for clock in clocks if clock != NONE)
    return ["time_zone"] + ["minute"] * on_the_hour + ["am_pm"] * (max(clocks) < 13 * 60)


def _is_whole_date(text: str) -> bool:
    day = read_day(split_timestamp(text).day)
    return day.is_sound and not day.lacks_year and not day.is_weekday


def _kind(spelled: str, texts: list[str]) -> str:
    """One of day, weekday, clock and both; "odd time" or "odd date" if only the heading says so; else empty."""
    has_timestamps = not spelled and mostly(is_timestamp, texts[:10])
    if not texts or not (spelled in ("time", "date") or has_timestamps):
        return ""
    timestamps = list(map(split_time if spelled == "time" else split_timestamp, texts))
    has_times = any(each.clock > 0 for each in timestamps) or not any(each.day for each in timestamps)
    days = [day for each in timestamps if (day := read_day(each.day)).is_sound]
    if not days:
        return "clock" if has_times else f"odd {spelled}"
    return "both" if has_times else "weekday" if days[0].is_weekday else "day"


def _instead_of_stamp(
    stamp: int, day: int | None, clock: int | None, values: list[list[str]], of_count: list[bool]
) -> tuple[int | None, int | None]:
    """The time and date columns. A form stamps each row when it is sent, which may be long after the count."""
    if clock is not None and not of_count[clock] and any(map(part_of_day, values[clock])):
        clock = None
    is_other_day = day is not None and not all(map(_is_same_day, values[stamp], values[day]))
    is_other_time = clock is not None and not all(map(_is_same_time, values[stamp], values[clock]))
    if clock is not None and (is_other_day or is_other_time) and (day is not None or of_count[clock]):
        return clock, stamp if day is None else day
    if day is not None and is_other_day and of_count[day]:
        return None, day
    return stamp, None


def _is_same_day(stamp: str, day: str) -> bool:
    first, second = (set(read_day(split_timestamp(text).day)[:2]) - {NONE} for text in (stamp, day))
    return bool(first & second)


def _is_same_time(stamp: str, time: str) -> bool:
    """A column of hours may have been worked out from the stamp, which is then the finer."""
    clock = split_timestamp(stamp).clock
    return split_time(time).clock == clock or (time.isdecimal() and int(time) == max(clock, 0) // 60)
