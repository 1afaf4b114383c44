"""Saving one permit type, lot or building. A broken rule raises ValidationError, keyed by field."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError

from allocation import models
from allocation.models.campus import Named, Place
from allocation.planning.inputs.campus import MAX_BUILDINGS, MAX_LOTS, MAX_PERMIT_TYPES, Point
from allocation.planning.inputs.fields import TYPE_FIELDS
from allocation.planning.inputs.kinds import kind_of, link_obstacle, mixed_kinds
from allocation.planning.inputs.periods import in_step
from allocation.planning.inputs.readiness import fallback_gaps
from allocation.planning.inputs.tiers import tier_fallbacks, with_fallbacks
from allocation.planning.inputs.typical import typical_values, with_typical
from allocation.planning.names import name_key
from allocation.planning.phrases import counted, listed
from allocation.services.campus.changing import Author, changing, distance_fields
from allocation.services.campus.choices import keeping_choices
from allocation.services.campus.maps import refresh_routes
from allocation.services.storage import history
from allocation.services.storage.database import editing
from allocation.services.storage.loading import (
    by_name,
    load_counts,
    load_rates,
    sections_by_lot,
    typed_distances,
)
from allocation.services.storage.storing import (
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

    def values(self, stored: models.Section | None = None, **changes: Any) -> tuple[Any, ...]:
        """What `others` does not mention stays as it is stored."""
        given = {**self.others, "spaces": self.spaces, "permit_limit": self.permit_limit}
        return section_values(stored or models.Section(), **given | changes)


def save_permit_type(
    *,
    permit_type: models.PermitType,
    name: str,
    author: Author,
    also_uses: Collection[int] | None = None,
    **values: Any,
) -> None:
    """`values` are those of TYPE_FIELDS that are to change, and perhaps `fallback_id`.

    A new show-up rate scales its periods' rates. `also_uses` holds ids; None leaves them as they are.
    """
    campus = permit_type.campus
    with changing(campus, permit_type, author), keeping_choices(campus, author.user):
        values = TYPE_FIELDS.values(permit_type) | values
        values["set_aside"] &= values["reserved"]
        after = models.PermitType(name=name, reserved=values["reserved"], set_aside=values["set_aside"])
        if permit_type.pk:
            _check_change_of_kind(permit_type, after)
        used = _checked_links(permit_type, after, also_uses)
        if values["set_aside"]:
            values["fallback_id"] = None
        if (fallback := values.get("fallback_id")) and not campus.permit_types.filter(pk=fallback).exists():
            raise ValidationError(TYPE_GONE)
        wanted = values.pop("show_up")
        if permit_type.is_guess and wanted != permit_type.show_up:
            values["is_guess"] = False
        # The old rate stays for now, since it is what an empty cell of a period has meant.
        keeps_old = not values["reserved"] and campus.periods.exists()
        show_up = permit_type.show_up if keeps_old else None if values["reserved"] else wanted
        save_named(permit_type, name, **values, show_up=show_up)
        permit_type.also_uses.set(used)
        inputs = load_rates(campus)
        if fallback and (gap := next(fallback_gaps(inputs), "")):
            raise ValidationError({"fallback_id": gap})
        store_rates(campus, in_step(inputs, {name: wanted}))
        permit_type.refresh_from_db(fields=["show_up"])


def make_tiers_fallbacks(*, campus: models.Campus, actor: User) -> dict[str, str]:
    """Returns the new fallbacks, by permit type."""
    with editing(campus):
        before = load_rates(campus)
        after = with_fallbacks(before, fallbacks := tier_fallbacks(before))
        store_rates(campus, after)
        history.record(campus, actor, "Made the cheaper permits fallbacks", history.between(before, after))
    return fallbacks


def use_typical_values(*, campus: models.Campus, actor: User) -> list[str]:
    """Returns what was filled in, as `typical_values` says it."""
    with editing(campus), keeping_choices(campus, actor):
        before = load_counts(campus)
        store_rates(campus, after := in_step(with_typical(before)))
        history.record(campus, actor, "Filled in typical values", history.between(before, after))
    return typical_values(before)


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
    with changing(lot.campus, lot, author), keeping_choices(lot.campus, author.user):
        types = {permit_type.pk: permit_type for permit_type in lot.campus.permit_types.all()}
        if problems := section_problems(sections, types):
            raise ValidationError(problems)
        _save_place(lot, name, location, **values)
        stored = sections_by_lot(lot.campus)
        elsewhere = (s.permit_zone for pk, of_lot in stored.items() if pk != lot.pk for s in of_lot.values())
        spellings, wanted = {name_key(zone): zone for zone in elsewhere}, {}
        for section in sections:
            old = stored[lot.pk].get(section.permit_types, models.Section())
            zone = section.others.get("permit_zone", old.permit_zone)
            wanted[section.permit_types] = section.values(
                old, permit_zone=spellings.setdefault(name_key(zone), zone)
            )
        store_sections(lot.campus, {lot.pk: wanted})


def save_building(
    *,
    building: models.Building,
    name: str,
    location: Point | None,
    headcounts: Mapping[int, int] | None,
    author: Author,
    code: str | None = None,
) -> None:
    """None leaves the headcounts, or the code, as they are."""
    with changing(building.campus, building, author):
        if not set(headcounts or ()) <= set(building.campus.permit_types.values_list("pk", flat=True)):
            raise ValidationError(TYPE_GONE)
        others = building.campus.buildings.exclude(pk=building.pk).values_list("name", "code") if code else ()
        if taken := [names[0] for names in others if name_key(code or "") in map(name_key, names)]:
            raise ValidationError(f"{code} already stands for {taken[0]}. Choose another code.")
        _save_place(building, name, location, **({} if code is None else {"code": code}))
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


def _check_change_of_kind(permit_type: models.PermitType, after: models.PermitType) -> None:
    sections = models.Section.objects.filter(permit_types=permit_type).select_related("lot")
    others = permit_type.campus.permit_types.exclude(pk=permit_type.pk)
    other_kind = [each for each in others if kind_of(each) != kind_of(after)]
    if lots := by_name({section.lot for section in sections.filter(permit_types__in=other_kind)}):
        mixed = mixed_kinds([permit_type, after]) or "reserved and shared"
        raise ValidationError(
            {
                "reserved": f"{permit_type.name} shares spaces with other types in "
                f"{listed([lot.name for lot in lots])}. {mixed.capitalize()} permits cannot use the same "
                "spaces, so give it its own there first."
            }
        )
    oversold = {s.lot for s in sections if s.spaces is not None and (s.permit_limit or 0) > s.spaces}
    if kind_of(after) == "reserved" and oversold:
        raise ValidationError(
            {
                "reserved": f"The typed limit in {listed([lot.name for lot in by_name(oversold)])} is above "
                "the spaces. Reserved spaces are never oversold, so lower or clear that limit first."
            }
        )
    if after.set_aside and (users := [each.name for each in by_name(permit_type.fallback_of.all())]):
        raise ValidationError(
            {
                "reserved": f"{permit_type.name} is the fallback of {listed(users)}, and no plan fills set-aside "
                "spaces. Choose another fallback there first."
            }
        )
    for user in by_name(permit_type.also_used_by.all()):
        if obstacle := link_obstacle(user, after):
            raise ValidationError({"reserved": f"{obstacle}. Untick it on the form of {user.name} first."})


def _checked_links(
    permit_type: models.PermitType, after: models.PermitType, ids: Collection[int] | None
) -> list[models.PermitType]:
    if ids is None:
        ids = list(permit_type.also_uses.values_list("pk", flat=True)) if permit_type.pk else []
    used = by_name(permit_type.campus.permit_types.filter(pk__in=ids).exclude(pk=permit_type.pk))
    if len(used) < len(set(ids) - {permit_type.pk}):
        raise ValidationError(TYPE_GONE)
    if obstacles := [f"{obstacle}. Untick it." for each in used if (obstacle := link_obstacle(after, each))]:
        raise ValidationError({"also_uses": obstacles})
    return used


def section_problems(sections: Sequence[SectionInput], types: Mapping[int, models.PermitType]) -> list[str]:
    problems, seen = [], set()
    for section in sections:
        if not section.permit_types <= set(types):
            return [TYPE_GONE]
        accepted = by_name(types[pk] for pk in section.permit_types)
        label = " + ".join(permit_type.name for permit_type in accepted)
        kinds = set(map(kind_of, accepted))
        if section.permit_types in seen:
            problems.append(f"Two sections are for {label}. Add their spaces up in one.")
        elif mixed := mixed_kinds(accepted):
            problems.append(f"The section for {label} mixes {mixed} permits. Split it in two.")
        elif kinds == {"reserved"} and (section.permit_limit or 0) > section.spaces:
            problems.append(
                f"The section for {label} is reserved, so its limit may not exceed its "
                f"{counted(section.spaces, 'space')}."
            )
        seen.add(section.permit_types)
    return problems
