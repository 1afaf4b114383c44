"""Asking for a run, solving it, and reading it afterwards."""

import hashlib
import logging
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from allocation import models
from allocation.geo.routing import with_routes
from allocation.planning.analysis import more_spaces
from allocation.planning.analysis.explain import is_kept_with_the_run, trade_off
from allocation.planning.analysis.in_force import in_force_of, renewal_of
from allocation.planning.analysis.today import Today, today_of
from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.options import RUN_OPTIONS
from allocation.planning.inputs.readiness import gaps
from allocation.planning.inputs.whatif import Change, CloseLot, apply_changes
from allocation.planning.mixing.part import rates_mix
from allocation.planning.plan import DEFAULT_MAX_RISK, Options, Plan, PlanningError
from allocation.planning.planner import make_plan, needs_second_plans, with_second_plans
from allocation.planning.progress import Progress, rest_of
from allocation.planning.suggesting.conversions import usual_scope
from allocation.planning.suggesting.search import suggest
from allocation.planning.suggesting.suggestion import Scope
from allocation.reports.report import Report
from allocation.reports.sections.versus import Versus
from allocation.services.campus.maps import load_paths
from allocation.services.campus.scenarios import Names, changes_of
from allocation.services.counts.issued import now_at, permits_out_now
from allocation.services.storage import history, packing
from allocation.services.storage.database import GoneError, Store, editing, reading
from allocation.services.storage.loading import load_campus
from allocation.services.storage.stored_suggestions import pack_suggestions, unpack_suggestions

logger = logging.getLogger(__name__)

Kind = models.Job.Kind

SHOWN_EARLY_OVER = 100_000  # the size from which a run is shown before its second plans are made
DUE = "second_plans_due"  # in its headline until then
TYPE_SIZE = 300  # each permit type is solved apart
SEARCH_SIZE = (
    30_000  # too much for a request: where rates mix, the smallest campus may be searched for seconds
)
DOUBLE_CLICK = timedelta(seconds=3)
PUBLISHED_RUNS_STAY = "A published run is a record of what was decided, and cannot be deleted."


class NewerRunError(Exception):
    """The run was stored by a later release, whose figures this one might misread."""


def request_run(
    *,
    campus: models.Campus,
    options: Options,
    author: User,
    name: str = "",
    scenario: models.Scenario | None = None,
    also: Sequence[CloseLot] = (),
    key: str = "",
) -> models.Job:
    """Takes the run's copy of the inputs now. Raises PlanningError if they are plainly incomplete.

    `also` follows the what-if's changes. Requests that differ in `key` are never taken for a double click.
    """
    with reading():
        base, changes = load_campus(campus), [*(changes_of(scenario) if scenario else []), *also]
        last_change, names = history.latest_change(campus), Names(campus)
        permits_out = permits_out_now(campus)
    inputs = apply_changes(base, changes)
    if len(inputs.lots) > len(base.lots) and (paths := load_paths(campus)):
        inputs = with_routes(inputs, paths)
    if missing := gaps(inputs):
        raise PlanningError(*(gap.message for gap in missing))
    run = models.Run(campus=campus, author=author, name=name or (scenario.name if scenario else ""))
    run.scenario, run.last_change, run.record_names = scenario, last_change, vars(names)
    run.inputs, run.people = packing.pack_campus(inputs), packing.pack_people(inputs.people)
    run.permits_out = sorted([*key, count] for key, count in permits_out.items())
    if changes:
        run.what_if, run.base_inputs = [str(change) for change in changes], packing.pack_campus(base)
        run.base_people = None if inputs.people is base.people else packing.pack_people(base.people)
    return _request(run, options, inputs, read_after=last_change, key=key)


def request_with_ceiling(*, run: models.Run, author: User) -> models.Job:
    """The same inputs, by the ceiling method."""
    options = replace(options_of(run), method="ceiling", max_risk=DEFAULT_MAX_RISK)
    again, read_after = _with_same_inputs(run, author)
    return _request(again, options, packing.unpack_campus(run.inputs), read_after)


def request_with_changes(
    *, run: models.Run, changes: Sequence[Change], scenario: models.Scenario, author: User
) -> models.Job:
    """The same inputs and options with some changes to spaces or types, to be compared with that run."""
    again, read_after = _with_same_inputs(run, author)
    inputs = apply_changes(packing.unpack_campus(again.inputs, again.people), changes)
    again.name, again.scenario, again.what_if = scenario.name, scenario, [*run.what_if, *map(str, changes)]
    again.base_inputs, again.inputs = again.base_inputs or again.inputs, packing.pack_campus(inputs)
    return _request(again, options_of(run), inputs, read_after, against=run.number)


def request_more_spaces(*, run: models.Run, author: User) -> models.Job:
    _require_known_format(run)
    inputs = packing.unpack_campus(run.inputs)
    size = size_of(inputs) * min(len(inputs.sections), more_spaces.TRY_ALL_UP_TO)
    with editing(run.campus):
        under_way = run.jobs.filter(kind=Kind.MORE_SPACES, state__in=models.Job.ACTIVE).first()
        return under_way or run.jobs.create(
            campus=run.campus, author=author, kind=Kind.MORE_SPACES, arguments={"size": size}
        )


def size_of(inputs: Campus) -> int:
    """A rough measure of the work that a run takes, with the plans that a quick campus tries unasked."""
    plans = 1 + len(inputs.sections) * more_spaces.is_quick(inputs)
    size = len(inputs.buildings) * len(inputs.sections) + sum(inputs.demand.values())
    size += plans * (inputs.rate_count + TYPE_SIZE * len(inputs.permit_types))
    return size + SEARCH_SIZE * rates_mix(inputs)


def solve_run(job: models.Job, progress: Progress) -> Store:
    run = models.Run.objects.get(jobs=job)
    values = solved(run, progress, in_force_for(run))

    def store() -> list[str]:
        messages = storing(run, **values)()
        if DUE in values["headline"]:
            arguments = {"size": job.arguments["size"], "scope": None}
            run.jobs.create(campus=run.campus, author=job.author, kind=Kind.SUGGEST, arguments=arguments)
        return messages

    return store


def in_force_for(run: models.Run) -> models.Run | None:
    """The plan that was in force when the run's inputs were read. Every publication is a change in the history."""
    published = run.campus.runs.filter(published_at__isnull=False, number__lt=run.number)
    if next_change := run.campus.changes.filter(pk__gt=run.last_change).last():
        published = published.filter(published_at__lt=next_change.at)
    return published.order_by("-published_at").first()


def solved(run: models.Run, progress: Progress, in_force: models.Run | None = None) -> dict[str, Any]:
    """The values of the columns that hold a run's result."""
    inputs = packing.unpack_campus(run.inputs, run.people)
    is_early = size_of(inputs) > SHOWN_EARLY_OVER and not run.rehouse
    plan = make_plan(inputs, options_of(run), progress, second_plans=not is_early)
    if is_early and (needs_second_plans(inputs, plan) or is_kept_with_the_run(inputs, plan)):
        headline = _headline(inputs, plan) | {DUE: True}
    else:
        headline, plan = _headline(inputs, plan), _with_trade_off(inputs, plan, rest_of(progress, 0.95))
    gains = more_spaces.gains(inputs, plan) if more_spaces.is_quick(inputs) else None
    packed, suggestions = _packed_with_baselines(run, inputs, plan, in_force), None
    if more_spaces.is_quick(inputs):
        today = packing.unpack_result(packed, plan.options)[1]
        try:
            suggestions = suggested(run, inputs, plan, today, usual_scope(inputs), rest_of(progress, 0.95))
        except Exception:  # the plan is good, and they can still be asked for
            logger.exception("The suggestions for run %s broke", run.pk)
    result = {"result": packed, "format_version": packing.FORMAT_VERSION}
    return result | {"headline": headline, "gains": gains, "suggestions": suggestions}


def second_plans(report: Report, progress: Progress) -> Report:
    """For a run that was shown before they were made. The report must have its people."""
    progress("Trying other options", 0.05)
    plan = _with_trade_off(
        report.campus, with_second_plans(report.campus, report.plan), rest_of(progress, 0.3)
    )
    return replace(report, plan=plan, lacks_second_plans=False)


def result_columns(report: Report) -> dict[str, Any]:
    result = packing.pack_plan(report.plan, report.today, report.in_force, report.renewal)
    return {"result": result, "headline": _headline(report.campus, report.plan)}


def suggested(
    run: models.Run, inputs: Campus, plan: Plan, today: Today | None, scope: Scope, progress: Progress
) -> dict[str, Any]:
    """As they are stored. A lot that a what-if adds has no id for another what-if to name, so it is left alone."""
    added = set(inputs.lot_index) - set(run.record_names["lots"].values())
    within = scope._replace(lots=(*scope.lots, *added))
    return pack_suggestions(suggest(inputs, plan, None if run.what_if else today, within, progress), scope)


def try_more_spaces(job: models.Job, progress: Progress) -> Store:
    run = models.Run.objects.get(jobs=job)
    report = load_to_plan_again(run)
    return storing(run, gains=more_spaces.gains(report.campus, report.plan, progress))


def load_to_plan_again(run: models.Run) -> Report:
    report = load_report(run, people=True)
    if report.is_from_first_release and rates_mix(report.campus):
        raise PlanningError(
            "This run was made by an earlier release, which planned shared spaces differently, so new figures would "
            "not compare with it. Run the allocation again, and ask there."
        )
    return report


def listed_runs(campus: models.Campus) -> QuerySet[models.Run]:
    state = models.Job.objects.filter(run=OuterRef("pk"), kind=Kind.RUN).values("state")[:1]
    return campus.runs.select_related("author").annotate(state=Subquery(state))


def finished_runs(campus: models.Campus) -> QuerySet[models.Run]:
    return campus.runs.filter(result__isnull=False).select_related("author")


def campus_before_what_if(run: models.Run) -> Campus:
    """The campus itself, as it was when the run was made."""
    _require_known_format(run)
    return packing.unpack_campus(run.base_inputs or run.inputs, run.base_people or run.people)


def load_report(run: models.Run, *, people: bool = False) -> Report:
    """Without `people`, the report holds no personal data."""
    _require_known_format(run)
    columns = ["headline", "result", "inputs", *(["people"] if people else [])]
    headline, result, *inputs = models.Run.objects.values_list(*columns).get(pk=run.pk)
    return Report(
        campus=packing.unpack_campus(*inputs),
        title=str(run),
        author=run.author.get_username(),
        created_at=run.created_at.astimezone(now_at(run.campus).tzinfo),
        what_if=run.what_if,
        gains=None if run.gains is None else [more_spaces.Gain(*gain) for gain in run.gains],
        suggestions=unpack_suggestions(run.suggestions),
        is_from_first_release=run.format_version == 1,
        lacks_second_plans=DUE in headline,
        **packing.unpack_for_report(result, options_of(run)),
    )


def load_versus(first: models.Run, second: models.Run) -> Versus:
    # People are loaded only to count how they differ, which is not worth doing for two equal lists.
    people, names = not same_people(first, second), (f"Run {first.number}", f"Run {second.number}")
    return Versus(load_report(first, people=people), load_report(second, people=people), names)


def same_people(first: models.Run, second: models.Run) -> bool:
    return first.people == second.people


def options_of(run: models.Run) -> Options:
    return Options(**RUN_OPTIONS.values(run))


def delete_run(*, run: models.Run, actor: User) -> None:
    with editing(run.campus):
        if run.campus.runs.filter(pk=run.pk, published_at__isnull=False).exists():
            raise ValidationError(PUBLISHED_RUNS_STAY)
        history.record(run.campus, actor, f"Deleted run {run.number}")
        run.delete()


def _with_same_inputs(run: models.Run, author: User) -> tuple[models.Run, int]:
    """And the latest change before they were read."""
    _require_known_format(run)
    read_after = history.latest_change(run.campus)
    kept = ("name", "scenario_id", "record_names", "what_if", "last_change", "permits_out")
    packed = ("inputs", "people", "base_inputs", "base_people")
    values = {field: getattr(run, field) for field in (*kept, *packed)}
    return models.Run(campus=run.campus, author=author, **values), read_after


def _request(
    run: models.Run, options: Options, inputs: Campus, read_after: int, key: str = "", **more: Any
) -> models.Job:
    """A double click gets the first click's job, if that is under way or has just ended. `more` are its arguments."""
    campus = run.campus
    asked = repr((options, run.name, run.what_if, run.permits_out, run.last_change, key)).encode()
    digest = hashlib.sha256(b"".join([asked, run.inputs, run.people or b""])).hexdigest()
    for name, value in RUN_OPTIONS.values(options).items():
        setattr(run, name, value)
    run.format_version, size = packing.FORMAT_VERSION, size_of(inputs)
    with editing(campus):
        if campus.changes.filter(pk__gt=read_after, action=history.ERASURE).exists():
            raise PlanningError("A person was erased just as this run was starting. Run it again.")
        just_done = Q(state=models.Job.State.DONE, heartbeat_at__gt=timezone.now() - DOUBLE_CLICK)
        twins = campus.jobs.filter(Q(state__in=models.Job.ACTIVE) | just_done, author=run.author)
        if twin := twins.filter(arguments__digest=digest).first():
            return twin
        run.number = campus.last_run_number = campus.last_run_number + 1
        campus.max_risk, campus.seed = options.max_risk, options.seed
        if not options.rehouse:  # which has a method of its own
            campus.method = options.method
        if inputs.priorities_compete and inputs.buildings:  # otherwise the choice was not offered
            campus.by_priority = options.by_priority
        campus.save()
        # The what-if may just have been deleted.
        run.scenario = campus.scenarios.filter(pk=run.scenario_id or 0).first()
        run.save()
        return run.jobs.create(
            campus=campus, author=run.author, kind=Kind.RUN, arguments={"digest": digest, "size": size} | more
        )


def _with_trade_off(inputs: Campus, plan: Plan, progress: Progress) -> Plan:
    if not is_kept_with_the_run(inputs, plan):
        return plan
    progress("Trying other ceilings", 0)
    return replace(plan, trade_off=tuple(trade_off(inputs, plan)))


def _packed_with_baselines(run: models.Run, inputs: Campus, plan: Plan, in_force: models.Run | None) -> bytes:
    """What the plan is compared with is stored beside it, so that no later publication changes its page."""
    old_inputs = old_plan = published = today = None
    # Rehousing is set against the permits out, so that permits cancelled since are not blamed on the closure.
    if in_force and not run.rehouse and in_force.format_version <= packing.FORMAT_VERSION:
        report = load_report(in_force, people=True)
        old_inputs, old_plan = report.campus, report.plan
        published = in_force_of(old_inputs, old_plan, in_force.name, in_force.number, inputs.unit)
    if run.permits_out:
        permits = {(lot, name): count for lot, name, count in run.permits_out}
        today = today_of(campus_before_what_if(run) if run.what_if else inputs, permits, old_inputs, old_plan)
    return packing.pack_plan(plan, today, published, renewal_of(inputs, plan, old_inputs, old_plan))


def _require_known_format(run: models.Run) -> None:
    if run.format_version > packing.FORMAT_VERSION:
        raise NewerRunError


def storing(run: models.Run, **values: Any) -> Store:
    def store() -> list[str]:
        if values and not models.Run.objects.filter(pk=run.pk).update(**values):
            raise GoneError
        return []

    return store


def _headline(campus: Campus, plan: Plan) -> dict[str, Any]:
    return {
        "placed": plan.placed,
        "waiting": plan.waiting,
        "average_walk": plan.average_walk if campus.has_walks else None,
        "worst_risk": plan.worst_risk,
        "unit": campus.unit,
        "named": bool(campus.people),
    }
