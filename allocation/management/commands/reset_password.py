from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management.base import CommandError

from allocation.management.base import DatabaseCommand
from allocation.services.installation.accounts import reset_path


class Command(DatabaseCommand):
    help = "Print a one-time link at which a user chooses a new password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **given: Any) -> None:
        if not (user := User.objects.filter(username__iexact=username).first()):
            known = ", ".join(User.objects.filter(is_superuser=True).values_list("username", flat=True))
            raise CommandError(
                f"There is no account called {username}. The administrators are: {known}", returncode=2
            )
        self.stdout.write(f"{settings.PUBLIC_URL or 'http://127.0.0.1:8000'}{reset_path(user)}")
