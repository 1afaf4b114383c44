"""Making, reading and deleting runs."""

from dataclasses import replace
from typing import Any, cast

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils import timezone

from allocation import models
from allocation.geo.routing import with_routes
from allocation.planning import more_spaces
from allocation.planning.campus import Campus
from allocation.planning.plan import DEFAULT_MAX_RISK, Method, Options, Plan
from allocation.planning.planner import make_plan
from allocation.planning.whatif import apply_changes
from allocation.reports.report import Report
from allocation.services import packing
from allocation.services.database import editing, reading
from allocation.services.loading import load_campus
from allocation.services.maps import load_paths
from allocation.services.scenarios import changes_of

PUBLISHED_RUNS_STAY = "A published run is a record of what was decided, and cannot be deleted."


def run_allocation(
    *,
    campus: models.Campus,
    options: Options,
    author: User,
    name: str = "",
    scenario: models.Scenario | None = None,
) -> models.Run:
    """Raises PlanningError if there is no plan. It solves outside any transaction."""
    with reading():
        inputs, changes = load_campus(campus), changes_of(scenario) if scenario else []
    run = models.Run(campus=campus, author=author, name=name or (scenario.name if scenario else ""))
    run.what_if = [str(change) for change in changes]
    changed = apply_changes(inputs, changes)
    if len(changed.lots) > len(inputs.lots) and (paths := load_paths(campus)):
        changed = with_routes(changed, paths)
    if changes:
        run.base_inputs = packing.pack_campus(inputs)
        run.base_people = None if changed.people is inputs.people else packing.pack_people(inputs.people)
    return _solve_and_store(run, changed, options)


def repeat_with_ceiling(*, run: models.Run, author: User) -> models.Run:
    """The same inputs, by the ceiling method."""
    options = replace(options_of(run), method="ceiling", max_risk=DEFAULT_MAX_RISK)
    again = models.Run(campus=run.campus, author=author, name=run.name, what_if=run.what_if)
    again.base_inputs, again.base_people = run.base_inputs, run.base_people
    return _solve_and_store(again, load_report(run, people=True).campus, options)


def try_more_spaces(*, run: models.Run) -> None:
    report = load_report(run, people=True)
    if report.gains is None:
        models.Run.objects.filter(pk=run.pk).update(gains=more_spaces.gains(report.campus, report.plan))


def campus_before_what_if(run: models.Run) -> Campus:
    """The campus itself, as it was when the run was made."""
    return packing.unpack_campus(run.base_inputs or run.inputs, run.base_people or run.people)


def load_report(run: models.Run, *, people: bool = False) -> Report:
    """Without `people`, the report holds no personal data."""
    columns = ["result", "inputs", *(["people"] if people else [])]
    result, *inputs = models.Run.objects.values_list(*columns).get(pk=run.pk)
    return Report(
        campus=packing.unpack_campus(*inputs),
        plan=packing.unpack_plan(result, options_of(run)),
        title=str(run),
        author=run.author.get_username(),
        created_at=timezone.localtime(run.created_at),
        what_if=run.what_if,
        gains=None if run.gains is None else [more_spaces.Gain(*gain) for gain in run.gains],
    )


def same_people(first: models.Run, second: models.Run) -> bool:
    return first.people == second.people


def options_of(run: models.Run) -> Options:
    return Options(cast(Method, run.method), run.max_risk, run.keep_current, run.seed)


def delete_run(*, run: models.Run) -> None:
    with editing(run.campus):
        if run.campus.runs.filter(pk=run.pk, published_at__isnull=False).exists():
            raise ValidationError(PUBLISHED_RUNS_STAY)
        run.delete()


def _solve_and_store(run: models.Run, inputs: Campus, options: Options) -> models.Run:
    plan, campus = make_plan(inputs, options), run.campus
    run.method, run.max_risk = options.method, options.max_risk
    run.keep_current, run.seed = options.keep_current, options.seed
    run.format_version, run.headline = packing.FORMAT_VERSION, _headline(inputs, plan)
    run.inputs, run.result = packing.pack_campus(inputs), packing.pack_plan(plan)
    run.people = packing.pack_people(inputs.people)
    run.gains = more_spaces.gains(inputs, plan) if more_spaces.is_quick(inputs) else None
    with editing(campus):
        run.number = campus.last_run_number = campus.last_run_number + 1
        campus.method, campus.max_risk, campus.seed = options.method, options.max_risk, options.seed
        campus.save()
        run.save()
    return run


def _headline(campus: Campus, plan: Plan) -> dict[str, Any]:
    return {
        "placed": plan.placed,
        "waiting": plan.waiting,
        "average_walk": plan.average_walk,
        "worst_risk": plan.worst_risk,
        "unit": campus.unit,
        "named": bool(campus.people),
    }
