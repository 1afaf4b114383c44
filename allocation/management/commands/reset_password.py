from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from allocation.management.base import DatabaseCommand, account_called
from allocation.services.installation.accounts import reset_path


class Command(DatabaseCommand):
    help = "Print a one-time link at which a user chooses a new password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **given: Any) -> None:
        user = account_called(username)
        self.stdout.write(f"{settings.PUBLIC_URL or 'http://127.0.0.1:8000'}{reset_path(user)}")
