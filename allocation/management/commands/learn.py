from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from allocation.management import learning


class Command(BaseCommand):
    """For `call_command` and Django's list of commands. `parking-admin learn` goes straight to the module."""

    help = learning.HELP
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        learning.add_arguments(parser)

    def handle(self, *args: Any, **given: Any) -> str:
        return learning.learn_from_files(given)
