from argparse import ArgumentParser
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import CommandError

from allocation import models
from allocation.management.base import DatabaseCommand, account_called
from allocation.planning.names import MAX_NAME_LENGTH, tidy
from allocation.services.installation.tokens import make_token


class Command(DatabaseCommand):
    help = "Print a new API token for an account and one campus. It is revoked under the campus's Access."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument(
            "--campus", type=int, required=True, metavar="ID", help="the number in its address"
        )
        parser.add_argument(
            "--write", action="store_true", help="let it import, send counts, run and publish"
        )
        parser.add_argument("--name", default="", help="what Access and the history call it")

    def handle(self, *args: Any, username: str, campus: int, write: bool, name: str, **given: Any) -> None:
        user, name = account_called(username), tidy(name)[:MAX_NAME_LENGTH] or "Script"
        if not (found := models.Campus.objects.filter(pk=campus).first()):
            known = ", ".join(f"{each.pk} ({each})" for each in models.Campus.objects.order_by("pk"))
            raise CommandError(f"There is no campus {campus}. The campuses are: {known}", returncode=2)
        try:
            self.stdout.write(make_token(campus=found, user=user, name=name, may_write=write, actor=user))
        except ValidationError as error:
            raise CommandError(error.message, returncode=2) from error
