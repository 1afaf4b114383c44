"""Making a run the plan in force."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import repeat

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils import timezone

from allocation import models
from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.differences import Differences, differences
from allocation.reports.report import Report
from allocation.services.counts.issued import Permits, held_by_people, record_publication
from allocation.services.plans.runs import campus_before_what_if, load_report
from allocation.services.storage import history
from allocation.services.storage.database import editing, reading
from allocation.services.storage.loading import load_campus
from allocation.services.storage.storing import store_campus


@dataclass(frozen=True)
class Publication:
    report: Report
    changed_since: Differences
    refusal: str
    code: str = ""  # of the refusal, for the API


def plan_in_force(campus: models.Campus) -> models.Run | None:
    published = campus.runs.filter(published_at__isnull=False).select_related("published_by")
    return published.order_by("-published_at").first()


def standing_what_if(in_force: models.Run) -> models.Scenario | None:
    """The plan's what-if, which later runs should repeat, until its changes of spaces are made in the campus itself."""
    campus, scenario = in_force.campus, in_force.scenario
    if not scenario or not all(
        change["kind"] in ("close", "spaces", "convert") for change in scenario.changes
    ):
        return scenario
    ids = {change["lot"] for change in scenario.changes if "lot" in change}
    zones = {change["permit_zone"] for change in scenario.changes if "lot" not in change}
    lots = campus.lots.filter(Q(pk__in=ids) | Q(sections__permit_zone__in=zones - {""})).distinct()
    of_spaces = Q(table__in=["Lots", "Sections"]) & (Q(field__endswith="spaces") | ~Q(action="changed"))
    edits = (history.details_about(campus, lot.name).filter(of_spaces) for lot in lots)
    return None if all(each.filter(change__gt=in_force.last_change).exists() for each in edits) else scenario


def consider_publishing(run: models.Run, now: Campus | None = None) -> Publication:
    """Unless given the campus as it is `now`, it takes a history with no later change at its word."""
    with reading():
        report = load_report(run, people=True)
        then = campus_before_what_if(run) if run.what_if else report.campus
        if now is None and history.latest_change(run.campus) != run.last_change:
            now = load_campus(run.campus)
    changed, refusal = differences(then, now, most=20) if now else Differences(0), ""
    if run.published_at:
        refusal = "This run has been published already. To go back to it, run the allocation again."
    elif changed:
        refusal = (
            f"The campus has changed since this run: {changed}. Run the allocation again, and publish that."
        )
    elif set(report.campus.lot_index) != set(then.lot_index):
        refusal = "This what-if adds a lot that the campus does not have. Add the lot itself, and run again."
    elif run.what_if and not _same_demand(report.campus, then):
        refusal = "This what-if changes demand, so it does not plan for the campus's real people."
    code = "already_published" if run.published_at else "campus_changed" if changed else "what_if_only"
    return Publication(report, changed, refusal, code * bool(refusal))


def publish(*, run: models.Run, name: str, actor: User) -> None:
    """Names the run and sets everyone's current lot and type, in one transaction."""
    campus = run.campus
    with editing(campus):
        run.refresh_from_db(fields=["published_at"])
        now = load_campus(campus)
        publication = consider_publishing(run, now)
        if publication.refusal:
            raise ValidationError(publication.refusal, publication.code)
        report = publication.report
        placements = report.plan.placements
        permits = zip(placements.section, placements.permit_type or repeat(None), strict=False)
        given = dict(zip((person.id.casefold() for person in report.campus.people), permits, strict=True))
        wanted = replace(
            now, people=tuple(report.zones.holding(p, *given[p.id.casefold()]) for p in now.people)
        )
        changes, earlier = history.between(now, wanted), plan_in_force(campus)
        before = held_by_people(campus) or (_permits_of(earlier) if earlier else {})
        store_campus(campus, wanted)
        record_publication(campus, before, _permits_in(report))
        changes.note(
            "Settings",
            "Plan in force",
            *({"plan": plan} for plan in (str(earlier or ""), f"Run {run.number}: {name}")),
        )
        history.record(campus, actor, f"Published run {run.number} as {name}", changes)
        run.name, run.published_at, run.published_by = name, timezone.now(), actor
        run.save(update_fields=["name", "published_at", "published_by"])


def _permits_of(earlier: models.Run) -> Permits:
    """Of a plan that an earlier release published, which kept no record of the permits out."""
    return {} if earlier.campus.permits_out.exists() else _permits_in(load_report(earlier))


def _permits_in(report: Report) -> Permits:
    permits: Counter[tuple[str, str]] = Counter()
    for row in report.plan.assignments:
        permits[row.lot, row.permit_type] += row.users
    return permits


def _same_demand(first: Campus, second: Campus) -> bool:
    return first.demand == second.demand and {p.id for p in first.people} == {p.id for p in second.people}
