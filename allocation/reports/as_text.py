"""The plan for a terminal."""

import textwrap

from allocation.reports import periods, words
from allocation.reports.assumed import INDEPENDENCE, guesses, risk_assumptions
from allocation.reports.buildings import waiting_table
from allocation.reports.lots import permits_per_lot
from allocation.reports.report import Report
from allocation.reports.table import Table

WIDTH = 100


def plan_text(report: Report) -> str:
    plan = report.plan
    method = f"Method: {words.options_label(plan.options)}"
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
        wrapped(sentences),
        drawn(permits_per_lot(report)),
    ]
    if plan.waitlist:
        parts.append(drawn(waiting_table(report)))
    if heat := periods.heat_map(report):
        parts += [*fitted(heat.table()), wrapped([heat.sentence(), periods.HOW_TO_READ])]
        parts += [drawn(periods.worst_periods(report)), *fitted(periods.rate_table(report))]
    assumed = [text for text in risk_assumptions(report.campus) if text not in guesses(report.campus)]
    if assumed != [INDEPENDENCE]:
        parts.append(wrapped(["Assumptions", *assumed]))
    return "\n\n".join(parts)


def wrapped(sentences: list[str]) -> str:
    return "\n".join(textwrap.fill(text, WIDTH) for text in sentences)


def fitted(table: Table) -> list[str]:
    first, *others = _widths(table)
    return list(map(drawn, table.in_parts(max(1, (WIDTH - first) // (max(others, default=0) + 2)))))


def _widths(table: Table) -> list[int]:
    return [max(map(len, column)) for column in zip(*map(table.display, table.plain_rows()), strict=True)]


def drawn(table: Table) -> str:
    rows, widths = map(table.display, table.plain_rows()), _widths(table)
    lines = (
        "  ".join(
            text.rjust(width) if column.numeric else text.ljust(width)
            for column, width, text in zip(table.columns, widths, row, strict=True)
        ).rstrip()
        for row in rows
    )
    return "\n".join([table.title, *lines])
