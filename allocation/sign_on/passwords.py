"""Logging in with a password. Guesses are counted by account, since a whole university may share an address."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.shortcuts import redirect

from allocation.sign_on.guesses import Guesses
from allocation.sign_on.refusals import log_refusal


class Accounts(DefaultAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def authenticate(self, request: HttpRequest, **credentials: Any) -> User | None:
        # Upper case first, as PostgreSQL compares names, so that no other spelling gets guesses of its own.
        guesses = Guesses(credentials.get("username", "").upper().casefold())
        # Counted before the slow check, so that guesses sent together cannot all slip through.
        if not guesses.take():
            log_refusal("too many wrong passwords for that username")
            raise ValidationError("Too many failed login attempts. Try again in five minutes.")
        if not (user := super().authenticate(request, **credentials)):
            log_refusal("the username or the password is wrong")
            return None
        guesses.give_back()
        if not user.is_active:
            log_refusal(f"account {user.pk} is switched off")
        return user

    def add_message(self, *args: Any, **kwargs: Any) -> None:
        """Its own messages speak of email and social accounts."""

    def respond_user_inactive(self, request: HttpRequest, user: User) -> Any:
        log_refusal(f"account {user.pk} is switched off")
        messages.error(request, "This account has been switched off. Ask an administrator.")
        return redirect("login")
