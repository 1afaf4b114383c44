"""The plan building by building: who parks where, how far they walk and who waits."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from allocation.planning.inputs.campus import NO_BUILDING, SOURCES, Campus
from allocation.planning.names import natural_key
from allocation.planning.plan import Assignment
from allocation.planning.waiting import wait_reason
from allocation.reports import formats
from allocation.reports.report import Report
from allocation.reports.table import TENTHS, WHOLE, Cell, Column, Table, ratio


@dataclass
class BuildingTotal:
    name: str
    placed: int = 0
    waiting: int = 0
    total_walk: float = 0.0
    longest_walk: float = 0.0

    @property
    def average_walk(self) -> float | None:
        return ratio(self.total_walk, self.placed)


def building_totals(report: Report) -> list[BuildingTotal]:
    totals = {name: BuildingTotal(name) for name in sorted(report.campus.building_index, key=natural_key)}
    if any(building == NO_BUILDING for building, _ in report.campus.demand):
        totals.setdefault(NO_BUILDING, BuildingTotal(NO_BUILDING))
    for row in report.plan.assignments:
        building = totals[row.building]
        building.placed += row.users
        building.total_walk += row.users * row.walk
        building.longest_walk = max(building.longest_walk, row.walk)
    for group in report.plan.waitlist:
        totals[group.building].waiting += group.users
    return list(totals.values())


def by_building(report: Report, *, worst_first: bool = False) -> Table:
    plan, unit, totals = report.plan, report.campus.unit, building_totals(report)
    if worst_first:
        totals.sort(key=lambda total: -(total.average_walk or 0))

    def row(total: BuildingTotal) -> list[Cell]:
        average = total.average_walk
        walks = (
            [None] * 3 if average is None else [average, formats.minutes(average, unit), total.longest_walk]
        )
        return [total.name, total.placed, total.waiting, *walks]

    return Table(
        "By building",
        [
            Column("Building"),
            Column("With a permit", WHOLE),
            Column("Waiting", WHOLE),
            Column(f"Average walk ({unit})", WHOLE),
            Column("Minutes", TENTHS),
            Column(f"Longest walk ({unit})", WHOLE),
        ],
        [row(total) for total in totals],
        row(BuildingTotal("All buildings", plan.placed, plan.waiting, plan.total_walk, plan.longest_walk)),
    )


def allocation_table(report: Report, title: str, assignments: Sequence[Assignment]) -> Table:
    campus, has_zones = report.campus, bool(report.zones) and any(a.section is not None for a in assignments)
    return Table(
        title,
        [
            Column("Building", is_walk=True),
            Column("Permit type"),
            Column("Lot"),
            Column("Section"),
            Column("Distance is", is_walk=True),
            Column("People", WHOLE),
            Column(f"Walk ({campus.unit})", TENTHS, is_walk=True),
            Column("Minutes", TENTHS, is_walk=True),
            Column(f"Total walk ({campus.unit})", TENTHS, is_walk=True),
            *[Column("Permit zone")] * has_zones,
        ],
        [
            [
                *row[:3],
                "any space" if row.section is None else campus.sections[row.section].types_label,
                source_of(campus, row),
                row.users,
                row.walk,
                formats.minutes(row.walk, campus.unit),
                row.users * row.walk,
                *[report.zones.of_section[row.section or 0]] * has_zones,
            ]
            for row in assignments
        ],
    ).walks_if(campus.has_walks)


def source_of(campus: Campus, row: Assignment) -> str:
    """Where its distance comes from."""
    if row.building not in campus.building_index:
        return "an average"
    return SOURCES[campus.sources[campus.building_index[row.building], campus.lot_index[row.lot]]]


def waiting_totals(report: Report) -> Table:
    """The most people first."""
    users: Counter[tuple[str, str]] = Counter()
    buildings = defaultdict(set)
    for group in report.plan.waitlist:
        key = group.permit_type, wait_reason(report.campus, group._replace(building="their building"))
        users[key] += group.users
        buildings[key].add(group.building)
    return Table(
        "Waiting by type",
        [
            Column("Permit type"),
            Column("People", WHOLE),
            Column("Buildings", WHOLE, is_walk=True),
            Column("Why they wait"),
        ],
        [[name, count, len(buildings[name, why]), why] for (name, why), count in users.most_common()],
        ["Total", users.total(), len(set().union(*buildings.values())), ""] if len(users) > 1 else (),
    ).walks_if(report.campus.has_walks)


def waiting_table(report: Report) -> Table:
    return Table(
        "Waiting",
        [Column("Building"), Column("Permit type"), Column("People", WHOLE), Column("Why they wait")],
        [[*group[:3], wait_reason(report.campus, group)] for group in report.plan.waitlist],
    )
