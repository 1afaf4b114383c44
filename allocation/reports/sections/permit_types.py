"""The plan by permit type: who wants one, how many to issue, and what they bring in."""

from collections import Counter
from typing import NamedTuple

from allocation.planning.analysis.revenue import prices_of, revenue_of
from allocation.planning.phrases import listed
from allocation.reports.report import Report
from allocation.reports.table import HUNDREDTHS, SIGNED, WHOLE, Cell, Column, Kind, Table


class TypeTotal(NamedTuple):
    permit_type: str
    placed: int
    waiting: int
    revenue: float | None
    fell_back: int = 0  # its applicants who get another type
    taken_in: int = 0  # its permits that go to applicants for another

    @property
    def wanted(self) -> int:
        return self.placed - self.taken_in + self.fell_back + self.waiting


def type_totals(report: Report) -> list[TypeTotal]:
    """A set-aside type is listed only if named people wait for it."""
    placed: Counter[str] = Counter()
    waiting: Counter[str] = Counter()
    for result in report.plan.sections:
        placed.update(result.holders)
    for group in report.plan.waitlist:
        waiting[group.permit_type] += group.users
    prices, fell_back = prices_of(report.campus), report.plan.fell_back
    return [
        TypeTotal(
            name,
            placed[name],
            waiting[name],
            revenue_of(prices, {name: placed[name]}),
            sum(row.users for row in fell_back if row.asked == name),
            sum(row.users for row in fell_back if row.given == name),
        )
        for name in report.campus.type_by_name
        if name not in report.campus.set_aside_types or waiting[name]
    ]


def revenue(report: Report) -> float | None:
    return revenue_of(
        prices_of(report.campus), {each.permit_type: each.placed for each in type_totals(report)}
    )


def money(*reports: Report) -> Kind:
    """With decimals only where a price has them."""
    lists = [prices_of(each.campus) for each in reports] + [
        dict(each.today.prices) for each in reports if each.today
    ]
    return HUNDREDTHS if any(price % 1 for prices in lists for price in prices.values()) else WHOLE


def unpriced(report: Report) -> list[str]:
    names = [t.name for t in report.campus.permit_types if t.price is None and not t.set_aside]
    if not names or not prices_of(report.campus):
        return []
    return [f"Revenue leaves out {listed(names, 8)}, which {'has' if len(names) == 1 else 'have'} no price."]


def by_type(report: Report) -> Table:
    plan, totals, prices = report.plan, type_totals(report), prices_of(report.campus)
    names = [each.permit_type for each in totals]
    columns: dict[Column, list[Cell]] = {  # each ends with its total
        Column("Permit type"): [*names, "Total"],
        Column("Wanted", WHOLE): [
            *(each.wanted for each in totals),
            plan.placed + plan.waiting,
        ],
        Column("To issue", WHOLE): [*(each.placed for each in totals), plan.placed],
        Column("Waiting", WHOLE): [*(each.waiting for each in totals), plan.waiting],
    }
    if fell_back := sum(each.fell_back for each in totals):
        columns[Column("Given a fallback", WHOLE)] = [*(each.fell_back for each in totals), fell_back]
    if prices:
        columns[Column("Price", money(report))] = [*map(prices.get, names), ""]
        columns[Column("Revenue", money(report))] = [*(each.revenue for each in totals), revenue(report)]
    if today := report.today:
        out = today.out
        columns[Column("Out today", WHOLE)] = [*(out[name] for name in names), out.total()]
        changes = (each.placed - out[each.permit_type] for each in totals)
        columns[Column("Change", SIGNED)] = [*changes, plan.placed - out.total()]
        if today.prices:
            takings = (revenue_of(today.prices, {name: out[name]}) for name in names)
            columns[Column("Revenue today", money(report))] = [*takings, today.revenue]
    *rows, last = zip(*columns.values(), strict=True)
    return Table("By permit type", list(columns), rows, last)
