"""Whether somebody whom the provider vouches for gets in, and to which account."""

from typing import Any

from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from django.contrib.auth.models import User
from django.db import IntegrityError, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from allocation import models
from allocation.services.installation import access, identities
from allocation.sign_on.exchange import PROVIDER_ID, Exchange
from allocation.sign_on.names import free_name
from allocation.sign_on.refusals import Refused, codes_in, log_refusal, refuse, refuse_for

INVITATION = "invitation"  # the session's key for the link that the visitor came by


class SingleSignOn(DefaultSocialAccountAdapter):
    def get_provider(self, request: HttpRequest, provider: str, client_id: str | None = None) -> Any:
        """There is only one, which allauth also asks for by an identity's issuer."""
        found = super().get_provider(request, PROVIDER_ID, client_id)
        found.oauth2_adapter_class = Exchange
        return found

    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        if sociallogin.state.get("process") != "connect":
            return
        if not request.user.is_authenticated:
            raise Refused("somebody who is not logged in tried to connect a sign-on")
        if sociallogin.is_existing and sociallogin.user != request.user:
            reason = f"the sign-on to be connected belongs to account {sociallogin.user.pk}"
            raise ImmediateHttpResponse(
                refuse(request, reason, "That sign-on already belongs to another account.")
            )

    def is_open_for_signup(self, request: HttpRequest, sociallogin: Any) -> bool:
        if INVITATION in request.session:
            return True
        reason = "the sign-on belongs to no account, and came with no invitation"
        for issuer in identities.left_behind(uid=sociallogin.account.uid):
            reason += (
                ". Its subject is known from an earlier issuer; only if that is the same provider, "
                f"run: parking-admin move_sign_ons --from {issuer}"
            )
        log_refusal(reason)
        raise ImmediateHttpResponse(render(request, "accounts/not_invited.html", status=403))

    def save_user(self, request: HttpRequest, sociallogin: Any, form: Any = None) -> User:
        if not (invitation := access.find_invitation(request.session[INVITATION])):
            raise ImmediateHttpResponse(_lapsed(request))
        try:
            with transaction.atomic():
                sociallogin.user.username = free_name(sociallogin.possible_names)
                user = super().save_user(request, sociallogin, form)
                access.accept(invitation=invitation, user=user)
        except models.Invitation.DoesNotExist:
            raise ImmediateHttpResponse(_lapsed(request)) from None
        except IntegrityError:
            raise Refused("the same name or sign-on was taken at that very moment") from None
        sociallogin.state["next"] = reverse("campus", args=[invitation.campus_id])
        return user

    def get_connect_redirect_url(self, request: HttpRequest, socialaccount: Any) -> str:
        return reverse("account")

    def on_authentication_error(
        self, request: HttpRequest, *args: Any, exception: Exception | None = None, **kwargs: Any
    ) -> None:
        if exception:
            raise ImmediateHttpResponse(refuse_for(request, exception))
        if "code" in request.GET and "error" not in request.GET:
            reason = (
                "the sign-on was not begun in this browser, was used already, or took too long. "
                "If it always fails, check that users open the address registered with the provider"
            )
        else:
            answer = " ".join(request.GET.get(key, "") for key in ("error", "error_description"))
            reason = f"the provider sent the visitor back without a login ({codes_in(answer)})"
        raise ImmediateHttpResponse(refuse(request, reason))


def _lapsed(request: HttpRequest) -> HttpResponse:
    log_refusal("the sign-on belongs to no account, and its invitation has lapsed or been used")
    return render(request, "accounts/link_used.html", status=404)
