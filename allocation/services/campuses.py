"""Creating, changing and deleting whole campuses."""

from importlib.resources import files
from pathlib import Path
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import F

from allocation import models
from allocation.planning.campus import METRES_PER_UNIT, USUAL_SWING, Campus
from allocation.planning.fields import LOT_FIELDS, SECTION_FIELDS, TYPE_FIELDS
from allocation.services import history
from allocation.services.access import campuses_of
from allocation.services.changing import Author, changing
from allocation.services.database import editing
from allocation.services.scenarios import rescale_scenarios
from allocation.services.storing import store_campus
from allocation.tables.load import read_campus

EXAMPLE_FOLDER = Path(str(files("allocation") / "example" / "westville"))
EXAMPLE_NOTES = (
    "The Westville campus of the University of KwaZulu-Natal, from Joel, Sawyerr and Adewumi (2013). "
    "The walk from Building 1 to Lot 1 is 225 m here. The paper's table prints 255, but its results "
    "follow only from 225."
)
# The models' own defaults are those of release 1.0, which campuses stored then must keep.
NEW_CAMPUS = {"swing": USUAL_SWING, "method": "ceiling", "by_priority": True}
AS_IN_THE_PAPER = {"swing": 0.0, "method": "published", "by_priority": False}


@transaction.atomic
def create_campus(*, name: str, unit: str, notes: str, owner: User, **settings: Any) -> models.Campus:
    campus = models.Campus.objects.create(name=name, unit=unit, notes=notes, **NEW_CAMPUS | settings)
    campus.memberships.create(user=owner, role=models.Role.OWNER)
    history.record(campus, owner, "Created the campus")
    return campus


def example_campus() -> Campus:
    return read_campus(EXAMPLE_FOLDER).campus


@transaction.atomic
def create_example(*, owner: User) -> models.Campus:
    taken = set(campuses_of(owner).values_list("name", flat=True))
    names = ["Westville", *(f"Westville ({number})" for number in range(2, len(taken) + 2))]
    name = next(name for name in names if name not in taken)
    campus = create_campus(name=name, unit="m", notes=EXAMPLE_NOTES, owner=owner, **AS_IN_THE_PAPER)
    store_campus(campus, example_campus())
    return campus


def update_campus(
    *, campus: models.Campus, name: str, unit: str, notes: str, convert: bool, author: Author, **values: Any
) -> None:
    """With `convert`, a change of unit keeps every walk the same length; without, only the label changes.

    `values` are those of the other CAMPUS_FIELDS that are to change.
    """
    with changing(campus, campus, author):
        if convert and unit != campus.unit:
            _rescale(campus, METRES_PER_UNIT[campus.unit] / METRES_PER_UNIT[unit])
            history.record(campus, author.user, f"Converted every distance from {campus.unit} to {unit}")
        for field, value in {"name": name, "unit": unit, "notes": notes, **values}.items():
            setattr(campus, field, value)
        campus.save()


def _rescale(campus: models.Campus, factor: float) -> None:
    for records, names in (
        (models.Distance.objects.filter(building__campus=campus), ["length"]),
        (campus.permit_types.all(), TYPE_FIELDS.distances),
        (campus.lots.all(), LOT_FIELDS.distances),
        (models.Section.objects.filter(lot__campus=campus), SECTION_FIELDS.distances),
    ):
        records.update(**{name: F(name) * factor for name in names})
    rescale_scenarios(campus, factor)


def delete_campus(*, campus: models.Campus) -> None:
    with editing(campus):
        campus.delete()
