"""Looking at the counts, and choosing the days to learn from."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from allocation import models
from allocation.counts.advice import counted_in_part, permits_not_known
from allocation.counts.days import REASONS, Counted, Reason, day_text, screen
from allocation.counts.places import Place
from allocation.counts.readings import FIRST_REAL_DATE, date_of, day_number
from allocation.counts.usage import Day, days_of, usage, usual_week
from allocation.forms.counted_days import DayForm, TermForm
from allocation.planning.names import natural_key
from allocation.reports.counts import lots
from allocation.reports.sections.periods import SHADE_NAMES
from allocation.services.counts import days
from allocation.services.counts.learning import Material, drift_from, load_material
from allocation.services.plans.publishing import plan_in_force
from allocation.views.common import posted, user_of
from allocation.views.counts_in import START
from allocation.views.roles import for_editors
from allocation.views.saving import saved

LOTS_A_PAGE, DAYS_A_PAGE, LEFT_OUT_SHOWN = 25, 28, 200


@for_editors
def index(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    choices = days.load_choices(campus)
    term = TermForm(posted(request), initial={"first": choices.first, "last": choices.last})
    if saved(term, lambda: days.set_term(campus=campus, actor=user_of(request), **term.cleaned_data)):
        messages.success(request, "Saved the dates of term.")
        return redirect("counts", campus.pk)
    material = load_material(campus)
    context = {"campus": campus, "section": "counts", "term": term, "day_form": DayForm()}
    if not material.series:
        return render(request, "counts/index_empty.html", context | {"has_lots": bool(material.campus.lots)})
    counted, ids = screen(*material), dict(campus.lots.values_list("name", "pk"))
    page = Paginator(_shown(counted), LOTS_A_PAGE).get_page(request.GET.get("page"))
    dated = counted.days.day[counted.days.day >= day_number(FIRST_REAL_DATE)]
    shown = [(counted.series[number], usage(counted, number)) for number in page]
    context |= {
        "readings": sum(len(each.minutes) for each in material.series),
        "counted_lots": {each.lot for each in material.series},
        "span": [date_of(dated.min()), date_of(dated.max())] if len(dated) else None,
        "permits_not_known": permits_not_known(counted),
        "permits_address": address_of_missing_permits(campus, material, counted),
        "in_part": counted_in_part(counted.places),
        "heading": _heading(counted),
        "page": page,
        "lots": [
            (lots.series_name(each), lots.makeup(each), _address(campus, each, ids), used)
            for each, used in shown
        ],
    }
    return render(
        request, "counts/index.html", context | _left_out(counted, ids) | _drift(campus, material, counted)
    )


@for_editors
def lot(request: HttpRequest, campus: models.Campus, pk: int) -> HttpResponse:
    record, material = campus.lots.get(pk=pk), load_material(campus)
    context: dict[str, Any] = {"campus": campus, "section": "counts", "lot": record, "shades": SHADE_NAMES}
    context["title"] = record.name
    counted = screen(*material) if material.series else None
    if counted and (numbers := _on_page(counted, record.name, request.GET.get("of"))):
        places = [counted.series[number] for number in numbers]
        members = sorted({part for each in places if each.zones for part in each.parts})
        by_series = {number: days_of(counted, number) for number in numbers}
        rows = [(counted.series[number], day) for number in numbers for day in by_series[number]]
        if only_left_out := request.GET.get("show") == "left-out":
            rows = [row for row in rows if row[1].reason > Reason.OUTSIDE_TERM]
        # The days of term come first, the latest at the top.
        rows.sort(key=lambda row: (row[1].reason != Reason.OUTSIDE_TERM, row[1].day), reverse=True)
        page = Paginator(rows, DAYS_A_PAGE).get_page(request.GET.get("page"))
        context |= {
            "title": places[0].lot,
            "members": [(lots.series_name(counted.series[n]), usage(counted, n)) for n in members],
            "parts": [
                {
                    "permit_type": counted.series[number].permit_type,
                    "makeup": lots.makeup(counted.series[number]),
                    "usage": usage(counted, number),
                    "chart": lots.peaks_chart(by_series[number]),
                    "week": lots.week_map(usual_week(counted, number)),
                }
                for number in numbers
            ],
            "page": page,
            "only_left_out": only_left_out,
            "days": [_day_row(counted, place, day) for place, day in page],
        }
    return render(request, "counts/lot.html", context)


@for_editors
@require_POST
def choose_day(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    form, back = DayForm(request.POST), request.POST.get("back", "")
    if form.is_valid():
        messages.success(
            request, f"{days.choose_day(campus=campus, actor=user_of(request), **form.cleaned_data)}."
        )
    else:
        messages.error(request, "Choose the day to leave out.")
    is_here = back.startswith("/") and url_has_allowed_host_and_scheme(back, None)
    return redirect(back) if is_here else redirect("counts", campus.pk)


def address_of_missing_permits(campus: models.Campus, material: Material, counted: Counted) -> str:
    """The grid of the first record that leaves counted days without permits; empty if none does."""
    if not counted.without_permits:
        return ""
    begun = [each for each in material.issued if (each.since or date.min) <= counted.without_permits[0]]
    since = next((each.since for each in reversed(begun or material.issued[:1])), None)
    return reverse("counts_issued", args=[campus.pk], query={"since": since or START})


def _shown(counted: Counted) -> list[int]:
    """Zones stand in for their lots, and come first. What teaches nothing comes last."""
    order = {
        number: (
            not each.keys,
            not each.zones,
            natural_key(each.lot),
            bool(each.permit_type),
            natural_key(each.permit_type),
        )
        for number, each in enumerate(counted.series)
        if not each.is_part
    }
    return sorted(order, key=order.__getitem__)


def _heading(counted: Counted) -> str:
    return "Zone or lot" if any(each.zones for each in counted.series) else "Lot"


def _address(campus: models.Campus, place: Place, ids: dict[str, int]) -> str:
    return reverse("counts_lot", args=[campus.pk, ids[place.lots[0]]], query={"of": place.lot})


def _on_page(counted: Counted, lot: str, wanted: str | None) -> list[int]:
    """The series of the lot, or of one of its zones. Unless one is `wanted`, of the first that has all its cars."""
    numbers = [number for number in _shown(counted) if lot in counted.series[number].lots]
    places = (counted.series[number] for number in numbers)
    first = min(places, key=lambda each: (each.lot != wanted, bool(each.permit_type)), default=None)
    return [number for number in numbers if first and counted.series[number].lot == first.lot]


def _can_choose(counted: Counted, zones: Sequence[str], reason: Reason) -> bool:
    """A choice is kept by lot, so one for a zone in the corners of lots would be for all their other cars too."""
    is_corner = bool(zones) and counted.places.layout.corners.issuperset(zones)
    return not is_corner and reason not in (Reason.OUTSIDE_TERM, Reason.IN_PART)


def _day_row(counted: Counted, place: Place, day: Day) -> dict[str, Any]:
    return day._asdict() | {
        "name": day_text(day.day),
        "permit_type": place.permit_type,
        "status": lots.day_status(day),
        "can_choose": _can_choose(counted, place.zones, day.reason),
    }


def _left_out(counted: Counted, ids: dict[str, int]) -> dict[str, Any]:
    in_term = [each for each in counted.left_out if each.reason != Reason.OUTSIDE_TERM]
    whole = [each for each in in_term if each.reason != Reason.SOME_IMPOSSIBLE]
    shown = sorted(whole, key=lambda each: bool(each.lot))[:LEFT_OUT_SHOWN]
    zones = {each.lot: each.zones for each in counted.series}
    ids = {each.lot: ids[each.lots[0]] for each in counted.series}
    is_sum = np.array([bool(each.parts) for each in counted.series])[counted.days.series]
    return {
        "outside_term": len(counted.left_out) - len(in_term),
        "skipped": int(counted.days.impossible[(counted.reasons == Reason.USED) & ~is_sum].sum()),
        "unlisted": len(whole) - len(shown),
        "left_out": [
            each._asdict()
            | {
                "name": day_text(each.day),
                "lot_id": ids.get(each.lot),
                "why": REASONS[each.reason],
                "can_choose": _can_choose(counted, zones.get(each.lot, ()), each.reason),
            }
            for each in shown
        ],
    }


def _drift(campus: models.Campus, material: Material, counted: Counted) -> dict[str, Any]:
    if not (run := plan_in_force(campus)):
        return {}
    drifts = drift_from(run, material, counted)
    return {
        "in_force": run,
        "has_drifted": any(each.has_drifted for each in drifts),
        "drift_sentence": lots.drift_sentence(drifts),
        "drift": lots.drift_table(drifts, _heading(counted)),
    }
