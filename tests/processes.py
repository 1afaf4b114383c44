"""Running the real command in processes of its own."""

import os
import re
import resource
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path

import psycopg

from tests.campuses import ROOT

COMMAND = [sys.executable, str(ROOT / "manage.py")]
POSTGRES = os.environ.get("TEST_DATABASE_URL", "")


def clean_environment(**variables):
    ours = ("PARKING_", "DJANGO_", "DATABASE_URL", "PYTHONPATH")
    return {name: value for name, value in os.environ.items() if not name.startswith(ours)} | variables


def wait_for(condition, what, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return result


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z")
    except (FileNotFoundError, ProcessLookupError):
        return True


@contextmanager
def no_room(process, size=16_384):
    """A full disk for one process, which needs no rights. The size leaves room for its log, but not for SQLite."""
    usual = resource.prlimit(process.popen.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(process.popen.pid, resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.prlimit(process.popen.pid, resource.RLIMIT_FSIZE, usual)


class Process:
    def __init__(self, command, log, **options):
        self.log = log
        with log.open("w") as output:
            self.popen = subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT, **options)

    @property
    def output(self):
        return self.log.read_text(encoding="utf-8")

    def wait_for_output(self, pattern):
        def found():
            assert self.popen.poll() is None, self.output
            return re.search(pattern, self.output)

        return wait_for(found, pattern)[0]

    def stop(self):
        self.popen.terminate()
        try:
            return self.popen.wait(30)
        finally:
            self.popen.kill()


class Installation(ExitStack):
    def __init__(self, folder, command=COMMAND, postgres=POSTGRES):
        super().__init__()
        folder.mkdir(exist_ok=True)
        self.folder, self.command, self.data = folder, command, folder / "data"
        # Under `no_room` Python would leave bytecode cut short, which breaks every later import.
        self.environment = clean_environment(PARKING_DATA_DIR=str(self.data), PYTHONDONTWRITEBYTECODE="1")
        if postgres:
            name = f"parking_{uuid.uuid4().hex}"
            admin = self.enter_context(psycopg.connect(postgres, autocommit=True))
            admin.execute(f"CREATE DATABASE {name}")
            self.callback(admin.execute, f"DROP DATABASE {name} WITH (FORCE)")
            self.environment["DATABASE_URL"] = f"{postgres.rpartition('/')[0]}/{name}"

    def run(self, *arguments, stdin="", **variables):
        return subprocess.run(
            [*self.command, *map(str, arguments)],
            env=self.environment | variables,
            cwd=self.folder,
            input=stdin,
            capture_output=True,
            encoding="utf-8",
            timeout=120,
        )

    def start(self, *arguments, **variables):
        log = self.folder / f"{uuid.uuid4().hex}.log"
        process = Process([*self.command, *arguments], log, env=self.environment | variables, cwd=self.folder)
        self.callback(process.stop)
        return process

    def serve(self, *arguments, from_nothing=False, **variables):
        """Migrating takes seconds, so a new SQLite database is a copy, unless the test is of a first start."""
        if not (from_nothing or "DATABASE_URL" in self.environment or self.data.exists()):
            self.data.mkdir(mode=0o700)
            (self.data / "parking.sqlite3").write_bytes(migrated_sqlite())
        server = self.start("serve", "--port", "0", *arguments, **variables)
        server.url = server.wait_for_output(r"http://127\.0\.0\.1:\d+(?=/)")
        return server


@cache
def migrated_sqlite():
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder), postgres="") as template:
        result = template.run("migrate")
        assert result.returncode == 0, result.stderr
        return (template.data / "parking.sqlite3").read_bytes()
