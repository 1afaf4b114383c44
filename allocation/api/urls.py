"""The API's addresses, its description, and the page for trying it."""

from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import ObjectDoesNotExist
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import URLPattern, path
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe
from ninja import NinjaAPI
from ninja.errors import AuthenticationError, HttpError, ValidationError
from ninja.operation import Operation

from allocation.api import incoming, plans
from allocation.api.bearer import HEADER
from allocation.api.errors import RefusalError, problem, refusal
from allocation.services.plans.runs import NewerRunError
from allocation.tables.problems import MAX_PROBLEMS
from allocation.views.common import View


class Api(NinjaAPI):
    def get_openapi_operation_id(self, operation: Operation) -> str:
        """What a generated client calls it, so it does not depend on the module."""
        return operation.view_func.__name__

    def on_exception(self, request: HttpRequest, exc: Any) -> HttpResponse:
        """Any other error, such as an outage, rises to `parking_admin.errors`."""
        match exc:
            case RefusalError():
                return exc.response
            case AuthenticationError():
                return refusal("token_missing", HEADER)
            case ObjectDoesNotExist():
                return refusal("not_found", "path")
            case NewerRunError():
                return refusal("newer_run", "path")
            case ValidationError():
                return _invalid([_problem(each) for each in exc.errors[:MAX_PROBLEMS]])
            case HttpError():
                return _invalid([problem("not_json", "body", "The body is not JSON.")])
        raise exc


def _problem(error: dict[str, Any]) -> dict[str, Any]:
    source, *steps = error["loc"]
    steps = steps[1:] if source == "body" else steps  # the first is the name of the view's parameter
    place = source + "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps)
    # pydantic's own kinds of error may change with its version.
    code = {"missing": "missing", "extra_forbidden": "unknown_key"}.get(error["type"], "bad_value")
    return problem(code, place.removeprefix("file."), f"{error['msg'].removeprefix('Value error, ')}.")


def _invalid(problems: list[dict[str, Any]]) -> HttpResponse:
    return RefusalError("invalid", problems[0]["place"], problems[0]["message"], problems).response


api = Api(
    title="Parking Admin",
    version="1",
    description="For the scripts that keep a campus current. An owner makes tokens under **Access**.",
    urls_namespace="api",
    openapi_url=None,
    docs_url=None,
)
for router in plans.router, incoming.router:
    api.add_router("campuses/{int:campus_id}", router)


@require_safe
def description(request: HttpRequest) -> HttpResponse:
    return JsonResponse(api.get_openapi_schema(path_prefix=request.path.removesuffix("openapi.json")))


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    return render(request, "api/docs.html")


def _without_cookies(view: View) -> View:
    @wraps(view)
    def wrapped(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        response = view(request, **kwargs)
        if response.status_code == 405:
            return RefusalError("method_not_allowed", "method", headers={"Allow": response["Allow"]}).response
        return response

    return login_not_required(csrf_exempt(wrapped))


app_name = "api"
_patterns: list[Any] = [
    path("openapi.json", description, name="description"),
    path("docs", page, name="page"),
    *api.urls[0],
]
urlpatterns = [
    URLPattern(each.pattern, _without_cookies(each.callback), name=each.name) for each in _patterns
]
