"""Making a run the plan in force."""

from dataclasses import dataclass, replace

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils import timezone

from allocation import models
from allocation.planning.campus import Campus
from allocation.planning.differences import Differences, differences
from allocation.reports.report import Report
from allocation.services.database import editing, reading
from allocation.services.loading import load_campus
from allocation.services.runs import campus_before_what_if, load_report
from allocation.services.storing import store_campus


@dataclass(frozen=True)
class Publication:
    report: Report
    campus: Campus  # as it is now
    changed_since: Differences
    refusal: str


def plan_in_force(campus: models.Campus) -> models.Run | None:
    published = campus.runs.filter(published_at__isnull=False).select_related("published_by")
    return published.order_by("-published_at").first()


def consider_publishing(run: models.Run) -> Publication:
    with reading():
        report, now = load_report(run, people=True), load_campus(run.campus)
        then = campus_before_what_if(run) if run.what_if else report.campus
    changed, refusal = differences(then, now, most=20), ""
    if run.published_at:
        refusal = "This run has been published already. To go back to it, run the allocation again."
    elif changed:
        refusal = (
            f"The campus has changed since this run: {changed}. Run the allocation again, and publish that."
        )
    elif set(report.campus.lot_index) != set(then.lot_index):
        refusal = "This what-if adds a lot that the campus does not have. Add the lot itself, and run again."
    elif report.campus.demand != then.demand or {p.id for p in report.campus.people} != {
        p.id for p in then.people
    }:
        refusal = "This what-if changes demand, so it does not plan for the campus's real people."
    return Publication(report, now, changed, refusal)


def publish(*, run: models.Run, name: str, actor: User) -> None:
    """Names the run and sets everyone's current lot, in one transaction."""
    with editing(run.campus):
        run.refresh_from_db(fields=["published_at"])
        publication = consider_publishing(run)
        if publication.refusal:
            raise ValidationError(publication.refusal)
        lots = {person.id.casefold(): lot for person, lot in publication.report.lots_of_people()}
        people = tuple(p._replace(current_lot=lots[p.id.casefold()]) for p in publication.campus.people)
        store_campus(run.campus, replace(publication.campus, people=people))
        run.name, run.published_at, run.published_by = name, timezone.now(), actor
        run.save(update_fields=["name", "published_at", "published_by"])
