"""Making, reading and deleting runs."""

from typing import Any, cast

from django.contrib.auth.models import User
from django.utils import timezone

from allocation import models
from allocation.planning.campus import Campus
from allocation.planning.plan import Method, Options, Plan
from allocation.planning.planner import make_plan
from allocation.reports.report import Report
from allocation.services import packing
from allocation.services.database import editing
from allocation.services.loading import load_campus


def run_allocation(*, campus: models.Campus, options: Options, author: User, name: str = "") -> models.Run:
    """Raises PlanningError if there is no plan. It solves outside any transaction."""
    inputs = load_campus(campus)
    plan = make_plan(inputs, options)
    with editing(campus):
        campus.last_run_number += 1
        campus.method, campus.max_risk = options.method, options.max_risk
        campus.save()
        return campus.runs.create(
            number=campus.last_run_number,
            name=name,
            author=author,
            method=options.method,
            max_risk=options.max_risk,
            keep_current=options.keep_current,
            seed=options.seed,
            format_version=packing.FORMAT_VERSION,
            inputs=packing.pack_campus(inputs),
            result=packing.pack_plan(plan),
            headline=_headline(inputs, plan),
        )


def load_report(run: models.Run) -> Report:
    inputs, result = models.Run.objects.values_list("inputs", "result").get(pk=run.pk)
    return Report(
        campus=packing.unpack_campus(inputs),
        plan=packing.unpack_plan(result, options_of(run)),
        title=str(run),
        author=run.author.get_username(),
        created_at=timezone.localtime(run.created_at),
    )


def options_of(run: models.Run) -> Options:
    return Options(cast(Method, run.method), run.max_risk, run.keep_current, run.seed)


def delete_run(*, run: models.Run) -> None:
    with editing(run.campus):
        run.delete()


def _headline(campus: Campus, plan: Plan) -> dict[str, Any]:
    return {
        "placed": plan.placed,
        "waiting": plan.waiting,
        "average_walk": plan.average_walk,
        "worst_risk": plan.worst_risk,
        "unit": campus.unit,
    }
