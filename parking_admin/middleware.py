"""The health check, security headers, holding back a form that cannot be saved, and a log line for each request."""

import logging
import re
import time
from collections.abc import Callable

from django.conf import settings
from django.db import Error
from django.http import HttpRequest, HttpResponse

from allocation.api.errors import is_for_the_api
from allocation.services.installation.outages import outage_behind, present_outage

Handler = Callable[[HttpRequest], HttpResponse]

logger = logging.getLogger("parking_admin.requests")
health_logger = logging.getLogger("parking_admin.health")

SLOW_SECONDS = 2


def health_check(get_response: Handler) -> Handler:
    """First in line, since a load balancer asks by bare address over plain HTTP."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path != "/healthz":
            return get_response(request)
        if outage := present_outage():
            health_logger.warning("%s", outage.for_operators)
            return HttpResponse(f"{outage.key}\n", "text/plain", status=503)
        return HttpResponse("ok\n", "text/plain")

    return middleware


def security_headers(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", content_security_policy())
        response.headers.setdefault("Cache-Control", "private, no-cache")
        return response

    return middleware


def content_security_policy() -> str:
    # The sign-on form is redirected to the provider, whose login page may be on any host of its own.
    sign_on = f"{_origin(settings.OIDC_ISSUER)} https:" if settings.OIDC_ISSUER else ""
    sources = {
        "default-src": "'self'",
        "script-src": "'self'",
        "style-src": "'self' 'unsafe-inline'",  # Plotly styles its charts inline
        "img-src": f"'self' data: blob: {_tile_origins()}",
        "form-action": f"'self' {sign_on}",
        "object-src": "'none'",
        "base-uri": "'none'",
        "frame-ancestors": "'none'",
    }
    return "; ".join(f"{name} {allowed}".strip() for name, allowed in sources.items())


def hold_forms(get_response: Handler) -> Handler:
    """Answers a form that cannot be saved with 204, on which a browser stays on its page with all that was typed.

    `static/js/holding.js` marks such a form with its account and a ticket, and finds the reason in a cookie named
    after the ticket, since a page cannot read the answer to its own form. Nothing typed is stored.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        if is_for_the_api(request.path):  # whose body is not read until its token has been checked
            return get_response(request)
        mark = re.fullmatch(r"([0-9]{1,20}):([0-9]{1,20})", request.POST.get("typed_by", ""))
        if not mark:
            return get_response(request)
        account, ticket = mark.groups()
        try:
            logged_in = str(request.user.pk)
        except Error as error:
            if not (outage := outage_behind(error)):
                raise
            logger.exception("A form was not saved")
            return _held(ticket, outage.key)
        if account != logged_in:
            return _held(ticket, "other-account" if request.user.is_authenticated else "logged-out")
        response = get_response(request)
        if outage := getattr(request, "outage", None):
            return _held(ticket, outage.key)
        if response.status_code == 404:
            return _held(ticket, "gone" if hasattr(request, "role") else "out-of-reach")
        if response.status_code == 403:
            return _held(ticket, "refused" if hasattr(request, "csrf_processing_done") else "expired")
        return response

    return middleware


def _held(ticket: str, reason: str) -> HttpResponse:
    response, reason = HttpResponse(status=204), reason.replace(" ", "-")
    response.set_cookie(
        f"held-{ticket}", reason, max_age=600, secure=settings.SESSION_COOKIE_SECURE, samesite="Lax"
    )
    return response


def request_log(get_response: Handler) -> Handler:
    """Logs changes, downloads, refusals and slow pages by route: an address may hold a name or a secret."""

    def middleware(request: HttpRequest) -> HttpResponse:
        start = time.monotonic()
        response = get_response(request)
        seconds, match = time.monotonic() - start, request.resolver_match
        is_routine = (
            request.method == "GET" and response.status_code < 400 and "Content-Disposition" not in response
        )
        if not is_routine or seconds > SLOW_SECONDS:
            logger.log(
                logging.ERROR if response.status_code >= 500 else logging.INFO,
                "%s /%s %s %.2fs campus=%s account=%s",
                request.method,
                match.route if match else "?",
                response.status_code,
                seconds,
                match.kwargs.get("campus_id", "-") if match else "-",
                _account(request),
            )
        return response

    return middleware


def _account(request: HttpRequest) -> object:
    try:
        return (getattr(request, "user", None) and request.user.pk) or "-"
    except Error:  # the database may be why the request failed
        return "?"


def _origin(url: str) -> str:
    match = re.match(r"https?://[^/]+", url)
    return match[0] if match else ""


def _tile_origins() -> str:
    """A policy's wildcard may stand only for the whole first part of a host. Leaflet puts a, b or c for {s}."""
    origin = _origin(settings.MAP_TILE_URL)
    if "//{s}." in origin and origin.count("{s}") == 1:
        return origin.replace("{s}", "*")
    return " ".join(sorted({origin.replace("{s}", letter) for letter in "abc"}))
