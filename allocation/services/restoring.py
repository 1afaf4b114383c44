"""Putting a campus back to the inputs of an earlier run."""

from dataclasses import replace

from django.contrib.auth.models import User

from allocation import models
from allocation.planning.campus import ERASED_PREFIX, METRES_PER_UNIT, Campus
from allocation.services import history
from allocation.services.database import editing
from allocation.services.loading import load_campus
from allocation.services.runs import campus_before_what_if
from allocation.services.scenarios import rescale_scenarios
from allocation.services.storing import store_campus


def inputs_to_restore(run: models.Run) -> Campus:
    """Without the run's what-if, and without anybody who has been erased since."""
    then = campus_before_what_if(run)
    return replace(
        then, people=tuple(person for person in then.people if not person.id.startswith(ERASED_PREFIX))
    )


def put_back(*, run: models.Run, actor: User) -> None:
    campus = run.campus
    with editing(campus):
        now, wanted = load_campus(campus), inputs_to_restore(models.Run.objects.get(pk=run.pk))
        rescale_scenarios(campus, METRES_PER_UNIT[now.unit] / METRES_PER_UNIT[wanted.unit])
        store_campus(campus, wanted)
        history.record(
            campus, actor, f"Put back the inputs of run {run.number}", history.between(now, wanted)
        )
