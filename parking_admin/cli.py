"""The `parking-admin` command."""

import gc
import os
import sys
from importlib import import_module

from allocation.runtime import (
    ending_quietly_without_a_reader,
    explaining_lack_of_memory,
    put_off_unused_imports,
    tune_runtime,
)

WITHOUT_DJANGO = {"allocate": "allocation.management.allocating", "learn": "allocation.management.learning"}
USAGE = """\
usage: parking-admin COMMAND [options]

  serve           start the web application
  allocate        plan a campus from a workbook or a folder of CSV files
  learn           learn show-up rates and the swing from counts of parked cars
  worker          do runs and imports in the background (serve starts one itself)
  backup          write everything to one file
  restore         load a backup into an empty installation
  reset_password  print a one-time link for a lost password
  token           print a new token for the API
  move_sign_ons   keep single sign-on working after the provider's address has changed

`parking-admin COMMAND --help` gives a command's options, and `parking-admin help` lists Django's own."""


def main() -> None:
    tune_runtime()
    with explaining_lack_of_memory(), ending_quietly_without_a_reader():
        _run_command()


def _run_command() -> None:
    command = sys.argv[1] if len(sys.argv) > 1 else "--help"
    if command in ("--help", "-h"):
        print(USAGE)
    elif command in WITHOUT_DJANGO:
        # Without the settings, so that it needs no data folder, secret key or database.
        gc.disable()
        put_off_unused_imports()
        module = import_module(WITHOUT_DJANGO[command])
        gc.freeze()  # the program itself need never be swept
        gc.enable()
        module.main(sys.argv[2:])
        gc.freeze()  # spares a last sweep of everything on the way out
    else:
        _run_django_command()


def _run_django_command() -> None:
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    try:
        import_module(os.environ.setdefault("DJANGO_SETTINGS_MODULE", "parking_admin.settings"))
    except ImproperlyConfigured as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    execute_from_command_line(sys.argv)
