"""Take jobs from the database until stopped. Several may share one PostgreSQL."""

import logging
import os
import signal
import sys
import threading
import time
from argparse import SUPPRESS, ArgumentParser
from collections.abc import Callable
from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.core.management.base import BaseCommand
from django.db import Error, close_old_connections, connection
from django.utils import timezone
from django_tasks.signals import task_started
from django_tasks_db.models import DBTaskResult

from allocation.services import jobs
from allocation.services.imports import importing
from allocation.services.installation.outages import outage_behind
from allocation.services.storage.database import empty_sqlite_log
from allocation.supervising import fork_server_lost, start_process, stopping, waiting_logger
from allocation.tasks import recover_lost_jobs

logger = logging.getLogger(__name__)

POLL_SECONDS = 0.1
TIDY_SECONDS = 600
EMPTY_LOG_SECONDS = 5


class Command(BaseCommand):
    help = "Do runs and imports in the background. `serve` starts one of these itself."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--until-input-ends", action="store_true", help=SUPPRESS)

    def handle(self, *args: Any, until_input_ends: bool, **given: Any) -> None:
        _stop_on_signals()
        task_started.connect(_stop_on_signals)
        pipe = _detached_input() if until_input_ends else None
        if pipe is not None:  # it ends however `serve` ends, even if it is killed
            threading.Thread(target=_stop_at_end_of, args=(pipe,), daemon=True).start()
        start_process().join()  # loads the fork server
        had_fork_server = not fork_server_lost.is_set()
        logger.info("The worker is ready")
        chores: dict[Callable[[], None], int] = {
            recover_lost_jobs: 1,
            empty_sqlite_log: EMPTY_LOG_SECONDS,
            _tidy: TIDY_SECONDS,
        }
        due = dict.fromkeys(chores, float("-inf"))
        while not stopping.is_set():
            if had_fork_server and fork_server_lost.is_set():
                _start_afresh(pipe)
            try:
                for chore, seconds in chores.items():
                    if time.monotonic() > due[chore]:
                        close_old_connections()
                        chore()
                        due[chore] = time.monotonic() + seconds
                # Looking takes no lock, whereas django-tasks locks SQLite each time it asks.
                if DBTaskResult.objects.ready().exists():
                    _do_one_task()
                else:
                    time.sleep(POLL_SECONDS)
            except Error as error:
                outage = outage_behind(error)
                why = outage.for_operators if outage else type(error).__name__
                waiting_logger.warning("The worker cannot use the database, and will try again: %s", why)
                connection.close()
                time.sleep(2)


def _stop_on_signals(**_: Any) -> None:
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda *_: stopping.set())


def _do_one_task() -> None:
    """db_worker takes the signals over, and would finish a job before stopping. So they are taken back at once."""
    try:
        call_command(
            "db_worker",
            *("--batch", "--max-tasks=1", "--no-reload", "--no-startup-delay", f"--interval={POLL_SECONDS}"),
            verbosity=0,
        )
    finally:
        _stop_on_signals()


def _start_afresh(pipe: int | None) -> None:
    """As the same process, so that nobody has to restart it. Python cannot replace a fork server in any other way."""
    logger.info("The worker is starting afresh")
    connection.close()
    if pipe is not None:
        os.dup2(pipe, sys.stdin.fileno())
    os.execv(sys.executable, [sys.executable, *sys.orig_argv[1:]])


def _tidy() -> None:
    importing.forget_old_uploads()
    jobs.forget_old_jobs()
    call_command("clearsessions")
    DBTaskResult.objects.filter(enqueued_at__lt=timezone.now() - jobs.KEPT_FOR).delete()


def _detached_input() -> int:
    """On Windows, a process that inherits a pipe on which another is waiting hangs as it starts."""
    pipe = os.dup(sys.stdin.fileno())
    with Path(os.devnull).open() as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    return pipe


def _stop_at_end_of(pipe: int) -> None:
    os.read(pipe, 1)
    stopping.set()
