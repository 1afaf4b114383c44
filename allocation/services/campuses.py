"""Creating, changing and deleting whole campuses."""

from importlib.resources import files
from pathlib import Path

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import F

from allocation import models
from allocation.planning.campus import METRES_PER_UNIT, Campus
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


@transaction.atomic
def create_campus(*, name: str, unit: str, notes: str, owner: User, **settings: str) -> models.Campus:
    campus = models.Campus.objects.create(name=name, unit=unit, notes=notes, **settings)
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
    campus = create_campus(name=name, unit="m", notes=EXAMPLE_NOTES, owner=owner, method="published")
    store_campus(campus, example_campus())
    return campus


def update_campus(
    *,
    campus: models.Campus,
    name: str,
    unit: str,
    notes: str,
    detour_factor: float,
    convert: bool,
    author: Author,
) -> None:
    """With `convert`, a change of unit keeps every walk the same length; without, only the label changes."""
    with changing(campus, campus, author):
        if convert and unit != campus.unit:
            factor = METRES_PER_UNIT[campus.unit] / METRES_PER_UNIT[unit]
            models.Distance.objects.filter(building__campus=campus).update(length=F("length") * factor)
            campus.permit_types.update(max_walk=F("max_walk") * factor)
            rescale_scenarios(campus, factor)
            history.record(campus, author.user, f"Converted every distance from {campus.unit} to {unit}")
        campus.name, campus.unit, campus.notes = name, unit, notes
        campus.detour_factor = detour_factor
        campus.save()


def delete_campus(*, campus: models.Campus) -> None:
    with editing(campus):
        campus.delete()
