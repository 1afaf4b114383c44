"""The change history, written by the services in the transaction of the change itself."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib.auth.models import User
from django.db.models import QuerySet

from allocation import models
from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.differences import Difference, Differences, Fields, differences
from allocation.planning.inputs.person_fields import PERSON_FIELDS
from allocation.planning.names import name_key
from allocation.services.storage.database import editing, insert_rows
from allocation.services.storage.loading import load_campus

MOST_DETAILS = 100_000  # of one table in one change
KEY_LENGTH = 600  # fits any ID, and PostgreSQL's limit on an index entry
ERASURE = "Erased a person"


def record(campus: models.Campus, actor: User, action: str, found: Differences | None = None) -> None:
    """With `found`, nothing is recorded unless something differs."""
    if found is None:
        campus.changes.create(actor=actor, action=action)
    elif found:
        change = campus.changes.create(
            actor=actor, action=action, summary=str(found), unlisted=found.unlisted
        )
        rows = ((change.pk, *row, _key(row.subject)) for row in found.listed)
        insert_rows(models.ChangeDetail, ["change_id", *Difference._fields, "key"], rows)


def record_one(
    campus: models.Campus,
    actor: User,
    action: str,
    table: str,
    subject: str,
    before: Fields | None,
    after: Fields | None,
) -> None:
    found = Differences(MOST_DETAILS)
    found.note(table, subject, before, after)
    record(campus, actor, action, found)


def between(before: Campus, after: Campus) -> Differences:
    return differences(before, after, MOST_DETAILS)


@contextmanager
def recording(campus: models.Campus, actor: User, action: str) -> Iterator[None]:
    """`editing`, for a change that may reach anywhere: the whole campus is compared before and after."""
    with editing(campus):
        before = load_campus(campus)
        yield
        record(campus, actor, action, between(before, load_campus(campus)))


@contextmanager
def under_token(campus: models.Campus, name: str) -> Iterator[None]:
    """`editing`, in which whatever is recorded bears the name of an API token."""
    with editing(campus):
        before = latest_change(campus)
        yield
        campus.changes.filter(pk__gt=before).update(token_name=name)


def latest_change(campus: models.Campus) -> int:
    return campus.changes.values_list("pk", flat=True).first() or 0


def details_about(campus: models.Campus, subject: str) -> QuerySet[models.ChangeDetail]:
    """Those of a person or place. A lot's include its sections' and a building's its distances'."""
    key, details = _key(subject), models.ChangeDetail.objects.filter(change__campus=campus)
    parts = details.filter(key__startswith=f"{key} (") | details.filter(key__startswith=f"{key} to ")
    return (details.filter(key=key) | parts).select_related("change__actor").order_by("-change_id", "pk")


def erase_from_history(campus: models.Campus, code: str) -> bool:
    return bool(_of_person(campus, code).update(subject="Erased", key="", before="", after=""))


def names_in_history(campus: models.Campus, code: str) -> set[str]:
    """A person's names and addresses. An addition or removal has them in one text, as "name Ann, email …"."""
    labels, names = "|".join(each.name.replace("_", " ") for each in PERSON_FIELDS), set()
    rows = _of_person(campus, code).exclude(action="left out")
    for field, *texts in rows.values_list("field", "before", "after"):
        if field in ("name", "email"):
            names.update(texts)
        elif not field:
            names.update(re.findall(f"(?:^|, )(?:name|email) (.*?)(?=, (?:{labels}) |$)", "".join(texts)))
    return names


def _of_person(campus: models.Campus, code: str) -> QuerySet[models.ChangeDetail]:
    return models.ChangeDetail.objects.filter(change__campus=campus, table="People", key=_key(code))


def _key(subject: str) -> str:
    return name_key(subject)[:KEY_LENGTH]
