"""The rank column: whole numbers, or dates with the earliest first."""

import re
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from allocation.counts.readings import date_of
from allocation.planning.inputs.campus import MAX_RANK
from allocation.planning.inputs.ranks import rank_of
from allocation.planning.phrases import people
from allocation.tables.cells.numbers import NONE_WORDS, is_none
from allocation.tables.cells.timestamps import LAST_YEAR, NONE, read_day, split_timestamp
from allocation.tables.cleaning.ids import without_zeros
from allocation.tables.formats.sheet import Cell, cell_text
from allocation.tables.problems import listed, quoted
from allocation.tables.questions import Question
from allocation.tables.readers.table import Table

_FROM_A_DATE = 10_000_000  # 1919; no queue is so long
_SECONDS = re.compile(r"(\d:\d\d):([0-5]\d)(?:[.,]\d+)?")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?=\d{4}$|\D|$)")
_SHORT_YEAR = re.compile(r"(?<!\d)\d\d$")
_MONTH_AND_YEAR = re.compile(r"[a-z]{3,9}[ .,-]+\d{4}")
_SAYS_DATE = re.compile(r"date|hired|since|timestamp", re.IGNORECASE)
_PLACEHOLDER = re.compile(
    r"t\.?b\.?[acd]\.?|to be (determined|decided|confirmed|announced|advised|assigned)|unknown|unk|pending|na|n\.a|"
    r"not (yet )?(known|available|applicable|set|given|ranked|assigned|on file)|unranked|unassigned|missing|blank|"
    r"no (date|rank|data)|\?+|0+[-/.]0+[-/.]0+( 00:00(:00)?)?"
)


class _Written(NamedTuple):
    ways: tuple[date | None, ...]  # with the month first, and with the day
    time: timedelta


def read_ranks(table: Table, column: int) -> list[int | None]:
    filled = (cell_text(row.cells[column]) for row in table.rows if not _is_unranked(row.cells[column]))
    sample, says_date = list(islice(filled, 200)), _SAYS_DATE.search(table.headers[column])
    dates = [text for text in sample if (says_date or not _is_number(text)) and any(_read(text).ways)]
    are_dates = 2 * len(dates) > len(sample)
    ranks = _by_date(table, column) if are_dates else _by_number(table, column)
    _warn_of_placeholders(table, column)
    if sample:
        _warn_of_mixing(table, are_dates, ranks)
    return ranks


def _is_placeholder(cell: Cell) -> bool:
    """A word for a rank that is not known. A dash is as good as an empty cell."""
    if not isinstance(cell, str) or cell.isdecimal():
        return False
    text = cell_text(cell).lower().strip("()[]<>")
    return bool(_PLACEHOLDER.fullmatch(text)) or (text in NONE_WORDS and text[0].isalpha())


def _is_unranked(cell: Cell) -> bool:
    return is_none(cell) or _is_placeholder(cell)


def _warn_of_placeholders(table: Table, column: int) -> None:
    if rows := [row for row in table.rows if _is_placeholder(row.cells[column])]:
        written = listed(list(dict.fromkeys(cell_text(row.cells[column]) for row in rows)), 5)
        table.warn(
            f"{quoted(table.heading(column))} says {written} for {people(len(rows))}"
            f"{', starting here' * (len(rows) > 1)}. They have no rank, and so come after those who have one.",
            rows[0],
        )


def _by_number(table: Table, column: int) -> list[int | None]:
    return [
        None if _is_placeholder(r.cells[column]) else table.whole(r, column, MAX_RANK) for r in table.rows
    ]


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"\d+([.,]\d+)?", text))


def _by_date(table: Table, column: int) -> list[int | None]:
    texts = ["" if _is_unranked(row.cells[column]) else cell_text(row.cells[column]) for row in table.rows]
    read = {text: _read(text) for text in dict.fromkeys(texts) if text}
    way = _way(table, column, read)
    ranks = {
        text: rank_of(datetime(day.year, day.month, day.day) + written.time)
        for text, written in read.items()
        if (day := written.ways[way])
    }
    for row, text in zip(table.rows, texts, strict=True):
        if text and text not in ranks:
            fault = "this is not a date"
            if any(read[text].ways):
                fault = f"the other dates have the {('month', 'day')[way]} first"
            table.report(
                row, column, f"{fault}; write it like 2019-03-24, or empty the cell.", code="not_a_date"
            )
    table.warn(
        f"{quoted(table.heading(column))} is the rank, earliest first. Each date becomes a large number, "
        "which is the same in every file."
    )
    return [ranks.get(text) for text in texts]


def _way(table: Table, column: int, read: dict[str, _Written]) -> int:
    month_first, day_first = (sum(bool(each.ways[way]) for each in read.values()) for way in (0, 1))
    unsure = (text for text, each in read.items() if all(each.ways) and each.ways[0] != each.ways[1])
    if month_first != day_first or not (example := next(unsure, "")):
        return int(day_first > month_first)
    first, second = (f"{day.day} {day:%B %Y}" for day in read[example].ways if day)
    question = Question(
        f"day first {column}",
        f"{table.sheet.label}: which date is {example} under “{table.heading(column)}”?",
        choices=[("month", f"{first} (month first)"), ("day", f"{second} (day first)")],
    )
    says = f"{quoted(example)} could be {first} or {second}; write the dates like 2019-03-24."
    return int(table.ask(question, says, table.header, column, "order") == "day")


def _read(text: str) -> _Written:
    seconds = _SECONDS.search(text)
    timestamp = split_timestamp(_SECONDS.sub(r"\1:00", text) if seconds else text)
    minutes = (timestamp.clock != NONE) * timestamp.clock - (timestamp.offset != NONE) * timestamp.offset
    return _Written(
        _days(timestamp.day), timedelta(minutes=minutes, seconds=int(seconds[2]) if seconds else 0)
    )


@lru_cache(maxsize=32768)
def _days(text: str) -> tuple[date | None, ...]:
    """Counts are recent and careers are long, so an early year is read as a later one with the same calendar."""
    text = f"1 {text}" if _MONTH_AND_YEAR.fullmatch(text) else text
    if not (written := _YEAR.search(text) or _SHORT_YEAR.search(text)):
        return None, None
    year = int(written[0])
    if year < 100:
        year += 2000 if 2000 + year <= date.today().year + 5 else 1900
    later = year if year >= 2000 else 2000 + (year - 2000) % 28
    day = read_day(f"{text[: written.start()]}{later}{text[written.end() :]}")
    if day.lacks_year or day.is_weekday or not 1900 < year <= LAST_YEAR:
        return None, None
    return tuple(None if way == NONE else date_of(way).replace(year=year) for way in day[:2])


def _warn_of_mixing(table: Table, are_dates: bool, ranks: list[int | None]) -> None:
    draft = table.draft
    if draft.options.remove_missing or (not are_dates and max(rank or 0 for rank in ranks) >= _FROM_A_DATE):
        return
    others = [p for p in draft.base.people if p.rank is not None and (p.rank >= _FROM_A_DATE) != are_dates]
    if others:
        column = table.columns("id")[0]
        here = {without_zeros(cell_text(row.cells[column]).casefold()) for row in table.rows}
        if count := sum(without_zeros(person.id.casefold()) not in here for person in others):
            table.warn(
                f"this sheet ranks by {'date' if are_dates else 'number'}, unlike the ranks of {people(count)} "
                "whom it does not list. Everybody ranked by number goes before everybody ranked by date."
            )
