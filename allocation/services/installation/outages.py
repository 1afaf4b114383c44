"""Telling a fault of the machine, such as a full disk, from one of Parking Admin's own, and wording it."""

import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings
from django.db import Error, InterfaceError, OperationalError, connection

from allocation.runtime import NO_ROOM

PROBE_BYTES = 256 * 1024
# PostgreSQL's codes: a failed connection, a refused login, no such database, too many clients, shutting down.
CANNOT_CONNECT = ("08", "28", "3D", "53300", "57P")
CANNOT_OPEN = (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_NOTADB)


@dataclass(frozen=True)
class Outage:
    key: str  # for /healthz and static/js/holding.js
    heading: str
    advice: str  # for users, who are not shown the server's paths
    fix: str  # for whoever runs it

    @property
    def for_users(self) -> str:
        return f"{self.heading}. {self.advice}"

    @property
    def for_operators(self) -> str:
        is_sqlite = connection.vendor == "sqlite"
        return f"{self.heading}. " + self.fix.format(
            database=f"the data folder, {settings.DATA_DIR}" if is_sqlite else "PostgreSQL's data",
            setting="the data folder (PARKING_DATA_DIR)" if is_sqlite else "DATABASE_URL and PostgreSQL",
            temporary=tempfile.tempdir or "TMPDIR",
        )


MAKE_ROOM = "Ask whoever runs Parking Admin to make room, then try again."
DISK_FULL = Outage(
    "disk full", "The server’s disk is full", MAKE_ROOM, "Make room on the disk that holds {database}."
)
TEMPORARY_FULL = Outage(
    "temporary disk full",
    "The server’s disk for temporary files is full",
    MAKE_ROOM,
    "Make room in {temporary}, or set TMPDIR to a folder that has some.",
)
UNREACHABLE = Outage(
    "database unreachable",
    "The database cannot be reached",
    "Try again in a minute. If it lasts, tell whoever runs Parking Admin.",
    "Check {setting}.",
)
BUSY = Outage(
    "database busy",
    "The database is busy",
    "Somebody may be storing a large import. Try again in a minute.",
    "Another process has held SQLite's lock for a minute.",
)
OUTAGES = DISK_FULL, TEMPORARY_FULL, UNREACHABLE, BUSY


def outage_behind(error: BaseException | None) -> Outage | None:
    for cause in causes(error):
        if isinstance(cause, OSError) and cause.errno in NO_ROOM:
            return DISK_FULL if _is_sqlite_full() else TEMPORARY_FULL
        if isinstance(cause, Error) and (outage := _database_outage(cause)):
            return outage
    return None


def present_outage() -> Outage | None:
    """Finds one without waiting for somebody's save to fail. It stores nothing and takes no lock."""
    try:
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                # So little memory that the rows spill into a temporary file, on the database's disk.
                cursor.execute(
                    "SELECT set_config('work_mem', '64kB', true); SELECT count(*) FROM generate_series(1, 20000)"
                )
            else:
                cursor.execute("SELECT count(*) FROM sqlite_master")
    except Error as error:
        if sqlstate(error) != "53400":  # temp_file_limit forbids the probe, which is no fault
            return outage_behind(error) or UNREACHABLE
    if _is_sqlite_full():
        return DISK_FULL
    return TEMPORARY_FULL if _is_full(temporary_folder()) else None


def temporary_folder() -> Path:
    """Makes it again if a cleaner has removed it, since Python looks for one only once."""
    try:
        folder = Path(tempfile.gettempdir())
    except FileNotFoundError:  # Python could write in none
        return settings.DATA_DIR
    with suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def causes(error: BaseException | None) -> Iterator[BaseException]:
    """The error and what led to it. Django answers some failures with an error of another kind."""
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def sqlstate(error: BaseException) -> str:
    return getattr(error.__cause__, "sqlstate", None) or ""


def _database_outage(error: Error) -> Outage | None:
    if connection.vendor == "postgresql":
        state = sqlstate(error)
        if state == "53100" or (not state and "No space left on device" in str(error)):
            return DISK_FULL  # an error in connecting has no code
        is_cut_off = not state and isinstance(error, OperationalError | InterfaceError)
        return UNREACHABLE if is_cut_off or state.startswith(CANNOT_CONNECT) else None
    code = getattr(error.__cause__, "sqlite_errorcode", 0) & 0xFF
    if code in CANNOT_OPEN:  # which is all that SQLite says when it has no room for its side files
        return DISK_FULL if _is_sqlite_full() else UNREACHABLE
    return {sqlite3.SQLITE_FULL: DISK_FULL, sqlite3.SQLITE_BUSY: BUSY}.get(code)


def _is_sqlite_full() -> bool:
    return connection.vendor == "sqlite" and _is_full(settings.DATA_DIR)


def _is_full(folder: Path) -> bool:
    """By writing, since the free space that a disk reports takes no account of quotas."""
    try:
        with tempfile.TemporaryFile(dir=folder) as file:
            file.write(os.urandom(PROBE_BYTES))  # zeros would take no room on a disk that compresses
    except OSError as error:
        return error.errno in NO_ROOM
    return False
