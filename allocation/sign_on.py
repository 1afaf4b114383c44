"""How django-allauth is fitted in: it throttles logins and speaks OIDC, and nobody signs up uninvited."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from django.contrib import messages
from django.contrib.auth.models import User
from django.db import transaction
from django.http import HttpRequest
from django.shortcuts import redirect, render
from django.urls import reverse

from allocation import models
from allocation.services import access

INVITATION = "invitation"  # the session's key for the link that the visitor came by


class Accounts(DefaultAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        """allauth adds the Host header, whose port a guesser could vary to get fresh attempts."""
        return credentials.get("username", "").casefold()

    def add_message(self, *args: Any, **kwargs: Any) -> None:
        """Its own messages speak of email and social accounts."""

    def respond_user_inactive(self, request: HttpRequest, user: User) -> Any:
        messages.error(request, "This account has been switched off. Ask an administrator.")
        return redirect("login")


class SingleSignOn(DefaultSocialAccountAdapter):
    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        # Identities are matched by the provider's subject alone, so no address needs keeping.
        sociallogin.email_addresses = []
        sociallogin.account.extra_data = {}
        connecting = sociallogin.state.get("process") == "connect"
        if connecting and sociallogin.is_existing and sociallogin.user != request.user:
            messages.error(request, "That sign-on already belongs to another account.")
            raise ImmediateHttpResponse(redirect("account"))
        if not (connecting or sociallogin.is_existing or _invitation(request)):
            raise ImmediateHttpResponse(render(request, "accounts/not_invited.html", status=403))

    def is_open_for_signup(self, request: HttpRequest, sociallogin: Any) -> bool:
        return _invitation(request) is not None

    @transaction.atomic
    def save_user(self, request: HttpRequest, sociallogin: Any, form: Any = None) -> User:
        user = super().save_user(request, sociallogin, form)
        try:
            if not (invitation := _invitation(request)):
                raise models.Invitation.DoesNotExist
            access.accept(invitation=invitation, user=user)
        except models.Invitation.DoesNotExist:
            raise ImmediateHttpResponse(render(request, "accounts/link_used.html", status=404)) from None
        sociallogin.state["next"] = reverse("campus", args=[invitation.campus_id])
        return user

    def get_connect_redirect_url(self, request: HttpRequest, socialaccount: Any) -> str:
        return reverse("account")

    def on_authentication_error(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        messages.error(request, "Single sign-on did not succeed. Try again, or log in with a password.")
        raise ImmediateHttpResponse(redirect("login"))


def _invitation(request: HttpRequest) -> models.Invitation | None:
    return access.find_invitation(request.session.get(INVITATION, ""))
