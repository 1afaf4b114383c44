"""Erasing a person from everything that a campus holds, while its totals stay right."""

import uuid
from collections.abc import Iterator
from itertools import chain
from typing import Any

from django.contrib.auth.models import User
from django.db.models import QuerySet

from allocation import models
from allocation.planning.inputs.campus import ERASED_PREFIX, Person
from allocation.planning.inputs.person_fields import PERSON_FIELDS
from allocation.planning.names import MAX_NAME_LENGTH, name_key
from allocation.services.campus.mentions import Mentions
from allocation.services.imports.cleaning.left_out import erase_from_left_out
from allocation.services.imports.cleaning.memory import erase_from_memory
from allocation.services.plans.downloads import erase_downloads
from allocation.services.storage import history, packing
from allocation.services.storage.database import editing, empty_sqlite_log
from allocation.services.storage.person_rows import derived

PEOPLE = "people", "base_people"  # the columns of a run
TEXT_FIELDS = [f for f in PERSON_FIELDS if (f.is_text or f.kind == "columns") and f.name != "id"]
# The history of accounts and tokens stays whole, since it says who could see the data.
ABOUT_ACCESS = r"^(Invited|Withdrew the invitation|(Made|Revoked) the .*token) "


def erase_person(*, campus: models.Campus, code: str, actor: User) -> bool:
    """Whether the ID was found anywhere. In runs, a nameless stand-in keeps the person's place.

    It keeps their rank, priority and choices, from which a run's queue, waiting lists and demand are counted.
    """
    with editing(campus):
        known_as = _known_as(campus, code)
        mentions = Mentions(code, known_as)
        erase_from_memory(campus, [code, *known_as, *mentions.texts])
        campus.people.filter(key=mentions.code).delete()
        # An ID that nobody has had may be a slip, such as "Staff", and must not be cut out of everyone's text.
        if found := history.erase_from_history(campus, code) or bool(known_as):
            _spare_others(campus, mentions)
            _erase_from_runs(campus, mentions)
            _erase_from_text(campus, mentions)
        found |= erase_from_left_out(campus, mentions)
        _erase_uploads(campus)
        erase_downloads(campus)
        if found:
            history.record(campus, actor, history.ERASURE)
    empty_sqlite_log(patience=1)  # failing that, the backup in its way does it as it ends, or the worker
    return found


def _known_as(campus: models.Campus, code: str) -> set[str]:
    """Every name and address that the ID has had, even empty ones: so none at all means that it was nobody's."""
    key = name_key(code)
    known = {*(campus.people.filter(key=key).values_list("name", "email").first() or ())}
    staged = campus.uploads.exclude(staged_people=None).values_list("staged_people", flat=True)
    for packed in chain(filter(None, staged), (packed for *_, packed in _packed(campus, *PEOPLE))):
        columns = packing.unpack(packed)
        for own, *texts in zip(columns["id"], columns["name"], columns["email"], strict=True):
            if own.casefold() == key:
                known.update(texts)
    return known | history.names_in_history(campus, code)


def _spare_others(campus: models.Campus, mentions: Mentions) -> None:
    for records in campus.buildings, campus.lots, campus.permit_types:
        mentions.spare(records.values_list("name", flat=True))
    mentions.spare_people(campus.people.values_list("code", "name", "email").iterator())


def _erase_from_runs(campus: models.Campus, mentions: Mentions) -> None:
    blank = {field.name: field.default for field in TEXT_FIELDS}
    blank |= {"id": ERASED_PREFIX + uuid.uuid4().hex[:12], "name": "Erased"}
    for run, column, packed in _packed(campus, *PEOPLE):
        before = packing.unpack_people(packed)
        people = [p._replace(**blank) if p.id.casefold() == mentions.code else p for p in before]
        mentions.spare_people((p.id, p.name, p.email) for p in people)
        if (after := tuple(_without(mentions, person) for person in people)) != before:
            campus.runs.filter(pk=run).update(**{column: packing.pack_people(after)})
    for run, column, packed in _packed(campus, "inputs", "base_inputs", "result"):
        data = packing.unpack(packed)
        holder, name = (data.get("in_force") or {}, "name") if column == "result" else (data, "notes")
        if (text := mentions.erased(holder.get(name, ""))) != holder.get(name, ""):
            holder[name] = text
            campus.runs.filter(pk=run).update(**{column: packing.pack(data)})


def _without(mentions: Mentions, person: Person) -> Person:
    texts = [getattr(person, field.name) for field in TEXT_FIELDS]
    if not mentions.may_be_in("\n".join(texts)):
        return person
    erased: dict[str, Any] = {
        field.name: mentions.erased(text, int(field.most) if field.is_text else None)
        for field, text in zip(TEXT_FIELDS, texts, strict=True)
    }
    return person._replace(**erased)


def _erase_from_text(campus: models.Campus, mentions: Mentions) -> None:
    """Whatever was typed or imported about somebody or something else."""
    for person in _changed(campus.people.all(), mentions, *(field.name for field in TEXT_FIELDS)):
        person.key, person.order, person.search = derived(person.code, person.name, person.email)
        person.save()
    for scenario in _changed(campus.scenarios.all(), mentions, "name"):
        if campus.scenarios.filter(key=name_key(scenario.name)).exists():
            scenario.name = f"{scenario.name[: MAX_NAME_LENGTH - 20]} ({scenario.pk})"
        scenario.key = name_key(scenario.name)
        scenario.save()
    details = models.ChangeDetail.objects.filter(change__campus=campus, table__in=["People", "Settings"])
    for records, *fields in (
        (details.exclude(field="rank").exclude(action="left out"), "before", "after"),
        (campus.changes.exclude(action__regex=ABOUT_ACCESS), "action"),
        (campus.runs.all(), "name"),
        (models.Campus.objects.filter(pk=campus.pk), "notes"),
    ):
        for record in _changed(records, mentions, *fields):
            record.save(update_fields=fields)
    for pk, messages in list(campus.jobs.values_list("pk", "messages")):
        if (erased := list(map(mentions.erased, messages))) != messages:
            campus.jobs.filter(pk=pk).update(messages=erased)
    for job in campus.jobs.filter(kind=models.Job.Kind.DOWNLOAD):  # a file is named after its run
        job.arguments["wanted"]["name"] = mentions.erased(job.arguments["wanted"]["name"])
        job.save(update_fields=["arguments"])


def _changed(records: QuerySet[Any], mentions: Mentions, *fields: str) -> Iterator[Any]:
    """The records that mention the person in these fields, with that erased but not yet saved."""
    rows = records.values_list("pk", *fields).iterator()
    for pk in [pk for pk, *texts in rows if mentions.may_be_in("\n".join(texts))]:
        record = records.get(pk=pk)
        before = [getattr(record, field) for field in fields]
        for field, text in zip(fields, before, strict=True):
            setattr(record, field, mentions.erased(text, record._meta.get_field(field).max_length))
        if before != [getattr(record, field) for field in fields]:
            yield record


def _erase_uploads(campus: models.Campus) -> None:
    """All uploads go, since even an unreadable file may list the person. A preview's answers quote its cells."""
    campus.uploads.all().delete()
    campus.jobs.filter(kind=models.Job.Kind.UNATTENDED).delete()
    campus.jobs.filter(kind=models.Job.Kind.PREVIEW).update(arguments={"choices": {}, "size": 0})


def _packed(campus: models.Campus, *columns: str) -> Iterator[tuple[int, str, bytes]]:
    """One at a time, since each may be large."""
    for column in columns:
        runs = campus.runs.filter(**{f"{column}__isnull": False})
        for pk in list(runs.values_list("pk", flat=True)):
            yield pk, column, runs.values_list(column, flat=True).get(pk=pk)
