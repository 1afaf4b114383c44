"""Saving a form, and deleting after asking."""

import json
from collections.abc import Callable, Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import NON_FIELD_ERRORS, BadRequest, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from allocation import models
from allocation.planning.inputs.differences import Fields
from allocation.services.campus.changing import Author, ConflictError, fields_of
from allocation.views.common import user_of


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
            shown = None if fields is None else {name: str(text) for name, text in fields.items()}
        except (ValueError, AttributeError) as error:
            raise BadRequest from error
        self.author = Author(user_of(request), shown)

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
