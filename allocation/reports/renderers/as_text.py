"""The plan for a terminal."""

from typing import Any

from allocation.planning.inputs.common_sense import totals_sentence
from allocation.reports import outline
from allocation.reports.renderers.text_layout import drawn, fitted, with_notes, wrapped
from allocation.reports.report import Report
from allocation.reports.sections import periods, suggestions, words
from allocation.reports.sections.assumed import INDEPENDENCE, USED_WHERE_ISSUED, guesses, risk_assumptions
from allocation.reports.sections.buildings import waiting_table, waiting_totals
from allocation.reports.sections.extras import riders_and_accessible
from allocation.reports.sections.lots import IN_WORDS
from allocation.reports.sections.today import WHAT_TO_DO


def plan_text(report: Report) -> str:
    """The two tables that release 1.0 printed keep a line for each row, since scripts may read them."""
    plan = report.plan
    method = f"Method: {words.options_label(plan.options)}"
    if plan.psi is not None:
        method += f" (safety factor Psi = {plan.psi:.3f})"
    parts = [wrapped([method, f"Campus: {totals_sentence(report.campus)}"])]
    parts += map(_passage, outline.summary_of(report, outline.TEXT))
    if report.suggestions is not None:
        numbered = [f"{number}. {text}" for number, text in enumerate(suggestions.sentences(report), 1)]
        parts.append(wrapped(["Suggestions", *(numbered or [suggestions.NOTHING])]))
    parts += [with_notes(table, "Note") for table in riders_and_accessible(report)]
    if plan.waitlist:
        parts.append(drawn(waiting_totals(report)))
    if plan.waitlist and report.campus.has_walks:
        parts.append(drawn(waiting_table(report), may_fold=False))
    if heat := periods.heat_map(report):
        parts += [*fitted(heat.table()), wrapped([heat.sentence(), periods.HOW_TO_READ])]
        parts += [drawn(periods.worst_periods(report)), *fitted(periods.rate_table(report))]
    assumed = [text for text in risk_assumptions(report.campus) if text not in guesses(report.campus)]
    if assumed != [INDEPENDENCE, USED_WHERE_ISSUED]:
        parts.append(wrapped(["Assumptions", *assumed]))
    return "\n\n".join(filter(None, parts))


def _passage(passage: outline.Passage) -> str:
    """A blank line sets each table apart, except from its notes."""
    text, follows_table = "", False
    for look, content in passage:
        is_apart = look == outline.TABLE or (follows_table and look != outline.NOTES)
        text += ("\n\n" if is_apart else "\n") + _block(look, content)
        follows_table = look == outline.TABLE
    return text.lstrip("\n")


def _block(look: str, content: Any) -> str:
    if look != outline.TABLE:
        return wrapped(f"Warning: {text}" if look == outline.WARNINGS else text for text in content)
    if content.columns[-1].label == IN_WORDS:  # release 1.0's table of permits
        return drawn(content, may_fold=False)
    return with_notes(content, WHAT_TO_DO)
