"""Who would park elsewhere under one run than under another."""

from collections.abc import Iterator, Sequence
from operator import itemgetter

from allocation.planning.inputs.campus import NO_ZONE
from allocation.planning.names import name_key, natural_key
from allocation.reports.report import Report
from allocation.reports.sections.outcomes import LEFT, Outcome, outcomes
from allocation.reports.table import Cell, Column, Table

MOVES, LOSES, GAINS = CHANGES = "Moves", "Loses a permit", "Gains a permit"


def movers(first: Report, second: Report, names: tuple[str, str]) -> Table:
    """Both reports need their people. Another lot of the same zone is no move."""
    rows = []
    for row, before, after in _side_by_side(first, second):
        if change := _change(before, after, second):
            person, places = row.person, (_place(first, before), _place(second, after))
            rows.append([person.id, person.name, person.building, person.permit_type, change, *places])
    rows.sort(key=lambda row: (CHANGES.index(row[4]), natural_key(row[0])))
    labels = "ID", "Name", "Building", "Permit type", "Change", *names
    return Table("Who moves", [*map(Column, labels)], rows)


def changed_permits(first: Report, second: Report) -> list[Outcome]:
    """The second's rows for the movers, and for whoever gets another type. A holder who has left gets one too."""
    return [
        after or Outcome(row.person._replace(current_lot=row.lot), -1, None, 0, None, LEFT)
        for row, before, after in _side_by_side(first, second)
        if _change(before, after, second) or (before and after and before.permit_type != after.permit_type)
    ]


def _side_by_side(first: Report, second: Report) -> Iterator[tuple[Outcome, Outcome | None, Outcome | None]]:
    """Each person's latest outcome, then their first and their second."""
    old, new = ({row.person.id.casefold(): row for row in outcomes(report)} for report in (first, second))
    return ((row, old.get(key), new.get(key)) for key, row in (old | new).items())


def tally(table: Table) -> list[tuple[str, int]]:
    return [(change, sum(row[4] == change for row in table.rows)) for change in CHANGES]


def for_page(table: Table, rows: Sequence[Sequence[Cell]]) -> Table:
    """These rows, with the places next to the person so that a phone shows them, and names only if there are any."""
    names = [1] * any(row[1] for row in rows)
    pick = itemgetter(0, *names, 5, 6, 4, 2, 3)
    return Table(table.title, pick(table.columns), list(map(pick, rows)))


def _change(before: Outcome | None, after: Outcome | None, second: Report) -> str:
    if not (before and before.lot):
        return GAINS if after and after.lot else ""
    if not (after and after.lot):
        return LOSES
    if before.is_fallback != after.is_fallback or (
        after.is_fallback and before.permit_type != after.permit_type
    ):
        return MOVES
    if before.zone and after.zone:
        return "" if name_key(before.zone) == name_key(after.zone) else MOVES
    home = second.zones.home(after.as_given.permit_type, before.lot, before.zone or NO_ZONE)
    return "" if after.section in home else MOVES


def _place(report: Report, row: Outcome | None) -> str:
    if row is None:
        return "Not on the list"
    place = report.zones.label(row.zone) if row.zone else row.lot or "Waiting"
    return f"{place} ({row.permit_type})" if row.is_fallback else place
