"""A campus as the contract's tables. Importing them again gives the same campus."""

import io
from collections.abc import Iterable, Sequence
from math import isnan
from operator import attrgetter
from typing import Any

from allocation.counts.readings import Issued
from allocation.planning.analysis.today import held_by_people
from allocation.planning.inputs.campus import FORBIDDEN, NO_BUILDING, Campus, Section
from allocation.planning.inputs.fields import (
    BUILDING_FIELDS,
    CAMPUS_FIELDS,
    LOT_FIELDS,
    SECTION_FIELDS,
    TYPE_FIELDS,
    Field,
)
from allocation.planning.inputs.kept_columns import KEPT, KEPT_PREFIX, kept_table
from allocation.planning.inputs.periods import shared_types, when_texts
from allocation.planning.inputs.person_fields import PERSON_FIELDS
from allocation.planning.progress import Progress, no_progress
from allocation.tables.counts.issued import issued_rows
from allocation.tables.readers.rows import could_be_skipped
from allocation.tables.writing import routes
from allocation.tables.writing.workbook import Value, new_workbook, set_paper, write_table

Rows = list[list[Value]]

_TEXT_COLUMNS = {
    "permit_types": (0,),
    "periods": (0, 1),
    "lots": (0, 1),
    "buildings": (0,),
    "distances": (0,),
    "people": (0,),
    "issued": (0,),
}
_TEXT_HEADINGS = {
    ("permit_types", "also_uses"),
    ("permit_types", "fallback"),
    ("lots", "permit_zone"),
    ("buildings", "code"),
    *(("people", field.column) for field in PERSON_FIELDS if field.kind in ("record", "zone", "places")),
}


def campus_tables(campus: Campus, issued: Sequence[Issued] = ()) -> dict[str, Rows]:
    tables = {"permit_types": _permit_types(campus), "lots": _lots(campus)}
    if campus.buildings or not campus.demand:  # a new campus's export is a template to fill in
        tables |= {"buildings": _buildings(campus), "distances": _distances(campus)}
    if campus.people:
        tables["people"] = _people(campus)
    if campus.routes and campus.routes.metres.size:
        tables[routes.NAME] = routes.routes_table(campus.routes)
    tables["campus"] = _settings(campus)
    if campus.periods:
        tables["periods"] = _periods(campus)
    if issued and campus.lots and campus.permit_types:
        tables["issued"] = issued_rows(campus, issued)
    return tables


def campus_workbook(campus: Campus, issued: Sequence[Issued] = (), progress: Progress = no_progress) -> bytes:
    buffer = io.BytesIO()
    with new_workbook(buffer, progress) as workbook:
        for name, rows in campus_tables(campus, issued).items():
            # Formatted as text, so that Excel leaves a name typed later, like 007 or 3-4, alone.
            named = [column for column, heading in enumerate(rows[0]) if _holds_text(name, str(heading))]
            formats = dict.fromkeys([*_TEXT_COLUMNS.get(name, ()), *named], "@")
            write_table(workbook, name, rows, number_formats=formats, freeze_columns=1)
        set_paper(workbook, campus.unit)
    return buffer.getvalue()


def _holds_text(table: str, heading: str) -> bool:
    return (table, heading) in _TEXT_HEADINGS or (table == "people" and heading.startswith(KEPT_PREFIX))


def beyond_people(campus: Campus, issued: Sequence[Issued]) -> Sequence[Issued]:
    """Leaves out permits that only repeat people's current lots, since their table would hide later edits to those."""
    return () if list(issued) == [Issued(None, dict(held_by_people(campus)))] else issued


def _cells(fields: Iterable[Field], record: object) -> dict[str, Value]:
    return {field.column: field.cell(field.of(record)) for field in fields}


def _permit_types(campus: Campus) -> Rows:
    fields = TYPE_FIELDS.in_use(campus.permit_types)
    links = [name for name in ("also_uses", "fallback") if any(map(attrgetter(name), campus.permit_types))]
    rows: Rows = [["permit_type", *(field.column for field in fields), *links]]
    for each in campus.permit_types:
        linked = {"also_uses": ";".join(each.also_uses) or None, "fallback": each.fallback}
        rows.append([each.name, *_cells(fields, each).values(), *map(linked.get, links)])
    return rows


def _periods(campus: Campus) -> Rows:
    types, has_guesses = [t.name for t in shared_types(campus)], any(p.guesses for p in campus.periods)
    rows: Rows = [["period", "days", "from", "to", *types, *["guesses"] * has_guesses]]
    for period in campus.periods:
        guesses = [";".join(period.guesses)] * has_guesses
        rows.append([period.name, *when_texts(period).values(), *map(period.rates.get, types), *guesses])
    return rows


def _lots(campus: Campus) -> Rows:
    """Rare columns come last, so that the others never move."""
    of_section, of_lot = SECTION_FIELDS.in_use(campus.sections), LOT_FIELDS.in_use(campus.lots)
    usual = [field.column for field in of_section if not field.rare]
    later = [field.column for field in (*of_section, *of_lot) if field.column not in usual]
    rows: Rows = [["lot", "permit_types", *usual, "latitude", "longitude", *later]]
    for section in _sections_of_every_lot(campus):
        lot = campus.lots[campus.lot_index[section.lot]]
        cells, types = _cells(of_section, section) | _cells(of_lot, lot), ";".join(section.permit_types)
        location = lot.location or (None, None)
        rows.append([lot.name, types or None, *map(cells.get, usual), *location, *map(cells.get, later)])
    return rows


def _sections_of_every_lot(campus: Campus) -> list[Section]:
    """The sections, reordered only as far as needed for the lots to first appear in the campus's order of lots."""
    first = {section.lot: section for section in reversed(campus.sections)}
    openers = [first.get(lot.name, Section(lot.name, (), None)) for lot in campus.lots]
    ordered: list[Section] = []
    opened = 0
    for section in campus.sections:
        reached = max(opened, campus.lot_index[section.lot] + 1)
        ordered += openers[opened:reached]
        opened = reached
        if section is not first[section.lot]:
            ordered.append(section)
    return ordered + openers[opened:]


def _buildings(campus: Campus) -> Rows:
    types = [
        each.name
        for each in campus.permit_types
        if not each.set_aside or any(each.name in building.headcounts for building in campus.buildings)
    ]
    fields = BUILDING_FIELDS.in_use(campus.buildings)
    rows: Rows = [["building", *types, "latitude", "longitude", *(field.column for field in fields)]]
    for building in campus.buildings:
        counts, location = map(building.headcounts.get, types), building.location or (None, None)
        rows.append([building.name, *counts, *location, *_cells(fields, building).values()])
    return rows


def _distances(campus: Campus) -> Rows:
    rows: Rows = [["building", *(lot.name for lot in campus.lots)]]
    for index, building in enumerate(campus.buildings):
        typed = campus.distances[index].tolist() if campus.distances.size else []
        rows.append([building.name, *map(_distance, typed)])
    return rows


def _distance(value: float) -> Value:
    if value == FORBIDDEN:
        return "x"
    if isnan(value):
        return None
    return int(value) if value.is_integer() else value


def _people(campus: Campus) -> Rows:
    fields = PERSON_FIELDS.in_use(campus.people)
    columns: dict[str, Iterable[Any]] = {
        field.column: map(attrgetter(field.name), campus.people) for field in fields
    }
    if NO_BUILDING not in campus.building_index:
        columns["building"] = (None if name == NO_BUILDING else name for name in columns["building"])
    if "choices" in columns:
        columns["choices"] = map(PERSON_FIELDS["choices"].cell, columns["choices"])
    if columns.pop(KEPT, None):
        columns |= {f"{KEPT_PREFIX} {heading}": each for heading, each in kept_table(campus.people).items()}
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _settings(campus: Campus) -> Rows:
    settings = {"name": campus.name} | _cells(CAMPUS_FIELDS.in_use([campus]), campus)
    if campus.notes:
        settings["notes"] = campus.notes
    if any(
        map(could_be_skipped, [*campus.lot_index, *campus.building_index, *(p.name for p in campus.periods)])
    ):
        settings["every_row_is_data"] = "yes"
    return [list(settings), list(settings.values())]
