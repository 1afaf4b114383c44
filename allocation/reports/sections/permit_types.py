"""The plan by permit type: who wants one, how many to issue, and what they bring in."""

from collections import Counter
from functools import partial
from typing import NamedTuple

from allocation.planning.analysis.in_force import InForce
from allocation.planning.analysis.revenue import prices_of, revenue_in_doubt, revenue_of
from allocation.planning.inputs.whatif import SETS_A_PRICE
from allocation.planning.phrases import amount, counted, currency_prefix, listed
from allocation.reports.report import Report
from allocation.reports.table import SIGNED, WHOLE, Cell, Column, Kind, Table

LONGEST_IN_A_HEADING = 16  # letters of a plan's name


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


def more_and_fewer(report: Report, out: Counter[str]) -> tuple[int, int]:
    """The permits to sell and those to withdraw, type by type, to get from those that are `out` to the plan."""
    planned = Counter({each.permit_type: each.placed for each in type_totals(report)})
    return (planned - out).total(), (out - planned).total()


def revenue(report: Report) -> float | None:
    return revenue_of(
        prices_of(report.campus), {each.permit_type: each.placed for each in type_totals(report)}
    )


def money(*reports: Report, signed: bool = False) -> Kind:
    """How every amount is shown: in the campus's currency, with decimals only where a price has them."""
    lists = [prices_of(each.campus) for each in reports] + [
        dict(each.baseline.prices) for each in reports if each.baseline
    ]
    decimals = 2 * any(price % 1 for prices in lists for price in prices.values())
    currency = next((each.campus.currency for each in reversed(reports) if each.campus.currency), "")
    # In a number format, a backslash makes the next character plain text.
    excel = "".join(f"\\{letter}" for letter in currency_prefix(currency)) + "#,##0" + ".00" * bool(decimals)
    return Kind(
        partial(amount, currency=currency, decimals=decimals, signed=signed),
        f"+{excel};-{excel};{excel}" if signed else excel,
    )


def unpriced(report: Report) -> list[str]:
    names = [t.name for t in report.campus.permit_types if t.price is None and not t.set_aside]
    if not names or not prices_of(report.campus):
        return []
    return [f"Revenue leaves out {listed(names, 8)}, which {'has' if len(names) == 1 else 'have'} no price."]


def same_demand(report: Report) -> list[str]:
    is_repriced = any(change.startswith(SETS_A_PRICE) for change in report.what_if)
    return ["Demand is taken as unchanged by the new prices."] * is_repriced


def in_doubt(report: Report) -> list[str]:
    if not (doubt := revenue_in_doubt(report.campus, report.plan)):
        return []
    who, total = counted(doubt.holders, "holder is", "holders are"), money(report).display(doubt.revenue)
    return [f"Revenue of {total} is in doubt: {who} placed in a cheaper type's spaces."]


def short_name(in_force: InForce) -> str:
    """For a column's heading."""
    return in_force.name if 0 < len(in_force.name) <= LONGEST_IN_A_HEADING else f"run {in_force.number}"


def by_type(report: Report) -> Table:
    plan, totals, prices = report.plan, type_totals(report), prices_of(report.campus)
    if report.in_force:  # a type that has gone since is part of the change
        gone = report.in_force.wanted.keys() - {each.permit_type for each in totals}
        totals += [TypeTotal(name, 0, 0, None) for name in sorted(gone)]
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
    if in_force := report.in_force:
        if report.today and (out := report.today.out) != in_force.out:
            columns[Column("Out today", WHOLE)] = [*(out[name] for name in names), out.total()]
        columns |= _changes_from(in_force, totals, money(report, signed=True))
    elif today := report.today:
        out = today.out
        columns[Column("Out today", WHOLE)] = [*(out[name] for name in names), out.total()]
        changes = (each.placed - out[each.permit_type] for each in totals)
        columns[Column("Change", SIGNED)] = [*changes, plan.placed - out.total()]
        if today.prices:
            takings = (revenue_of(today.prices, {name: out[name]}) for name in names)
            columns[Column("Revenue today", money(report))] = [*takings, today.revenue]
    *rows, last = zip(*columns.values(), strict=True)
    return Table("By permit type", list(columns), rows, last)


def _changes_from(in_force: InForce, totals: list[TypeTotal], money: Kind) -> dict[Column, list[Cell]]:
    out, against = in_force.out, f"against {short_name(in_force)}"
    waiting = Counter(in_force.wanted) - out
    changes: dict[Column, list[float]] = {
        Column(f"Permits {against}", SIGNED): [each.placed - out[each.permit_type] for each in totals],
        Column(f"Waiting {against}", SIGNED): [each.waiting - waiting[each.permit_type] for each in totals],
    }
    if in_force.revenue is not None and any(each.revenue is not None for each in totals):
        changes[Column(f"Revenue {against}", money)] = [
            round((each.revenue or 0) - in_force.prices.get(each.permit_type, 0) * out[each.permit_type], 2)
            for each in totals
        ]
    return {column: [*cells, round(sum(cells), 2)] for column, cells in changes.items()}
