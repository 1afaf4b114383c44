"""Accounts."""

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import connection, transaction
from django.utils.crypto import constant_time_compare, salted_hmac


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
