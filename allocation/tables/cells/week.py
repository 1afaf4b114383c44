"""Days of the week and times of day, as people and Excel write them. A wrong one raises CellError."""

import re
import unicodedata

from allocation.planning.inputs.campus import DAYS, MINUTES_A_DAY
from allocation.tables.cells.numbers import CellError

_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_OF = {
    **{name[:length]: day for day, name in enumerate(_NAMES) for length in range(2, 10)},
    **{f"{name}s": day for day, name in enumerate(_NAMES)},
    **{"m": 0, "t": 1, "w": 2, "weds": 2, "r": 3, "f": 4},
}
_SEVERAL = {
    r"(week|work|working) ?days?": "mon-fri",
    r"week ?ends?": "sat-sun",
    r"daily|every ?day|all( week| days)?": "mon-sun",
}
_TIMETABLE_DAY = r"tu|th|sa|su|[mtwrf]"  # as in MWF and TTh
_TIME = re.compile(r"(\d\d?)(?:[:.h]?([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)? ?(?:h|hrs|([ap])\.? ?m?\.?)?")
# Excel keeps a time as a moment of its day zero, and 24:00 as a length of time.
_DAY_ZERO = re.compile(r"^(1899-12-3[01]|190[04]-01-0[12]|1 day,)( |$)")
_NAMED_TIMES = {"noon": "12:00", "midday": "12:00", "12 noon": "12:00", "midnight": "0:00", "": "0:00"}

BOTH_TIMES = "a period has both a start and an end, or neither; fill this in, or empty the other."


def read_days(text: str) -> tuple[str, ...]:
    text = unicodedata.normalize("NFKC", text).lower().replace(".", " ")
    for words, meant in _SEVERAL.items():
        text = re.sub(rf"\b({words})\b", meant, text)
    text = re.sub(r" *([-‐‑–—−]|\b(to|through|thru|until)\b) *", "-", text)
    days = {day for part in re.split(r"\band\b|[ ,;/&+|]", text) if part for day in _days_in(part)}
    if not days:
        raise _not_days()
    return tuple(DAYS[day] for day in sorted(days))


def _days_in(part: str) -> list[int]:
    if part not in _DAY_OF and re.fullmatch(f"({_TIMETABLE_DAY}){{2,7}}", part):
        return [_DAY_OF[letters] for letters in re.findall(_TIMETABLE_DAY, part)]
    if not set(names := part.split("-")) <= _DAY_OF.keys():
        raise _not_days()
    days = [_DAY_OF[name] for name in names]
    if len(days) != 2:  # Mon-Wed-Fri is a list
        return days
    first, last = days
    return [(first + step) % 7 for step in range((last - first) % 7 + 1)]


def _not_days() -> CellError:
    return CellError(
        "these are not days of the week; write them like Tue, Mon-Thu or Mon, Wed.", code="not_weekdays"
    )


def read_time(text: str) -> int:
    """Minutes after midnight. 24:00 is 0."""
    text = _DAY_ZERO.sub("", unicodedata.normalize("NFKC", text).lower().lstrip("'"))
    if re.fullmatch(r"0[.,]\d+", text):  # a time cell that has lost its format is a share of the day
        minutes = float(text.replace(",", ".")) * MINUTES_A_DAY
        if abs(minutes - 5 * round(minutes / 5)) < 0.1:
            return round(minutes) % MINUTES_A_DAY
    if match := _TIME.fullmatch(_NAMED_TIMES.get(text, text)):
        hour, minute, second, half = int(match[1]), int(match[2] or 0), float(match[3] or 0), match[4]
        is_sound = hour <= 12 if half else hour * 60 + minute <= MINUTES_A_DAY
        if is_sound:
            hour = hour % 12 + 12 * (half == "p") if half else hour
            return (hour * 60 + minute + round(second / 60)) % MINUTES_A_DAY
    raise CellError("this is not a time of day; write it like 7:00, 7am or 17:30.", code="not_a_time")
