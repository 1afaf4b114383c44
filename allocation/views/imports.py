"""Upload, preview, apply; and the way back out."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from allocation import models
from allocation.forms.imports import PreviewForm, UploadForm
from allocation.models import Role
from allocation.planning.inputs import campus as limits
from allocation.reports.sections.changes import difference_table, left_out_table
from allocation.services.campus.campuses import example_campus
from allocation.services.counts.readings import months_of
from allocation.services.imports import importing
from allocation.services.plans.download_files import Wanted
from allocation.tables.formats.files import MAX_FILE_BYTES
from allocation.tables.writing.export import campus_workbook
from allocation.views import downloads, jobs
from allocation.views.common import download, posted, user_of
from allocation.views.roles import for_editors

LEFT_OUT_SHOWN = 500


@for_editors
def start(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    form = UploadForm(posted(request), request.FILES if request.method == "POST" else None)
    expected = "people" if request.GET.get("table") == "people" else ""
    if form.is_valid():
        files = form.cleaned_data["uploads"]
        job = importing.start_upload(campus=campus, author=user_of(request), files=files, expected=expected)
        return jobs.start(request, job)
    context = {
        "campus": campus,
        "section": "import",
        "form": form,
        "expected": expected,
        "waiting": campus.uploads.filter(author=user_of(request)).order_by("-pk"),
        "limits": limits,
        "max_bytes": MAX_FILE_BYTES,
        "has_counts": months_of(campus).exists(),
    }
    return render(request, "imports/start.html", context)


@for_editors
def preview(request: HttpRequest, campus: models.Campus, pk: int) -> HttpResponse:
    upload = get_object_or_404(campus.uploads, pk=pk, author=user_of(request))
    if "discard" in request.POST:
        importing.discard_upload(upload=upload)
        return redirect("import", campus.pk)
    if not upload.preview or upload.jobs.filter(state__in=models.Job.ACTIVE).exists():
        return redirect("job", campus.pk, upload.jobs.latest("pk").pk)
    form = PreviewForm(posted(request), upload)
    if form.is_valid():
        if "apply" in request.POST and not form.has_changed():
            return jobs.start(request, importing.request_import(upload=upload, token=request.POST["apply"]))
        if "apply" in request.POST:
            messages.warning(
                request, "Nothing was imported yet: you changed some choices, so look at the new preview."
            )
        return jobs.start(request, importing.request_preview(upload=upload, choices=form.choices()))
    context = {
        "campus": campus,
        "section": "import",
        "form": form,
        "questions": form.questions,
        "preview": upload.preview,
        "has_features": any("map" in sheet for sheet in upload.preview["sheets"]),
        "left_out": left_out_table(
            upload.preview.get("left_out", {}).get("rows", [])[:LEFT_OUT_SHOWN], len(form.shown) == 1
        ),
        "changes": difference_table(upload.preview["changes"], "Now", "After the import"),
    }
    return render(request, "imports/preview.html", context)


@for_editors
def export(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    return downloads.send(request, campus, Wanted("campus", campus.name, "xlsx", Role.EDITOR))


def template(request: HttpRequest) -> HttpResponse:
    return download(campus_workbook(example_campus()), "parking-template", "xlsx")
