from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from allocation.management import allocating


class Command(BaseCommand):
    """For `call_command` and Django's list of commands. `parking-admin allocate` goes straight to the module."""

    help = allocating.HELP
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        allocating.add_arguments(parser)

    def handle(self, *args: Any, **given: Any) -> str:
        return allocating.allocate(given)
