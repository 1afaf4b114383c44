from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError

from allocation.management.backup_files import BackupFileCommand
from allocation.services.installation.backups import write_backup


class Command(BackupFileCommand):
    help = "Write everything to one consistent file. The server may be running."

    def handle(self, *args: Any, file: Path, **given: Any) -> None:
        if file.resolve().parent == settings.DATA_DIR and file.name.startswith(
            ("parking.sqlite3", "secret_key")
        ):
            raise CommandError(
                f"{file} is one of Parking Admin's own files. Choose another name.", returncode=2
            )
        self.stdout.write(
            f"Wrote {self.attempt(write_backup, file)} to {file}. It holds personal data: keep it safe."
        )
