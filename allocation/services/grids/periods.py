"""Periods: a row for each, its rates in a column for each shared type, and then its days and times."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.contrib.auth.models import User

from allocation import models
from allocation.planning.inputs.campus import MAX_PERIODS, Period
from allocation.planning.inputs.periods import in_step, rate_text, rate_texts, when_texts
from allocation.services.campus.periods import changing_periods, show_up_note
from allocation.services.grids.grid import (
    NAME,
    CellProblem,
    Edit,
    Grid,
    GridError,
    Heading,
    checked,
    headings,
    save_names,
)
from allocation.services.storage.database import reading
from allocation.services.storage.loading import by_name, load_periods, load_rates
from allocation.services.storage.storing import store_rates
from allocation.tables.cells.typed import typed_days, typed_rate, typed_time

# By the attribute of a Period, in the order of `when_texts`.
_WHEN = [Heading("days", "Days"), Heading("start", "From"), Heading("end", "To")]
_READERS = {"days": typed_days, "start": typed_time, "end": typed_time}


def load(campus: models.Campus) -> Grid:
    with reading():
        types, periods = by_name(campus.permit_types.filter(reserved=False)), load_periods(campus)
    unknown = [column for column, each in enumerate(types) if each.show_up is None]
    return Grid(
        "period",
        "periods",
        "{} rate",
        [Heading(str(pk), period.name) for pk, period in periods.items()],
        [*headings(types), *_WHEN] if types or periods else [],
        cells=[
            [*(rate_texts(period).get(each.name, "") for each in types), *when_texts(period).values()]
            for period in periods.values()
        ],
        needed=[unknown for _ in periods],
        most_rows=MAX_PERIODS,
        summary="",
        hints=[[rate_text(each.show_up) for each in types] for _ in periods],
    )


def save(*, campus: models.Campus, edits: Sequence[Edit], actor: User) -> str:
    """Returns what became of the types' show-up rates, if anything."""
    with changing_periods(campus, actor, "Edited the grid of periods"):
        values = checked(load(campus), edits, lambda column: _READERS.get(column, typed_rate))
        ids, before = save_names(campus, models.Period, values), load_rates(campus)
        periods, names = load_periods(campus), dict(campus.permit_types.values_list("pk", "name"))
        for (row, column), value in values.items():
            if column in _READERS:
                changes: dict[str, Any] = {column: (value or ()) if column == "days" else value}
                periods[ids[row]] = replace(periods[ids[row]], **changes)
            elif column != NAME:
                periods[ids[row]] = _with_rate(periods[ids[row]], names[int(column)], value)
        if problems := [
            CellProblem(row, "end" if period.end is None else "start", "Give both From and To, or neither.")
            for row, pk in ids.items()
            if ((period := periods[pk]).start is None) != (period.end is None)
        ]:
            raise GridError(problems)
        after = in_step(replace(before, periods=tuple(periods.values())))
        store_rates(campus, after)
    return show_up_note(before, after)


def _with_rate(period: Period, name: str, rate: float | None) -> Period:
    rates = {other: each for other, each in {**period.rates, name: rate}.items() if each is not None}
    return replace(period, rates=rates, guesses=tuple(other for other in period.guesses if other != name))
