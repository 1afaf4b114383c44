"""Permit types: a row for each, and a column for everything on its form."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.contrib.auth.models import User

from allocation import models
from allocation.planning.inputs.campus import MAX_PERMIT_TYPES, Campus, PermitType
from allocation.planning.inputs.differences import Differences, Fields
from allocation.planning.inputs.fields import TYPE_FIELDS, Field, Values
from allocation.planning.inputs.kinds import kind_obstacles
from allocation.planning.inputs.periods import in_step, rate_text
from allocation.planning.inputs.readiness import fallback_gaps
from allocation.planning.names import natural_key
from allocation.services.campus.changing import fields_of
from allocation.services.campus.choices import keeping_choices
from allocation.services.grids.grid import (
    NAME,
    CellProblem,
    Edit,
    Grid,
    GridError,
    Heading,
    checked,
    headings,
    save_names,
)
from allocation.services.grids.sections import Types, typed_types
from allocation.services.storage import history
from allocation.services.storage.database import editing, reading
from allocation.services.storage.loading import by_name, load_rates, load_spaces
from allocation.services.storage.storing import store_rates
from allocation.tables.cells.typed import typed_field, typed_show_up

KIND, SHOW_UP, USES, FALLBACK = "reserved", "show_up", "also_uses", "fallback"

Cells = Mapping[tuple[str, str], Any]  # by row and column


def load(campus: models.Campus) -> Grid:
    with reading():
        records, rates = by_name(campus.permit_types.all()), load_rates(campus)
        fields = _fields(campus)
    records.sort(key=lambda each: each.set_aside)
    types = [rates.type_by_name[each.name] for each in records]
    columns = [Heading(key, field.label_in(campus.unit, campus.currency)) for key, field in fields.items()]
    return Grid(
        "permit type",
        "permit types",
        "{}",
        headings(records),
        [*columns, Heading(USES, "Also uses"), Heading(FALLBACK, "Fallback")],
        cells=[
            [
                *(_text(field, each) for field in fields.values()),
                "; ".join(each.also_uses),
                each.fallback or "",
            ]
            for each in types
        ],
        needed=[[] if each.reserved else [list(fields).index(SHOW_UP)] for each in types],
        most_rows=MAX_PERMIT_TYPES,
        summary="",
    )


def save(*, campus: models.Campus, edits: Sequence[Edit], actor: User) -> None:
    """The rules are checked once every cell has changed, so types that share spaces can change kind together."""
    with editing(campus), keeping_choices(campus, actor):
        before, fields = _described(campus), _fields(campus)
        cells = checked(load(campus), edits, lambda column: _reader(fields.get(column), campus.unit))
        names = ((row, name) for (row, column), name in cells.items() if column == NAME)
        _refuse([CellProblem(row, NAME, "Leave out the semicolon.") for row, name in names if ";" in name])
        ids = save_names(campus, models.PermitType, cells)
        records = campus.permit_types.in_bulk()
        store_rates(
            campus, _edited(campus, cells, {row: records[pk].name for row, pk in ids.items()}, records)
        )
        found, after = Differences(history.MOST_DETAILS), _described(campus)
        for pk in sorted(ids.values(), key=lambda pk: natural_key(after[pk]["name"])):
            found.note("Permit types", after[pk]["name"], before.get(pk), after[pk])
        history.record(campus, actor, "Edited the grid of permit types", found)


def _fields(campus: models.Campus) -> dict[str, Field]:
    """By their columns' keys. A distance's has the unit, so that one typed before a change of unit is refused."""
    hidden = ["is_guess", *["wanted"] * campus.people.exists()]
    return {
        field.label_in(campus.unit) if field.kind == "distance" else field.name: field
        for field in TYPE_FIELDS
        if field.name not in hidden
    }


def _text(field: Field, each: PermitType) -> str:
    return rate_text(each.show_up, each.is_guess) if field.name == SHOW_UP else field.text(field.of(each))


def _reader(field: Field | None, unit: str) -> Callable[[str], Any]:
    """Other types' names stay text for now, since the same save may add or rename them."""
    if field is None:
        return str
    return typed_show_up if field.name == SHOW_UP else lambda text: typed_field(text, field, unit)


def _edited(campus: models.Campus, cells: Cells, names: Mapping[str, str], records: Types) -> Campus:
    rates, fields, problems = load_rates(campus), _fields(campus), []
    types = dict(rates.type_by_name)
    for (row, column), value in cells.items():
        try:
            if column != NAME:
                changes = (
                    _changes(fields[column], value) if column in fields else _links(column, value, records)
                )
                types[names[row]] = replace(types[names[row]], **changes)
        except ValueError as error:
            problems.append(CellProblem(row, column, str(error)))
    for name in names.values():
        each = types[name]
        types[name] = replace(
            each,
            also_uses=tuple(other for other in each.also_uses if other != name),
            fallback=None if each.set_aside else each.fallback,
        )
    after = replace(load_spaces(campus), permit_types=tuple(types.values()), periods=rates.periods)
    _refuse([*problems, *_broken_rules(after, cells, names)])
    return _with_rates_in_step(rates, after)


def _changes(field: Field, value: Any) -> Values:
    if field.name == SHOW_UP:
        return dict(zip((SHOW_UP, "is_guess"), value or (None, False), strict=True))
    if field.kind == "choice":
        return field.chosen(value or field.cell(field.default))
    return {field.name: field.default if value is None else value}


def _links(column: str, text: str | None, records: Types) -> Values:
    names = sorted(records[pk].name for pk in typed_types(text or "", records))
    if column == FALLBACK and len(names) > 1:
        raise ValueError("Type one fallback. That type can have a fallback of its own.")
    return {column: tuple(names) if column == USES else next(iter(names), None)}


def _broken_rules(after: Campus, cells: Cells, names: Mapping[str, str]) -> Iterator[CellProblem]:
    for (row, column), value in cells.items():
        each, faults = after.type_by_name[names[row]], []
        if column in (KIND, USES):
            faults = list(kind_obstacles(after, each.name))
        elif column == FALLBACK and value:
            faults = list(fallback_gaps(after))
        elif column == SHOW_UP and value and each.reserved:
            faults = ["Only a shared type has a show-up rate. Empty this cell, or change the kind."]
        if faults:
            yield CellProblem(row, column, faults[0])


def _with_rates_in_step(before: Campus, after: Campus) -> Campus:
    """A new show-up rate scales the periods' rates from the old one, which is what their empty cells have meant."""
    typed = {each.name: each for each in after.permit_types if not each.reserved}
    old = before.type_by_name if before.periods else typed
    types = (
        replace(each, show_up=None if each.reserved else old[each.name].show_up)
        for each in after.permit_types
    )
    stepped = in_step(
        replace(after, permit_types=tuple(types)), {n: each.show_up for n, each in typed.items()}
    )
    # Somebody who types a new rate as a guess means it to be one.
    marked = {n for n, each in typed.items() if each.is_guess and each.show_up != old[n].show_up}
    types = (replace(each, is_guess=each.is_guess or each.name in marked) for each in stepped.permit_types)
    return in_step(replace(stepped, permit_types=tuple(types)))


def _described(campus: models.Campus) -> dict[int, Fields]:
    return {each.pk: fields_of(each) | {"unit": ""} for each in campus.permit_types.all()}


def _refuse(problems: Sequence[CellProblem]) -> None:
    if problems:
        raise GridError(problems)
