"""The Zones page, and adding, editing and deleting one."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from allocation import models
from allocation.forms.zones import ZoneForm
from allocation.planning.inputs.readiness import zone_gaps
from allocation.planning.inputs.zones import Zones
from allocation.planning.phrases import listed
from allocation.services.campus import zones
from allocation.services.campus.changing import Author
from allocation.views.common import posted, user_of
from allocation.views.roles import for_editors
from allocation.views.saving import Editing, confirm_deletion


@for_editors
def index(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    found = zones.load_zones(campus)
    context = {
        "campus": campus,
        "section": "zones",
        "zones": [_summary(found, name) for name in found.names],
        "gaps": list(zone_gaps(found.campus)),
        "has_sections": bool(found.campus.open_lots),
        "outside": listed(_outside(found), 12),
    }
    return render(request, "campus/zones.html", context)


@for_editors
def edit(request: HttpRequest, campus: models.Campus, zone: str = "") -> HttpResponse:
    name, back = _name_of(campus, zone), reverse("zones", args=[campus.pk])
    # If a colleague has just renamed or deleted it, saving says so and keeps what was typed.
    if zone and not name and request.method != "POST":
        raise Http404
    editing, form = Editing(request, campus, zones.zone_fields), ZoneForm(posted(request), campus, name)

    def save(author: Author) -> None:
        zones.save_zone(campus=campus, zone=zone, author=author, **form.cleaned_data)

    if editing.saved(form, save):
        messages.success(request, f"Saved {form.cleaned_data['name']}.")
        return redirect(reverse("zones_new", args=[campus.pk]) if "another" in request.POST else back)
    context = {"campus": campus, "section": "zones", "form": form, "editing": editing, "back": back}
    if name:
        address = reverse("zones_delete", args=[campus.pk, zone])
        context |= {"title": name, "delete": address, "delete_label": "Delete this zone"}
    else:
        context |= {"title": "Add a zone", "another": True}
    return render(request, "campus/zone_form.html", context)


@for_editors
def delete(request: HttpRequest, campus: models.Campus, zone: str) -> HttpResponse:
    if not (name := _name_of(campus, zone)):
        raise Http404
    return confirm_deletion(
        request,
        campus,
        name=f"the zone {name}",
        losses=zones.what_goes_with(campus, name),
        delete=lambda: zones.remove_zone(campus=campus, name=name, actor=user_of(request)),
        back=reverse("zones", args=[campus.pk]),
        section="zones",
        note="Its lots and spaces stay, and each holder keeps their current lot. Earlier runs do not change.",
    )


def _name_of(campus: models.Campus, zone: str) -> str:
    return next((name for name in zones.load_zones(campus).names if zones.zone_id(name) == zone), "")


def _outside(found: Zones) -> list[str]:
    lots = found.campus.open_lots.difference(*map(found.lots, found.names))
    return [lot for lot in found.campus.lot_index if lot in lots]


def _summary(found: Zones, name: str) -> dict[str, Any]:
    campus = found.campus
    joint_sections = [
        {
            "types": joint.section.types_label or "No permit type yet",
            "others": listed(campus.users_of(joint.section)[len(joint.section.permit_types) :], 8),
            "lots": list(dict.fromkeys(campus.sections[index].lot for index in joint.members)),
            "spaces": joint.section.spaces or 0,
        }
        for joint in sorted(found.joint_sections, key=lambda joint: -(joint.section.spaces or 0))
        if found.of_section[joint.members[0]] == name
    ]
    return {
        "name": name,
        "id": zones.zone_id(name),
        "lots": found.lots(name),
        "spaces": sum(campus.sections[index].spaces or 0 for index in found.sections[name]),
        "joint_sections": joint_sections,
    }
