"""The plan in the JSON that scripts rely on. Add keys freely; rename and remove none."""

from collections.abc import Iterable
from itertools import repeat
from typing import Any

from allocation.planning.analysis import accessibility
from allocation.planning.analysis.in_force import InForce
from allocation.planning.analysis.revenue import revenue_in_doubt
from allocation.planning.analysis.today import Today
from allocation.planning.inputs.campus import NO_BUILDING, Campus
from allocation.planning.inputs.kept_columns import kept_values
from allocation.planning.inputs.options import reported_switches
from allocation.planning.inputs.periods import shared_types, time_text
from allocation.planning.inputs.whatif import ConvertSpaces, SetPriority
from allocation.planning.plan import Assignment, SectionResult
from allocation.planning.suggesting.suggestion import Suggestion
from allocation.planning.waiting import wait_reason
from allocation.reports.report import Report
from allocation.reports.sections import accessible, choices, permit_types, shuttles, suggestions
from allocation.reports.sections.lots import zone_totals
from allocation.reports.sections.outcomes import Outcome, outcomes
from allocation.reports.sections.people import to_review
from allocation.reports.sections.today import AgainstToday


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
                "permit_zone": zone or None,
            }
            | {name: value for name in ("turnout", "swing") if (value := getattr(section, name)) is not None}
            | _by_period(result)
            | ({"overheld": result.is_overheld} if plan.options.protect_holders else {})
            for (section, result), zone in zip(report.sections(), report.zones.of_section, strict=True)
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
        **{switch.name: is_on for switch, is_on in reported_switches(plan.options).items()},
        "swing": campus.swing,
        "risk_with_swing": None if plan.risk_with_swing is None else round(plan.risk_with_swing, 6),
        "walk_gap": plan.walk_gap,
        "placed_gap": plan.placed_gap,
        "permit_types": [
            {
                "permit_type": total.permit_type,
                "placed": total.placed,
                "waiting": total.waiting,
                "fell_back": total.fell_back,
                "revenue": _optional(total.revenue),
            }
            for total in permit_types.type_totals(report)
        ],
        "revenue": _optional(permit_types.revenue(report)),
    }
    if report.today:
        data["today"] = _today(report, report.today)
    if report.in_force:
        data["in_force"] = _in_force(report.in_force)
    if report.renewal:
        data["renewal"] = report.renewal._asdict()
    if doubt := revenue_in_doubt(campus, plan):
        data["revenue_in_doubt"] = {"holders": doubt.holders, "revenue": _number(doubt.revenue)}
    data |= _forecasts(report)
    if report.suggestions is not None:
        data["suggestions"] = [_suggestion(report, each) for each in report.suggestions]
    if report.is_by_choice:
        data["choices"] = {
            "met": list(plan.choices_met),
            "walk_without_choices": _optional(plan.walk_without_choices),
            "demand": [each._asdict() for each in choices.demands(report)],
        }
    if report.zones:
        data["zones"] = _zones(report)
    if shuttles.has_shuttles(campus):
        data["shuttle"] = _shuttle(report)
    if guessed := [each.name for each in campus.permit_types if each.is_guess]:
        data["guesses"] = guessed
    if accessible.has_accessible_permits(campus):
        data["accessible"] = _accessible(report)
    if campus.ada_check:
        data["ada_check"] = _ada_check(campus)
    if campus.periods:
        data["periods"] = _periods(campus)
    if plan.psi is not None:
        data["psi"] = round(plan.psi, 6)
    if plan.options.method == "ceiling":
        data["max_risk"] = plan.options.max_risk
    if campus.people:
        data["people"] = _people(report)
        data |= {"moved": plan.moved, "lost": plan.lost, "seed": plan.options.seed}
    return data


def permits_json(report: Report, rows: Iterable[Outcome]) -> list[dict[str, Any]]:
    codes = {building.name: building.code for building in report.campus.buildings}
    return [
        {
            "id": person.id,
            "name": person.name,
            "email": person.email,
            "building": None if person.building == NO_BUILDING else person.building,
            "building_code": codes.get(person.building) or None,
            "status": row.status,
            "permit_type": row.permit_type,
            "lot": row.lot,
            "permit_zone": row.zone or None,
            "type_asked_for": person.permit_type,
            "choice": row.choice,
            "waiting_list_place": row.waiting_place,
            "kept_columns": kept_values(person.kept_columns),
        }
        for row in rows
        for person in [row.person]
    ]


def _suggestion(report: Report, suggestion: Suggestion) -> dict[str, Any]:
    def change(each: ConvertSpaces | SetPriority) -> dict[str, Any]:
        if isinstance(each, SetPriority):
            return vars(each)
        signs = {"from": list(each.permit_types), "to": list(each.to_types)}
        zone = {"permit_zone": each.permit_zone} if each.permit_zone else {}
        return {"lot": each.lot, **signs, "spaces": each.spaces, **zone}

    kinds = {"priority": {"kind": "priority"}, "ceiling": {"kind": "relieve"}}
    return {
        **kinds.get(suggestion.aim, {"kind": "re-sign", "aim": suggestion.aim}),
        "waiting": suggestion.waiting,
        "total_walk": _number(suggestion.total_walk),
        "worst_risk": round(suggestion.worst_risk, 6),
        "changes": list(map(change, suggestion.changes)),
        "sentence": suggestions.sentence(report, suggestion),
    }


def _forecasts(report: Report) -> dict[str, Any]:
    plan, data = report.plan, dict[str, Any]()
    if plan.opening_risk is not None:
        data["opening"] = {
            "rush": report.campus.rush,
            "worst_risk": round(plan.opening_risk, 6),
            "release_afterwards": plan.later_permits,
        }
    if plan.campus_risk is not None:
        data["whole_campus"] = {"risk": round(plan.campus_risk, 6), "turned_away_on_a_bad_day": plan.bad_day}
    if plan.free_choice:
        data["free_choice"] = [
            {
                name: value if name == "permit_type" else round(value, 6)
                for name, value in each._asdict().items()
            }
            for each in plan.free_choice
        ]
    return data


def _people(report: Report) -> list[dict[str, Any]]:
    campus = report.campus
    rows = zip(
        report.lots_of_people(),
        report.types_given,
        report.plan.placements.choice or repeat(None),
        strict=False,
    )
    people: list[dict[str, Any]] = [
        {"id": person.id, "lot": lot, "permit_type": name, "choice": choice}
        for (person, lot), name, choice in rows
    ]
    if report.zones:
        for entry, section in zip(people, report.plan.placements.section, strict=True):
            entry["permit_zone"] = (section >= 0 and report.zones.of_section[section]) or None
    if shuttles.has_shuttles(campus):
        for entry, (person, lot) in zip(people, report.lots_of_people(), strict=True):
            entry["shuttle"] = lot is not None and campus.is_ride(person.building, lot)
    return people


def _today(report: Report, today: Today) -> dict[str, Any]:
    now = {(section.lot, frozenset(section.permit_types)): section for section in today.sections}
    zones = {
        report.zones.label(zone): zone
        for zone in (*report.zones.names, *(s.zone for s in today.sections))
        if zone
    }
    walks = {"total_walk": today.total_walk, "average_walk": today.average_walk, "walkers": today.walkers}
    return {
        **(
            {key: _number(value) for key, value in walks.items() if value is not None}
            if today.walkers
            else {}
        ),
        "permits": today.out.total(),
        "waiting": today.waiting,
        "worst_risk": round(today.worst_risk, 6),
        "turned_away": round(today.turned_away, 6),
        "revenue": _optional(today.revenue),
        "sections": [
            {"permits": sum(old.holders.values()), "risk": round(old.risk, 6)}
            if (old := now.get(section.key))
            else {"permits": 0, "risk": 0.0}
            for section in report.campus.sections
        ],
        "changes": [
            {
                "lot": None if place in zones else place,
                "permit_zone": zones.get(place),
                "today": dict(change.today),
                "planned": dict(change.planned),
                "change": change.planned.total() - change.today.total(),
            }
            for place, change in AgainstToday(report, today).changes().items()
        ],
        "without_spaces": [stray._asdict() for stray in today.strays],
    }


def _in_force(in_force: InForce) -> dict[str, Any]:
    return {
        "name": in_force.name,
        "number": in_force.number,
        "permits": in_force.out.total(),
        "waiting": in_force.waiting,
        "average_walk": _optional(in_force.average_walk),
        "worst_risk": round(in_force.worst_risk, 6),
        "turned_away": round(in_force.turned_away, 6),
        "revenue": _optional(in_force.revenue),
    }


def _zones(report: Report) -> list[dict[str, Any]]:
    totals = {total.name: total for total in zone_totals(report)}
    return [
        {
            "permit_zone": zone,
            "lots": report.zones.lots(zone),
            "sections": sorted(report.zones.sections[zone]),
            "spaces": total.spaces,
            "limit": total.limit,
            "permits": total.permits,
            "risk": round(total.risk, 6),
        }
        for zone in report.zones.names
        for total in [totals[report.zones.label(zone)]]
    ]


def _shuttle(report: Report) -> dict[str, Any]:
    riders = shuttles.riders(report)
    return {
        "riders": sum(riders.values()),
        "average_walk_without_riders": _optional(shuttles.walk_without_riders(report)),
        "rides": [{"lot": lot, "building": name, "users": users} for (lot, name), users in riders.items()],
    }


def _accessible(report: Report) -> dict[str, Any]:
    campus, far = report.campus, accessibility.long_walks(report.campus, report.plan)
    data: dict[str, Any] = {
        "long_walks": [
            entry | {"walk": _number(row.walk)} for entry, row in zip(_assignments(far), far, strict=True)
        ],
        "waiting": sum(group.users for group in accessibility.left_waiting(campus, report.plan)),
    }
    if campus.people:
        data["people"] = [row.person.id for row in to_review(campus, outcomes(report))]
    return data


def _ada_check(campus: Campus) -> dict[str, Any]:
    checks = accessibility.check_lots(campus)
    return {
        "accessible": sum(check.accessible for check in checks),
        "required": sum(check.required for check in checks),
        "lots": [check._asdict() | {"short": check.short} for check in checks],
    }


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


def _optional(value: float | None) -> int | float | None:
    return None if value is None else _number(value)


def _number(value: float) -> int | float:
    value = round(float(value), 6)
    return int(value) if value.is_integer() else value
