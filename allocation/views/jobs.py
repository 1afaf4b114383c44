"""Following a job: straight to its result if it is done, else a page that shows its progress."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from allocation import models
from allocation.services import jobs
from allocation.services.plans import downloads
from allocation.tasks import dispatch, recover_lost_jobs
from allocation.views.common import filename, user_of
from allocation.views.roles import for_viewers, for_viewers_to_post, role_of

Kind, State = models.Job.Kind, models.Job.State


def start(request: HttpRequest, job: models.Job) -> HttpResponse:
    if job.state == State.QUEUED:
        dispatch(job)
    if job.state == State.DONE and job.kind != Kind.DOWNLOAD:
        return _arrive(request, job)
    return redirect("job", job.campus_id, job.pk)


@for_viewers
def detail(request: HttpRequest, campus: models.Campus, pk: int) -> HttpResponse:
    job = find(request, campus, pk)
    context = {"campus": campus, "job": job, "stage": _stage(job), "may_cancel": _may_cancel(request, job)}
    if job.kind == Kind.DOWNLOAD:
        return render(request, "download.html", context | _about_the_file(job))
    if job.state == State.DONE:
        return _arrive(request, job)
    return render(request, "job.html", context | {"section": "runs" if job.run_id else "import"})


@for_viewers
def status(request: HttpRequest, campus: models.Campus, pk: int) -> HttpResponse:
    recover_lost_jobs()  # here too, in case no worker is left to do it
    job = find(request, campus, pk)
    return JsonResponse({"active": job.is_active, "stage": _stage(job), "progress": job.progress})


@require_POST
@for_viewers_to_post
def cancel(request: HttpRequest, campus: models.Campus, pk: int) -> HttpResponse:
    if not _may_cancel(request, job := find(request, campus, pk)):
        raise PermissionDenied
    jobs.cancel(job=job)
    return redirect("job", campus.pk, pk)


def find(request: HttpRequest, campus: models.Campus, pk: int) -> models.Job:
    """An import or a download is its author's own business, and a file needs the role that it was made for."""
    is_shared = Q(kind__in=[Kind.RUN, Kind.MORE_SPACES, Kind.SUGGEST])
    job = get_object_or_404(campus.jobs.filter(is_shared | Q(author=user_of(request))), pk=pk)
    if job.kind == Kind.DOWNLOAD and role_of(request) < downloads.wanted_by(job).role:
        raise PermissionDenied
    return job


def _may_cancel(request: HttpRequest, job: models.Job) -> bool:
    return job.kind == Kind.DOWNLOAD or role_of(request) >= models.Role.EDITOR


def _about_the_file(job: models.Job) -> dict[str, object]:
    wanted, campus = downloads.wanted_by(job), [job.campus_id]
    if len(wanted.runs) == 2:
        query = "?first={}&second={}".format(*wanted.runs)
        section, label, address = "runs", "the comparison", reverse("compare", args=campus) + query
    elif wanted.runs:
        section, label, address = "runs", "the run", reverse("run", args=[*campus, *wanted.runs])
    elif wanted.what == "counts":
        section, label, address = "counts", "the counts", reverse("counts", args=campus)
    else:
        section, label, address = "import", "Import and export", reverse("import", args=campus)
    return {
        "section": section,
        "back": {"label": f"Back to {label}", "address": address},
        "filename": filename(wanted.name, wanted.ending),
        "size": downloads.file_size(job),
    }


def _stage(job: models.Job) -> str:
    if job.state != State.QUEUED or not jobs.silent_jobs().filter(pk=job.pk).exists():
        return job.stage or "Waiting to start"
    if models.Job.objects.filter(state=State.RUNNING).exists():
        return "Waiting for other work to finish"
    return "Waiting for a worker. If this lasts, ask whoever runs Parking Admin to start one"


def _arrive(request: HttpRequest, job: models.Job) -> HttpResponse:
    for message in job.messages:
        messages.add_message(request, messages.WARNING if job.upload_id else messages.SUCCESS, message)
    if job.run and (against := job.arguments.get("against")):
        return redirect(f"{reverse('compare', args=[job.campus_id])}?first={against}&second={job.run.number}")
    if job.run:
        return redirect("run" if job.kind == Kind.RUN else "run_spaces", job.campus_id, job.run.number)
    if job.upload_id:
        return redirect("import_preview", job.campus_id, job.upload_id)
    return redirect("counts" if job.arguments.get("only_counts") else "campus", job.campus_id)
