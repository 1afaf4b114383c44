"""What the views share."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, cast

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import NON_FIELD_ERRORS, ObjectDoesNotExist, ValidationError
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from allocation import models

View = Callable[..., HttpResponse]

CONTENT_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "pdf": "application/pdf",
    "zip": "application/zip",
    "csv": "text/csv; charset=utf-8",
}


def campus_view(view: View) -> View:
    """Hands the view the campus that the address names."""

    @wraps(view)
    def with_campus(request: HttpRequest, campus_id: int, **kwargs: Any) -> HttpResponse:
        campus = get_object_or_404(models.Campus, pk=campus_id)
        try:
            return view(request, campus, **kwargs)
        except ObjectDoesNotExist as error:
            raise Http404 from error

    return with_campus


def user_of(request: HttpRequest) -> User:
    return cast(User, request.user)


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def saved(form: forms.BaseForm, save: Callable[[], object]) -> bool:
    """Save a valid form. If a service refuses, its reasons go on the form and what was typed stays."""
    if not form.is_valid():
        return False
    try:
        save()
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
        for field, reasons in by_field.items():
            form.add_error(field if field in form.fields else None, ValidationError(reasons))
        return False
    return True


def confirm_deletion(
    request: HttpRequest,
    campus: models.Campus,
    *,
    name: str,
    losses: Sequence[str],
    delete: Callable[[], None],
    back: str,
    after: str = "",
    section: str = "",
    note: str = "",
) -> HttpResponse:
    if request.method == "POST":
        try:
            delete()
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
            return redirect(back)
        messages.success(request, f"Deleted {name}.")
        return redirect(after or back)
    context = {
        "campus": campus,
        "section": section,
        "name": name,
        "losses": losses,
        "back": back,
        "note": note,
    }
    return render(request, "confirm_deletion.html", context)


def download(content: bytes, name: str, extension: str) -> HttpResponse:
    filename = f"{slugify(name, allow_unicode=True)[:100] or 'parking'}.{extension}"
    disposition = content_disposition_header(True, filename)
    return HttpResponse(content, CONTENT_TYPES[extension], headers={"Content-Disposition": disposition})
