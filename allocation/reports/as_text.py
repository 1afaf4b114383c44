"""The plan for a terminal."""

import textwrap

from allocation.reports import words
from allocation.reports.buildings import waiting_table
from allocation.reports.lots import permits_per_lot
from allocation.reports.report import Report
from allocation.reports.table import Table


def plan_text(report: Report) -> str:
    plan = report.plan
    method = f"Method: {words.method_label(plan.options)}"
    if plan.psi is not None:
        method += f" (safety factor Psi = {plan.psi:.3f})"
    sentences = [
        words.headline(report),
        *words.what_if(report),
        *words.explanation(report),
        *(f"Warning: {w}" for w in plan.warnings),
    ]
    parts = [
        method,
        "\n".join(textwrap.fill(text, 100) for text in sentences),
        _drawn(permits_per_lot(report)),
    ]
    if plan.waitlist:
        parts.append(_drawn(waiting_table(report)))
    return "\n\n".join(parts)


def _drawn(table: Table) -> str:
    rows = [table.display(row) for row in table.plain_rows()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join(
            text.rjust(width) if column.numeric else text.ljust(width)
            for column, width, text in zip(table.columns, widths, row, strict=True)
        ).rstrip()
        for row in rows
    )
    return "\n".join([table.title, *lines])
