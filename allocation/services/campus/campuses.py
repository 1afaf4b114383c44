"""Changing and deleting whole campuses."""

from typing import Any

from django.db.models import F

from allocation import models
from allocation.planning.inputs.campus import METRES_PER_UNIT
from allocation.planning.inputs.fields import LOT_FIELDS, SECTION_FIELDS, TYPE_FIELDS
from allocation.services.campus.changing import Author, changing
from allocation.services.campus.creating import create_campus
from allocation.services.campus.examples import EXAMPLE_FOLDER, EXAMPLE_NOTES, create_example, example_campus
from allocation.services.campus.scenarios import rescale_scenarios
from allocation.services.storage import history
from allocation.services.storage.database import editing

# Those of `creating` and `examples` were released from here.
__all__ = [
    "EXAMPLE_FOLDER",
    "EXAMPLE_NOTES",
    "create_campus",
    "create_example",
    "delete_campus",
    "example_campus",
    "update_campus",
]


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
