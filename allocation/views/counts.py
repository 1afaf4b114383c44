"""Looking at the counts, and choosing the days to learn from."""

from typing import Any

import numpy as np
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from allocation import models
from allocation.counts.advice import counted_in_part
from allocation.counts.days import REASONS, Counted, Reason, day_text, screen
from allocation.counts.places import Place
from allocation.counts.readings import FIRST_REAL_DATE, date_of, day_number
from allocation.counts.usage import Day, days_of, usage, usual_week
from allocation.forms.counted_days import DayForm, TermForm
from allocation.planning.names import natural_key
from allocation.reports.counts import lots
from allocation.reports.periods import SHADE_NAMES
from allocation.services.counts import days
from allocation.services.counts.learning import Material, drift_from, load_material
from allocation.services.publishing import plan_in_force
from allocation.views.common import posted, user_of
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
    # A zone's page is reached through any of its lots, so best through one that is in no other zone.
    links = counted.places.layout.links
    ids |= {
        each.lot: ids[min(each.lots, key=lambda lot: len(links[lot]))]
        for each in counted.series
        if each.zones and each.lot not in ids
    }
    page = Paginator(_shown(counted), LOTS_A_PAGE).get_page(request.GET.get("page"))
    dated = counted.days.day[counted.days.day >= day_number(FIRST_REAL_DATE)]
    shown = [(counted.series[number], usage(counted, number)) for number in page]
    context |= {
        "readings": sum(len(each.minutes) for each in material.series),
        "counted_lots": {each.lot for each in material.series},
        "span": [date_of(dated.min()), date_of(dated.max())] if len(dated) else None,
        "has_permits": counted.permits.holders.any() or not any(each.keys for each in counted.series),
        "in_part": counted_in_part(counted.places),
        "heading": _heading(counted),
        "page": page,
        "lots": [(lots.series_name(each), lots.makeup(each), ids[each.lot], used) for each, used in shown],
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
    if counted and (numbers := [n for n in _shown(counted) if record.name in counted.series[n].lots]):
        # A lot of a zone opens the zone's page.
        places = [counted.series[number] for number in numbers]
        in_zones = {lot for each in places if each.zones for lot in each.lots}
        title = " + ".join(dict.fromkeys(each.lot for each in places if each.zones)) or record.name
        numbers += [
            n for n in _shown(counted) if n not in numbers and in_zones.issuperset(counted.series[n].lots)
        ]
        numbers.sort(key=lambda number: not counted.series[number].zones)
        labels = {n: _label(counted.series[n], title) for n in numbers}
        by_series = {number: days_of(counted, number) for number in numbers}
        rows = [(labels[number], day) for number in numbers for day in by_series[number]]
        if only_left_out := request.GET.get("show") == "left-out":
            rows = [row for row in rows if row[1].reason > Reason.OUTSIDE_TERM]
        # The days of term come first, the latest at the top.
        rows.sort(key=lambda row: (row[1].reason != Reason.OUTSIDE_TERM, row[1].day), reverse=True)
        page = Paginator(rows, DAYS_A_PAGE).get_page(request.GET.get("page"))
        context |= {
            "title": title,
            "members": [
                (lots.series_name(each), usage(counted, number))
                for number, each in enumerate(counted.series)
                if each.is_part and each.lot in in_zones
            ],
            "parts": [
                {
                    "permit_type": labels[number],
                    "makeup": lots.makeup(counted.series[number]),
                    "usage": usage(counted, number),
                    "chart": lots.peaks_chart(by_series[number]),
                    "week": lots.week_map(usual_week(counted, number)),
                }
                for number in numbers
            ],
            "page": page,
            "only_left_out": only_left_out,
            "days": [_day_row(permit_type, day) for permit_type, day in page],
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


def _shown(counted: Counted) -> list[int]:
    """Zones stand in for their lots."""
    order = {
        number: (natural_key(each.lot), bool(each.permit_type), natural_key(each.permit_type))
        for number, each in enumerate(counted.series)
        if not each.is_part
    }
    return sorted(order, key=order.__getitem__)


def _heading(counted: Counted) -> str:
    return "Zone or lot" if any(each.zones for each in counted.series) else "Lot"


def _label(place: Place, title: str) -> str:
    return place.permit_type if place.lot == title else lots.series_name(place)


def _day_row(permit_type: str, day: Day) -> dict[str, Any]:
    return day._asdict() | {
        "name": day_text(day.day),
        "permit_type": permit_type,
        "status": lots.day_status(day),
        "can_choose": day.reason not in (Reason.OUTSIDE_TERM, Reason.IN_PART),
    }


def _left_out(counted: Counted, ids: dict[str, int]) -> dict[str, Any]:
    in_term = [each for each in counted.left_out if each.reason != Reason.OUTSIDE_TERM]
    whole = [each for each in in_term if each.reason != Reason.SOME_IMPOSSIBLE]
    shown = sorted(whole, key=lambda each: bool(each.lot))[:LEFT_OUT_SHOWN]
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
                "can_choose": each.reason != Reason.IN_PART,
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
