"""What a run says of accessible permits and spaces. It names no person."""

from allocation.planning.analysis.accessibility import (
    LONG_WALK_METRES,
    check_lots,
    in_ordinary_spaces,
    left_waiting,
    long_walks,
)
from allocation.planning.inputs.campus import METRES_PER_UNIT, Campus
from allocation.planning.phrases import counted, listed
from allocation.planning.waiting import wait_reason
from allocation.reports import formats
from allocation.reports.report import Report
from allocation.reports.table import WHOLE, Cell, Column, Table

ADVICE = (
    "This is advice, not a finding: accessible spaces may lawfully be grouped in another lot, if that gives as "
    "good or better access."
)


def has_accessible_permits(campus: Campus) -> bool:
    return any(each.accessible and not each.set_aside for each in campus.permit_types)


def long_walk(campus: Campus) -> str:
    return formats.length(LONG_WALK_METRES / METRES_PER_UNIT[campus.unit], campus.unit)


def sentences(report: Report) -> list[str]:
    return [*holder_sentences(report), *check_sentences(report.campus)]


def needs_review(report: Report) -> bool:
    campus, plan = report.campus, report.plan
    is_short = campus.ada_check and any(check.short for check in check_lots(campus))
    checks = long_walks, left_waiting, in_ordinary_spaces
    return is_short or (has_accessible_permits(campus) and any(check(campus, plan) for check in checks))


def holder_sentences(report: Report) -> list[str]:
    campus = report.campus
    if not has_accessible_permits(campus):
        return []
    far, waiting = long_walks(campus, report.plan), sum(g.users for g in left_waiting(campus, report.plan))
    sentence = f"No holder of an accessible permit walks over {long_walk(campus)}."
    if far:
        who = counted(
            sum(row.users for row in far),
            "holder of an accessible permit walks",
            "holders of accessible permits walk",
        )
        sentence = (
            f"{who} over {long_walk(campus)}; the longest is {formats.length(far[0].walk, campus.unit)}, "
            f"from {far[0].lot} to {far[0].building}."
        )
    sentence += f" {counted(waiting, 'person waits', 'people wait')} for one." * bool(waiting)
    if not campus.has_walks:
        who = counted(waiting, "person waits", "people wait") if waiting else "Nobody waits"
        sentence = f"{who} for an accessible permit."
    if not (ordinary := in_ordinary_spaces(campus, report.plan)):
        return [sentence]
    who = counted(ordinary, "holder of an accessible permit gets", "holders of accessible permits get")
    return [sentence, f"{who} ordinary spaces, not accessible ones."]


def check_sentences(campus: Campus) -> list[str]:
    if not campus.ada_check:
        return []
    checks = check_lots(campus)
    totals = (
        f"The campus has {sum(check.accessible for check in checks):,} in all, and its lots call for "
        f"{sum(check.required for check in checks):,}."
    )
    if not (short := [check.lot for check in checks if check.short]):
        return [f"Every lot has the accessible spaces that the American table (ADA 208.2) asks for. {totals}"]
    unmarked = " No permit type is marked as accessible." * (
        not any(t.accessible for t in campus.permit_types)
    )
    return [
        f"{listed(short)} {'has' if len(short) == 1 else 'have'} fewer accessible spaces than the American table "
        f"(ADA 208.2) asks for.{unmarked} {totals} {ADVICE}"
    ]


def holder_table(report: Report) -> Table:
    campus, plan = report.campus, report.plan
    rows: list[list[Cell]] = [
        [*group[:2], None, group.users, None, f"Waiting. {wait_reason(campus, group)}"]
        for group in left_waiting(campus, plan)
    ]
    rows += (
        [*row[:3], row.users, row.walk, "By shuttle" * campus.is_ride(row.building, row.lot)]
        for row in long_walks(campus, plan)
    )
    columns = [
        *map(Column, ["Building", "Permit type", "Lot"]),
        Column("People", WHOLE),
        Column(f"Walk ({campus.unit})", WHOLE, is_walk=True),
        *[Column("Note")] * any(row[-1] for row in rows),
    ]
    return Table("Accessible permits to review", columns, [row[: len(columns)] for row in rows]).walks_if(
        campus.has_walks
    )


def check_table(campus: Campus) -> Table:
    checks = check_lots(campus) if campus.ada_check else []
    return Table(
        "Accessible spaces by lot",
        [
            Column("Lot"),
            *(Column(label, WHOLE) for label in ("All spaces", "Accessible", "Called for")),
            Column("Advice"),
        ],
        [[*check, f"▲ {check.short:,} short" if check.short else "enough"] for check in checks],
        ["Campus", *(sum(column) for column in list(zip(*checks, strict=True))[1:]), ""] if checks else (),
    )
