"""The answers to a request that broke. Neither needs the database."""

import sys

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults

from allocation.services.installation.outages import Outage, outage_behind


def server_error(request: HttpRequest) -> HttpResponse:
    outage = outage_behind(sys.exception())
    return _unavailable(request, outage) if outage else defaults.server_error(request)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Django takes a login that the database could not store for the visitor's fault."""
    outage = outage_behind(exception)
    return _unavailable(request, outage) if outage else defaults.bad_request(request, exception)


def _unavailable(request: HttpRequest, outage: Outage) -> HttpResponse:
    request.outage = outage  # type: ignore[attr-defined]  # for hold_forms
    if request.headers.get("Accept") == "*/*":  # a page's script is asking
        return JsonResponse({"problem": outage.for_users}, status=503)
    return HttpResponse(render_to_string("503.html", {"outage": outage}), status=503)
