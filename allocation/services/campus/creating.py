"""A new, empty campus."""

from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from allocation import models
from allocation.planning.inputs.campus import USUAL_SWING
from allocation.services.storage import history

# The models' own defaults are those of release 1.0, which campuses stored then must keep.
NEW_CAMPUS = {"swing": USUAL_SWING, "method": "ceiling", "by_priority": True}


@transaction.atomic
def create_campus(*, name: str, unit: str, notes: str, owner: User, **settings: Any) -> models.Campus:
    campus = models.Campus.objects.create(name=name, unit=unit, notes=notes, **NEW_CAMPUS | settings)
    campus.memberships.create(user=owner, role=models.Role.OWNER)
    history.record(campus, owner, "Created the campus")
    return campus
