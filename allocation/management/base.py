from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import OperationalError, connection


class DatabaseCommand(BaseCommand):
    """A command that says plainly when the database is out of reach."""

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except OperationalError as error:
            fix = "the data folder (PARKING_DATA_DIR)" if connection.vendor == "sqlite" else "DATABASE_URL"
            raise CommandError(f"The database cannot be used: {str(error).strip()}\nCheck {fix}.") from error
