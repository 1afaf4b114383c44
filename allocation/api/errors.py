"""Refusals as JSON. Scripts rely on the codes: add to them, but never rename one."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.http import JsonResponse

from allocation.services.installation.outages import Outage

PREFIX = "/api/"


class Cause(NamedTuple):
    status: int
    message: str
    fix: str


_NEW_TOKEN = "Ask an owner of the campus to make a new one under Access."
_RUN_AGAIN = "Make a new run, and publish that."
_MEND = "Mend what the problems name, and send the request again."
CAUSES = {
    "bad_request": Cause(400, "The request cannot be read.", "Check its host, its headers and its body."),
    "token_missing": Cause(401, "The request has no token.", "Send the header Authorization: Bearer TOKEN."),
    "token_wrong": Cause(401, "The token is not known.", f"Check that it was copied whole. {_NEW_TOKEN}"),
    "token_expired": Cause(401, "The token has expired.", _NEW_TOKEN),
    "token_revoked": Cause(401, "The token was revoked, or its account switched off.", _NEW_TOKEN),
    "token_read_only": Cause(403, "The token may only read.", _NEW_TOKEN),
    "role_too_low": Cause(
        403,
        "The token's account is a viewer, who changes nothing and sees no named person.",
        "Use an editor's token.",
    ),
    "not_found": Cause(404, "There is nothing at this address for this token.", "Check the address."),
    "no_plan_in_force": Cause(404, "The campus has no plan in force.", "Publish a run first."),
    "method_not_allowed": Cause(405, "This address does not take that method.", "Use one that Allow names."),
    "campus_changed": Cause(409, "The campus has changed since this run.", _RUN_AGAIN),
    "already_published": Cause(409, "This run has been published already.", _RUN_AGAIN),
    "what_if_only": Cause(409, "This what-if cannot be published.", "Make its changes in the campus itself."),
    "not_finished": Cause(409, "This run has no plan to publish.", "Wait until its address answers 200."),
    "cancelled": Cause(409, "Somebody cancelled this work.", "Send the request again."),
    "key_reused": Cause(409, "This key came with another request before.", "Give each request its own key."),
    "newer_run": Cause(409, "A later release stored this run.", "Upgrade Parking Admin."),
    "too_large": Cause(413, "The request is too large.", "Split it up, and send the parts in turn."),
    "invalid": Cause(422, "The request does not fit the API's description.", _MEND),
    "unsettled": Cause(
        422,
        "There are problems or open questions, so nothing was stored.",
        "Mend the data; or import it as a file in the browser, which remembers the answers about names and columns.",
    ),
    "large_removal": Cause(
        422,
        "This would remove over a fifth of the people.",
        "Check that the export is whole. If this is meant, add allow_large_removal=true.",
    ),
    "cannot_plan": Cause(422, "The campus cannot be planned as asked.", _MEND),
    "failed": Cause(422, "The work failed, and nothing was stored.", _MEND),
    "throttled": Cause(429, "Too many wrong tokens.", "Check the token, and try again in five minutes."),
    "server_fault": Cause(500, "Something went wrong in Parking Admin.", "Tell whoever runs it."),
}


class RefusalError(Exception):
    """`message` replaces the cause's own. `place` is the part of the request at fault, such as "body[3].lot"."""

    def __init__(
        self,
        code: str,
        place: str,
        message: str = "",
        problems: Sequence[dict[str, Any]] = (),
        questions: Sequence[dict[str, Any]] = (),
        headers: dict[str, str] | None = None,
    ) -> None:
        self.response = _as_json(code, CAUSES[code], place, message, problems, questions)
        for name, value in (headers or {}).items():
            self.response[name] = value


def is_for_the_api(path: str) -> bool:
    return path.startswith(PREFIX)


def refusal(code: str, place: str) -> JsonResponse:
    return RefusalError(code, place).response


def unavailable(outage: Outage) -> JsonResponse:
    response = _as_json(
        outage.key.replace(" ", "_"), Cause(503, f"{outage.heading}.", outage.advice), "server"
    )
    response["Retry-After"] = "60"
    return response


def problem(code: str, place: str, message: str) -> dict[str, Any]:
    return {"code": code, "place": place, "message": message}


def _as_json(
    code: str,
    cause: Cause,
    place: str,
    message: str = "",
    problems: Sequence[dict[str, Any]] = (),
    questions: Sequence[dict[str, Any]] = (),
) -> JsonResponse:
    body = problem(code, place, message or cause.message) | {"fix": cause.fix}
    return JsonResponse(
        body | {"problems": list(problems), "questions": list(questions)},
        status=cause.status,
        headers={"WWW-Authenticate": "Bearer"} if cause.status == 401 else None,
    )
