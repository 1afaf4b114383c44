"""The people table. It is read a column at a time, since it may have half a million rows."""

from collections.abc import Sequence
from typing import Any

from allocation.planning.inputs.campus import Person
from allocation.planning.inputs.person_fields import PERSON_FIELDS, PersonField, emptied
from allocation.planning.names import name_key
from allocation.tables.cleaning.ids import with_known_zeros
from allocation.tables.cleaning.ranks import read_ranks
from allocation.tables.formatted.parts import join_people
from allocation.tables.problems import quoted
from allocation.tables.readers.draft import Draft
from allocation.tables.readers.fields import read_cell
from allocation.tables.readers.people_in_zones import LotOrZoneLookup, ZoneName
from allocation.tables.readers.references import Lookup
from allocation.tables.readers.table import Row, Table

Columns = dict[str, Sequence[Any]]  # by field name


def read_people(draft: Draft, tables: list[Table]) -> None:
    people = {name_key(person.id): person for person in draft.people}
    listed: dict[str, tuple[Table, Row]] = {}
    for table in tables:
        id_column = table.columns("id")[0]
        join_people(table)
        columns = _read_columns(table)
        columns["id"] = with_known_zeros(table, columns["id"], people)
        is_complete = "building" in columns and "permit_type" in columns
        if not people and not table.require("building", "permit_type"):
            continue
        fields = [columns.get(field.name) or [field.default] * len(table.rows) for field in PERSON_FIELDS]
        for row, person in zip(table.rows, map(Person, *fields), strict=True):
            if not person.id:
                if person.id is not None:
                    table.report(
                        row,
                        id_column,
                        "the person has no ID; enter one, or delete the row.",
                        code="missing_name",
                    )
                continue
            key = person.id.casefold()
            if key in listed:
                place = listed[key][0].place(listed[key][1], table)
                table.report(
                    row,
                    id_column,
                    f"this ID is already in {place}; list each person once.",
                    code="repeated_row",
                )
                continue
            listed[key] = table, row
            if old := people.get(key):
                changes = {field: getattr(person, field) for field in columns if field != "id"}
                if changes.get("current_lot", old.current_lot) != old.current_lot:
                    changes.setdefault("current_zone", "")
                people[key] = old._replace(**changes)
            elif is_complete:
                people[key] = person
            else:
                message = "nobody has this ID; a new person needs the building and permit_type columns."
                table.report(row, id_column, message, code="incomplete_person")
    keys = listed if draft.options.remove_missing else people
    draft.people = tuple(people[key] for key in keys if key in people)


def drop_lost_references(draft: Draft) -> None:
    """People are removed with their building or permit type. A removed lot only empties the fields that name it."""
    people = list(draft.people)
    for index, field in enumerate(PERSON_FIELDS):
        if not field.refers_to:
            continue
        names = {record.name for record in draft.records(field.refers_to).values()}
        if field.required:
            people = [person for person in people if person[index] in names]
            continue
        for place, person in enumerate(people):
            if (name := person[index]) and name not in names and not isinstance(name, ZoneName):
                people[place] = person._replace(**emptied(field))
    draft.people = tuple(people)


def _read_columns(table: Table) -> Columns:
    """The values of each field that the table supplies. Their problems are reported in this order."""
    supplied = [(field, column) for field in PERSON_FIELDS for column in table.columns(field.column)]
    values: Columns = {f.name: _texts(table, column, int(f.most)) for f, column in supplied if f.is_text}
    if parts := _parts_of_a_name(table):
        values["name"] = [
            " ".join(filter(None, (table.text(row, part, 99) for part in parts))) for row in table.rows
        ]
    values |= {field.name: _records(table, column, field) for field, column in supplied if field.refers_to}
    values |= _current_zones(table, values.get("current_lot"))
    for field, column in supplied:
        if field.name not in values and field.kind != "zone":
            values[field.name] = _others(table, column, field)
    return values


def _texts(table: Table, column: int, longest: int) -> list[str | None]:
    return [table.text(row, column, longest) if row.cells[column] != "" else "" for row in table.rows]


def _parts_of_a_name(table: Table) -> list[int]:
    """The columns to join into a name. There are none if one column has the whole name."""
    first, last, name = (table.columns(meaning) for meaning in ("first_name", "last_name", "name"))
    if len(first + last) == 1:  # "Name" beside "Surname" is the other half
        return first + name + last
    return [] if name else first + last


def _records(table: Table, column: int, field: PersonField) -> list[str | None]:
    find = (LotOrZoneLookup(table) if field.refers_to == "lots" else Lookup(table, field.refers_to)).in_cell
    optional = not field.required
    return [
        None if optional and row.cells[column] == "" else find(row, column, optional) for row in table.rows
    ]


def _current_zones(table: Table, lots: Sequence[str | None] | None) -> Columns:
    """Also the current lots, since a zone stands in for a lot that is not given."""
    values: Columns = {}
    for column in table.columns("current_zone"):
        if (lookup := LotOrZoneLookup(table)).zones:
            values["current_lot"], values["current_zone"] = lookup.with_zones(
                column, lots or [None] * len(table.rows)
            )
        else:
            table.warn(f"{quoted(table.heading(column))} was ignored, since no lot is in a zone.")
    return values


def _others(table: Table, column: int, field: PersonField) -> Sequence[Any]:
    if field.name == "rank":  # which may be given as dates
        return read_ranks(table, column)
    cells = (read_cell(table, row, column, field) for row in table.rows)
    return [field.default if cell is None else cell for cell in cells]
