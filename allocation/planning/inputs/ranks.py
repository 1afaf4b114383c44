"""A date as a rank. Each moment has its own fixed number, so that ranks from different files can be compared."""

import re
from bisect import bisect_right
from datetime import datetime, timedelta
from functools import lru_cache

# Ranks are stored, so these never change. MAX_RANK has room for every minute, and for the seconds of 25 years.
_ZERO, _SECONDS_FROM, _SECONDS_UNTIL = datetime(1900, 1, 1), datetime(2020, 1, 1), datetime(2045, 1, 1)
_SHOWN_FROM = datetime(1950, 1, 1)  # so that a typed 20190324 stays a number


def rank_of(moment: datetime) -> int:
    minutes = (moment - _ZERO) // timedelta(minutes=1)
    seconds = (min(max(moment, _SECONDS_FROM), _SECONDS_UNTIL) - _SECONDS_FROM) // timedelta(seconds=1)
    return max(0, minutes + seconds - seconds // 60)


def rank_text(rank: int) -> str:
    return rank_day(rank) or f"{rank:,}"


def shown_ranks(before: str, after: str) -> tuple[str, str]:
    """Two ranks as the history keeps them, with the day in place of each that came from a date."""
    old, new = shown_rank(before), shown_rank(after)
    if old == new != "":  # two times of one day
        return f"{old} ({before})", f"{new} ({after})"
    return old, new


def shown_rank(text: str) -> str:
    return (rank_day(int(text)) or text) if re.fullmatch("[0-9]{1,10}", text) else text


@lru_cache(maxsize=65536)
def rank_day(rank: int) -> str:
    """The day that a rank stands for, if it came from a date."""
    if rank < rank_of(_SHOWN_FROM):
        return ""
    days = bisect_right(range(200_000), rank, key=lambda day: rank_of(_ZERO + timedelta(days=day))) - 1
    day = _ZERO + timedelta(days=days)
    return f"{day.day} {day:%b %Y}"
