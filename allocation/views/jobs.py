"""Following a job: straight to its result if it is done, else a page that shows its progress."""

from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from allocation import models
from allocation.services import jobs
from allocation.tasks import dispatch, recover_lost_jobs
from allocation.views.common import user_of
from allocation.views.roles import for_editors, for_viewers

Kind, State = models.Job.Kind, models.Job.State


def start(request: HttpRequest, job: models.Job) -> HttpResponse:
    if job.state == State.QUEUED:
        dispatch(job)
    return _arrive(request, job) if job.state == State.DONE else redirect("job", job.campus_id, job.pk)


@for_viewers
def detail(request: HttpRequest, campus: models.Campus, pk: int) -> HttpResponse:
    job = _find(request, campus, pk)
    if job.state == State.DONE:
        return _arrive(request, job)
    section = "runs" if job.run_id else "import"
    return render(
        request, "job.html", {"campus": campus, "section": section, "job": job, "stage": _stage(job)}
    )


@for_viewers
def status(request: HttpRequest, campus: models.Campus, pk: int) -> HttpResponse:
    recover_lost_jobs()  # here too, in case no worker is left to do it
    job = _find(request, campus, pk)
    return JsonResponse({"active": job.is_active, "stage": _stage(job), "progress": job.progress})


@require_POST
@for_editors
def cancel(request: HttpRequest, campus: models.Campus, pk: int) -> HttpResponse:
    jobs.cancel(job=_find(request, campus, pk))
    return redirect("job", campus.pk, pk)


def _find(request: HttpRequest, campus: models.Campus, pk: int) -> models.Job:
    """An import's progress is its author's own business."""
    return get_object_or_404(campus.jobs.filter(Q(run__isnull=False) | Q(author=user_of(request))), pk=pk)


def _stage(job: models.Job) -> str:
    if job.state != State.QUEUED or not jobs.silent_jobs().filter(pk=job.pk).exists():
        return job.stage or "Waiting to start"
    if models.Job.objects.filter(state=State.RUNNING).exists():
        return "Waiting for other work to finish"
    return "Waiting for a worker. If this lasts, ask whoever runs Parking Admin to start one"


def _arrive(request: HttpRequest, job: models.Job) -> HttpResponse:
    for message in job.messages:
        messages.add_message(request, messages.WARNING if job.upload_id else messages.SUCCESS, message)
    if job.run:
        return redirect("run" if job.kind == Kind.RUN else "run_spaces", job.campus_id, job.run.number)
    if job.upload_id:
        return redirect("import_preview", job.campus_id, job.upload_id)
    return redirect(reverse("campus", args=[job.campus_id]))
