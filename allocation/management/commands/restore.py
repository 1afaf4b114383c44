from pathlib import Path
from typing import Any

from allocation.management.backup_files import BackupFileCommand
from allocation.services.installation.backups import restore_backup


class Command(BackupFileCommand):
    help = "Load a backup into an empty installation, on either database."

    def handle(self, *args: Any, file: Path, **given: Any) -> None:
        self.stdout.write(f"Restored {self.attempt(restore_backup, file)}.")
