"""The plan for a terminal."""

from allocation.planning.inputs.common_sense import totals_sentence
from allocation.reports.renderers.text_layout import drawn, fitted, with_notes, wrapped
from allocation.reports.report import Report
from allocation.reports.sections import periods, permit_types, words
from allocation.reports.sections.assumed import INDEPENDENCE, guesses, risk_assumptions
from allocation.reports.sections.buildings import waiting_table, waiting_totals
from allocation.reports.sections.extras import riders_and_accessible
from allocation.reports.sections.lots import IN_WORDS, ZONES_NOTE, narrowed, suggested_lots
from allocation.reports.sections.today import WHAT_TO_DO, against_today


def plan_text(report: Report) -> str:
    """The two tables that release 1.0 printed keep a line for each row, since scripts may read them."""
    plan = report.plan
    method = f"Method: {words.options_label(plan.options)}"
    if plan.psi is not None:
        method += f" (safety factor Psi = {plan.psi:.3f})"
    sentences = [
        words.headline(report),
        *words.stakes(report),
        *words.what_if(report),
        *words.walks(report),
        *(f"Warning: {w}" for w in plan.warnings),
    ]
    parts = [wrapped([method, f"Campus: {totals_sentence(report.campus)}"]), wrapped(sentences)]
    if against := against_today(report):
        parts += [wrapped([against.sentence(), *against.remarks()]), drawn(against.table())]
        parts += [with_notes(against.places(), WHAT_TO_DO), wrapped([against.basis()])]
    permits = narrowed(report)
    parts += [
        drawn(permit_types.by_type(report), *permit_types.unpriced(report)),
        wrapped([*words.to_watch(report), *words.to_issue(report)]),
        drawn(permits, may_fold=permits.columns[-1].label != IN_WORDS),
        wrapped([*words.comparison(report), *words.bounds(plan)]),
    ]
    if report.zones:
        parts.append(drawn(suggested_lots(report), ZONES_NOTE))
    parts += [with_notes(table, "Note") for table in riders_and_accessible(report)]
    if plan.waitlist:
        parts += [drawn(waiting_totals(report)), drawn(waiting_table(report), may_fold=False)]
    if heat := periods.heat_map(report):
        parts += [*fitted(heat.table()), wrapped([heat.sentence(), periods.HOW_TO_READ])]
        parts += [drawn(periods.worst_periods(report)), *fitted(periods.rate_table(report))]
    assumed = [text for text in risk_assumptions(report.campus) if text not in guesses(report.campus)]
    if assumed != [INDEPENDENCE]:
        parts.append(wrapped(["Assumptions", *assumed]))
    return "\n\n".join(filter(None, parts))
