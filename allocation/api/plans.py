"""A campus's totals, its runs, and the permits of its plan in force."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any, Literal

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import reverse
from ninja import Header, Query, Router

from allocation import models
from allocation.api import schemas
from allocation.api.bearer import for_editors, for_viewers, for_writers, token_of
from allocation.api.errors import RefusalError, problem
from allocation.api.jobs import follow
from allocation.planning.inputs.campus import ERASED_PREFIX
from allocation.planning.inputs.common_sense import totals
from allocation.planning.inputs.options import RUN_OPTIONS
from allocation.planning.inputs.whatif import CloseLot
from allocation.planning.names import name_key
from allocation.planning.plan import Options, PlanningError
from allocation.reports.renderers.as_csv import people_csv
from allocation.reports.renderers.as_json import permits_json, plan_json
from allocation.reports.sections.movers import changed_permits
from allocation.reports.sections.outcomes import outcomes
from allocation.services.counts.issued import now_at, since_text
from allocation.services.plans import publishing, repeats, runs, suggestions
from allocation.services.storage import history
from allocation.services.storage.loading import load_counts
from allocation.views.common import download, link_to
from allocation.views.roles import may_see_people

router = Router(tags=["Plans"])
RUN = schemas.answers(schemas.Run, may_wait=True)
Key = Annotated[
    str,
    Header(
        alias="Idempotency-Key",
        max_length=255,
        description="Any text. A request that is sent again with it is not carried out again",
    ),
]
UNFINISHED = "Other ceilings and options were not tried, since their job failed or was cancelled."
AS_CSV = {"responses": {200: {"content": {"text/csv": {"schema": {"type": "string"}}}}}}


@router.get("", auth=for_viewers, response=schemas.answers(schemas.Campus), summary="Read the campus")
def get_campus(request: HttpRequest, campus_id: schemas.CampusId) -> HttpResponse:
    """Its totals, and its plan in force."""
    campus = token_of(request).campus
    found, in_force = totals(load_counts(campus))._asdict(), publishing.plan_in_force(campus)
    counts = {name: found[name] for name in ("spaces", "lots", "buildings", "people")}
    plan = _published(in_force) if in_force else None
    return JsonResponse({"id": campus.pk, "name": campus.name, **counts, "plan_in_force": plan})


@router.post("/runs", auth=for_writers, response=RUN, summary="Run the allocation")
def make_run(
    request: HttpRequest, campus_id: schemas.CampusId, body: schemas.RunRequest | None = None, key: Key = ""
) -> HttpResponse:
    """It changes no permit until it is published."""
    token, body = token_of(request), body or schemas.RunRequest()

    def make() -> models.Run:
        in_force = publishing.plan_in_force(token.campus)
        values = body.model_dump(include=set(RUN_OPTIONS.names), exclude_none=True)
        job = runs.request_run(
            campus=token.campus,
            options=Options(**{"seed": (in_force or token.campus).seed} | values),
            author=token.user,
            name=body.name,
            scenario=_what_if(token.campus, body.what_if, in_force),
            also=[CloseLot(name) for name in body.close],
            key=key,
        )
        assert job.run
        return job.run

    try:
        return _run(request, _once(request, key, body, make))
    except PlanningError as error:
        problems = [problem("cannot_plan", "campus", cause) for cause in error.causes]
        raise RefusalError("cannot_plan", "campus", problems=problems) from error


@router.get("/runs/{int:number}", auth=for_viewers, response=RUN, summary="Read a run")
def get_run(request: HttpRequest, campus_id: schemas.CampusId, number: int) -> HttpResponse:
    return _run(request, token_of(request).campus.runs.get(number=number))


@router.post(
    "/runs/{int:number}/publish",
    auth=for_writers,
    response=schemas.answers(schemas.PlanInForce),
    summary="Publish a run",
)
def publish_run(
    request: HttpRequest,
    campus_id: schemas.CampusId,
    number: int,
    body: schemas.Publication | None = None,
    key: Key = "",
) -> HttpResponse:
    """It becomes the plan in force, unless the campus has changed since the run."""
    token, body = token_of(request), body or schemas.Publication()
    run = token.campus.runs.get(number=number)
    if not runs.finished_runs(token.campus).filter(pk=run.pk).exists():
        raise RefusalError("not_finished", "path")

    def publish() -> models.Run:
        name = body.name or run.name or f"Plan of {since_text(now_at(token.campus).date())}"
        with history.under_token(token.campus, token.name):
            publishing.publish(run=run, name=name, actor=token.user)
        return run

    try:
        return JsonResponse(_published(_once(request, key, body, publish)))
    except ValidationError as error:
        raise RefusalError(error.code or "", "path", error.messages[0]) from error


@router.get(
    "/permits",
    auth=for_editors,
    response=schemas.answers(schemas.Permits),
    summary="List the permits",
    openapi_extra=AS_CSV,
)
def get_permits(
    request: HttpRequest,
    campus_id: schemas.CampusId,
    format: Literal["json", "csv"] = Query("json", description="CSV has every row, with no pages"),
    since: int | None = Query(None, description="Only those whose permit differs from this published run's"),
    page: int = Query(1, ge=1),
    page_size: int = Query(1000, ge=1, le=100_000),
) -> HttpResponse:
    """The plan in force by person, with those who wait."""
    campus = token_of(request).campus
    if not (run := publishing.plan_in_force(campus)):
        raise RefusalError("no_plan_in_force", "path")
    report = runs.load_report(run, people=True)
    if since is None:
        rows = outcomes(report)
    elif earlier := campus.runs.filter(number=since, published_at__isnull=False).first():
        rows = changed_permits(runs.load_report(earlier, people=True), report)
    else:
        raise RefusalError("not_found", "query.since", f"No run with the number {since} was published.")
    rows = [row for row in rows if not row.person.id.startswith(ERASED_PREFIX)]
    if format == "csv":
        content = people_csv(report, rows, why=False)  # which may be private, and is most of the work
        return download(content, f"{campus.name} run {run.number} permits", "csv")
    query, end = request.GET.copy(), page * page_size
    query["page"] = str(page + 1)
    return JsonResponse(
        {
            "number": run.number,
            "count": len(rows),
            "next": link_to(request, f"{request.path}?{query.urlencode()}") if end < len(rows) else None,
            "permits": permits_json(report, rows[end - page_size : end]),
        }
    )


def _once(request: HttpRequest, key: str, body: schemas.Request, do: Callable[[], models.Run]) -> models.Run:
    """A key holds for one address, so that a script may give a run and its publication the same."""
    if not key:
        return do()
    try:
        return repeats.once(token_of(request).campus, f"{request.path} {key}", body.model_dump_json(), do)
    except repeats.KeyReusedError as error:
        raise RefusalError("key_reused", "header.Idempotency-Key") from error


def _what_if(campus: models.Campus, name: str | None, in_force: models.Run | None) -> models.Scenario | None:
    if name is None:  # as the run form starts
        return publishing.standing_what_if(in_force) if in_force else None
    scenario = campus.scenarios.filter(key=name_key(name)).first()
    if name and not scenario:
        raise RefusalError("not_found", "body.what_if", f'There is no what-if called "{name}".')
    return scenario


def _run(request: HttpRequest, run: models.Run) -> HttpResponse:
    address = reverse("api:get_run", args=[run.campus_id, run.number])

    def result() -> HttpResponse:
        run.refresh_from_db()
        report = runs.load_report(run, people=may_see_people(request))
        if report.lacks_second_plans:  # a script reads the answer once, so it waits for all of it
            if following := suggestions.search_under_way(run):
                return follow(request, following, address, result)
            report = replace(report, plan=replace(report.plan, warnings=(*report.plan.warnings, UNFINISHED)))
        # As `allocate` without --suggest, so that the answer does not change once somebody asks for them.
        return JsonResponse({"number": run.number} | plan_json(replace(report, suggestions=None)))

    job = run.jobs.filter(kind=models.Job.Kind.RUN).first()
    return follow(request, job, address, result)


def _published(run: models.Run) -> dict[str, Any]:
    figures = {key: run.headline[key] for key in ("placed", "waiting", "worst_risk", "average_walk", "unit")}
    return {"number": run.number, "name": run.name, "published_at": run.published_at, **figures}
