"""What a title, or the name of a sheet or file, says of the counts. Its words may be about anything."""

import re
from datetime import date

from allocation.counts.readings import date_of
from allocation.tables.cells.timestamps import NONE, WEEKDAYS, read_day, split_timestamp
from allocation.tables.counts.headings import measure_in, says_flow
from allocation.tables.detect.meanings import plain, words

_SPACES = r"(parking |permit )?(spaces|stalls|spots|bays)"
_STATE = r"free|available|vacant|empty|open|unoccupied|remaining|occupied|used|filled|taken"
_PHRASE = re.compile(
    rf"\b(percent(age)? (of )?({_SPACES} )?({_STATE}|full|occupancy)|(occupancy|vacancy|utili[sz]ation) "
    rf"(rate|percent(age)?)|({_STATE}) {_SPACES}|{_SPACES} ({_STATE}|left|in use)|plazas libres"
    r"|(parked|number of|counts? of) (cars|vehicles)|(cars|vehicles) (parked|counted)|(car|vehicle) counts?)\b"
    r"|^(cars|vehicles)(?=$| (on|in|at|by|per|\d+)\b)"
    r"|^(free|available|availability|vacant|vacancies|unoccupied|occupied)(?=( \d+)*$)"
)
_DATE = re.compile(
    r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}|\d\d?(?:st|nd|rd|th)? [a-z]{3,9},? \d{4}"
    r"|[a-z]{3,9}\.? \d\d?(?:st|nd|rd|th)?,? \d{4}"
)
_WEEK = re.compile(r"\b(week|wk|w/[cbe])\b")
_LAST_DAY = re.compile(r"(?<![\d/.-])(\d\d?) ?(?:[-–]|to) ?\d\d?(?=,? \d{4}| [a-z]{3,9},? \d{4})")


def measure_in_title(title: str) -> str | None:
    """Only by a whole phrase: "Free Parking Week" says nothing about spaces."""
    if says_flow(title) or {"not", "non"} & set(words(title)):
        return None
    clauses = re.split(r"[:;,(]| [-–—] ", title.replace("%", " percent "))
    said = {measure_in(match[0]) for text in clauses for match in _PHRASE.finditer(plain(text))}
    if len(said) != 1:
        return None
    measure = said.pop()
    if measure in ("cars", "free") and ("%" in title or {"percent", "percentage"} & set(words(title))):
        return "percent_full" if measure == "cars" else "percent_free"
    return measure


def day_in(titles: list[str]) -> str:
    """As written, or empty. A date is better than a weekday, unless it only names the week."""
    titles = [title.lower() for title in titles]
    dates = [text for title in titles if not _WEEK.search(title) for text in _DATE.findall(title)]
    weekdays = [word for title in titles if not week_in([title]) for word in words(title) if word in WEEKDAYS]
    weeks = [text for title in titles for text in _DATE.findall(title)]
    found = [*dates, *(split_timestamp(title).day for title in titles), *weekdays, *weeks]
    return next((text for text in found if read_day(text).is_sound), "")


def week_in(titles: list[str]) -> date | None:
    """A day of the week that is named, as in "Week of October 5, 2026" or "5-9 October 2026"."""
    for title in map(str.lower, titles):
        shortened = _LAST_DAY.sub(r"\1", title)
        for text in _DATE.findall(shortened) if _WEEK.search(title) or shortened != title else ():
            days = set(read_day(text)[:2]) - {NONE}
            is_end = bool(re.search(r"\b(end(ing|ed)|w/e)\b", title))
            if len(days) > 1 and not is_end:
                days = {day for day in days if date_of(day).weekday() == 0}
            if len(days) == 1:
                day = days.pop()
                # A week that starts on a Sunday has its working days after it.
                return date_of(day + (date_of(day).weekday() == 6 and not is_end))
    return None
