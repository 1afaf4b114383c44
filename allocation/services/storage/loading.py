"""A stored campus as the planning dataclasses, with everything in the natural order of its names."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from allocation import models
from allocation.models.campus import Named, Place
from allocation.planning.inputs.campus import (
    FORBIDDEN,
    NO_BUILDING,
    Building,
    Campus,
    Floats,
    Lot,
    Period,
    PermitType,
    Point,
    Routes,
    Section,
)
from allocation.planning.inputs.fields import (
    BUILDING_FIELDS,
    CAMPUS_FIELDS,
    LOT_FIELDS,
    SECTION_FIELDS,
    TYPE_FIELDS,
)
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import natural_key
from allocation.services.storage import packing
from allocation.services.storage.choice_codes import ChoiceCodes
from allocation.services.storage.database import batches, plain_rows, reading
from allocation.services.storage.person_rows import counted_people, load_people

Record = TypeVar("Record", bound=Named)


def by_name(records: Iterable[Record]) -> list[Record]:
    return sorted(records, key=lambda record: natural_key(record.name))


def load_campus(campus: models.Campus) -> Campus:
    return _load(campus, people=True)


def load_counts(campus: models.Campus, buildings: Sequence[models.Building] | None = None) -> Campus:
    """The campus, or only some of its buildings, with people counted into headcounts: all that most pages need."""
    return _load(campus, people=False, buildings=buildings)


def load_rates(campus: models.Campus) -> Campus:
    """Only its permit types and periods."""
    with reading():
        types = _permit_types(campus, by_name(campus.permit_types.all()))
        return Campus(permit_types=types, periods=tuple(load_periods(campus).values()))


def load_spaces(campus: models.Campus) -> Campus:
    """Only its permit types, lots and sections."""
    with reading():
        return _spaces(campus, by_name(campus.permit_types.all()), by_name(campus.lots.all()))


def choice_codes(campus: models.Campus) -> ChoiceCodes:
    with reading():
        return ChoiceCodes(campus.lots.all(), Zones(load_spaces(campus)))


def _spaces(campus: models.Campus, types: Sequence[models.PermitType], lots: Sequence[models.Lot]) -> Campus:
    sections, type_names = sections_by_lot(campus), {record.pk: record.name for record in types}
    return Campus(
        permit_types=_permit_types(campus, types),
        lots=tuple(Lot(lot.name, location_of(lot), **LOT_FIELDS.values(lot)) for lot in lots),
        sections=tuple(
            Section(lot.name, names, **SECTION_FIELDS.values(section))
            for lot in lots
            for names, section in _in_type_order(sections[lot.pk], type_names)
        ),
        distances=np.empty((0, len(lots))),
    )


def load_periods(campus: models.Campus) -> dict[int, Period]:
    """By id, in the order that the user gave them."""
    rates: dict[int, dict[str, float]] = defaultdict(dict)
    guesses: dict[int, list[str]] = defaultdict(list)
    rows = models.PeriodRate.objects.filter(period__campus=campus)
    for pk, name, rate, is_guess in sorted(
        rows.values_list("period", "permit_type__name", "rate", "is_guess")
    ):
        rates[pk][name] = rate
        guesses[pk] += [name] * is_guess
    return {
        p.pk: Period(p.name, rates[p.pk], tuple(p.days), p.start, p.end, tuple(guesses[p.pk]))
        for p in campus.periods.all()
    }


def _permit_types(campus: models.Campus, records: Sequence[models.PermitType]) -> tuple[PermitType, ...]:
    names: dict[int | None, str] = {each.pk: each.name for each in records}
    used: dict[int, list[str]] = defaultdict(list)
    links = models.PermitType.also_uses.through.objects.filter(from_permittype__campus=campus)
    for pk, name in sorted(links.values_list("from_permittype", "to_permittype__name")):
        used[pk].append(name)
    return tuple(
        PermitType(
            each.name,
            also_uses=tuple(used[each.pk]),
            fallback=names.get(each.fallback_id),
            **TYPE_FIELDS.values(each),
        )
        for each in records
    )


def load_pins(campus: models.Campus) -> Counter[tuple[str, str, str]]:
    """People by building, permit type and pinned lot."""
    pinned = campus.people.filter(pinned_lot__isnull=False)
    rows = pinned.values_list("building__name", "permit_type__name", "pinned_lot__name")
    return Counter((building or NO_BUILDING, permit_type, lot) for building, permit_type, lot in rows)


def headcounts_in_use(campus: models.Campus) -> dict[Any, dict[int, int]]:
    """Those of the list of people if there is one, else those typed. The list's have None for no building."""
    if not (counted := counted_people(campus)):
        return headcounts(campus)
    nobody = dict.fromkeys(campus.permit_types.values_list("pk", flat=True), 0)
    filled = {building: nobody | counts for building, counts in counted.items()}
    return defaultdict(nobody.copy, {None: nobody} | filled)


def _load(campus: models.Campus, people: bool, buildings: Sequence[models.Building] | None = None) -> Campus:
    with reading():
        settings = models.Campus.objects.get(pk=campus.pk)
        types = by_name(campus.permit_types.all())
        lots = by_name(campus.lots.all())
        buildings = by_name(campus.buildings.all()) if buildings is None else buildings
        type_names = {record.pk: record.name for record in types}
        counts: dict[Any, dict[int, int]] = headcounts(campus) if people else headcounts_in_use(campus)
        if None in counts:
            for each in types:
                each.wanted = counts[None][each.pk] or None
        spaces = _spaces(campus, types, lots)
        return replace(
            spaces,
            name=settings.name,
            notes=settings.notes,
            **CAMPUS_FIELDS.values(settings),
            periods=tuple(load_periods(campus).values()),
            buildings=tuple(
                Building(
                    building.name,
                    {
                        name: counts[building.pk][pk]
                        for pk, name in type_names.items()
                        if pk in counts[building.pk]
                    },
                    location_of(building),
                    **BUILDING_FIELDS.values(building),
                )
                for building in buildings
            ),
            distances=typed_distances(campus, buildings, lots),
            routes=load_routes(campus),
            people=load_people(campus, buildings, types, lots, Zones(spaces)) if people else (),
        )


def load_routes(campus: models.Campus) -> Routes | None:
    packed = models.Basemap.objects.filter(campus=campus).values_list("routes", flat=True).first()
    return packing.unpack_routes(packed) if packed else None


def location_of(place: Place) -> Point | None:
    if place.latitude is None or place.longitude is None:
        return None
    return Point(place.latitude, place.longitude)


def headcounts(campus: models.Campus) -> dict[int, dict[int, int]]:
    """By building id, then permit type id."""
    counts: dict[int, dict[int, int]] = defaultdict(dict)
    rows = models.Headcount.objects.filter(building__campus=campus)
    for building, permit_type, count in rows.values_list("building", "permit_type", "count"):
        counts[building][permit_type] = count
    return counts


def sections_by_lot(campus: models.Campus) -> dict[int, dict[frozenset[int], models.Section]]:
    """By lot id, then the ids of the permit types that the section accepts."""
    accepted = defaultdict(set)
    links = models.Section.permit_types.through.objects.filter(permittype__campus=campus)
    for section_id, type_id in links.values_list("section", "permittype"):
        accepted[section_id].add(type_id)
    sections: dict[int, dict[frozenset[int], models.Section]] = defaultdict(dict)
    for section in models.Section.objects.filter(lot__campus=campus):
        sections[section.lot_id][frozenset(accepted[section.pk])] = section
    return sections


def typed_distances(
    campus: models.Campus, buildings: Sequence[models.Building], lots: Sequence[models.Lot]
) -> Floats:
    """`lots` are all of the campus's."""
    matrix = np.full((len(buildings), len(lots)), np.nan)
    stored = models.Distance.objects.filter(building__campus=campus).values_list("building", "lot", "length")
    if rows := [row for batch in batches(buildings) for row in plain_rows(stored.filter(building__in=batch))]:
        building, lot, length = np.array(rows, dtype=float).T
        matrix[_positions(buildings, building), _positions(lots, lot)] = np.nan_to_num(length, nan=FORBIDDEN)
    return matrix


def _positions(records: Sequence[Named], ids: Floats) -> np.ndarray:
    known = np.array([record.pk for record in records])
    order = np.argsort(known)
    return order[np.searchsorted(known, ids, sorter=order)]


def _in_type_order(
    sections: dict[frozenset[int], models.Section], type_names: dict[int, str]
) -> list[tuple[tuple[str, ...], models.Section]]:
    named = [
        (tuple(name for pk, name in type_names.items() if pk in accepted), section)
        for accepted, section in sections.items()
    ]
    return sorted(named, key=lambda pair: [natural_key(name) for name in pair[0]])
