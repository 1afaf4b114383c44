from argparse import ArgumentParser
from collections.abc import Callable
from pathlib import Path

from django.core.management.base import CommandError

from allocation.management.base import DatabaseCommand
from allocation.planning.phrases import counted
from allocation.runtime import NO_ROOM
from allocation.services.installation.backups import BackupError


class BackupFileCommand(DatabaseCommand):
    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def attempt(self, action: Callable[[Path], dict[str, int]], file: Path) -> str:
        """Returns what the file holds, in words."""
        try:
            rows = action(file)
        except BackupError as error:
            raise CommandError(f"{file} {error}", returncode=2) from error
        except OSError as error:
            if error.errno in NO_ROOM:
                full = f"{file} was not written: its disk is full. Make room, or name a file on another disk."
                raise CommandError(full, returncode=2) from error
            raise CommandError(
                f"{file} cannot be used: {error.strerror}. Nothing was changed.", returncode=2
            ) from error
        campuses = counted(rows["allocation.campus"], "campus", "campuses")
        return f"{campuses}, {counted(rows['allocation.run'], 'run')} and {counted(rows['auth.user'], 'account')}"
