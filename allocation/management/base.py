from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import BaseCommand, CommandError
from django.db import Error, OperationalError, connection

from allocation.services.installation.outages import UNREACHABLE, causes, outage_behind, sqlstate

NO_RIGHT, NO_USABLE_SCHEMA = "42501", "3F000"  # PostgreSQL's codes


class DatabaseCommand(BaseCommand):
    """A command that says plainly when the disk is full, or the database is out of reach or forbids it."""

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except (Error, OSError) as error:
            if not (explanation := _missing_right(error) or _outage(error)):
                raise
            raise CommandError(explanation) from error


def account_called(username: str) -> User:
    if not (user := User.objects.filter(username__iexact=username).first()):
        known = ", ".join(User.objects.filter(is_superuser=True).values_list("username", flat=True))
        raise CommandError(
            f"There is no account called {username}. The administrators are: {known}", returncode=2
        )
    return user


def _outage(error: Exception) -> str:
    outage = outage_behind(error)
    if outage and outage != UNREACHABLE:
        return outage.for_operators
    if outage or isinstance(error, OperationalError):
        fix = "the data folder (PARKING_DATA_DIR)" if connection.vendor == "sqlite" else "DATABASE_URL"
        return f"The database cannot be used: {str(error).strip()}\nCheck {fix}."
    return ""


def _missing_right(error: Exception) -> str:
    refusal = next(
        (cause for cause in causes(error) if sqlstate(cause) in (NO_RIGHT, NO_USABLE_SCHEMA)), None
    )
    if not refusal:
        return ""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT quote_ident(current_user), quote_ident(current_database()), "
            "quote_ident(coalesce(current_schema(), 'public')), has_schema_privilege(current_schema(), 'CREATE')"
        )
        user, database, schema, may_create = cursor.fetchone()
    reason = str(refusal).splitlines()[0]
    if may_create:
        return (
            f"PostgreSQL refused the user {user}: {reason}. Name the owner of Parking Admin's tables in "
            f"DATABASE_URL, or have the database's administrator make {user} their owner."
        )
    return (
        f"The PostgreSQL user {user} may not create tables in the database {database} ({reason}). Have its "
        f"administrator connect to {database} and run: GRANT USAGE, CREATE ON SCHEMA {schema} TO {user};"
    )
