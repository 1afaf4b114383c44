"""Answering with a file: at once, or through a job where it is large and a person is waiting for it."""

from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import redirect

from allocation import models
from allocation.services.plans import downloads
from allocation.services.plans.download_files import Wanted, make_file, size_of
from allocation.views import jobs
from allocation.views.common import CONTENT_TYPES, attachment, download, user_of
from allocation.views.roles import for_viewers


def send(request: HttpRequest, campus: models.Campus, wanted: Wanted) -> HttpResponse:
    """A program gets the file itself, however long that takes."""
    if _opens_a_page(request) and (size := size_of(campus, wanted)) > settings.QUICK_JOB_SIZE:
        job = downloads.request_download(campus=campus, wanted=wanted, size=size, author=user_of(request))
        return jobs.start(request, job)
    content, warning = make_file(campus, wanted)
    if warning:
        messages.warning(request, warning)
    if isinstance(content, bytes):
        return download(content, wanted.name, wanted.ending)
    return _streamed(content, wanted)


@for_viewers
def file(request: HttpRequest, campus: models.Campus, pk: int) -> HttpResponse:
    job = jobs.find(request, campus, pk)
    if not (size := downloads.file_size(job)):
        return redirect("job", campus.pk, pk)
    downloads.mark_fetched(job=job)
    response = _streamed(downloads.file_pieces(job), downloads.wanted_by(job))
    response["Content-Length"] = size
    return response


def _streamed(pieces: Iterator[bytes], wanted: Wanted) -> Any:
    headers = attachment(wanted.name, wanted.ending)
    return StreamingHttpResponse(pieces, CONTENT_TYPES[wanted.ending], headers=headers)


def _opens_a_page(request: HttpRequest) -> bool:
    """Whether a browser will show the answer. Not told by Accept, in which some programs ask for HTML too."""
    if request.method != "GET":
        return False
    if destination := request.headers.get("Sec-Fetch-Dest"):
        return destination == "document"
    return "Upgrade-Insecure-Requests" in request.headers  # all that a browser says over plain HTTP
