"""The manual. It holds nothing of a campus, and the login page links to it, so it needs no login."""

from django.contrib.auth.decorators import login_not_required
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from allocation.manual.pages import pages, pictures


@login_not_required
@require_safe
def page(request: HttpRequest, name: str = "guide") -> HttpResponse:
    if name not in pages():
        raise Http404
    return render(request, "manual.html", {"shown": pages()[name], "pages": pages().values()})


@login_not_required
@require_safe
def picture(request: HttpRequest, name: str) -> FileResponse:
    if not (file := pictures().get(name)):
        raise Http404
    return FileResponse(file.open("rb"))
