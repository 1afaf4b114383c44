"""Every account, for administrators."""

from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from allocation.services.installation import accounts, identities
from allocation.views.common import link_to, user_of


def index(request: HttpRequest) -> HttpResponse:
    _require_administrator(request)
    users = User.objects.prefetch_related("memberships__campus").order_by("-is_active", "username")
    locked_out = identities.locked_out()
    context = {
        "accounts": users,
        "locked_out": locked_out,
        "earlier_issuers": sorted(set(locked_out.values())),
    }
    return render(request, "accounts/index.html", context)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    _require_administrator(request)
    account = get_object_or_404(User, pk=pk)
    if "save" in request.POST:
        try:
            accounts.set_standing(
                user=account, **{name: name in request.POST for name in ("active", "administrator")}
            )
        except ValidationError as error:
            messages.error(request, error.message)
            return redirect(request.path)
        messages.success(request, f"Saved {account}.")
        return redirect("home" if account == request.user else "accounts")
    link = link_to(request, accounts.reset_path(account)) if "reset" in request.POST else ""
    return render(request, "accounts/detail.html", {"account": account, "link": link})


def _require_administrator(request: HttpRequest) -> None:
    if not user_of(request).is_superuser:
        raise PermissionDenied
