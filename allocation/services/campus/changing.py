"""Saving one record from a form: noticing a colleague's change since it was opened, and writing the history."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import singledispatch
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db.models import Model

from allocation import models
from allocation.models.campus import Place
from allocation.planning.inputs import campus as planning
from allocation.planning.inputs.differences import Fields, distance_text, person_fields, point_text
from allocation.planning.inputs.fields import (
    BUILDING_FIELDS,
    CAMPUS_FIELDS,
    LOT_FIELDS,
    SECTION_FIELDS,
    TYPE_FIELDS,
)
from allocation.planning.inputs.periods import rate_text
from allocation.planning.inputs.person_fields import PERSON_FIELDS, PersonField
from allocation.planning.inputs.ranks import shown_ranks
from allocation.services.storage import history
from allocation.services.storage.database import editing
from allocation.services.storage.loading import by_name, choice_codes, location_of

TABLES: dict[type[Model], str] = {
    models.Campus: "Settings",
    models.PermitType: "Permit types",
    models.Lot: "Lots",
    models.Building: "Buildings",
    models.Person: "People",
    models.Scenario: "What-ifs",
}


class Author(NamedTuple):
    """Who is saving, and the record as their form showed it. Without `seen`, no conflict is looked for."""

    user: User
    seen: Fields | None = None


class ConflictError(Exception):
    def __init__(self, seen: Fields, current: Fields) -> None:
        super().__init__("changed by somebody else")
        self.current = current
        pairs = {name: (seen.get(name, ""), current.get(name, "")) for name in seen | current}
        changed = {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}
        if "rank" in changed:
            changed["rank"] = shown_ranks(*changed["rank"])
        self.changes = [
            f"{name}: {old or 'empty'} → {new or 'empty'}" for name, (old, new) in changed.items()
        ]


@contextmanager
def changing(
    campus: models.Campus, record: Any, author: Author, describe: Callable[[Any], Fields] | None = None
) -> Iterator[None]:
    describe, table = describe or fields_of, TABLES[type(record)]
    with editing(campus):
        before = None
        if record.pk:
            record.refresh_from_db()
            before = describe(record)
            if author.seen is not None and (conflict := ConflictError(author.seen, before)).changes:
                raise conflict
        yield
        is_person = isinstance(record, models.Person)
        action = f"{'Edited' if before is not None else 'Added'} {'a person' if is_person else record.name}"
        subject = record.code if is_person else record.name
        history.record_one(campus, author.user, action, table, subject, before, describe(record))


@singledispatch
def fields_of(record: Any) -> Fields:
    """What the record's form can change, as text."""
    return {"name": record.name}


@fields_of.register
def _(campus: models.Campus) -> Fields:
    return {"name": campus.name} | CAMPUS_FIELDS.texts(campus) | {"notes": campus.notes}


@fields_of.register
def _(each: models.PermitType) -> Fields:
    rates = each.rates.order_by("period").values_list("period__name", "rate")
    return (
        {"name": each.name, "unit": each.campus.unit}
        | TYPE_FIELDS.texts(each)
        | {"also uses": ", ".join(used.name for used in by_name(each.also_uses.all()))}
        | {"fallback": each.fallback.name if each.fallback else ""}
        | {f"rate in {period}": rate_text(rate) for period, rate in rates}
    )


@fields_of.register
def _(lot: models.Lot) -> Fields:
    fields = {"name": lot.name} | location_fields(lot) | LOT_FIELDS.texts(lot)
    for section in lot.sections.prefetch_related("permit_types"):
        types = " + ".join(each.name for each in by_name(section.permit_types.all())) or "untyped"
        fields |= {f"{types} {label}": text for label, text in SECTION_FIELDS.texts(section).items()}
    return fields


@fields_of.register
def _(building: models.Building) -> Fields:
    counts = building.headcounts.values_list("permit_type__name", "count")
    return (
        {"name": building.name}
        | location_fields(building)
        | BUILDING_FIELDS.texts(building)
        | {f"{name} headcount": str(n) for name, n in counts}
    )


@fields_of.register
def _(person: models.Person) -> Fields:
    def value(field: PersonField) -> Any:
        if field.refers_to:
            return record.name if (record := field.of(person)) else field.default
        if field.kind == "places":
            return choice_codes(person.campus).choices(person.choices) if person.choices else ()
        return getattr(person, field.attribute)

    return person_fields(planning.Person._make(map(value, PERSON_FIELDS)))


def location_fields(place: Place) -> Fields:
    return {"coordinates": point_text(location_of(place))}


def distance_fields(building: models.Building) -> Fields:
    typed = building.distances.values_list("lot__name", "length")
    return {"unit": building.campus.unit} | {
        f"walk to {lot}": distance_text(planning.FORBIDDEN if length is None else length)
        for lot, length in typed
    }
