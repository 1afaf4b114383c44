"""The plan in the JSON that scripts rely on. Add keys freely; rename and remove none."""

from collections.abc import Iterable
from typing import Any

from allocation.planning.plan import Assignment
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
            }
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
    }
    if plan.psi is not None:
        data["psi"] = round(plan.psi, 6)
    if plan.options.method == "ceiling":
        data["max_risk"] = plan.options.max_risk
    if campus.people:
        data["people"] = [{"id": person.id, "lot": lot} for person, lot in report.lots_of_people()]
        data |= {"moved": plan.moved, "lost": plan.lost, "seed": plan.options.seed}
    return data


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
