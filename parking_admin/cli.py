"""The `parking-admin` command."""

import os
import sys
from importlib import import_module

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line

USAGE = """\
usage: parking-admin COMMAND [options]

  serve       start the web application
  allocate    plan a campus from a workbook or a folder of CSV files
  worker      do runs and imports in the background (serve starts one itself)

`parking-admin COMMAND --help` gives a command's options, and `parking-admin help` lists Django's own."""


def main() -> None:
    command = sys.argv[1] if len(sys.argv) > 1 else "--help"
    if command in ("--help", "-h"):
        print(USAGE)
    elif command == "allocate":
        # Run without loading the settings, so that it needs no data folder, secret key or database.
        import_module("allocation.management.commands.allocate").Command().run_from_argv(sys.argv)
    else:
        os.environ.setdefault("DJANGO_SETTINGS_MODULE", "parking_admin.settings")
        try:
            import_module(os.environ["DJANGO_SETTINGS_MODULE"])
        except ImproperlyConfigured as error:
            print(error, file=sys.stderr)
            sys.exit(2)
        execute_from_command_line(sys.argv)
