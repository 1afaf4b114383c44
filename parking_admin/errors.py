"""The answers to a request that broke. The API's are JSON, and only a page that is not found needs the database."""

import sys

from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults

from allocation.api import errors as api
from allocation.services.installation.outages import Outage, outage_behind


def server_error(request: HttpRequest) -> HttpResponse:
    if outage := outage_behind(sys.exception()):
        return _unavailable(request, outage)
    if api.is_for_the_api(request.path):
        return api.refusal("server_fault", "server")
    return defaults.server_error(request)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Django takes a login that the database could not store for the visitor's fault."""
    if outage := outage_behind(exception):
        return _unavailable(request, outage)
    if not api.is_for_the_api(request.path):
        return defaults.bad_request(request, exception)
    if isinstance(exception, RequestDataTooBig | TooManyFieldsSent | TooManyFilesSent):
        return api.refusal("too_large", "body")
    return api.refusal("bad_request", "request")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if api.is_for_the_api(request.path):
        return api.refusal("not_found", "path")
    return defaults.page_not_found(request, exception)


def _unavailable(request: HttpRequest, outage: Outage) -> HttpResponse:
    if api.is_for_the_api(request.path):
        return api.unavailable(outage)
    request.outage = outage  # type: ignore[attr-defined]  # for hold_forms
    if request.headers.get("Accept") == "*/*":  # a page's script is asking
        return JsonResponse({"problem": outage.for_users}, status=503)
    return HttpResponse(render_to_string("503.html", {"outage": outage}), status=503)
