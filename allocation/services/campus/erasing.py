"""Erasing a person from everything that a campus holds, while its totals stay right."""

import uuid
from collections.abc import Iterator

from django.contrib.auth.models import User

from allocation import models
from allocation.planning.inputs.campus import ERASED_PREFIX
from allocation.planning.inputs.person_fields import PERSON_FIELDS
from allocation.planning.names import name_key
from allocation.services.imports.cleaning.memory import erase_from_memory
from allocation.services.plans.downloads import erase_downloads
from allocation.services.storage import history, packing
from allocation.services.storage.database import editing, empty_sqlite_log


def erase_person(*, campus: models.Campus, code: str, actor: User) -> bool:
    """Whether the ID was found anywhere. In runs, a nameless stand-in keeps the person's place.

    It keeps their rank, priority and choices, from which a run's queue, waiting lists and demand are counted.
    """
    key, stand_in = name_key(code), ERASED_PREFIX + uuid.uuid4().hex[:12]
    blank = {field.name: field.default for field in PERSON_FIELDS if field.is_text or field.kind == "columns"}
    with editing(campus):
        known_as = campus.people.filter(key=key).values_list("name", "email").first() or ()
        erase_from_memory(campus, [code, *known_as])
        found = campus.people.filter(key=key).delete()[0] > 0
        found |= history.erase_from_history(campus, code)
        for run, column, packed in _packed_people(campus):
            people = list(packing.unpack_people(packed))
            index = next((i for i, person in enumerate(people) if person.id.casefold() == key), None)
            if index is not None:
                people[index] = people[index]._replace(**blank)._replace(id=stand_in, name="Erased")
                campus.runs.filter(pk=run).update(**{column: packing.pack_people(people)})
                found = True
        staged = campus.uploads.exclude(staged_people=None).values_list("staged_people", flat=True)
        found |= any(
            p.id.casefold() == key for packed in staged for p in packing.unpack_people(packed or b"")
        )
        _erase_uploads(campus)
        erase_downloads(campus)
        if found:
            history.record(campus, actor, history.ERASURE)
    empty_sqlite_log(patience=1)  # failing that, the backup in its way does it as it ends, or the worker
    return found


def _erase_uploads(campus: models.Campus) -> None:
    """All uploads go, since even an unreadable file may list the person. A preview's answers quote its cells."""
    campus.uploads.all().delete()
    campus.jobs.filter(kind=models.Job.Kind.UNATTENDED).delete()
    campus.jobs.filter(kind=models.Job.Kind.PREVIEW).update(arguments={"choices": {}, "size": 0})


def _packed_people(campus: models.Campus) -> Iterator[tuple[int, str, bytes]]:
    """One at a time, since each may be large."""
    for column in "people", "base_people":
        runs = campus.runs.filter(**{f"{column}__isnull": False})
        for pk in list(runs.values_list("pk", flat=True)):
            yield pk, column, runs.values_list(column, flat=True).get(pk=pk)
