"""Following a job: 202 until it is done. A small one is done within its request, and never answers 202."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, JsonResponse

from allocation import models
from allocation.api.errors import RefusalError, problem, unavailable
from allocation.services.installation.outages import OUTAGES
from allocation.tasks import dispatch, recover_lost_jobs
from allocation.views.common import link_to

State = models.Job.State


def follow(
    request: HttpRequest, job: models.Job | None, address: str, result: Callable[[], HttpResponse]
) -> HttpResponse:
    """A POST starts it. Whatever the answer, its `Location` gives it again. A job that is forgotten was done."""
    try:
        response = (_unless_done(request, job) if job else None) or result()
    except RefusalError as error:
        response = error.response
    response["Location"] = link_to(request, address)
    return response


def _unless_done(request: HttpRequest, job: models.Job) -> HttpResponse | None:
    if request.method == "POST" and job.state == State.QUEUED:
        dispatch(job)
    elif job.is_active:
        recover_lost_jobs()  # here too, in case no worker is left to do it
        job.refresh_from_db()
    if job.state == State.CANCELLED:
        raise RefusalError("cancelled", "path")
    if job.state == State.FAILED:
        if outage := next((each for each in OUTAGES if each.heading in job.messages[0]), None):
            return unavailable(outage)
        raise RefusalError(
            "failed", "campus", problems=[problem("failed", "campus", m) for m in job.messages]
        )
    if not job.is_active:
        return None
    number = job.run.number if job.run else None
    body = {"state": job.state, "stage": job.stage, "progress": job.progress, "number": number}
    return JsonResponse(body, status=202, headers={"Retry-After": "1"})
