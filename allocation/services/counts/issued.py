"""The permits out, kept with the dates from which they apply, so that a new plan leaves last term's alone."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date, datetime
from zoneinfo import ZoneInfo

from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import Count
from django.db.models.functions import Coalesce
from django.utils import timezone

from allocation import models
from allocation.counts.readings import Issued, in_force
from allocation.planning.inputs.differences import Differences
from allocation.services.storage import history
from allocation.services.storage.database import editing, insert_rows, reading

Permits = Mapping[tuple[str, str], int]  # by lot and permit type
Source = models.PermitsOut.Source


def now_at(campus: models.Campus) -> datetime:
    """On the campus's own clocks."""
    return timezone.now().astimezone(ZoneInfo(campus.time_zone or settings.TIME_ZONE))


def load_issued(campus: models.Campus) -> list[Issued]:
    """Oldest first. Where nothing was recorded, people's current lots stand in.

    A record with no permits stands for days on which they are not known.
    """
    with reading():
        records, held, today = recorded(campus), held_by_people(campus), now_at(campus).date()
        latest = campus.permits_out.last()
    if not latest:
        return [Issued(None, held)] if held else []
    # People edited one by one since their lots were last recorded.
    follows_people = latest.source in (Source.PEOPLE, Source.PLAN) and (latest.since or today) <= today
    if held and follows_people and held != records[-1].permits:
        return [*(record for record in records if record.since != today), Issued(today, held)]
    return records


def permits_out_now(campus: models.Campus) -> Permits:
    """Empty where they are not known."""
    return in_force(load_issued(campus), now_at(campus).date())


def recorded(campus: models.Campus) -> list[Issued]:
    with reading():
        permits: dict[date | None, dict[tuple[str, str], int]] = {
            record.since: {} for record in campus.permits_out.all()
        }
        lines = models.PermitsOutLine.objects.filter(record__campus=campus)
        for since, lot, name, count in lines.values_list(
            "record__since", "lot__name", "permit_type__name", "permits"
        ):
            permits[since][lot, name] = count
    return [Issued(since, each) for since, each in permits.items()]


def held_by_people(campus: models.Campus) -> Permits:
    holders = campus.people.filter(current_lot__isnull=False)
    held_type = Coalesce("current_type__name", "permit_type__name")
    groups = holders.values_list("current_lot__name", held_type).annotate(count=Count("pk"))
    return {(lot, name): count for lot, name, count in groups}


def store_issued(campus: models.Campus, record: Issued, source: str) -> None:
    """Replaces any record from the same day. Lots and types that the campus no longer has are left out."""
    with editing(campus):
        lots, types = (dict(rows.values_list("name", "pk")) for rows in (campus.lots, campus.permit_types))
        campus.permits_out.filter(since=record.since).delete()
        stored = campus.permits_out.create(since=record.since, source=source)
        rows = [
            (stored.pk, lots[lot], types[name], count)
            for (lot, name), count in record.permits.items()
            if count and lot in lots and name in types
        ]
        insert_rows(models.PermitsOutLine, ["record_id", "lot_id", "permit_type_id", "permits"], rows)


@contextmanager
def keeping_the_past(campus: models.Campus) -> Iterator[None]:
    """Around a change that may give people other lots: records what was out before, and what is from today."""
    before = _held_by_id(campus)
    yield
    if (after := _held_by_id(campus)) == before:
        return
    if before and not campus.permits_out.exists():
        lots, types = (dict(rows.values_list("pk", "name")) for rows in (campus.lots, campus.permit_types))
        named = {(lots.get(lot, ""), types.get(kind, "")): count for (lot, kind), count in before.items()}
        store_issued(campus, Issued(None, named), Source.PEOPLE)
    # A list of applicants with no current lots says nothing about the permits out.
    if after and campus.permits_out.exists():
        store_issued(campus, Issued(now_at(campus).date(), held_by_people(campus)), Source.PEOPLE)


def record_publication(campus: models.Campus, before: Permits, planned: Permits) -> None:
    """With nothing `before`, earlier days are marked as not known, or the plan would serve for them too."""
    if not campus.permits_out.exists():
        store_issued(campus, Issued(None, before), Source.PEOPLE if campus.people.exists() else Source.PLAN)
    store_issued(campus, Issued(now_at(campus).date(), planned), Source.PLAN)


def delete_issued(*, campus: models.Campus, since: date | None, actor: User) -> None:
    with editing(campus):
        before = recorded(campus)
        campus.permits_out.filter(since=since).delete()
        found = note_changes(Differences(history.MOST_DETAILS), before, recorded(campus))
        history.record(campus, actor, f"Deleted the permits out from {since_text(since)}", found or None)


def since_text(since: date | None) -> str:
    return f"{since.day} {since:%B %Y}" if since else "the start"


def note_changes(found: Differences, before: list[Issued], after: list[Issued]) -> Differences:
    old, new = _by_subject(before), _by_subject(after)
    for subject in old | new:
        found.note("Permits out", subject, old.get(subject), new.get(subject))
    return found


def _by_subject(records: list[Issued]) -> dict[str, dict[str, str]]:
    subjects: dict[str, dict[str, str]] = {}
    for record in records:
        for (lot, name), count in sorted(record.permits.items()):
            subjects.setdefault(f"{lot} (from {since_text(record.since)})", {})[name] = str(count)
    return subjects


def _held_by_id(campus: models.Campus) -> dict[tuple[int, int], int]:
    holders = campus.people.filter(current_lot__isnull=False)
    groups = holders.values_list("current_lot", Coalesce("current_type", "permit_type")).annotate(
        count=Count("pk")
    )
    return {(lot, kind): count for lot, kind, count in groups}
