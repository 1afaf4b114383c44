"""Making a what-if's changes in the campus itself."""

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError

from allocation import models
from allocation.planning.inputs.campus import MAX_LOTS, MAX_SPACES, Campus
from allocation.planning.inputs.whatif import apply_changes
from allocation.planning.plan import PlanningError
from allocation.services.campus.choices import keeping_choices
from allocation.services.campus.maps import refresh_routes
from allocation.services.campus.scenarios import changes_of
from allocation.services.storage import history
from allocation.services.storage.database import editing
from allocation.services.storage.loading import load_campus
from allocation.services.storage.storing import store_campus

APPLIED = "Applied the what-if"
REAL_PEOPLE = "It changes demand, which would invent or drop people. Import the new list of people instead."


def with_what_if(scenario: models.Scenario, now: Campus) -> Campus:
    """Raises ValidationError if the campus cannot take its changes."""
    try:
        wanted = apply_changes(now, changes_of(scenario))
    except PlanningError as error:
        raise ValidationError(list(error.causes)) from error
    if now.people and any(change["kind"] == "demand" for change in scenario.changes):
        raise ValidationError(REAL_PEOPLE)
    if len(wanted.lots) > MAX_LOTS or any((section.spaces or 0) > MAX_SPACES for section in wanted.sections):
        raise ValidationError(
            f"A campus can have {MAX_LOTS:,} lots at most, and a section {MAX_SPACES:,} spaces."
        )
    return wanted


def apply_what_if(*, scenario: models.Scenario, shown: str, actor: User) -> None:
    """`shown` are its changes as the user saw them. It is deleted, since running it would now make them twice."""
    campus = scenario.campus
    with editing(campus):
        scenario.refresh_from_db()
        now = load_campus(campus)
        wanted = with_what_if(scenario, now)
        if (words := in_words(scenario)) != shown:
            raise ValidationError("Somebody changed this what-if after you opened it. Check it again.")
        with keeping_choices(campus, actor):
            store_campus(campus, wanted)
        refresh_routes(campus)
        found = history.between(now, wanted)
        found.note("What-ifs", scenario.name, {"changes": words}, None)
        history.record(campus, actor, f"{APPLIED} {scenario.name}", found)
        scenario.delete()


def in_words(scenario: models.Scenario) -> str:
    return "".join(f"{change}. " for change in changes_of(scenario)).strip()


def only_assumed(run: models.Run) -> list[str]:
    """The changes of a run's what-if that have not since been applied to the campus."""
    since = run.campus.changes.filter(pk__gt=run.last_change, action__startswith=APPLIED)
    details = models.ChangeDetail.objects.filter(change__in=since, table="What-ifs")
    applied = " ".join(details.values_list("before", flat=True))
    return [words for words in run.what_if if f"{words}." not in applied]
