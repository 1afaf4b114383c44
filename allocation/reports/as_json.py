"""The plan in the JSON that scripts rely on. Add keys freely; rename and remove none."""

from collections.abc import Iterable
from typing import Any

from allocation.planning.campus import Campus
from allocation.planning.periods import shared_types, time_text
from allocation.planning.plan import Assignment, SectionResult
from allocation.planning.waiting import wait_reason
from allocation.reports.report import Report


def plan_json(report: Report) -> dict[str, Any]:
    campus, plan = report.campus, report.plan
    data: dict[str, Any] = {
        "method": plan.options.method,
        "unit": campus.unit,
        "total_walk": _number(plan.total_walk),
        "placed": plan.placed,
        "waiting": plan.waiting,
        "sections": [
            {
                "lot": section.lot,
                "permit_types": list(section.permit_types),
                "spaces": section.spaces,
                "limit": result.limit,
                "permits": result.permits,
                "risk": round(result.risk, 6),
                "turned_away": round(result.turned_away, 6),
                "period": result.period,
            }
            | {name: value for name in ("turnout", "swing") if (value := getattr(section, name)) is not None}
            | _by_period(result)
            for section, result in report.sections()
        ],
        "assignments": _assignments(plan.assignments),
        "waitlist": [
            {
                "building": group.building,
                "permit_type": group.permit_type,
                "users": group.users,
                "reason": wait_reason(campus, group),
            }
            for group in plan.waitlist
        ],
        "without_reserved": {
            "total_walk": _number(plan.walk_without_reserved),
            "assignments": _assignments(plan.without_reserved),
        },
        "distances": {
            source: count for source, count in campus.source_counts().items() if source != "missing"
        },
        "warnings": list(plan.warnings),
        "by_priority": plan.options.by_priority,
        "protect_holders": plan.options.protect_holders,
        "swing": campus.swing,
        "risk_with_swing": None if plan.risk_with_swing is None else round(plan.risk_with_swing, 6),
        "walk_gap": plan.walk_gap,
        "placed_gap": plan.placed_gap,
    }
    if campus.periods:
        data["periods"] = _periods(campus)
    if plan.psi is not None:
        data["psi"] = round(plan.psi, 6)
    if plan.options.method == "ceiling":
        data["max_risk"] = plan.options.max_risk
    if campus.people:
        data["people"] = [{"id": person.id, "lot": lot} for person, lot in report.lots_of_people()]
        data |= {"moved": plan.moved, "lost": plan.lost, "seed": plan.options.seed}
    return data


def _by_period(result: SectionResult) -> dict[str, list[float]]:
    figures = {"period_risks": result.period_risks, "period_cars": result.period_cars}
    return {key: [round(value, 6) for value in values] for key, values in figures.items() if values}


def _periods(campus: Campus) -> list[dict[str, Any]]:
    return [
        {
            "period": period.name,
            "days": list(period.days),
            "from": time_text(period.start) or None,
            "to": time_text(period.end) or None,
            "show_up": {each.name: campus.rates[each.name][index] for each in shared_types(campus)},
            "guesses": list(period.guesses),
        }
        for index, period in enumerate(campus.periods)
    ]


def _assignments(assignments: Iterable[Assignment]) -> list[dict[str, Any]]:
    return [
        {"building": row.building, "permit_type": row.permit_type, "lot": row.lot}
        | ({} if row.section is None else {"section": row.section})
        | {"users": row.users}
        for row in assignments
    ]


def _number(value: float) -> int | float:
    value = round(value, 6)
    return int(value) if value.is_integer() else value
