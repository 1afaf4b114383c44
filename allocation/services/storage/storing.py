"""Making a stored campus equal to a campus in dataclasses, writing only what differs."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from allocation import models
from allocation.models.campus import Named
from allocation.planning.inputs.campus import Building, Campus, Floats, Lot, Point, Routes, Section
from allocation.planning.inputs.fields import (
    BUILDING_FIELDS,
    CAMPUS_FIELDS,
    LOT_FIELDS,
    SECTION_FIELDS,
    TYPE_FIELDS,
)
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import name_key
from allocation.services.storage import packing
from allocation.services.storage.database import batches, insert_rows
from allocation.services.storage.loading import Record, headcounts, sections_by_lot, typed_distances
from allocation.services.storage.person_rows import store_people

# By the ids of a section's types: its values in the order of SECTION_FIELDS. Any left off take their defaults.
SectionValues = Mapping[frozenset[int], tuple[Any, ...]]


def section_values(section: Section | models.Section, **changes: Any) -> tuple[Any, ...]:
    return tuple((SECTION_FIELDS.values(section) | changes).values())


def store_campus(campus: models.Campus, wanted: Campus) -> None:
    """Records are matched by name. Call it inside `editing`."""
    for name, value in CAMPUS_FIELDS.values(wanted).items():
        setattr(campus, name, value)
    campus.save(update_fields=CAMPUS_FIELDS.names)
    types = store_rates(campus, wanted)
    lots = _store_named(
        campus, models.Lot, {lot.name: _coordinates(lot) | LOT_FIELDS.values(lot) for lot in wanted.lots}
    )
    buildings = _store_named(
        campus,
        models.Building,
        {b.name: _coordinates(b) | BUILDING_FIELDS.values(b) for b in wanted.buildings},
    )

    sections: dict[int, dict[frozenset[int], tuple[Any, ...]]] = {lot.pk: {} for lot in lots.values()}
    for section in wanted.sections:
        accepted = frozenset(types[name].pk for name in section.permit_types)
        sections[lots[section.lot].pk][accepted] = section_values(section)
    store_sections(campus, sections)
    store_headcounts(
        campus,
        {
            buildings[building.name].pk: {
                types[name].pk: count for name, count in building.headcounts.items()
            }
            for building in wanted.buildings
        },
    )
    store_distances(campus, list(buildings.values()), list(lots.values()), wanted.distances)
    store_people(campus, wanted.people, buildings, types, lots, Zones(wanted))
    store_routes(campus, wanted.routes)


def store_rates(campus: models.Campus, wanted: Campus) -> dict[str, models.PermitType]:
    """Only its permit types, which it returns by name, and its periods."""
    types = _store_named(
        campus, models.PermitType, {t.name: TYPE_FIELDS.values(t) for t in wanted.permit_types}
    )
    _store_links(campus, {(types[t.name].pk, types[n].pk) for t in wanted.permit_types for n in t.also_uses})
    for each in wanted.permit_types:
        record, fallback = types[each.name], types.get(each.fallback or "")
        if record.fallback_id != (fallback and fallback.pk):
            record.fallback = fallback
            record.save(update_fields=["fallback"])
    values = {
        period.name: {"position": place, "days": list(period.days), "start": period.start, "end": period.end}
        for place, period in enumerate(wanted.periods)
    }
    periods = _store_named(campus, models.Period, values)
    rows = {
        (periods[period.name].pk, types[name].pk, rate, name in period.guesses)
        for period in wanted.periods
        for name, rate in period.rates.items()
    }
    columns = ["period_id", "permit_type_id", "rate", "is_guess"]
    stored = models.PeriodRate.objects.filter(period__campus=campus)
    if rows != set(stored.values_list(*columns)):
        stored.delete()
        insert_rows(models.PeriodRate, columns, sorted(rows))
    return types


def store_routes(campus: models.Campus, routes: Routes | None) -> None:
    packed = packing.pack_routes(routes) if routes else None
    if not models.Basemap.objects.filter(campus=campus).update(routes=packed) and packed:
        models.Basemap.objects.create(campus=campus, routes=packed)


def store_sections(campus: models.Campus, wanted: Mapping[int, SectionValues]) -> None:
    """Replace the sections of the lots whose ids are given."""
    stored = sections_by_lot(campus)
    links = models.Section.permit_types.through
    # Counted too, since deleting a type can leave two sections that `stored` cannot tell apart.
    counts = Counter(models.Section.objects.filter(lot__campus=campus).values_list("lot", flat=True))
    changed = [
        lot_id
        for lot_id, sections in wanted.items()
        if counts[lot_id] != len(sections)
        or sections != {accepted: section_values(s) for accepted, s in stored[lot_id].items()}
    ]
    for batch in batches(changed):
        models.Section.objects.filter(lot__in=batch).delete()
    new = [
        (accepted, models.Section(lot_id=lot_id, **dict(zip(SECTION_FIELDS.names, values, strict=False))))
        for lot_id in changed
        for accepted, values in wanted[lot_id].items()
    ]
    models.Section.objects.bulk_create([section for _, section in new])
    insert_rows(
        links, ["section_id", "permittype_id"], [(s.pk, pk) for accepted, s in new for pk in accepted]
    )


def store_headcounts(campus: models.Campus, wanted: Mapping[int, Mapping[int, int]]) -> None:
    """Replace the headcounts, by permit type id, of the buildings whose ids are given."""
    stored = headcounts(campus)
    changed = [building for building, counts in wanted.items() if counts != stored[building]]
    for batch in batches(changed):
        models.Headcount.objects.filter(building__in=batch).delete()
    rows = [(building, *pair) for building in changed for pair in wanted[building].items()]
    insert_rows(models.Headcount, ["building_id", "permit_type_id", "count"], rows)


def store_distances(
    campus: models.Campus, buildings: Sequence[models.Building], lots: Sequence[models.Lot], wanted: Floats
) -> None:
    """Replace the distances of `buildings`, the matrix's rows. `lots`, its columns, are all of the campus's."""
    stored = typed_distances(campus, buildings, lots)
    same = (stored == wanted) | (np.isnan(stored) & np.isnan(wanted))
    changed = np.flatnonzero(~same.all(axis=1)).tolist()
    for batch in batches(buildings[row].pk for row in changed):
        models.Distance.objects.filter(building__in=batch).delete()
    lot_ids = [lot.pk for lot in lots]
    rows = (
        (buildings[row].pk, lot_id, length if length < np.inf else None)
        for row in changed
        for lot_id, length in zip(lot_ids, wanted[row].tolist(), strict=True)
        if length >= 0  # not NaN
    )
    insert_rows(models.Distance, ["building_id", "lot_id", "length"], rows)


def rename(model: type[Named], names: Mapping[int, str]) -> None:
    # Two records may swap names, so the old keys are let go first. A real key never starts with a space.
    for pk in names:
        model._default_manager.filter(pk=pk).update(key=f" {pk}")
    for pk, name in names.items():
        model._default_manager.filter(pk=pk).update(name=name, key=name_key(name))


def _store_links(campus: models.Campus, wanted: set[tuple[int, int]]) -> None:
    links, columns = models.PermitType.also_uses.through, ["from_permittype_id", "to_permittype_id"]
    stored = links.objects.filter(from_permittype__campus=campus)
    if wanted != set(stored.values_list(*columns)):
        stored.delete()
        insert_rows(links, columns, sorted(wanted))


def _coordinates(place: Lot | Building) -> dict[str, Any]:
    return dict(zip(Point._fields, place.location or (None, None), strict=True))


def _store_named(
    campus: models.Campus, model: type[Record], wanted: Mapping[str, Mapping[str, Any]]
) -> dict[str, Record]:
    manager = model._default_manager
    stored = {record.key: record for record in manager.filter(campus=campus)}
    records = {}
    for name, values in wanted.items():
        key = name_key(name)
        record = records[name] = stored.pop(key, None) or model(campus=campus, key=key)
        changes = {
            field: value
            for field, value in {"name": name, **values}.items()
            if getattr(record, field) != value
        }
        for field, value in changes.items():
            setattr(record, field, value)
        if record.pk and changes:
            record.save(update_fields=changes)
    manager.bulk_create([record for record in records.values() if not record.pk])
    for batch in batches(record.pk for record in stored.values()):
        manager.filter(pk__in=batch).delete()
    return records
