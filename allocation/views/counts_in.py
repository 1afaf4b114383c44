"""Typing counts and the permits out, and taking counts away again."""

from datetime import date

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from allocation import models
from allocation.counts.readings import in_force
from allocation.forms.counts import CountForm, SelectionForm, SinceForm
from allocation.models import Role
from allocation.planning.phrases import counted
from allocation.services.counts import issued, readings
from allocation.services.grids.issued import PermitsOut
from allocation.services.plans.download_files import Wanted
from allocation.views import downloads, grids
from allocation.views.common import posted, user_of
from allocation.views.roles import for_editors

START = "start"  # in an address, in place of a date


@for_editors
def add(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    form = CountForm(posted(request), campus, request.session.get("counted"))
    if form.is_valid():
        stored = readings.add_counts(
            campus=campus, series=form.series(), when=form.when, actor=user_of(request)
        )
        request.session["counted"] = form.cleaned_data["measure"]
        messages.success(request, f"Saved the counts of {form.when}: {stored}.")
        return redirect("counts_add", campus.pk)
    return render(request, "counts/add.html", {"campus": campus, "section": "counts", "form": form})


@for_editors
def export(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    form = SelectionForm(request.GET, campus)
    if not form.is_valid():
        return redirect(f"{reverse('counts_delete', args=[campus.pk])}?{request.GET.urlencode()}")
    chosen = form.selection()
    choices = {"days": [day and day.isoformat() for day in (chosen.first, chosen.last)], "lot": chosen.lot}
    return downloads.send(
        request, campus, Wanted("counts", f"{campus.name[:90]} counts", "csv", Role.EDITOR, choices=choices)
    )


@for_editors
def delete(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    form = SelectionForm(request.GET, campus)
    found = readings.count_readings(campus, form.selection()) if form.is_valid() else 0
    if request.method == "POST" and found:
        if request.POST.get("readings") == str(found):
            gone = readings.delete_counts(
                campus=campus, selection=form.selection(), described=form.described(), actor=user_of(request)
            )
            messages.success(request, f"Deleted {counted(gone, 'reading')} {form.described()}.")
            return redirect("counts_delete", campus.pk)
        messages.warning(request, "Nothing was deleted: the counts have changed, so look again.")
    context = {"form": form, "found": found, "confirming": "confirm" in request.GET}
    return render(request, "counts/delete.html", {"campus": campus, "section": "counts", **context})


@for_editors
def permits_out(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    records = issued.load_issued(campus)
    form = SinceForm(request.GET if request.GET.get("since", START) != START else None)
    today = issued.now_at(campus).date()
    if form.is_valid():
        since = form.cleaned_data["since"]
    elif request.method == "POST" and form.is_bound:
        raise BadRequest("The date could not be read.")
    elif request.GET.get("since") == START:
        since = None
    else:
        since = max((each.since for each in records if each.since and each.since <= today), default=None)
    dates = sorted({since, *(record.since for record in records)}, key=lambda day: day or date.min)
    later = [day for day in dates if day and day > (since or date.min)]
    context = {
        "dates": [(_in_address(day), issued.since_text(day), day == since) for day in dates],
        "since": issued.since_text(since),
        "in_address": _in_address(since),
        "until": issued.since_text(later[0]) if later else "",
        "record": campus.permits_out.filter(since=since).first(),
        "is_from_people": bool(records)
        and (not campus.permits_out.exists() or since in [each.since for each in records]),
        "is_known": bool(in_force(records, since)),
        "has_records": bool(records),
        "form": form if form.errors else SinceForm(initial={"since": today}),
    }
    query = f"since={_in_address(since)}"
    page = grids.GridPage(
        PermitsOut(since), "counts/issued.html", "counts", "lots", context=context, query=query
    )
    return grids.serve(request, campus, page)


@for_editors
def delete_permits_out(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    form = SinceForm(request.GET)
    if not form.is_valid() and request.GET.get("since", START) != START:
        raise BadRequest("The date could not be read.")
    since = form.cleaned_data.get("since")
    name = f"the permits out from {issued.since_text(since)}"
    if request.method == "POST":
        issued.delete_issued(campus=campus, since=since, actor=user_of(request))
        messages.success(request, f"Deleted {name}.")
        return redirect("counts_issued", campus.pk)
    context = {
        "name": name,
        "note": "The record before it, or else the one after it, will serve for those days.",
        "back": f"{reverse('counts_issued', args=[campus.pk])}?since={_in_address(since)}",
    }
    return render(request, "confirm_deletion.html", {"campus": campus, "section": "counts", **context})


def _in_address(since: date | None) -> str:
    return since.isoformat() if since else START
