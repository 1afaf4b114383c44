"""Finding and saving a campus's people."""

from collections import defaultdict
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Coalesce

from allocation import models
from allocation.planning.inputs.campus import MAX_PEOPLE, NO_BUILDING
from allocation.planning.inputs.pins import pin_obstacle
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import name_key
from allocation.services.campus.changing import Author, changing, fields_of
from allocation.services.campus.choices import typed_choices
from allocation.services.campus.zones import load_zones, zones_by_lot
from allocation.services.counts.issued import keeping_the_past
from allocation.services.storage import history
from allocation.services.storage.database import editing
from allocation.services.storage.loading import choice_codes, load_counts
from allocation.services.storage.person_rows import derived

STATUSES = {
    "holds": ("Holds a permit", Q(current_lot__isnull=False)),
    "none": ("Holds no permit", Q(current_lot=None)),
    "pinned": ("Pinned by hand", Q(pinned_lot__isnull=False)),
    "fallback": ("Holds a fallback", Q(current_lot__isnull=False) & ~Q(held_type=F("permit_type"))),
}
NOWHERE = -1  # in place of a building's id, finds those who have none


def find_people(
    campus: models.Campus, *, text: str = "", status: str = "", zone: str = "", **ids: int | None
) -> QuerySet[models.Person]:
    """A search among holders goes by the type held, and any other by the type asked for."""
    if status == "holds" or zone or ids.get("current_lot"):
        ids["held_type"] = ids.pop("permit_type", None)
    people = campus.people.alias(held_type=Coalesce("current_type", "permit_type"))
    people = people.filter(**{field: None if pk == NOWHERE else pk for field, pk in ids.items() if pk})
    if zone:
        people = people.filter(_holds_a_permit_for(campus, zone))
    for word in name_key(text).split():
        people = people.filter(search__contains=word)
    return (people.filter(STATUSES[status][1]) if status else people).order_by("order")


def _holds_a_permit_for(campus: models.Campus, zone: str) -> Q:
    lots: dict[str, list[str]] = defaultdict(list)
    for (lot, permit_type), names in zones_by_lot(load_zones(campus)).items():
        if permit_type and zone in names:
            lots[permit_type].append(lot)
    ids = dict(campus.permit_types.values_list("name", "pk"))
    holders = (Q(held_type=ids.get(name, 0), current_lot__name__in=lots[name]) for name in lots)
    return Q(Q(pk=None), *holders, _connector=Q.OR) & Q(current_zone__in=["", zone])


def save_person(*, person: models.Person, author: Author, **values: Any) -> None:
    """`values` are the model's fields, with ids for its relations, and `choices` as they were typed."""
    campus = person.campus
    with changing(campus, person, author):
        if values.get("current_lot_id", person.current_lot_id) != person.current_lot_id:
            person.current_zone = ""
        if values.get("choices"):
            try:
                values["choices"] = choice_codes(campus).text(
                    typed_choices(values["choices"], load_zones(campus))
                )
            except ValueError as error:
                raise ValidationError({"choices": str(error)}) from error
        for field, value in values.items():
            setattr(person, field, value)
        if person.current_lot_id is None:
            person.current_type = None
        person.key, person.order, person.search = derived(person.code, person.name, person.email)
        others = campus.people.exclude(pk=person.pk)
        if others.filter(key=person.key).exists():
            raise ValidationError({"code": f"Somebody already has the ID {person.code}."})
        if not person.pk and others.count() >= MAX_PEOPLE:
            raise ValidationError(f"A campus can have {MAX_PEOPLE:,} people at most.")
        person.clean_fields(exclude=["key", "order", "search"])  # a lot may just have been deleted
        if person.pinned_lot is None:
            person.pin_reason = ""
        else:
            inputs = load_counts(campus)
            home = Zones(inputs).home(person.permit_type.name, person.pinned_lot.name)
            lots = {inputs.sections[index].lot for index in home}
            pins = others.filter(pinned_lot__name__in=lots, permit_type=person.permit_type).count()
            building = person.building.name if person.building else NO_BUILDING
            names = building, person.permit_type.name, person.pinned_lot.name
            if obstacle := pin_obstacle(inputs, *names, other_pins=pins):
                raise ValidationError({"pinned_lot_id": f"This pin cannot be kept: {obstacle}."})
        person.save()


def remove_person(*, person: models.Person, actor: User) -> None:
    """Earlier runs and the history still name them; `erasing` removes that too."""
    with editing(person.campus):
        person.refresh_from_db()
        history.record_one(
            person.campus, actor, "Removed a person", "People", person.code, fields_of(person), None
        )
        person.delete()


def remove_everyone(*, campus: models.Campus, actor: User) -> None:
    with history.recording(campus, actor, "Deleted the list of people"), keeping_the_past(campus):
        campus.people.all().delete()
