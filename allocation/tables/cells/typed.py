"""One value typed or pasted into the browser. A wrong one raises ValueError with the fix."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

from allocation.planning.inputs.campus import FORBIDDEN, MAX_DISTANCE, METRES_PER_UNIT, MIN_SHOW_UP, Point
from allocation.planning.inputs.fields import Field
from allocation.planning.inputs.periods import GUESS, rate_text
from allocation.planning.names import tidy
from allocation.tables.cells.numbers import METRES_IN, CellError, NumberReader, is_none
from allocation.tables.cells.quantities import read_currency, read_minutes, read_price
from allocation.tables.cells.week import read_days, read_time
from allocation.tables.detect.meanings import NO_WORDS, YES_WORDS
from allocation.tables.readers.coordinates import read_degrees, split_pair

Value = TypeVar("Value")

# The pages write 1,250 for a thousand and a quarter, so that is how they read it. 12,5 is plainly a decimal.
_reader = NumberReader(",", str)


def typed_count(text: str, most: int) -> int | None:
    """None for an empty cell or a dash."""
    if is_none(text):
        return None
    number, rest = _read(text, "a whole number, such as 40")
    if rest or not number.is_integer() or "." in text[-4:-3]:
        raise ValueError(f"“{text}” is not a whole number. Type digits only, such as 40 or 1200.")
    return int(_within(number, most))


def typed_distance(text: str, unit: str) -> float:
    """NaN for an empty cell or a dash."""
    if is_none(text):
        return float("nan")
    if text.strip().lower() in ("x", "×"):
        return FORBIDDEN
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text.strip()):
        raise ValueError(
            f"“{text}” could have decimals or thousands. Type {text.replace('.', '')}, or {text}0."
        )
    number, rest = _read(text, "a distance, such as 225, or x to forbid the lot")
    if rest and rest not in METRES_IN:
        raise ValueError(f"“{rest}” is not a unit of length. Type the distance in {unit}.")
    return _within(number * (METRES_IN[rest] / METRES_PER_UNIT[unit]) if rest else number, MAX_DISTANCE)


def typed_rate(text: str) -> float | None:
    """70% and 70 are the same, and so is the 0.7 that a spreadsheet may paste."""
    if is_none(text):
        return None
    number, rest = _read(text.removesuffix(GUESS).strip(), "a rate, such as 70%")
    if number == 1 and not rest:
        raise ValueError("“1” could mean two things. Type 1% or 100%.")
    rate = round(number / 100, 12) if rest or number > 1 else number
    if rest not in ("", "%") or not 0 <= rate <= 1:
        raise ValueError("A rate lies between 0% and 100%. Type it like 70%.")
    if 0 < rate < MIN_SHOW_UP:
        raise ValueError(f"This is too small. Type 0, or at least {rate_text(MIN_SHOW_UP)}.")
    return rate


def typed_show_up(text: str) -> tuple[float, bool] | None:
    """The rate, and whether it is marked as a guess."""
    if (rate := typed_rate(text)) == 0:
        raise ValueError(f"A show-up rate is at least {rate_text(MIN_SHOW_UP)}.")
    return None if rate is None else (rate, text.endswith(GUESS))


def typed_field(text: str, field: Field, unit: str) -> Any:
    """A choice's word, a flag, an amount, a distance or a whole number. None for an empty cell or a dash."""
    if is_none(text):
        return None
    if field.kind == "choice":
        if word := next((c.word for c in field.choices if text.lower() in (c.word, *c.spellings)), None):
            return word
        raise ValueError(f"Type one of these: {', '.join(choice.word for choice in field.choices)}.")
    if field.kind == "flag":
        if text.lower() in YES_WORDS | NO_WORDS:
            return text.lower() in YES_WORDS
        raise ValueError("Type yes or no.")
    if field.kind == "money":
        return typed_price(text, int(field.most))
    number = typed_distance(text, unit) if field.kind == "distance" else typed_count(text, int(field.most))
    if not field.least <= (number or 0) <= field.most:
        raise ValueError(f"Type a number from {field.least:g} to {field.most:,}.")
    return number


def typed_price(text: str, most: int) -> float | None:
    try:
        return None if is_none(text) else _within(read_price(_reader, text)[0], most)
    except CellError:
        raise ValueError(f"“{text[:40]}” is not an amount. Type it like 300 or 1,250.50.") from None


def typed_currency(text: str) -> str | None:
    try:
        return read_currency(text) or None
    except CellError:
        raise ValueError("Type a symbol or a code, such as $, € or CHF.") from None


def typed_minutes(text: str, least: float, most: int) -> float | None:
    """0 says that there is no such trip."""
    try:
        minutes = 0 if is_none(text) else _within(read_minutes(_reader, text), most)
    except CellError:
        raise ValueError(f"“{text[:40]}” is not a number of minutes. Type it like 12.") from None
    if 0 < minutes < least:
        raise ValueError("This is too short. Type the minutes, such as 12.")
    return minutes or None


def typed_name(text: str) -> str:
    """A name that a spreadsheet will not take for an empty cell."""
    if is_none(name := tidy(text)) and name:
        raise ValueError(f"In a spreadsheet, “{name}” means that there is none. Choose another name.")
    return name


def typed_days(text: str) -> tuple[str, ...] | None:
    return _of_the_week(read_days, text, "names no days of the week. Type Tue, Mon-Thu or Mon, Wed.")


def typed_time(text: str) -> int | None:
    return _of_the_week(read_time, text, "is not a time of day. Type it like 7:00, 7am or 17:30.")


def _of_the_week(read: Callable[[str], Value], text: str, refusal: str) -> Value | None:
    try:
        return None if is_none(text) else read(text)
    except CellError:
        raise ValueError(f"“{text[:40]}” {refusal}") from None


def typed_degrees(text: str) -> float | None:
    try:
        return None if is_none(text) else read_degrees(_reader, text)
    except CellError:
        raise ValueError("Type degrees, such as 49.2606 or -123.2460.") from None


def typed_point(text: str) -> Point | None:
    if is_none(text):
        return None
    try:
        latitude, longitude = (read_degrees(_reader, part) for part in split_pair(tidy(text)))
    except ValueError:
        raise ValueError("Type latitude and longitude in degrees, such as 49.2606, -123.2460.") from None
    return point_on_earth(latitude, longitude)


def point_on_earth(latitude: float, longitude: float) -> Point:
    if 180 >= abs(latitude) > 90 >= abs(longitude):
        raise ValueError(f"These look swapped. Latitude comes first: {longitude}, {latitude}")
    if abs(latitude) > 90 or abs(longitude) > 180:
        raise ValueError("A latitude lies between -90 and 90, and a longitude between -180 and 180.")
    return Point(latitude, longitude)


def _read(text: str, wanted: str) -> tuple[float, str]:
    try:
        return _reader.read(text)
    except CellError:
        raise ValueError(f"“{text[:40]}” is not a number. Type {wanted}.") from None


def _within(number: float, most: int) -> float:
    if number < 0:
        raise ValueError("It cannot be negative. Type 0 or more.")
    if number > most:
        raise ValueError(f"It cannot be more than {most:,}. Look for a typo.")
    return number
