"""Lists of the plan's people: choosing, counting and grouping them, and their table."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial

from allocation.planning.analysis.accessibility import is_too_far
from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.kept_columns import kept_table
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import name_key, natural_key
from allocation.reports.report import Report
from allocation.reports.sections import shuttles
from allocation.reports.sections.outcomes import LEFT, STATUSES, Outcome
from allocation.reports.sections.outcomes import outcomes as outcomes
from allocation.reports.sections.why import Explainer
from allocation.reports.table import TEXT, WHOLE, Column, Table

OFFER_COLUMNS = "Type asked for", "Choice", "Waiting for"  # where there are choices or fallbacks


def status_label(row: Outcome) -> str:
    if row.status == LEFT:
        return "Left the list"
    return "Keeps their zone" if row.zone and row.status == "keeps" else STATUSES[row.status]


def status_labels(zones: Zones) -> dict[str, str]:
    return STATUSES | {"keeps": "Keeps their zone or lot"} if zones else STATUSES


def status_counts(rows: Iterable[Outcome]) -> dict[str, int]:
    counts = Counter(row.status for row in rows)
    return {status: counts[status] for status in STATUSES if counts[status] or status != "moves_up"}


def waiting_list(rows: Iterable[Outcome]) -> list[Outcome]:
    return sorted((row for row in rows if row.lot is None), key=lambda row: row.queue_place)


def moves(rows: Iterable[Outcome]) -> list[Outcome]:
    return [row for row in rows if row.status in ("moves_up", "moves", "loses")]


def to_review(campus: Campus, rows: Iterable[Outcome]) -> list[Outcome]:
    """Those on accessible permits who walk too far, or wait."""
    return [
        row
        for row in rows
        if campus.type_by_name[row.person.permit_type].accessible
        and (row.lot is None or is_too_far(campus, row.person.building, row.person.permit_type, row.lot))
    ]


def matching(
    campus: Campus,
    rows: list[Outcome],
    *,
    text: str = "",
    building: str = "",
    zone: str = "",
    lot: str = "",
    show: str = "",
    waiting_for: str = "",
) -> list[Outcome]:
    """`show` is a status, or "accessible", "waiting" or "changes". `waiting_for` names a waiting list."""
    if show in STATUSES:
        rows = [row for row in rows if row.status == show]
    elif show == "accessible":
        rows = to_review(campus, rows)
    elif show:
        rows = waiting_list(rows) if show == "waiting" else moves(rows)
    if waiting_for:
        rows = sorted(
            (row for row in rows if waiting_for in dict(row.lists)), key=lambda row: row.queue_place
        )
    if zone:
        rows = [row for row in rows if row.zone == zone]
    if building or lot:
        rows = [row for row in rows if building in ("", row.person.building) and lot in ("", row.lot)]
    for word in name_key(text).split():
        rows = [
            row for row in rows if word in f"{row.person.id} {row.person.name} {row.person.email}".casefold()
        ]
    return rows


def people_table(report: Report, title: str, rows: Sequence[Outcome], *, why: bool = True) -> Table:
    """The same columns serve the workbook, a mail merge and a permit system."""
    campus, explainer = report.campus, Explainer(report)
    walk, is_ride = cache(partial(_walk_for_letters, campus)), cache(campus.is_ride)
    has_zones, has_shuttles = bool(report.zones), shuttles.has_shuttles(campus)
    has_offers = report.is_by_choice or bool(report.plan.fell_back)
    columns = [
        *map(Column, ["ID", "Name", "Email"]),
        Column("Building", is_walk=True),
        *map(Column, ["Permit type", "Status", "Previous lot", "Lot", "Section"]),
        Column(f"Walk ({campus.unit})", WHOLE, is_walk=True),
        Column("Queue place", WHOLE),
        Column("Waiting list place", WHOLE),
        *([Column("Why")] if why else []),
        *[Column("Permit zone")] * has_zones,
        *[Column("Shuttle")] * has_shuttles,
        Column("Waiting place in type", WHOLE),
        *[*map(Column, OFFER_COLUMNS, (TEXT, WHOLE, TEXT))] * has_offers,
    ]
    sections = [section.types_label for section in campus.sections]
    return Table(
        title,
        columns,
        [
            [
                row.person.id,
                row.person.name,
                row.person.email,
                row.person.building,
                row.permit_type or row.person.permit_type,
                status_label(row),
                row.person.current_lot,
                row.lot,
                sections[row.section] if row.lot else None,
                walk(row.person.building, row.lot) if row.lot and campus.has_walks else None,
                row.queue_place or None,
                row.waiting_place,
                *([explainer.why(row)] if why else []),
                *([row.zone or None] if has_zones else []),
                *(
                    ["yes" if row.lot and is_ride(row.person.building, row.lot) else None]
                    if has_shuttles
                    else []
                ),
                row.place_in_type,
                *([row.person.permit_type, row.choice, lists_text(row) or None] if has_offers else []),
            ]
            for row in rows
        ],
    )


def with_own_columns(table: Table, campus: Campus, rows: Sequence[Outcome]) -> Table:
    """Adds to a `people_table` what the office's other systems go by: building codes, and the kept columns."""
    codes = {building.name: building.code for building in campus.buildings if building.code}
    own = [("Building code", [codes.get(row.person.building) for row in rows])] if codes else []
    # Everybody's headings, so that a part of the list has the columns of the whole.
    kept = kept_table(row.person for row in rows)
    headings = kept if len(rows) == len(campus.people) else kept_table(campus.people)
    own += [(heading, kept.get(heading) or [None] * len(rows)) for heading in headings]
    if not own:
        return table
    columns = list(table.columns)
    for label, _ in own:
        while field_name(label) in {"", *(field_name(column.label) for column in columns)}:
            label = f"Kept {label}"
        columns.append(Column(label))
    cells = zip(table.rows, *(values for _, values in own), strict=True)
    return Table(table.title, columns, [[*row, *more] for row, *more in cells])


def field_name(label: str) -> str:
    """As a mail merge needs it."""
    return "_".join(re.findall(r"\w+", label.lower()))


def lists_text(row: Outcome) -> str:
    return "; ".join(f"{name} (no. {number:,})" for name, number in row.lists)


def _walk_for_letters(campus: Campus, building: str, lot: str) -> float:
    """A typed one stays as it was typed; one worked out from a map has decimals that mean nothing."""
    walk, row = campus.walk(building, lot), campus.building_index.get(building)
    return (
        walk
        if row is not None and walk == campus.distances[row, campus.lot_index[lot]]
        else float(round(walk))
    )


def grouped(
    rows: Iterable[Outcome], by_lot: bool, zone_label: Callable[[str], str] = str
) -> dict[str, list[Outcome]]:
    """By lot, holders of a zone's permits go under the zone."""
    groups = defaultdict(list)
    for row in rows:
        if name := (zone_label(row.zone) if row.zone else row.lot) if by_lot else row.person.building:
            groups[name].append(row)
    return {name: groups[name] for name in sorted(groups, key=natural_key)}
