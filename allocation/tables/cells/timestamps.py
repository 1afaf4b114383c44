"""Dates and times as people, sensors and Excel write them.

A text is first split into its day and its time. Days are few, so they are read later, once each, when the whole
file has shown whether the day or the month comes first.
"""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from allocation.counts.readings import EPOCH, FIRST_REAL_DATE, UNDATED_MONDAY, date_of, day_number
from allocation.planning.inputs.campus import MINUTES_A_DAY
from allocation.tables.cells.numbers import CellError
from allocation.tables.cells.week import read_time

NONE = -9999  # for a day, a time or an offset
LAST_YEAR = 2099
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_MONTHS = "january february march april may june july august september october november december"
_MONTH_OF = {name[:n]: month for month, name in enumerate(_MONTHS.split(), 1) for n in range(3, 10)}
_WEEKDAY_OF = {name[:n]: day for day, name in enumerate(WEEKDAYS) for n in range(2, 10)} | {"weds": 2}
_EXCEL_ZERO = date(1899, 12, 30)
_EXCEL_DAY_ZERO = re.compile(r"(1899-12-3[01]|190[04]-01-0[12]|1 day,?)$")
_WITH_COLON = re.compile(
    r"(?<!\d)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?: ?([ap])\.? ?(?:m\b\.?|\b))?"
    r" ?(?:(z|utc|gmt)\b|[a-z]{1,2}[sd]t\b|cet\b|h\b)? ?(?:([+-])(\d\d?)(?::?(\d\d))?(?![\d/]))?"
)
_WITHOUT_COLON = re.compile(
    r"(?:(?<![\d.])(\d\d?(?:\.\d\d)? ?[ap]\.? ?m?\.?|\d\d?h(?:\d\d)?)"
    r"|(?:(?<=\d{4}[ t])|(?<=[-/.]\d\d[ t]))(\d\d?(?:\.?\d\d)?)(?:\.?\d\d)?(z)?)$"
)
_AFTER_WEEKDAY = re.compile(r"([a-z]{2,9})[ ._-]*(\d\d?(?:\.?\d\d)?)")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_CLOCK = r"(\d\d?(?:[:.h]?[0-5]\d)?)h?(?: ?([ap])\.? ?m?\b\.?)?"
_RANGE = re.compile(rf"(?<![\d:+])(?<!\d[-/.]){_CLOCK}( ?[-–—] ?| to ){_CLOCK}(?![\d:/-])")
_TWELVE = r"(?:(?<![\d/.])(?<!\d-\d\d-)12(?:[:.]00)? ?|\b)"  # as in "12 noon", unless it ends a date
_NOON, _MIDNIGHT = re.compile(rf"{_TWELVE}(?:noon|midday)\b"), re.compile(rf"{_TWELVE}midnight\b")
_TO_TWELVE_AM = re.compile(r"(?<![\d:.])(?:[1-9]|0\d|1[01])(?:[:.]\d\d)?(?: ?[-–—] ?| to )12(?:[:.]\d\d)? ?a")
_PART_OF_DAY = re.compile(r"(?<![a-z])(?:(a\.?m\.?|morning)|p\.?m\.?|afternoon)$")
_REMARK = re.compile(r"(?<=\d) ?\([^\d()]{3,}\)$")  # as in JavaScript's "GMT-0600 (Central Standard Time)"
_HOUR_AND_HALF = re.compile(r"(?<![\d:.])(\d\d?)(?:\.(\d\d))? ?([ap])\.?m\b\.?")
_TIME_OF_DAY = re.compile(r"\b(?:morning|mid-?day|lunch(?:time)?|(afternoon|evening)|night)\b")
MORNING, AFTERNOON = 10 * 60, 14 * 60
LONGEST_RANGE = 120  # minutes
_FILLER = {"t", "at", "of", "st", "nd", "rd"}


class Timestamp(NamedTuple):
    day: str  # as written, or empty
    clock: int = NONE  # minutes after midnight
    offset: int = NONE  # minutes ahead of UTC
    may_be_morning: bool = False  # as "11-12am" is to most who write it, though strictly it starts at 23:00


class Day(NamedTuple):
    """Days since 1970 by each way of reading it; NONE where that gives no date."""

    month_first: int = NONE
    day_first: int = NONE
    is_weekday: bool = False  # with no date, and so in the week of UNDATED_MONDAY
    lacks_year: bool = False

    @property
    def is_sound(self) -> bool:
        return max(self.month_first, self.day_first) != NONE


def split_timestamp(text: str) -> Timestamp:
    """What is not a time is left in `day`, where it fails to be read as one."""
    written = " ".join(text.lower().lstrip("'").split())
    timestamp = _split(written)
    if written[:1].isdecimal() and len(timestamp.day) <= 10:  # as in most logs, which are long
        return timestamp
    if not timestamp.day or read_day(timestamp.day).is_sound:
        return timestamp
    return _among_words(written) or timestamp


def _among_words(text: str) -> Timestamp | None:
    """For "Mon Evening (5 PM) March 2 2026", where the hour is in the middle and a word repeats it."""
    plain = _HOUR_AND_HALF.sub(lambda m: f"{m[1]}:{m[2] or '00'}{m[3]}m", _REMARK.sub("", text))
    timestamp = _split(" ".join(re.sub(r"[()\[\]]", " ", _TIME_OF_DAY.sub("", plain)).split()))
    if timestamp.clock == NONE or (timestamp.day and not read_day(timestamp.day).is_sound):
        return None
    is_late = any(_TIME_OF_DAY.findall(text)) and timestamp.clock < 12 * 60
    return timestamp._replace(clock=timestamp.clock + 12 * 60 * is_late)


def _split(written: str) -> Timestamp:
    text = _start_of_range(_NOON.sub("12pm", _MIDNIGHT.sub("12am", written)))
    if match := _WITH_COLON.search(text):
        timestamp = _with_colon(text, match)
        may_be_morning = match[4] == "p" and _TO_TWELVE_AM.search(written)
        return timestamp._replace(may_be_morning=True) if may_be_morning else timestamp
    if _NUMBER.fullmatch(text):
        return _from_number(text)
    if _EXCEL_DAY_ZERO.match(text):
        return Timestamp("", 0)
    try:
        if match := _WITHOUT_COLON.search(text):
            clock = _read_clock(match[1] or match[2])
            return Timestamp(text[: match.start()].strip(" ,-_@"), clock, 0 if match[3] else NONE)
        if (match := _AFTER_WEEKDAY.fullmatch(text)) and match[1] in _WEEKDAY_OF:
            return Timestamp(match[1], _read_clock(match[2]))
    except CellError:
        pass
    return part_of_day(text) or Timestamp(text)


def _read_clock(text: str) -> int:
    """2400 ends its day, as 24:00 does."""
    return read_time(text) or MINUTES_A_DAY * text.startswith("24")


def part_of_day(text: str) -> Timestamp | None:
    """For "AM" or "Monday afternoon", which have no hour."""
    text = text.lower().strip()
    if not (match := _PART_OF_DAY.search(text)):
        return None
    day = text[: match.start()].strip(" ,-_@")
    return Timestamp(day, MORNING if match[1] else AFTERNOON) if not day or read_day(day).is_sound else None


def _start_of_range(text: str) -> str:
    """ "Mon 11-1pm" as "Mon 11:00am". Any other text comes back as it is."""
    if not (match := _RANGE.search(text)):
        return text
    start, start_half, dash, end, end_half = match.groups()
    day = (text[: match.start()] + text[match.end() :]).strip(" ,-_@")
    has_half = start_half or end_half
    # Without am or pm, 8-9 may be a date, and 8:00-05:00 after a date has an offset.
    is_plain = has_half or (":" in start and (dash != "-" or not day[:4].isdecimal()) and ":" in end)
    if not is_plain or (day and not read_day(day).is_sound):
        return text
    try:
        clock = read_time(start + (start_half or ""))
        if not start_half and has_half and clock < 13 * 60:
            until = read_time(end + end_half)
            clock = (until - ((until - clock) % 720 or 720)) % MINUTES_A_DAY
    except CellError:
        return text
    return (
        f"{day} {clock // 60}:{clock % 60:02}{'ap'[clock >= 720]}m".strip()
        if has_half
        else f"{day} {start}".strip()
    )


def split_time(text: str) -> Timestamp:
    """For a cell where a time of day is expected, so that 8 and 1430 are times too."""
    timestamp = split_timestamp(text)
    if timestamp.clock == NONE and (hours := _RANGE.fullmatch(timestamp.day)):
        timestamp = Timestamp(hours[1].replace("h", ""))
    if timestamp.clock == NONE and _NUMBER.fullmatch(timestamp.day):
        try:
            return Timestamp("", _read_clock(timestamp.day))
        except CellError:
            if re.fullmatch(r"0[.,]\d+", timestamp.day):
                return Timestamp("", _share_of_day(timestamp.day))
    return timestamp


def _with_colon(text: str, match: re.Match[str]) -> Timestamp:
    hours, minutes, seconds, half, utc, sign, offset_hours, offset_minutes = match.groups()
    hour, day = int(hours), (text[: match.start()] + text[match.end() :]).strip(" ,-_@")
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half == "p")
    clock = hour * 60 + int(minutes)
    if clock > MINUTES_A_DAY or minutes > "59" or (half == "a" and hour > 12):
        return Timestamp(text)
    if seconds and seconds.replace(",", ".") > "59.9":  # Excel keeps 8:00 as 7:59:59.999
        clock += 1
    offset = 0 if utc else NONE
    after = int(offset_hours or 0) * 60 + int(offset_minutes or 0)
    # As in 8:00-9:00. After an ISO date the end may be an offset, unless it comes soon after the start.
    ends_soon = 0 < after - clock <= LONGEST_RANGE and not day.endswith("t")
    is_span = sign == "-" and not (seconds or utc) and (ends_soon or not day[:4].isdecimal())
    if sign and not is_span:
        offset = int(sign + "1") * after
        if abs(offset) > 14 * 60:
            return Timestamp(text)
    if not clock and day == "1 day":  # a time cell's 24:00
        clock = MINUTES_A_DAY
    return Timestamp("" if day[:1] == "1" and _EXCEL_DAY_ZERO.match(day) else day, clock, offset)


def _from_number(text: str) -> Timestamp:
    """A date cell that has lost its format, seconds or milliseconds since 1970, or 202109140830."""
    whole = re.split("[.,]", text)[0]
    if len(whole) == 5:
        day = (_EXCEL_ZERO + timedelta(int(whole))).isoformat()
        return Timestamp(day, NONE if whole == text else _share_of_day(text))
    if len(whole) in (10, 13) and whole[0] == "1":
        days, clock = divmod(int(whole[:10]) // 60, MINUTES_A_DAY)
        return Timestamp(date_of(days).isoformat(), clock, 0)
    if len(text) in (12, 14) and whole == text:
        return split_timestamp(f"{text[:8]} {text[8:10]}:{text[10:12]}")
    return Timestamp(text)


def _share_of_day(text: str) -> int:
    return int(float(text.replace(",", ".")) % 1 * MINUTES_A_DAY + 0.02)


@lru_cache(maxsize=16384)
def read_day(text: str, year: int = 2000) -> Day:
    """`year` is for a date that has none."""
    if len(text) > 60:
        return Day()
    week, text = _week_and_rest(text)
    weekdays, parts = _weekdays_and_parts(text)
    if len(weekdays) == 1 and not parts:
        number = day_number(UNDATED_MONDAY) + 7 * week + weekdays[0]
        return Day(number, number, is_weekday=True)
    months = [_MONTH_OF[part] for part in parts if part in _MONTH_OF]
    numbers = [part for part in parts if part.isdecimal()]
    lacks_year = len(parts) == 2 and (bool(months) or "/" in text or bool(weekdays))
    numbers += [str(year)] * lacks_year
    if len(weekdays) > 1 or len(months) > 1 or not len(months + numbers) == len(parts) + lacks_year == 3:
        return Day()
    ways = _month_first_and_day_first(numbers, months)
    month_first, day_first = ways if lacks_year else _on_weekday(ways, weekdays)
    return Day(month_first, day_first, lacks_year=lacks_year)


def _weekdays_and_parts(text: str) -> tuple[list[int], list[str]]:
    """The weekdays that are named, and the date's other words and numbers. 20270301 is three parts."""
    tokens = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=\d)th\b", "", text))
    parts = [token for token in tokens if token not in _WEEKDAY_OF and token not in _FILLER]
    if len(parts) == 1 and len(parts[0]) == 8 and parts[0].isdecimal():
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    return [_WEEKDAY_OF[token] for token in tokens if token in _WEEKDAY_OF], parts


def _month_first_and_day_first(numbers: list[str], months: list[int]) -> list[int]:
    """The two are the same if the year comes first, or the month is a word."""
    if len(numbers[0]) == 4:
        month, day = (months[0], numbers[1]) if months else (int(numbers[1]), numbers[2])
        return [_number(numbers[0], month, int(day))] * 2
    if months:
        return [_number(numbers[1], months[0], int(numbers[0]))] * 2
    first, second = int(numbers[0]), int(numbers[1])
    return [_number(numbers[2], first, second), _number(numbers[2], second, first)]


def _on_weekday(ways: list[int], weekdays: list[int]) -> list[int]:
    """A named weekday rules out a reading that falls on another, unless both do."""
    fitting = [way if way != NONE and [(way + EPOCH.weekday()) % 7] == weekdays else NONE for way in ways]
    return fitting if max(fitting) != NONE else ways


def _week_and_rest(text: str) -> tuple[int, str]:
    match = re.match(r"(?:week|wk) ?([1-9]\d?)\b", text)
    return (int(match[1]) - 1, text[match.end() :]) if match else (0, text)


def _number(year: str, month: int, day: int) -> int:
    try:
        found = date(int(year) + 2000 * (len(year) == 2), month, day)
    except (ValueError, OverflowError):
        return NONE
    return day_number(found) if found >= FIRST_REAL_DATE and found.year <= LAST_YEAR else NONE


def is_timestamp(text: str) -> bool:
    """Whether it is plainly a day, a time or both, which a bare number never is."""
    if not text or len(text) > 60 or _NUMBER.fullmatch(text):
        return False
    timestamp = split_timestamp(text)
    return read_day(timestamp.day).is_sound if timestamp.day else timestamp.clock != NONE


def day_text(day: int) -> str:
    found = date_of(day)
    return f"{found.day} {found:%B %Y}" if found >= FIRST_REAL_DATE else f"{found:%A}"
