"""The first administrator, lost passwords, and switching accounts on and off."""

from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator as tokens
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection, transaction
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.encoding import force_bytes
from django.utils.http import urlsafe_base64_encode


def setup_token() -> str | None:
    """The secret in the link at which the first administrator is made. None once anybody has an account."""
    if User.objects.exists():
        return None
    return salted_hmac("first-administrator", "", algorithm="sha256").hexdigest()[:40]


def is_setup_token(token: str) -> bool:
    expected = setup_token()
    return expected is not None and constant_time_compare(token, expected)


@transaction.atomic
def create_first_administrator(*, token: str, username: str, password: str) -> User:
    if connection.vendor == "postgresql":
        # There is no row to lock yet. SQLite's transactions already take turns.
        connection.cursor().execute("LOCK TABLE auth_user IN SHARE ROW EXCLUSIVE MODE")
    if not is_setup_token(token):
        raise PermissionDenied
    return User.objects.create_superuser(username, password=password)


def reset_path(user: User) -> str:
    """A link at which the user chooses a new password. It lapses once they have, or have logged in."""
    return reverse(
        "password_reset", args=[urlsafe_base64_encode(force_bytes(user.pk)), tokens.make_token(user)]
    )


@transaction.atomic
def set_standing(*, user: User, active: bool, administrator: bool) -> None:
    administrators = list(
        User.objects.select_for_update().filter(is_active=True, is_superuser=True).order_by("pk")
    )
    if administrators == [user] and not (active and administrator):
        raise ValidationError("Parking Admin needs one administrator. Make somebody else one first.")
    user.is_active, user.is_superuser = active, administrator
    user.save(update_fields=["is_active", "is_superuser"])
    if not active:  # or switching it on again would bring a leaked token back
        user.tokens.update(is_revoked=True)
