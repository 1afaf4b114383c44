"""The plan by permit type: who wants one, how many to issue, and what they bring in."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from allocation.planning.campus import Campus, PermitType
from allocation.planning.phrases import listed
from allocation.reports.report import Report
from allocation.reports.table import HUNDREDTHS, WHOLE, Cell, Column, Kind, Table


class TypeTotal(NamedTuple):
    permit_type: PermitType
    placed: int
    waiting: int

    @property
    def revenue(self) -> float | None:
        return _takings(self.permit_type, self.placed)


def type_totals(report: Report) -> list[TypeTotal]:
    """A set-aside type is listed only if named people wait for it."""
    placed: Counter[str] = Counter()
    waiting: Counter[str] = Counter()
    for result in report.plan.sections:
        placed.update(result.holders)
    for group in report.plan.waitlist:
        waiting[group.permit_type] += group.users
    return [
        TypeTotal(each, placed[each.name], waiting[each.name])
        for each in report.campus.permit_types
        if not each.set_aside or waiting[each.name]
    ]


def revenue_of(campus: Campus, permits: Mapping[str, int]) -> float | None:
    """None if no type has a price."""
    takings = [
        _takings(each, permits.get(each.name, 0)) for each in campus.permit_types if not each.set_aside
    ]
    known = [amount for amount in takings if amount is not None]
    return round(math.fsum(known), 6) if known else None


def revenue(report: Report) -> float | None:
    return revenue_of(report.campus, {total.permit_type.name: total.placed for total in type_totals(report)})


def money(*campuses: Campus) -> Kind:
    """With decimals only where a price has them. Prices have no currency."""
    prices = [each.price or 0 for campus in campuses for each in campus.permit_types]
    return HUNDREDTHS if any(price % 1 for price in prices) else WHOLE


def unpriced(report: Report) -> list[str]:
    names = [t.name for t in report.campus.permit_types if t.price is None and not t.set_aside]
    if not names or revenue(report) is None:
        return []
    return [f"Revenue leaves out {listed(names, 8)}, which {'has' if len(names) == 1 else 'have'} no price."]


def by_type(report: Report) -> Table:
    campus, plan, totals = report.campus, report.plan, type_totals(report)
    columns = [Column("Permit type"), *(Column(label, WHOLE) for label in ("Wanted", "To issue", "Waiting"))]
    rows: list[list[Cell]] = [[t.permit_type.name, t.placed + t.waiting, t.placed, t.waiting] for t in totals]
    last: list[Cell] = ["Total", plan.placed + plan.waiting, plan.placed, plan.waiting]

    def add(column: Column, cells: list[Cell], total: Cell) -> None:
        columns.append(column)
        for row, cell in zip([*rows, last], [*cells, total], strict=True):
            row.append(cell)

    if (planned := revenue(report)) is not None:
        add(Column("Price", money(campus)), [t.permit_type.price for t in totals], "")
        add(Column("Revenue", money(campus)), [t.revenue for t in totals], planned)
    if report.today:
        out = report.today.out
        add(Column("Out today", WHOLE), [out[t.permit_type.name] for t in totals], out.total())
        if planned is not None:
            takings: list[Cell] = [_takings(t.permit_type, out[t.permit_type.name]) for t in totals]
            add(Column("Revenue today", money(campus)), takings, revenue_of(campus, out))
    return Table("By permit type", columns, rows, last)


def _takings(permit_type: PermitType, permits: int) -> float | None:
    return None if permit_type.price is None else round(permit_type.price * permits, 6)
