"""What a campus's other systems send: files and counts."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import reverse
from ninja import File, Query, Router, UploadedFile

from allocation import models
from allocation.api import schemas
from allocation.api.bearer import for_editors, for_writers, token_of
from allocation.api.errors import RefusalError, problem
from allocation.api.jobs import follow
from allocation.forms.imports import FilesField
from allocation.planning.phrases import listed, people
from allocation.services.counts.received import Count, receive_counts
from allocation.services.imports import unattended
from allocation.tables.problems import described_causes

router = Router(tags=["Sending data"])
IMPORTED = schemas.answers(schemas.Imported, may_wait=True)
OPTIONS = "dry_run", "remove_unlisted", "allow_large_removal"


@router.post("/imports", auth=for_writers, response=IMPORTED, summary="Import files")
def send_files(
    request: HttpRequest,
    campus_id: schemas.CampusId,
    files: File[list[UploadedFile]],
    dry_run: bool = Query(False, description="Only say what would change"),
    remove_unlisted: bool = Query(False, description="Remove what the files' tables do not list"),
    allow_large_removal: bool = Query(False, description="Even if over a fifth of the people go"),
) -> HttpResponse:
    """They are read as the browser's preview reads them, with the campus's remembered answers. All or nothing."""
    if unknown := [*request.POST, *(request.GET.keys() - OPTIONS)]:  # such as a misspelt dry_run
        place = f"{'body' if request.POST else 'query'}.{unknown[0]}"
        message = f"Only files go in the body, and only {listed(OPTIONS)} in the address."
        raise RefusalError("invalid", place, message, [problem("unknown_key", place, message)])
    try:
        read = FilesField().clean(files)
    except ValidationError as error:
        raise RefusalError("too_large", "files", " ".join(error.messages)) from error
    job = unattended.start_import(
        token=token_of(request),
        files=read,
        dry_run=dry_run,
        remove_unlisted=remove_unlisted,
        allow_large_removal=allow_large_removal,
    )
    return _import(request, job)


@router.get("/imports/{int:import_id}", auth=for_editors, response=IMPORTED, summary="Follow an import")
def get_import(request: HttpRequest, campus_id: schemas.CampusId, import_id: int) -> HttpResponse:
    """For the account that sent it, for a day."""
    token = token_of(request)
    own = token.campus.jobs.filter(kind=models.Job.Kind.UNATTENDED, author=token.user)
    return _import(request, own.get(pk=import_id))


@router.post("/counts", auth=for_writers, response=schemas.answers(schemas.Counted), summary="Add counts")
def send_counts(request: HttpRequest, campus_id: schemas.CampusId, body: list[schemas.Count]) -> HttpResponse:
    """A lot has one reading a minute, so sending the list again doubles nothing. All or nothing."""
    counts = [
        Count(each.lot, each.time, measure, number)
        for each in body
        for measure, number in [("cars", each.cars), ("free", each.free)]
        if number is not None
    ]
    stored, asking = receive_counts(token=token_of(request), counts=counts)
    if stored is None:
        questions = _questions(map(vars, asking.unanswered))
        raise RefusalError("unsettled", "body", "", described_causes(asking.problems), questions)
    return JsonResponse(asdict(stored) | {"warnings": asking.warnings})


def _import(request: HttpRequest, job: models.Job) -> HttpResponse:
    address = reverse("api:get_import", args=[job.campus_id, job.pk])
    return follow(request, job, address, lambda: _outcome(job))


def _outcome(job: models.Job) -> HttpResponse:
    result = job.result
    if not result["is_whole"]:
        questions = _questions(each for each in result["questions"] if each["refusal"])
        raise RefusalError("unsettled", "files", "", result["causes"], questions)
    if result["large_removal"]:
        removed, of_all = result["large_removal"]
        message = f"This would remove {removed:,} of the {people(of_all)}, which is over a fifth."
        raise RefusalError("large_removal", "files", message)
    verbs = {"cleared": "clears", "loses": "deletes"}
    losses = [f"This {verb} {result[key]}." for key, verb in verbs.items() if result[key]]
    return JsonResponse(
        {
            "dry_run": job.arguments["dry_run"],
            "summary": result["summary"],
            "changes": result["tally"],
            "warnings": [*result["notices"], *losses, *result["surprises"], *result["warnings"]],
            "questions": _questions(each for each in result["questions"] if each["answer"]),
        }
    )


def _questions(asked: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    return [
        {
            "key": each["key"],
            "code": each["code"],
            "question": each["label"],
            "message": each["refusal"],
            "choices": [label for _, label in each["choices"]],
            "answer": dict(each["choices"]).get(each["answer"], each["answer"]),
        }
        for each in asked
    ]
