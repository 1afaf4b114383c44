"""Deleting a record, and saying beforehand what goes with it."""

from dataclasses import replace
from typing import Any

from django.contrib.auth.models import User
from django.db.models import F, QuerySet, Sum

from allocation import models
from allocation.models.campus import Named
from allocation.planning.inputs.campus import Section
from allocation.planning.inputs.fields import SECTION_FIELDS
from allocation.planning.inputs.periods import in_step, show_up_changes
from allocation.planning.inputs.person_fields import PERSON_FIELDS, emptied
from allocation.planning.inputs.removing import without_types
from allocation.planning.phrases import counted, listed, people
from allocation.services.campus.choices import choosers_of_lot, keeping_choices
from allocation.services.counts.losses import counts_with, lost_with
from allocation.services.storage import history
from allocation.services.storage.loading import by_name, load_rates, sections_by_lot
from allocation.services.storage.storing import section_values, store_rates, store_sections


def what_goes_with(record: Named | models.Campus) -> list[str]:
    losses: list[tuple[int, str]]
    if isinstance(record, models.Campus):
        parts = {
            "permit type": record.permit_types.count(),
            "period": record.periods.count(),
            "lot": record.lots.count(),
            "building": record.buildings.count(),
            "distance": models.Distance.objects.filter(building__campus=record).count(),
            "what-if": record.scenarios.count(),
            "run": record.runs.count(),
        }
        published = record.runs.filter(published_at__isnull=False).count()
        losses = [(count, counted(count, noun)) for noun, count in parts.items()]
        losses += [
            _named(record.people.count()),
            (published, f"among the runs, {counted(published, 'published plan')}"),
        ]
    elif isinstance(record, models.Lot):
        sections, holders, pins = record.sections.count(), record.holders.count(), record.pins.count()
        spaces = record.sections.aggregate(total=Sum("spaces", default=0))["total"]
        choosers, left_with_none = choosers_of_lot(record)
        losses = [
            (sections, f"{counted(sections, 'section')} with {counted(spaces, 'space')}"),
            _distances(record),
            (
                holders,
                f"the permits of {counted(holders, 'holder')}. To move them instead, close the lot in a what-if",
            ),
            (pins, counted(pins, "pin")),
            (choosers, f"its place among the choices of {people(choosers)}"),
            (
                left_with_none,
                f"the only choice of {people(left_with_none)}, who will then take any lot. To keep them waiting "
                "instead, set its spaces to 0",
            ),
        ]
    elif isinstance(record, models.Building):
        losses = [_headcounts(record), _named(record.people.count()), _distances(record)]
    elif isinstance(record, models.Period):
        rates, before = record.rates.count(), load_rates(record.campus)
        others = tuple(period for period in before.periods if period.name != record.name)
        falls = show_up_changes(before, in_step(replace(before, periods=others)))
        losses = [
            (rates, f"its {counted(rates, 'rate')}"),
            (
                len(falls),
                f"the highest rate of a permit type, whose show-up rate then falls: {listed(falls, 8)}",
            ),
        ]
    elif isinstance(record, models.Scenario):
        losses = [(len(record.changes), f"its {counted(len(record.changes), 'change')}")]
    else:
        assert isinstance(record, models.PermitType)
        own = [
            sections[accepted].spaces or 0
            for sections in sections_by_lot(record.campus).values()
            if (accepted := frozenset([record.pk])) in sections
        ]
        shared, rates = record.sections.count() - len(own), record.rates.count()
        users, used = (
            [t.name for t in by_name(each.all())] for each in (record.also_used_by, record.also_uses)
        )
        losses = [
            (
                len(own),
                f"{counted(len(own), 'section')} for this type alone, with {counted(sum(own), 'space')}",
            ),
            (shared, f"its use of {counted(shared, 'section')} that other types keep"),
            (len(used), f"its right to also use the spaces of {listed(used)}"),
            (
                len(users),
                f"the right of {listed(users)} to also use its spaces"
                + ", and through it those others" * bool(used),
            ),
            (rates, f"its rate in {counted(rates, 'period')}"),
            _headcounts(record),
            *_people_and_fallbacks(record),
        ]
    if isinstance(record, models.Campus | models.Lot | models.PermitType):
        losses += counts_with(record)
    return [text for count, text in losses if count]


def delete_record(*, record: Named, actor: User) -> None:
    with (
        history.recording(record.campus, actor, f"Deleted {record.name}"),
        keeping_choices(record.campus, actor),
    ):
        if lost := lost_with([record]):
            history.record(record.campus, actor, f"Deleted {lost}")
        if isinstance(record, models.Scenario):  # no input of the campus, so comparing it would find nothing
            history.record(record.campus, actor, f"Deleted the what-if {record.name}")
        elif isinstance(record, models.PermitType):
            _take_out_of_sections(record)
            _with_another_permit(record).update(permit_type=F("current_type"))
            record.holders.update(**emptied(PERSON_FIELDS["current_type"]))
            record.fallback_of.exclude(pk=record.fallback_id or 0).update(fallback=record.fallback)
        elif isinstance(record, models.Lot):
            for field in (field for field in PERSON_FIELDS if field.refers_to == "lots"):
                record.campus.people.filter(**{field.name: record}).update(**emptied(field))
        record.delete()
        if isinstance(record, models.Period):
            store_rates(record.campus, in_step(load_rates(record.campus)))


def _with_another_permit(asked: models.PermitType) -> QuerySet[models.Person]:
    return asked.people.exclude(current_lot=None).exclude(current_type=None).exclude(current_type=asked)


def _people_and_fallbacks(record: models.PermitType) -> list[tuple[int, str]]:
    staying = _with_another_permit(record).count()
    holders = record.holders.exclude(permit_type=record).exclude(current_lot=None).count()
    dearer = [each.name for each in by_name(record.fallback_of.all())]
    instead = f". {record.fallback} takes that place" if record.fallback else ""
    return [
        (record.wanted or 0, f"its number wanted, {record.wanted or 0:,}"),
        _named(record.people.count() - staying),
        (staying, f"the request for it of {people(staying)}, who will keep the other permit that they hold"),
        (
            holders,
            f"the permits of {counted(holders, 'holder')} who asked for another type, and will wait for that",
        ),
        (len(dearer), f"its place as the fallback of {listed(dearer)}{instead}"),
    ]


def _named(count: int) -> tuple[int, str]:
    return count, f"{people(count)} on the list of people"


def _distances(place: models.Lot | models.Building) -> tuple[int, str]:
    count = place.distances.count()
    return count, counted(count, "typed distance")


def _headcounts(record: models.Building | models.PermitType) -> tuple[int, str]:
    count = record.headcounts.aggregate(total=Sum("count", default=0))["total"]
    return count, f"headcounts of {people(count)}"


def _take_out_of_sections(permit_type: models.PermitType) -> None:
    """Ids stand in for the names here."""
    stored = sections_by_lot(permit_type.campus)
    sections = (
        Section(str(lot), tuple(map(str, accepted)), **SECTION_FIELDS.values(section))
        for lot, of_lot in stored.items()
        for accepted, section in of_lot.items()
    )
    wanted: dict[int, dict[frozenset[int], tuple[Any, ...]]] = {lot: {} for lot in stored}
    for section in without_types(sections, {str(permit_type.pk)}):
        wanted[int(section.lot)][frozenset(map(int, section.permit_types))] = section_values(section)
    store_sections(permit_type.campus, wanted)
