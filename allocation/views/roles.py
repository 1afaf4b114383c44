"""Which role a page under a campus needs."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import ObjectDoesNotExist, PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from allocation import models
from allocation.models import Role
from allocation.services.installation.access import role_in
from allocation.services.plans.runs import NewerRunError
from allocation.views.common import View, user_of


def _for_role(least: Role, to_post: Role = Role.EDITOR) -> Callable[[View], View]:
    """Hands a view the campus that the address names. To an outsider, it does not exist."""

    def decorate(view: View) -> View:
        @wraps(view)
        def with_campus(request: HttpRequest, campus_id: int, **kwargs: Any) -> HttpResponse:
            campus = get_object_or_404(models.Campus, pk=campus_id)
            if (role := role_in(campus, user_of(request))) is None:
                raise Http404
            if role < (least if request.method in ("GET", "HEAD") else max(least, to_post)):
                raise PermissionDenied
            request.role = role  # type: ignore[attr-defined]
            try:
                with timezone.override(campus.time_zone or None):
                    return view(request, campus, **kwargs)
            except ObjectDoesNotExist as error:
                raise Http404 from error
            except NewerRunError:
                return render(request, "runs/newer.html", status=409)

        return with_campus

    return decorate


for_viewers = _for_role(Role.VIEWER)  # to look; posting to such a page still takes an editor
for_viewers_to_post = _for_role(Role.VIEWER, to_post=Role.VIEWER)  # the view checks that it is their own
for_editors = _for_role(Role.EDITOR)
for_owners = _for_role(Role.OWNER)


def role_of(request: HttpRequest) -> int:
    return getattr(request, "role", 0)


def may_see_people(request: HttpRequest) -> bool:
    return role_of(request) >= Role.EDITOR
