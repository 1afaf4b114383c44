"""A date or time that is spread over several columns: year, month, minute, am or pm, and time zone."""

import re
from calendar import month_name
from collections.abc import Callable

from allocation.tables.cells.time_zones import initials, zone_names
from allocation.tables.cells.timestamps import NONE, is_timestamp, read_day
from allocation.tables.detect.column_values import mostly
from allocation.tables.detect.meanings import plain

_OFFSET = re.compile(r"(?i)(z|utc|gmt)? ?(?:([+−-]?)(\d{1,5})(?::(\d\d)(?::00)?|([.,]\d+))?)?")
_IN_HEADING = re.compile(r"(?i)(?<![a-z])(?:utc|gmt)(?![a-z])(?: ?[+−-] ?\d[\d:.]*)?|[+−-]\d\d:\d\d")
_ZONE_NAME = re.compile(
    r"\b(?:(?:[PMCEAHBIJ]|AK|NZ|A[ECW]|[CE]E)[SD]T|[CEW]ET|MES?Z|"
    r"(?i:(?:pacific|mountain|central|eastern|atlantic)(?: european)?(?: (?:standard|daylight|summer))?(?: time)?))\b"
)
_HALVES = (
    ("am", "a", "morning", "上午", "午前", "오전"),
    ("pm", "p", "afternoon", "evening", "下午", "午後", "오후"),
)
_HOURS = re.compile(r"(\d\d?)(?:[.,](\d+))?")


def offset_in(text: str) -> int:
    """Minutes ahead of UTC, or NONE. A bare number may be hours, hours and minutes, minutes or seconds."""
    if not text or not (match := _OFFSET.fullmatch(text)):
        return NONE
    _, sign, digits, minutes, fraction = match.groups(default="")
    number = int(digits or 0)
    if len(digits) < 3 and number <= 14:
        ahead = round((number + float(fraction.replace(",", ".") or 0)) * 60) + int(minutes or 0)
    elif len(digits) == 4 and number <= 1400:
        ahead = number // 100 * 60 + number % 100
    else:
        ahead = number if number <= 14 * 60 else number // 60
    if ahead % 15 or ahead > 14 * 60:
        return NONE
    return ahead if sign in ("", "+") else -ahead


def offset_text(heading: str) -> str:
    found = (text.replace(" ", "") for text in _IN_HEADING.findall(heading))
    return next((text for text in found if offset_in(text) != NONE), "")


def zone_named(text: str) -> str:
    """ "Eastern" in "Time (Eastern)", but not in "Eastern State University"."""
    text = text.replace("_", " ")
    for name in _ZONE_NAME.findall(text):
        if (
            " " in name
            or name.isupper()
            or re.search(rf"(?i)(^|\(|time\w*( are)?( in)? ){name}(\)|\.?$)", text)
        ):
            return str(name)
    return ""


def says_local(heading: str) -> bool:
    return bool(re.search(r"\b(local|localtime|lokal\w*|locale|ortszeit|campus)\b", plain(heading)))


def half_in(text: str) -> int:
    """0 for am, 1 for pm, or NONE."""
    said = re.sub(r"[. ]", "", text.lower())
    return next((half for half, spellings in enumerate(_HALVES) if said in spellings), NONE)


def minute_in(text: str) -> int:
    text = text.removeprefix(":")
    return int(text) if text.isdecimal() and len(text) < 3 and int(text) < 60 else NONE


def part_in(heading: str, texts: list[str]) -> str:
    """The meaning of a column that holds such a part, or ""."""
    name = plain(heading)
    if mostly(lambda text: half_in(text) != NONE and (len(text) > 1 or "pm" in name), texts):
        return "am_pm"
    if re.fullmatch(r"(\w+ )?(minute|minuto)( of \w+( hour)?)?|(time )?(minutes|mins?|mm|mi)", name):
        return "minute" * mostly(lambda text: minute_in(text) != NONE, texts)
    if re.fullmatch(r"(\w+ )?year|yr|yyyy|jahr|año|année", name):
        return "year" * mostly(re.compile(r"(19|20)?\d\d").fullmatch, texts)
    if re.fullmatch(r"(\w+ )?month( name)?|mo|monat|mes|mois", name):
        return "month" * mostly(lambda text: read_day(whole_date("1", text, "2020")).is_sound, texts)
    # A column called Zone may as well hold the campus's own zones, such as 1 or Central, and an Offset be a sensor's.
    is_headed = bool(re.search(r"\b(time ?zone|tz|zeitzone|fuseau|zona horaria)\b", name))
    offsets = {*map(offset_in, texts)} - {NONE} or {0}
    is_offset = is_headed or bool(
        re.search(r"\b(offset|utc|gmt)\b", name) and max(offsets) - min(offsets) <= 60
    )
    is_one = len(set(map(initials, texts))) == 1 and "Central" not in texts

    def is_zone(text: str) -> bool:
        if offset_in(text) != NONE:
            return is_offset or bool(re.fullmatch(r"(?i)(utc|gmt).*|[+−-]\d\d:?\d\d", text))
        is_name = is_headed or (is_one and zone_named(text) == text and ("zone" in name or text.isupper()))
        return (is_name and not is_timestamp(text)) or ("/" in text and text in zone_names())

    return "time_zone" * mostly(is_zone, texts)


def whole_date(day: str, month: str, year: str) -> str:
    """What the day's own cell says comes first."""
    if month and day.isdecimal() and len(day) < 3:
        is_number = month.isdecimal() and len(month) < 3 and int(month) <= 12
        day = f"{day} {month_name[int(month)] if is_number else month}".lower()
    return f"{day} {year}" if year and read_day(day).lacks_year else day


def hours_reader(texts: list[str]) -> Callable[[str], str] | None:
    """For a column of numbers such as 12.3, which is 12:30 beside 9.15 and 12:18 beside 9.75. `texts` are its first."""
    found = [match for text in texts if (match := _HOURS.fullmatch(text))]
    fractions = {match[2].ljust(2, "0") for match in found if match[2]} - {"00"}
    if 2 * len(found) <= len(texts) or not fractions or max(int(match[1]) for match in found) <= 1:
        return None
    are_decimal = any(len(each) > 2 or each > "59" for each in fractions) or fractions <= {"25", "50"}

    def as_clock(text: str) -> str:
        if not (match := _HOURS.fullmatch(text)) or not match[2]:
            return text
        minutes = min(round(float(f"0.{match[2]}") * 60), 59) if are_decimal else match[2].ljust(2, "0")
        return f"{match[1]}:{minutes:0>2}"

    return as_clock
