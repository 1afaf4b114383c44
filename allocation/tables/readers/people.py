"""The people table. It is read a column at a time, since it may have half a million rows."""

from collections.abc import Sequence
from typing import Any

from allocation.planning.inputs.campus import MAX_EMAIL_LENGTH, MAX_REASON_LENGTH, Person
from allocation.planning.names import MAX_NAME_LENGTH, name_key
from allocation.tables.cleaning.ids import with_known_zeros
from allocation.tables.cleaning.ranks import read_ranks
from allocation.tables.formatted.parts import join_people
from allocation.tables.problems import quoted
from allocation.tables.readers.draft import Draft
from allocation.tables.readers.people_in_zones import LotOrZoneLookup, ZoneName
from allocation.tables.readers.references import Lookup
from allocation.tables.readers.table import Row, Table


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
        fields = [
            columns.get(field) or [Person._field_defaults.get(field)] * len(table.rows)
            for field in Person._fields
        ]
        for row, person in zip(table.rows, map(Person, *fields), strict=True):
            if not person.id:
                if person.id is not None:
                    table.report(row, id_column, "the person has no ID; enter one, or delete the row.")
                continue
            key = person.id.casefold()
            if key in listed:
                place = listed[key][0].place(listed[key][1], table)
                table.report(row, id_column, f"this ID is already in {place}; list each person once.")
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
                table.report(row, id_column, message)
    keys = listed if draft.options.remove_missing else people
    draft.people = tuple(people[key] for key in keys if key in people)


def drop_lost_references(draft: Draft) -> None:
    """People go with their building or permit type; a removed lot is only forgotten."""
    types, lots, buildings = (
        {record.name for record in draft.records(table).values()}
        for table in ("permit_types", "lots", "buildings")
    )

    def is_lost(place: str | None) -> bool:
        return bool(place) and place not in lots and not isinstance(place, ZoneName)

    kept = []
    for person in draft.people:
        if is_lost(person.current_lot):
            person = person._replace(current_lot=None, current_zone="")
        if is_lost(person.pinned_lot):
            person = person._replace(pinned_lot=None, pin_reason="")
        if person.building in buildings and person.permit_type in types:
            kept.append(person)
    draft.people = tuple(kept)


def _read_columns(table: Table) -> dict[str, Sequence[Any]]:
    """The values of each Person field that the table supplies."""
    rows = table.rows
    values: dict[str, Sequence[Any]] = {}
    for field, longest in (
        ("id", MAX_NAME_LENGTH),
        ("name", MAX_NAME_LENGTH),
        ("email", MAX_EMAIL_LENGTH),
        ("pin_reason", MAX_REASON_LENGTH),
    ):
        for column in table.columns(field):
            values[field] = [
                table.text(row, column, longest) if row.cells[column] != "" else "" for row in rows
            ]
    parts = table.columns("first_name") + table.columns("last_name")
    if len(parts) == 1 and "name" in values:  # "Name" beside "Surname" is the other half
        name = table.columns("name")
        parts = parts + name if table.columns("first_name") else name + parts
        del values["name"]
    if parts and "name" not in values:
        values["name"] = [
            " ".join(filter(None, (table.text(row, part, 99) for part in parts))) for row in rows
        ]
    for field, target in (
        ("building", "buildings"),
        ("permit_type", "permit_types"),
        ("current_lot", "lots"),
        ("pinned_lot", "lots"),
    ):
        for column in table.columns(field):
            optional = target == "lots"
            find = (LotOrZoneLookup(table) if optional else Lookup(table, target)).in_cell
            values[field] = [
                None if optional and row.cells[column] == "" else find(row, column, optional) for row in rows
            ]
    for column in table.columns("current_zone"):
        if (lookup := LotOrZoneLookup(table)).zones:
            lots = values.get("current_lot", [None] * len(rows))
            values["current_lot"], values["current_zone"] = lookup.with_zones(column, lots)
        else:
            table.warn(f"{quoted(table.heading(column))} was ignored, since no lot is in a zone.")
    for column in table.columns("rank"):
        values["rank"] = read_ranks(table, column)
    return values
