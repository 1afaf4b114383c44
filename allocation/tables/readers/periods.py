"""The periods table, and keeping the types' show-up rates in step with it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from allocation.planning.inputs.campus import MIN_SHOW_UP, Campus, Period
from allocation.planning.inputs.periods import in_step, rate_text, show_up_changes, time_text
from allocation.planning.names import name_key
from allocation.tables.cells.numbers import CellError, is_none
from allocation.tables.cells.week import BOTH_TIMES, read_days, read_time
from allocation.tables.detect.meanings import type_in_rate_heading
from allocation.tables.formats.sheet import BadCell, cell_text
from allocation.tables.problems import listed, quoted
from allocation.tables.readers.draft import Draft
from allocation.tables.readers.references import TypeLookup
from allocation.tables.readers.table import Row, Table


def read_periods(draft: Draft, tables: list[Table]) -> None:
    """Call it without tables too, once the types are read: a new show-up rate scales the periods there are."""
    readers = [_PeriodsReader(table) for table in tables]
    _carry_over(draft, {name for reader in readers for name in reader.rate_columns.values()})
    seen: dict[str, tuple[Table, Row]] = {}
    for reader in readers:
        table, column = reader.table, reader.table.column("period")
        for row in table.rows:
            if (name := table.text(row, column)) == "":
                table.report(
                    row, column, "the period has no name; enter one, or delete the row.", code="missing_name"
                )
            elif name and (key := name_key(name)) in seen:
                place = seen[key][0].place(seen[key][1], table)
                table.report(
                    row,
                    column,
                    f"this period is already in {place}; rename or delete one of them.",
                    code="repeated_row",
                )
            elif name:
                seen[key] = table, row
                draft.periods[key] = reader.read(row, draft.periods.get(key, Period(name)))
        if table.faulty_rows:
            draft.unreliable.add("periods")
    if tables and draft.options.remove_missing:
        draft.periods = {key: draft.periods[key] for key in seen}
    before = Campus(permit_types=tuple(draft.types.values()), periods=tuple(draft.periods.values()))
    after = _adopt(draft, in_step(before))
    if changes := show_up_changes(before, after):
        draft.warnings.append(
            "periods: a permit type's show_up is its highest rate in any period, so it was changed: "
            f"{'; '.join(changes)}. If that is not meant, correct the rates, or add the busiest period."
        )


def _carry_over(draft: Draft, in_file: set[str]) -> None:
    """Brings the campus's periods into line with the types just read, but for types whose rates are coming."""
    if not draft.periods:
        return
    old = {each.name: each.show_up for each in draft.base.permit_types if each.show_up}
    new = {each.name: each.show_up for each in draft.types.values() if not each.reserved}
    changed = {name: rate for name, rate in old.items() if new.get(name, rate) != rate}
    # An empty cell of a period that the file leaves out goes on meaning the old rate.
    meant = {name: rate for name, rate in changed.items() if name in in_file}
    scaled = changed.keys() - in_file
    periods = tuple(replace(p, rates={**meant, **p.rates}) for p in draft.periods.values())
    types = tuple(replace(t, show_up=old[t.name]) if t.name in scaled else t for t in draft.types.values())
    stepped = in_step(
        Campus(permit_types=types, periods=periods), {n: rate for n, rate in new.items() if n not in in_file}
    )
    types = tuple(draft.types[name_key(t.name)] if t.name in in_file else t for t in stepped.permit_types)
    _adopt(draft, replace(stepped, permit_types=types))
    if names := sorted(name for name in scaled if new[name]):
        draft.warnings.append(
            f"permit_types: the show_up of {listed(names)} changes, so the rates in each period were scaled "
            "in proportion."
        )


def _adopt(draft: Draft, campus: Campus) -> Campus:
    draft.types.update((name_key(each.name), each) for each in campus.permit_types)
    draft.periods = {name_key(period.name): period for period in campus.periods}
    return campus


class _PeriodsReader:
    def __init__(self, table: Table) -> None:
        self.table, self.types = table, TypeLookup(table)
        named = self.types.in_headers("rate_for", type_in_rate_heading)
        self.rate_columns = {column: name for column, name in named.items() if name}

    def read(self, row: Row, period: Period) -> Period:
        """Only the columns supplied change anything. A guess that is changed is one no longer."""
        given = {name: self._rate(row, column, name) for column, name in self.rate_columns.items()}
        rates = {name: rate for name, rate in {**period.rates, **given}.items() if rate is not None}
        guesses = tuple(name for name in period.guesses if rates.get(name) == period.rates[name])
        for column in self.table.columns("guesses"):
            guesses = self.types.in_list(row, column)
        period = replace(
            period,
            rates=rates,
            guesses=guesses,
            days=self._cell(row, "days", read_days, period.days) or (),
            start=self._cell(row, "from", read_time, period.start),
            end=self._cell(row, "to", read_time, period.end),
        )
        self._check_times(row, period.start, period.end)
        if self.rate_columns and period == Period(period.name) and row.number not in self.table.faulty_rows:
            self.table.warn(
                f"{quoted(period.name)} has only a name, so it was read as a period in which every type has its "
                "show_up. If it is a note, delete the row.",
                row,
            )
        return period

    def _cell(self, row: Row, meaning: str, read: Callable[[str], Any], otherwise: Any) -> Any:
        if (column := self.table.column(meaning)) is None:
            return otherwise
        if is_none(cell := row.cells[column]):
            return None
        is_time = isinstance(cell, BadCell) and cell.kind == "date"
        try:
            text = cell_text(cell) if is_time else self.table.text(row, column)
            return text and read(text)
        except CellError as error:
            self.table.report(row, column, str(error), code=error.code)
            return None

    def _check_times(self, row: Row, start: int | None, end: int | None) -> None:
        table = self.table
        if (start is None) != (end is None) and row.number not in table.faulty_rows:
            empty = "from" if start is None else "to"
            absent = f'there is no "{empty}" column; add it, so that the period has a start and an end.'
            table.report(
                row, table.column(empty), BOTH_TIMES if table.columns(empty) else absent, code="missing_time"
            )
        elif start and end and end < start < 13 * 60 and table.columns("to"):
            table.warn(
                f"the period was read as running from {time_text(start)} past midnight to {time_text(end)}. "
                f"If it ends the same day, write {time_text(end + 12 * 60)}.",
                row,
            )

    def _rate(self, row: Row, column: int, name: str) -> float | None:
        if is_none(row.cells[column]):
            return None
        try:
            number, suffix = self.table.numbers.read(row.cells[column], small=True)
            rate = round(number / 100, 12) if suffix == "%" or self.table.is_in_percent(column) else number
            if self.table.draft.types[name_key(name)].reserved and rate != 1:
                raise CellError(
                    f"{quoted(name)} is reserved, so it has no rate; empty this cell.", code="needless_rate"
                )
            if not suffix and 1 < rate == number <= 100:
                raise CellError(
                    f"a rate is at most 1; for a percentage, write {number:g}%.", code="percent_without_sign"
                )
            if suffix not in ("", "%") or not 0 <= rate <= 1:
                raise CellError("a rate lies between 0 and 1; write it like 0.7 or 70%.", code="out_of_range")
            if 0 < rate < MIN_SHOW_UP:
                raise CellError(
                    f"this is too small; enter 0, or at least {rate_text(MIN_SHOW_UP)}.", code="out_of_range"
                )
        except CellError as error:
            self.table.report(row, column, str(error), code=error.code)
            return None
        return rate
