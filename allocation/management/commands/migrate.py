from typing import Any

from django.core.management.commands import migrate

from allocation.management.base import DatabaseCommand
from allocation.services.storage.database import keeping_last_ids


class Command(DatabaseCommand, migrate.Command):
    """Django's own, which `serve` and `restore` call too."""

    def handle(self, *args: Any, **options: Any) -> None:
        with keeping_last_ids():
            super().handle(*args, **options)
