"""Sheets and their layouts, merged into a campus: all of them, or every problem."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from allocation.counts.readings import Issued
from allocation.planning.inputs.campus import (
    MAX_BUILDINGS,
    MAX_LOTS,
    MAX_PEOPLE,
    MAX_PERIODS,
    MAX_PERMIT_TYPES,
    NO_BUILDING,
    Campus,
)
from allocation.planning.names import name_key, suggestion
from allocation.tables.cells.numbers import is_none
from allocation.tables.cleaning.in_force import settle_with_the_plan
from allocation.tables.cleaning.priorities import column_of_groups
from allocation.tables.cleaning.rows import Leaving
from allocation.tables.cleaning.state import Cleaning
from allocation.tables.codes import Code
from allocation.tables.counts.issued import read_issued
from allocation.tables.detect.layout import Layout
from allocation.tables.detect.meanings import (
    KEY_MEANINGS,
    MEANINGS,
    NAME_MEANINGS,
    NEEDED_TABLES,
    TABLE_LABELS,
    TYPE_COLUMNS,
    type_in_heading,
)
from allocation.tables.formats.files import held_whole
from allocation.tables.formats.sheet import Sheet, cell_text
from allocation.tables.formatted.cells import key, name_column
from allocation.tables.problems import Problem, TableError, listed, quoted
from allocation.tables.questions import Asking
from allocation.tables.readers.buildings import read_buildings
from allocation.tables.readers.coordinate_checks import reconcile_locations
from allocation.tables.readers.distances import read_distances
from allocation.tables.readers.draft import Draft, Options
from allocation.tables.readers.kinds_of_rows import ask_about_kinds
from allocation.tables.readers.lots import check_unlisted_sections, read_lots
from allocation.tables.readers.people import drop_lost_references, read_people
from allocation.tables.readers.people_in_zones import settle_zones
from allocation.tables.readers.periods import read_periods
from allocation.tables.readers.permit_types import read_types, require_show_ups
from allocation.tables.readers.rows import Account, sort_rows
from allocation.tables.readers.settings import read_settings
from allocation.tables.readers.table import Table
from allocation.tables.readers.timetable import read_timetable
from allocation.tables.readers.units import note_scales

__all__ = ["Account", "Imported", "Options", "merge"]

BY_STATUS = "by their status"  # a reason in an `Account`
NAMES_SHOWN = 5
_MOST = {
    "permit_types": MAX_PERMIT_TYPES,
    "periods": MAX_PERIODS,
    "lots": MAX_LOTS,
    "buildings": MAX_BUILDINGS,
    "people": MAX_PEOPLE,
}


@dataclass(frozen=True)
class Imported:
    campus: Campus
    warnings: list[str]
    accounts: list[Account]  # one per sheet, in their order
    issued: list[Issued] = field(default_factory=list)  # as `read_issued` gives them
    notices: list[str] = field(default_factory=list)  # as in `Draft`
    people_not_listed: int = 0  # likewise


def merge(
    base: Campus,
    sheets: Sequence[Sheet],
    layouts: Sequence[Layout],
    options: Options,
    *,
    asking: Asking | None = None,
    cleaning: Cleaning | None = None,
) -> Imported:
    """Raises TableError. Sheets of counts are left for `counts.read`, which needs the finished campus.

    Questions are noted in `asking`. Without it, an assumed answer becomes a warning and a missing one a problem.
    """
    draft = Draft.of(base, options, {layout.table for layout in layouts if layout.table}, asking)
    tables = [
        Table(sheet if layout.table in (None, "counts") else held_whole(sheet), layout, draft)
        for sheet, layout in zip(sheets, layouts, strict=True)
    ]
    accounts = {table: Account(table.sheet.name, table.sheet.source, None, 0, {}) for table in tables}
    draft.cleaning = cleaning or Cleaning()
    leaving = Leaving(draft, tables)
    needed = () if options.allow_incomplete else _needed_tables(tables)
    _note_sheets(draft, tables, needed)

    def prepared(name: str) -> list[Table]:
        """Rows are sorted only now, as telling a total from a name needs the tables read before."""
        ready = []
        for table in tables:
            if table.name == name and _has_usable_header(table):
                accounts[table] = leaving.take_out(table, sort_rows(table))
                note_scales(table)
                ask_about_kinds(table)
                _warn_of_unread_parts(table)
                ready.append(table)
        leaving.limit_removal(name)
        _warn_if_empty(draft, name, ready)
        return ready if _has_sensible_size(draft, name, ready, name in needed) else []

    read_settings(draft, prepared("campus"))
    blank = read_types(draft, ready) if (ready := prepared("permit_types")) else {}
    if ready := prepared("lots"):
        read_lots(draft, ready)
    people = prepared("people")
    if ready := prepared("buildings"):
        _read_buildings(draft, ready, people)
    leaving.add_places()
    reconcile_locations(draft, tables)
    read_periods(draft, prepared("periods"))
    require_show_ups(draft, blank)
    check_unlisted_sections(draft)
    _check_totals(draft, "permit_types", "periods", "lots", "buildings")
    if len(draft.lots) > MAX_LOTS or len(draft.buildings) > MAX_BUILDINGS:
        draft.problems.raise_if_any()
    require_distances = read_distances(draft, prepared("distances"))
    if people:
        leaving.limit_removal("people")
        read_people(draft, people)
        leaving.spare_people()
        accounts |= {table: _without_ended(accounts[table], table.ended) for table in people if table.ended}
    if options.remove_missing:
        drop_lost_references(draft)
    read_timetable(draft, prepared("timetable"))
    require_distances()
    _check_totals(draft, "people")
    issued = read_issued(prepared("issued"))
    leaving.note_faults()
    draft.problems.raise_if_any()
    if draft.asking.unanswered:
        raise TableError([])
    settle_zones(draft)
    settle_with_the_plan(draft, people)
    _warn_of_created_types(draft)
    accounts = {table: replace(each, first_names=_first_names(table)) for table, each in accounts.items()}
    return Imported(
        draft.campus(),
        draft.all_warnings(),
        [*accounts.values()],
        issued,
        draft.notices,
        draft.people_not_listed,
    )


def _first_names(table: Table) -> tuple[str, ...]:
    column = (table.columns("id") or [name_column(table) or 0])[0]
    return tuple(dict.fromkeys(key(row, column) for row in table.rows[:NAMES_SHOWN]))


def _without_ended(account: Account, rows: list[int]) -> Account:
    skipped = account.skipped | {BY_STATUS: tuple(rows)}
    return replace(account, rows_read=account.rows_read - len(rows), skipped=skipped)


def _read_buildings(draft: Draft, tables: list[Table], people: list[Table]) -> None:
    """A list of people, stored or uploaded, takes the place of the buildings' headcounts."""
    stored = draft.base.people
    has_people = stored or any(table.rows for table in people) or "people" in draft.unreliable
    if stored and not people and any(table.columns("headcount", "headcount_for") for table in tables):
        draft.warnings.append(
            "This campus has a list of people, so plans count those and not these headcounts."
        )
    has_demand = has_people or any(each.wanted is not None for each in draft.types.values())
    read_buildings(draft, tables, needs_headcounts=not draft.options.allow_incomplete and not has_demand)


def _needed_tables(tables: list[Table]) -> Sequence[str]:
    """No buildings are needed where the demand is in none: `wanted`, or people who name no building."""
    people = [table for table in tables if table.name == "people"]
    names_some = any(
        not is_none(row[column]) and name_key(cell_text(row[column])) != name_key(NO_BUILDING)
        for table in people
        for column in table.columns("building")
        for row in table.sheet.rows[table.sheet.last_heading_row(table.layout.header_row) :]
        if column < len(row)
    )
    has_demand = people or any(table.name == "permit_types" and table.columns("wanted") for table in tables)
    return [name for name in NEEDED_TABLES if name != "buildings" or names_some or not has_demand]


def _report(draft: Draft, table: str, message: str, *, code: Code) -> None:
    draft.problems.add(Problem.general(code, message, table))
    draft.unreliable.add(table)


def _note_sheets(draft: Draft, tables: list[Table], needed: Sequence[str]) -> None:
    skipped = []
    for table in tables:
        sheet = table.sheet
        _note_ambiguities(table)
        if table.name and table.name not in TABLE_LABELS:
            _report(
                draft,
                table.name,
                f"there is no such table; choose one of {listed(list(TABLE_LABELS))}.",
                code="unknown_table",
            )
        elif table.name == "counts":
            continue
        elif table.name:
            draft.warnings.extend(f"{sheet.label}: {warning}" for warning in sheet.warnings)
        elif next(sheet.filled_rows(), None):
            skipped.append(sheet.source if sheet.delimiter else sheet.name)
            if not table.layout.ambiguities:
                draft.warnings.append(why_skipped(sheet))
        if table.name == "distances" and table.columns("distance_to"):
            names = [table.headers[column] for column in table.columns("distance_to")]
            for column in table.columns("building", "lot"):
                names += [cell_text(row[column]) for row in sheet.rows if column < len(row)]
            draft.names_in_distances.update(map(name_key, names))
    aside = f" (not recognised: {listed(skipped)})" if skipped else ""
    if not draft.supplied:
        advice = f"name each file or sheet one of {listed(list(TABLE_LABELS))}."
        _report(draft, "", f"No table was found{aside}; {advice}", code="no_table")
        draft.problems.raise_if_any()
    for name in needed:
        if name not in draft.supplied and not draft.records(name):
            _report(
                draft,
                name,
                f'the table is missing{aside}; add {name}.csv, or a sheet called "{name}".',
                code="missing_table",
            )


def why_skipped(sheet: Sheet) -> str:
    headings = next((sheet.texts(at) for at, row in sheet.filled_rows() if len(row) - row.count("") > 1), [])
    why = f" Its headings are {listed([*filter(None, headings)], 6)}." if headings else ""
    if sheet.hidden:
        why = " It is hidden."
    return f"{sheet.label}: skipped; it was not read as any of the tables.{why}"


def _note_ambiguities(table: Table) -> None:
    """Each has as its data the choice that would settle or change it. The preview has asked these already."""
    for ambiguity in table.layout.ambiguities:
        data: dict[str, Any] = {"sheet": table.sheet.name, "other": str(ambiguity.choices[-1])}
        if meaning := ambiguity.meaning:
            others = [column for column in map(int, ambiguity.choices) if table.meanings[column] != meaning]
            data = {"meaning": meaning, "other": table.heading(others[0]) if others else ""}
        if ambiguity.is_open:
            table.report(
                table.header,
                None,
                ambiguity.why,
                code="ambiguous_column" if meaning else "ambiguous_table",
                **data,
            )
        elif not data["other"] and meaning in KEY_MEANINGS.get(table.name, ()):
            table.warn(ambiguity.why)  # the table cannot do without it, so there is no other choice
        else:
            table.warn(ambiguity.why, None, code="guessed_column" if meaning else "guessed_table", **data)


def _has_usable_header(table: Table) -> bool:
    name = NAME_MEANINGS.get(table.name)
    if not 0 <= table.layout.header_row <= len(table.sheet.rows):
        table.report(
            None,
            None,
            f"the sheet has no row {table.layout.header_row}; choose the header's row.",
            code="no_header_row",
        )
    elif table.has_sound_meanings() and (name is None or table.require(name)):
        return True
    table.draft.unreliable.add(table.name)
    return False


def _has_sensible_size(draft: Draft, name: str, tables: list[Table], is_needed: bool) -> bool:
    if name not in _MOST or not tables:
        return True
    columns = [(table, table.columns(NAME_MEANINGS[name])[0]) for table in tables]
    count = sum(len(table.rows) for table in tables)
    if count > _MOST[name] and name != "people":  # a lot or building may take several rows
        count = len(
            {name_key(cell_text(row.cells[column])) for table, column in columns for row in table.rows}
        )
    if count > _MOST[name]:
        advice = "combine those that are alike" if name == "periods" else "split it up"
        _report(
            draft,
            name,
            f"the table lists {count:,}, and a campus can have {_MOST[name]:,}; {advice}.",
            code="too_many_records",
        )
        return False
    if not count and is_needed and not draft.records(name):
        _report(draft, name, "the table has no rows below its header; add them.", code="empty_table")
        return False
    return True


def _warn_if_empty(draft: Draft, name: str, tables: list[Table]) -> None:
    held = len(draft.people if name == "people" else draft.records(name)) if name in _MOST else 0
    if held and draft.options.remove_missing and tables and not any(table.rows for table in tables):
        tables[0].warn(f"the table has no rows, so everything in it is removed: the campus has {held:,}.")
        return
    for table in tables:
        # An export has a sheet for every table, whatever the campus holds.
        is_exported = "campus" in draft.supplied and not table.sheet.delimiter and table.sheet.name == name
        if not table.rows and not is_exported:
            instead = " The buildings' headcounts are used." if name == "people" and not held else ""
            is_alone = not any(other.rows for other in tables)
            table.warn(f"the table has no rows below its header, so nothing was read.{instead * is_alone}")


def _check_totals(draft: Draft, *names: str) -> None:
    for name in names:
        count = len(draft.people if name == "people" else draft.records(name))
        if count > _MOST[name]:
            _report(
                draft,
                name,
                f"the campus would have {count:,}, and can have {_MOST[name]:,}; remove some.",
                code="too_many_records",
            )


def _warn_of_unread_parts(table: Table) -> None:
    if table.name == "timetable":  # of which only two columns matter
        return
    offered = column_of_groups(table)
    width = table.sheet.width  # without the columns that `formatted` added
    ignored = [
        column
        for column in table.columns("")
        if column < width
        and column != offered
        and (table.headers[column] or any(cell_text(row.cells[column]) for row in table.rows))
    ]
    if ignored:
        headings = [table.headers[column] or f"column {table.heading(column)}" for column in ignored]
        absent = [code for code, _ in MEANINGS[table.name] if code and not table.columns(code)]
        hints = [
            f" If {quoted(heading)} means {quoted(close)}, rename it."
            for heading in headings[:30]
            if name_key(heading) not in absent and (close := suggestion(heading, absent))
        ]
        if table.name in TYPE_COLUMNS:
            types = [each.name for each in table.draft.types.values()]
            hints += [
                f" {quoted(heading)} was not counted; if it belongs to {quoted(name)}, add it to that column."
                for heading in headings[:30]
                if "(" in heading and (name := type_in_heading(heading.partition("(")[0], types))
            ]
        table.warn(f"columns ignored: {listed(headings, 30)}.{''.join(hints)}")
    for column in table.columns(NAME_MEANINGS.get(table.name, "name")):
        table.warn_of_mangled_names(column)


def _warn_of_created_types(draft: Draft) -> None:
    created = [
        t.name for t in draft.types.values() if t.name not in draft.base.type_by_name and not t.show_up
    ]
    if created and "permit_types" not in draft.supplied:
        draft.warnings.append(
            "New permit types were created as shared, with no show-up rate yet: "
            f"{listed(created, MAX_PERMIT_TYPES)}."
        )
