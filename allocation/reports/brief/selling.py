"""The permits to sell, and what becomes of the holders."""

from dataclasses import replace

from allocation.reports.report import Report
from allocation.reports.sections import permit_types, words
from allocation.reports.table import WHOLE, Cell, Column, Table


def to_sell(report: Report) -> Table:
    """By permit type. The change is from the permits out today, whichever the baseline is."""
    table = permit_types.by_type(replace(report, today=report.today or report.in_force, in_force=None))
    first = "Permit type", "Wanted", "Out today", "To issue", "Change", "Waiting", "Given a fallback"
    labels = [column.label for column in table.columns]
    order = [labels.index(label) for label in (*first, "Price", "Revenue") if label in labels]
    columns, totals, *rows = ([row[at] for at in order] for row in (table.columns, table.totals, *table.rows))
    title = "Permits by type" if report.plan.options.rehouse else "Permits to sell"
    return Table(title, columns, rows, totals)  # type: ignore[arg-type]


def rest_by_type(report: Report) -> Table | None:
    """The columns against the baseline that `to_sell` leaves out."""
    table, shown = permit_types.by_type(report), {column.label for column in to_sell(report).columns}
    rest = [column.label for column in table.columns if column.label not in shown]
    return table.only("Permit type", *rest) if rest else None


def holders(report: Report) -> Table | None:
    """One row, with a column for each thing that happens to anybody."""
    plan, renewal = report.plan, report.renewal
    if plan.moved is None or plan.options.rehouse:
        return None
    up, moved = words.moves(plan)
    counts: dict[str, Cell] = {
        "Renew": renewal and renewal.renew,
        "Leave": renewal and renewal.leave,
        "Lose their permit": max(plan.lost, renewal.lose if renewal else 0),
        "New": renewal and renewal.new,
        "Move to a better choice": up,
        "Must move": moved,
    }
    counts = {label: count for label, count in counts.items() if count}
    columns = [Column("Who"), *(Column(label, WHOLE) for label in counts)]
    return Table("Holders", columns, [["Holders", *counts.values()]]) if counts else None
