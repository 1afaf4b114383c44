"""What each section's usual risk leaves unsaid: the opening weeks, and the whole campus on one day."""

from allocation.planning.inputs.opening import holds_in_opening_weeks
from allocation.planning.inputs.periods import rate_text
from allocation.planning.phrases import counted
from allocation.reports import formats
from allocation.reports.report import Report
from allocation.reports.table import RISK, TENTHS, Column, Table


def opening_weeks(report: Report) -> list[str]:
    campus, plan = report.campus, report.plan
    if plan.opening_risk is None:
        return []
    sentence = (
        f"In the first four weeks of term, which are {rate_text(campus.rush)} busier, the worst risk is "
        f"{formats.percent(plan.opening_risk)}, against {formats.percent(plan.worst_risk)} afterwards."
    )
    if plan.later_permits:
        return [f"{sentence} About {counted(plan.later_permits, 'more permit')} can be released then."]
    options = plan.options
    if options.method != "ceiling" or options.rehouse or plan.opening_risk <= options.max_risk + 1e-9:
        return [sentence]
    if holds_in_opening_weeks(campus, options):
        return [f"{sentence} Protected holders or typed limits keep it over the ceiling."]
    advice = ' To avoid that, run again with "Hold the ceiling in the opening weeks".'
    return [sentence + advice * (not options.protect_holders and plan.worst_risk <= options.max_risk + 1e-9)]


def whole_campus(report: Report) -> list[str]:
    """Left out where it says no more than the worst section's risk."""
    plan = report.plan
    if plan.campus_risk is None or plan.campus_risk < max(1.2 * plan.worst_risk, 0.01):
        return []
    share = "over 99%" if plan.campus_risk > 0.99 else f"about {plan.campus_risk:.0%}"  # it is simulated
    bad_day = f" On 1 day in 100, about {counted(plan.bad_day, 'car is', 'cars are')} turned away."
    return [f"At least one lot overflows on {share} of days." + bad_day * bool(plan.bad_day)]


def free_choice(report: Report) -> Table:
    return Table(
        "If drivers take the nearest space that their type allows",
        [
            Column("Permit type"),
            Column("Risk if lots are enforced", RISK),
            Column("Risk if drivers choose", RISK),
            Column("Cars turned away a day if they choose", TENTHS),
        ],
        [
            [row.permit_type, row.risk_as_planned, row.risk, row.turned_away]
            for row in report.plan.free_choice
        ],
    )
