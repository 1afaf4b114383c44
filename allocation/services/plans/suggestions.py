"""Asking for a run's suggestions, and trying one as a what-if."""

from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError

from allocation import models
from allocation.planning.inputs.whatif import ConvertSpaces, SetPriority
from allocation.planning.names import MAX_NAME_LENGTH
from allocation.planning.progress import Progress
from allocation.planning.suggesting.suggestion import Scope, Suggestion
from allocation.reports.sections.suggestions import action
from allocation.services import jobs
from allocation.services.campus import scenarios
from allocation.services.plans import runs
from allocation.services.storage.database import Store, editing

Kind = models.Job.Kind

PLANS_A_SEARCH = 6  # about as long as it takes
WHAT_IF_CHANGED = (
    "The what-if behind this run has since been changed or deleted. Make a new run, and ask there."
)


def request_suggestions(*, run: models.Run, scope: Scope, author: User) -> models.Job:
    """Asking again finds the job that is under way, or replaces it if the scope is another."""
    size = PLANS_A_SEARCH * runs.size_of(runs.load_report(run).campus)
    asked = {
        "lots": list(scope.lots),
        "permit_types": list(scope.permit_types),
        "most_spaces": scope.most_spaces,
    }
    with editing(run.campus):
        if job := search_under_way(run):
            if job.arguments["scope"] == asked:
                return job
            jobs.cancel(job=job)
        arguments = {"size": size, "scope": asked}
        return run.jobs.create(campus=run.campus, author=author, kind=Kind.SUGGEST, arguments=arguments)


def search_under_way(run: models.Run) -> models.Job | None:
    return run.jobs.filter(kind=Kind.SUGGEST, state__in=models.Job.ACTIVE).first()


def find_suggestions(job: models.Job, progress: Progress) -> Store:
    """First any second plans that the run lacks. A job with no scope, which follows a large run, stops there."""
    run = models.Run.objects.get(jobs=job)
    report, values = runs.load_to_plan_again(run), {}
    if report.lacks_second_plans:
        values = runs.result_columns(runs.second_plans(report, progress))
    if scope := job.arguments["scope"]:
        values["suggestions"] = runs.suggested(
            run, report.campus, report.plan, report.today, Scope(**scope), progress
        )
    return runs.storing(run, **values)


def request_trial(*, run: models.Run, suggestion: Suggestion, author: User) -> models.Job:
    """Saves it as a what-if, and runs that on the run's own inputs and options, so that the two compare."""
    ids = {
        table: {name: int(pk) for pk, name in run.record_names[table].items()} for table in ("lots", "types")
    }
    changes = [*_own_changes(run), *(_stored(change, ids) for change in suggestion.changes)]
    name = ", then ".join([*([run.scenario.name] if run.scenario else []), action(suggestion)])
    scenario = scenarios.save_whole(
        campus=run.campus, name=name[: MAX_NAME_LENGTH - 10], changes=changes, actor=author
    )
    return runs.request_with_changes(run=run, changes=suggestion.changes, scenario=scenario, author=author)


def _own_changes(run: models.Run) -> list[scenarios.Stored]:
    """Those of the run's what-if. The run has them only in words."""
    changes, names = run.scenario.changes if run.scenario else [], scenarios.Names(run.campus)
    if list(map(names.describe, changes)) != run.what_if:
        raise ValidationError(WHAT_IF_CHANGED)
    return changes


def _stored(change: ConvertSpaces | SetPriority, ids: dict[str, dict[str, int]]) -> dict[str, Any]:
    types = ids["types"]
    if isinstance(change, SetPriority):
        return vars(change) | {"kind": "priority", "permit_type": types[change.permit_type]}
    return vars(change) | {
        "kind": "convert",
        "lot": ids["lots"][change.lot],
        "permit_types": [types[name] for name in change.permit_types],
        "to_type": types[change.to_type],
        "shared_with": [types[name] for name in change.shared_with],
    }
