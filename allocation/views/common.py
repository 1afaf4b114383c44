"""What the views share."""

import json
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, cast

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import (
    NON_FIELD_ERRORS,
    BadRequest,
    ObjectDoesNotExist,
    PermissionDenied,
    ValidationError,
)
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from allocation import models
from allocation.models import Role
from allocation.planning.differences import Fields
from allocation.services.access import role_in
from allocation.services.changing import Author, ConflictError, fields_of

View = Callable[..., HttpResponse]

CONTENT_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "pdf": "application/pdf",
    "zip": "application/zip",
    "csv": "text/csv; charset=utf-8",
}


def _for_role(least: Role) -> Callable[[View], View]:
    """Hands a view the campus that the address names. To an outsider, it does not exist."""

    def decorate(view: View) -> View:
        @wraps(view)
        def with_campus(request: HttpRequest, campus_id: int, **kwargs: Any) -> HttpResponse:
            campus = get_object_or_404(models.Campus, pk=campus_id)
            if (role := role_in(campus, user_of(request))) is None:
                raise Http404
            if role < (least if request.method in ("GET", "HEAD") else max(least, Role.EDITOR)):
                raise PermissionDenied
            request.role = role  # type: ignore[attr-defined]
            try:
                return view(request, campus, **kwargs)
            except ObjectDoesNotExist as error:
                raise Http404 from error

        return with_campus

    return decorate


for_viewers = _for_role(Role.VIEWER)  # to look; posting to such a page still takes an editor
for_editors = _for_role(Role.EDITOR)
for_owners = _for_role(Role.OWNER)


def may_see_people(request: HttpRequest) -> bool:
    return getattr(request, "role", 0) >= Role.EDITOR


def link_to(request: HttpRequest, path: str) -> str:
    return settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)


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


class Editing:
    """Carries what a record's form showed through the page, so that a colleague's change is noticed."""

    def __init__(
        self, request: HttpRequest, record: Any, describe: Callable[[Any], Fields] = fields_of
    ) -> None:
        self.seen = (
            request.POST.get("seen", "")
            if request.method == "POST"
            else json.dumps(describe(record) if record.pk else None)
        )
        self.conflicts: list[str] = []
        try:
            fields = json.loads(self.seen or "null")
            self.author = Author(
                user_of(request), fields and {name: str(text) for name, text in fields.items()}
            )
        except (ValueError, AttributeError) as error:
            raise BadRequest from error

    def saved(self, form: forms.BaseForm, save: Callable[[Author], object]) -> bool:
        try:
            return saved(form, lambda: save(self.author))
        except ConflictError as conflict:
            # They have now seen the other change, so saving again may replace it.
            self.seen, self.conflicts = json.dumps(conflict.current), conflict.changes
            return False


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
