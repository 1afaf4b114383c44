"""Periods as text, and the rule that ties them to the permit types."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from allocation.planning.inputs.campus import DAYS, MIN_SHOW_UP, Campus, Period, PermitType
from allocation.planning.phrases import listed

GUESS = "(guess)"


def in_step(campus: Campus, show_ups: Mapping[str, float | None] | None = None) -> Campus:
    """Makes it true that, with periods, a shared type's show-up rate is its highest rate.

    A type in `show_ups` gets that rate, and its periods' rates are scaled in proportion. Any other type's follows
    its periods. A rate that was left out stays out only while it would still mean the same.
    A guessed show-up rate is one until it changes or no period rests on it, and a rate filled in from it is one too.
    """
    types, columns = [], {}
    guessed = {each.name for each in campus.permit_types if each.is_guess}
    for each in campus.permit_types:
        if not each.reserved:
            rates = [period.rates.get(each.name) for period in campus.periods]
            show_up, columns[each.name] = _in_step(each.show_up, rates, (show_ups or {}).get(each.name))
            rests = [
                rate is None or each.name in p.guesses for rate, p in zip(rates, campus.periods, strict=True)
            ]
            is_guess = each.is_guess and show_up == each.show_up and (any(rests) or not rests)
            each = replace(each, show_up=show_up, is_guess=is_guess)
        types.append(replace(each, is_guess=False) if each.is_guess and not each.show_up else each)
    periods = []
    for row, period in enumerate(campus.periods):
        given = {name: rate for name, column in columns.items() if (rate := column[row]) is not None}
        guesses = given.keys() & {*period.guesses, *(guessed - period.rates.keys())}
        periods.append(replace(period, rates=given, guesses=tuple(sorted(guesses))))
    return replace(campus, permit_types=tuple(types), periods=tuple(periods))


def _in_step(
    show_up: float | None, rates: list[float | None], wanted: float | None
) -> tuple[float | None, list[float | None]]:
    meant = [show_up if rate is None else rate for rate in rates]
    highest = max(filter(None, meant), default=0)
    # There is nothing to go by yet; `readiness` asks for what is missing.
    if not highest or (None in meant and (wanted is None or wanted >= highest)):
        return wanted or show_up, rates
    kept = rates if show_up == highest else meant
    if wanted is None or wanted == highest:
        return highest, kept
    return wanted, [
        wanted if rate == highest else rate and max(round(rate * wanted / highest, 12), MIN_SHOW_UP)
        for rate in kept
    ]


def shared_types(campus: Campus) -> list[PermitType]:
    return [each for each in campus.permit_types if not each.reserved]


def with_its_equals(campus: Campus, name: str) -> str:
    """With the periods that have the same rates, lest the first of equals seem the busiest."""
    rows = {p.name: [rates[at] for rates in campus.rates.values()] for at, p in enumerate(campus.periods)}
    return named_together([period for period in campus.periods if rows[period.name] == rows[name]])


def named_together(periods: Sequence[Period]) -> str:
    """As "Mon-Thu daytime" for those that counts name by their weekdays, or else "Day and Evening alike"."""
    first, *others = periods
    if not others:
        return first.name
    part = first.name.partition(" ")[2]
    if all(
        len(p.days) == 1 and re.fullmatch(f"{p.days[0]}[a-z]*day {re.escape(part)}", p.name) for p in periods
    ):
        return f"{days_text(tuple(p.days[0] for p in periods))} {'daytime' if part == 'day' else part}"
    return f"{listed([period.name for period in periods])} alike"


def show_up_changes(before: Campus, after: Campus) -> list[str]:
    """As "Staff from 70% to 60%"."""
    return [
        f"{old.name} from {rate_text(old.show_up)} to {rate_text(new.show_up)}"
        for old in before.permit_types
        if (new := after.type_by_name.get(old.name)) and old.show_up and new.show_up != old.show_up
    ]


def rate_text(rate: float | None, is_guess: bool = False) -> str:
    return "" if rate is None else f"{rate * 100:.6g}%" + f" {GUESS}" * is_guess


def rate_texts(period: Period) -> dict[str, str]:
    return {name: rate_text(rate, name in period.guesses) for name, rate in period.rates.items()}


def days_text(days: tuple[str, ...]) -> str:
    """As "Mon-Thu" or "Mon, Wed"."""
    runs = (list(run) for is_in, run in groupby(DAYS, days.__contains__) if is_in)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)


def time_text(minutes: int | None) -> str:
    return "" if minutes is None else f"{minutes // 60:02}:{minutes % 60:02}"


def when_texts(period: Period) -> dict[str, str]:
    """By the columns of the periods table."""
    return {"days": days_text(period.days), "from": time_text(period.start), "to": time_text(period.end)}


def when(period: Period) -> str:
    """As "Mon-Fri 07:00–17:00"; empty if it has neither days nor times."""
    days, start, end = when_texts(period).values()
    return f"{days} {start and f'{start}–{end}'}".strip()
