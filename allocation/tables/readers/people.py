"""The people table. It is read a column at a time, since it may have half a million rows."""

from collections.abc import Sequence
from typing import Any

from allocation.planning import phrases
from allocation.planning.inputs.campus import ANY_LOT, NO_BUILDING, Person
from allocation.planning.inputs.fields import Values
from allocation.planning.inputs.person_fields import PERSON_FIELDS, PersonField, emptied
from allocation.planning.names import name_key, tidy
from allocation.tables.cleaning.ids import with_known_zeros
from allocation.tables.cleaning.priorities import read_priorities
from allocation.tables.cleaning.ranks import read_ranks
from allocation.tables.cleaning.statuses import take_out_ended
from allocation.tables.detect.guess_choices import numbers_responses
from allocation.tables.formats.sheet import cell_text
from allocation.tables.formatted.cells import is_plain
from allocation.tables.formatted.parts import join_people
from allocation.tables.problems import quoted
from allocation.tables.readers.choices import place_names, read_choices
from allocation.tables.readers.draft import Draft
from allocation.tables.readers.fields import read_cell
from allocation.tables.readers.kept_columns import KeptColumns
from allocation.tables.readers.people_in_zones import LotOrZoneLookup, ZoneName
from allocation.tables.readers.references import Lookup
from allocation.tables.readers.table import Row, Table

Columns = dict[str, Sequence[Any]]  # by field name
Places = dict[str, tuple[Table, Row]]  # by the key of an ID
_NO_PERMIT = emptied(PERSON_FIELDS["current_lot"])


def read_people(draft: Draft, tables: list[Table]) -> None:
    people = {name_key(person.id): person for person in draft.people}
    listed: Places = {}
    ended: set[str] = set()
    for table in tables:
        statuses = take_out_ended(table)
        join_people(table)
        columns, column = _read_columns(table), table.columns("id")[0]
        gone = [cell_text(row.cells[column]) for row in statuses.ended]
        codes = with_known_zeros(table, [*columns["id"], *gone], people)
        columns["id"] = codes[: len(table.rows)]
        ended.update(code.casefold() for code in codes[len(table.rows) :] if code)
        if people or not table.rows or table.require("permit_type"):
            _read_rows(table, columns, statuses.waiting, people, listed)
            _warn_of_columns(table)
    ended -= listed.keys()  # a cancelled permit may have been replaced
    _note_ended(draft, [people.pop(key) for key in sorted(ended) if key in people])
    keys = listed if draft.options.remove_missing else people
    draft.people = tuple(people[key] for key in keys if key in people)
    draft.people_not_listed = sum(key not in listed for key in keys)


def _read_rows(
    table: Table, columns: Columns, waiting: set[str], people: dict[str, Person], listed: Places
) -> None:
    id_column, given = table.columns("id")[0], [name for name in columns if name != "id"]
    fields = [columns.get(field.name) or [field.default] * len(table.rows) for field in PERSON_FIELDS]
    # An office's export has no building for a student, who may have got one from a timetable since.
    keeps_buildings, kept, fell_back = not is_plain(table), 0, 0
    own = KeptColumns(table)
    for row, person in zip(table.rows, map(Person, *fields), strict=True):
        if not person.id:
            if person.id is not None:
                message = "the person has no ID; enter one, or delete the row."
                table.report(row, id_column, message, code="missing_name")
            continue
        key = person.id.casefold()
        if key in listed:
            message = (
                f"this ID is already in {listed[key][0].place(listed[key][1], table)}; list each person once."
            )
            table.report(row, id_column, message, code="repeated_row")
            continue
        listed[key] = table, row
        if old := people.get(key):
            changes = {name: getattr(person, name) for name in given}
            if keeps_buildings and changes.get("building") == NO_BUILDING != old.building:
                changes["building"], kept = old.building, kept + 1
            named, person = person.permit_type, _updated(old, changes)
            fell_back += "permit_type" in columns and named != person.permit_type
        elif "permit_type" not in columns:
            message = "nobody has this ID; a new person needs the permit_type column."
            table.report(row, id_column, message, code="incomplete_person")
            continue
        is_waiting = waiting and name_key(cell_text(row.cells[id_column])) in waiting
        if is_waiting or (person.current_type and not person.current_lot):
            person = person._replace(**_NO_PERMIT)
        if own.columns:
            person = person._replace(kept_columns=own.updated(person.kept_columns, row))
        people[key] = person
    if kept:
        table.warn(f"the building is empty for {phrases.people(kept)} who have one here. They keep it.")
    if fell_back:
        table.warn(
            f"the permit type of {phrases.people(fell_back)} is the fallback that they hold. They keep it, and "
            "still wait for the type that they asked for."
        )


def _updated(old: Person, changes: Values) -> Person:
    has_moved = changes.get("current_lot", old.current_lot) != old.current_lot
    if has_moved:
        changes.setdefault("current_zone", "")
    if old.current_type and "current_type" not in changes and (named := changes.get("permit_type")):
        if (
            named == old.current_type
        ):  # a permit system lists the fallback that it sold. They still want better
            changes["permit_type"] = old.permit_type
        elif named != old.permit_type or (has_moved and not isinstance(changes["current_lot"], ZoneName)):
            changes["current_type"] = None
    return old._replace(**changes)


def _note_ended(draft: Draft, gone: list[Person]) -> None:
    if not gone:
        return
    draft.ended = {person.id for person in gone}
    holders = sum(bool(person.current_lot) for person in gone)
    losses = {"a permit": holders, "a place in the queue": len(gone) - holders}
    each = [f"{n:,} give{'s' * (n == 1)} up {what}" for what, n in losses.items() if n]
    draft.notices.append(
        f"A status such as Cancelled takes {phrases.people(len(gone))} off the list: {phrases.listed(each)}."
        + " The next run can give those permits to others." * bool(holders)
    )


def _warn_of_columns(table: Table) -> None:
    draft = table.draft
    if numbers_responses(table.headers, column := table.columns("id")[0]):
        table.warn(
            f"{quoted(table.heading(column))} only numbers the form's responses. To match people with those in other "
            "files, take their IDs from another column, such as their email address."
        )
    is_new = table.rows and not draft.base.people and "timetable" not in draft.supplied
    if is_new and draft.buildings and not table.columns("building"):
        table.warn("there is no building column, so each walk is the average of the campus's buildings.")


def drop_lost_references(draft: Draft) -> None:
    """People are removed with their building or permit type. Any other removal empties the fields that name it."""
    people = list(draft.people)
    for index, field in enumerate(PERSON_FIELDS):
        if not field.refers_to:
            continue
        names = {record.name for record in draft.records(field.refers_to).values()}
        if field.required or field.refers_to == "buildings":
            people = [person for person in people if person[index] in names or person[index] == NO_BUILDING]
            continue
        for place, person in enumerate(people):
            name = person[index]
            if name and name not in names and name != field.default and not isinstance(name, ZoneName):
                people[place] = person._replace(**emptied(field))
    places = {*place_names(draft).values(), ANY_LOT} if any(person.choices for person in people) else set()
    draft.people = tuple(
        p if places.issuperset(p.choices) else p._replace(choices=tuple(c for c in p.choices if c in places))
        for p in people
    )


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
    if table.columns("choices", "rank_of"):
        values["choices"] = read_choices(table)
    if (priorities := read_priorities(table)) is not None:
        values["priority"] = priorities
    for field, column in supplied:
        if field.name not in (*values, "priority") and field.kind not in ("zone", "columns"):
            values[field.name] = _others(table, column, field)
    return values


def _texts(table: Table, column: int, longest: int) -> list[str | None]:
    """Only a cell that may be faulty takes the long way."""
    return [
        text
        if isinstance(cell := row.cells[column], str)
        and len(text := tidy(cell)) <= longest
        and "#" not in text
        else table.text(row, column, longest)
        for row in table.rows
    ]


def _parts_of_a_name(table: Table) -> list[int]:
    """The columns to join into a name. There are none if one column has the whole name."""
    first, last, name = (table.columns(meaning) for meaning in ("first_name", "last_name", "name"))
    if len(first + last) == 1:  # "Name" beside "Surname" is the other half
        return first + name + last
    return [] if name else first + last


def _records(table: Table, column: int, field: PersonField) -> list[str | None]:
    lookup = LotOrZoneLookup(table) if field.refers_to == "lots" else Lookup(table, field.refers_to)
    optional = not field.required
    nothing = {"", field.default} if optional else set()
    lookup.is_optional |= field.name == "current_type"
    return [
        field.default
        if row.cells[column] in nothing
        else lookup.in_cell(row, column, optional) or field.default
        for row in table.rows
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
