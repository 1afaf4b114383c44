"""Saving one permit type, lot or building. A broken rule raises ValidationError, keyed by field."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError

from allocation import models
from allocation.models.campus import Named, Place
from allocation.planning.campus import MAX_BUILDINGS, MAX_LOTS, MAX_PERMIT_TYPES, Point
from allocation.planning.fields import TYPE_FIELDS
from allocation.planning.names import name_key
from allocation.planning.periods import in_step
from allocation.planning.phrases import counted, listed
from allocation.services.changing import Author, changing, distance_fields
from allocation.services.loading import by_name, load_rates, typed_distances
from allocation.services.maps import refresh_routes
from allocation.services.storing import (
    section_values,
    store_distances,
    store_headcounts,
    store_rates,
    store_sections,
)

MOST: dict[type[Named], int] = {
    models.PermitType: MAX_PERMIT_TYPES,
    models.Lot: MAX_LOTS,
    models.Building: MAX_BUILDINGS,
    models.Scenario: 500,
}
TYPE_GONE = "Somebody has just deleted one of these permit types. Check the form and save again."


class SectionInput(NamedTuple):
    permit_types: frozenset[int]
    spaces: int
    permit_limit: int | None = None
    others: Mapping[str, Any] = {}  # the rest of SECTION_FIELDS, by name

    def values(self) -> tuple[Any, ...]:
        return section_values(
            models.Section(**self.others), spaces=self.spaces, permit_limit=self.permit_limit
        )


def save_permit_type(*, permit_type: models.PermitType, name: str, author: Author, **values: Any) -> None:
    """`values` are those of TYPE_FIELDS that are to change. A new show-up rate scales its periods' rates."""
    campus = permit_type.campus
    with changing(campus, permit_type, author):
        values = TYPE_FIELDS.values(permit_type) | values
        if permit_type.pk:
            _check_change_of_kind(permit_type, values["reserved"])
        wanted = values.pop("show_up")
        # The old rate stays for now, since it is what an empty cell of a period has meant.
        keeps_old = not values["reserved"] and campus.periods.exists()
        show_up = permit_type.show_up if keeps_old else None if values["reserved"] else wanted
        save_named(permit_type, name, **values, show_up=show_up)
        store_rates(campus, in_step(load_rates(campus), {name: wanted}))
        permit_type.refresh_from_db(fields=["show_up"])


def save_lot(
    *,
    lot: models.Lot,
    name: str,
    location: Point | None,
    sections: Sequence[SectionInput],
    author: Author,
    **values: Any,
) -> None:
    """`values` are those of LOT_FIELDS that are to change."""
    with changing(lot.campus, lot, author):
        types = {permit_type.pk: permit_type for permit_type in lot.campus.permit_types.all()}
        if problems := _section_problems(sections, types):
            raise ValidationError(problems)
        _save_place(lot, name, location, **values)
        store_sections(lot.campus, {lot.pk: {s.permit_types: s.values() for s in sections}})


def save_building(
    *,
    building: models.Building,
    name: str,
    location: Point | None,
    headcounts: Mapping[int, int] | None,
    author: Author,
) -> None:
    """None leaves the headcounts as they are."""
    with changing(building.campus, building, author):
        if not set(headcounts or ()) <= set(building.campus.permit_types.values_list("pk", flat=True)):
            raise ValidationError(TYPE_GONE)
        _save_place(building, name, location)
        if headcounts is not None:
            store_headcounts(building.campus, {building.pk: headcounts})


def save_building_distances(
    *, building: models.Building, distances: Mapping[int, float], author: Author
) -> None:
    """By lot id: a length, FORBIDDEN, or NaN to clear it."""
    campus = building.campus
    with changing(campus, building, author, distance_fields):
        lots = list(campus.lots.all())
        matrix = typed_distances(campus, [building], lots)
        for column, lot in enumerate(lots):
            matrix[0, column] = distances.get(lot.pk, matrix[0, column])
        store_distances(campus, [building], lots, matrix)


def save_named(record: Named, name: str, **values: Any) -> None:
    model, key = type(record), name_key(name)
    others = model._default_manager.filter(campus=record.campus).exclude(pk=record.pk)
    if twin := others.filter(key=key).first():
        raise ValidationError({"name": f"There is already a {model._meta.verbose_name} called {twin.name}."})
    if not record.pk and others.count() >= MOST[model]:
        raise ValidationError(f"A campus can have {MOST[model]:,} {model._meta.verbose_name_plural} at most.")
    values |= {"name": name, "key": key}
    for field, value in values.items():
        setattr(record, field, value)
    record.save(update_fields=values if record.pk else None)


def _save_place(place: Place, name: str, location: Point | None, **values: Any) -> None:
    latitude, longitude = location or (None, None)
    save_named(place, name, latitude=latitude, longitude=longitude, **values)
    refresh_routes(place.campus)


def _check_change_of_kind(permit_type: models.PermitType, reserved: bool) -> None:
    sections = models.Section.objects.filter(permit_types=permit_type).select_related("lot")
    other_kind = permit_type.campus.permit_types.filter(reserved=not reserved).exclude(pk=permit_type.pk)
    if lots := by_name({section.lot for section in sections.filter(permit_types__in=other_kind)}):
        raise ValidationError(
            {
                "reserved": f"{permit_type.name} shares spaces with other types in "
                f"{listed([lot.name for lot in lots])}. Reserved and shared permits cannot use the same "
                "spaces, so give it its own there first."
            }
        )
    oversold = {s.lot for s in sections if s.spaces is not None and (s.permit_limit or 0) > s.spaces}
    if reserved and oversold:
        raise ValidationError(
            {
                "reserved": f"The typed limit in {listed([lot.name for lot in by_name(oversold)])} is above "
                "the spaces. Reserved spaces are never oversold, so lower or clear that limit first."
            }
        )


def _section_problems(sections: Sequence[SectionInput], types: Mapping[int, models.PermitType]) -> list[str]:
    problems, seen = [], set()
    for section in sections:
        if not section.permit_types <= set(types):
            return [TYPE_GONE]
        accepted = by_name(types[pk] for pk in section.permit_types)
        label = " + ".join(permit_type.name for permit_type in accepted)
        kinds = {permit_type.reserved for permit_type in accepted}
        if section.permit_types in seen:
            problems.append(f"Two sections are for {label}. Add their spaces up in one.")
        elif len(kinds) > 1:
            problems.append(f"The section for {label} mixes reserved and shared permits. Split it in two.")
        elif kinds == {True} and (section.permit_limit or 0) > section.spaces:
            problems.append(
                f"The section for {label} is reserved, so its limit may not exceed its "
                f"{counted(section.spaces, 'space')}."
            )
        seen.add(section.permit_types)
    return problems
