"""Take jobs from the database until stopped. Several may share one PostgreSQL."""

import logging
import os
import signal
import sys
import threading
import time
import uuid
from argparse import SUPPRESS, ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.core.management.base import BaseCommand
from django.db import Error, close_old_connections, connection
from django.utils import timezone
from django_tasks_db.management.commands.db_worker import Worker
from django_tasks_db.models import DBTaskResult

from allocation.services import importing, jobs
from allocation.supervising import process_context, stopping
from allocation.tasks import recover_lost_jobs

logger = logging.getLogger(__name__)

POLL_SECONDS = 0.1
TIDY_SECONDS = 600


class Command(BaseCommand):
    help = "Do runs and imports in the background. `serve` starts one of these itself."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--until-input-ends", action="store_true", help=SUPPRESS)

    def handle(self, *args: Any, until_input_ends: bool, **given: Any) -> None:
        for number in signal.SIGINT, signal.SIGTERM:
            signal.signal(number, lambda *_: stopping.set())
        if until_input_ends:  # which it does however `serve` ends, even if it is killed
            threading.Thread(target=_stop_at_end_of, args=(_detached_input(),), daemon=True).start()
        warm_up = process_context().Process()
        warm_up.start()
        warm_up.join()
        logger.info("The worker is ready")
        worker_id, recovered, tidied = uuid.uuid4().hex, 0.0, float("-inf")
        while not stopping.is_set():
            try:
                if time.monotonic() - recovered > 1:
                    recovered = time.monotonic()
                    close_old_connections()
                    recover_lost_jobs()
                if time.monotonic() - tidied > TIDY_SECONDS:
                    _tidy()
                    tidied = time.monotonic()
                # Looking takes no lock, whereas django-tasks locks SQLite each time it asks.
                if DBTaskResult.objects.ready().exists():
                    _one_task_worker(worker_id).run()
                else:
                    time.sleep(POLL_SECONDS)
            except Error as error:
                logger.warning(
                    "The worker cannot use the database (%s), and will try again", type(error).__name__
                )
                connection.close()
                time.sleep(2)


def _one_task_worker(worker_id: str) -> Worker:
    return Worker(
        queue_names=["*"],
        excluded_queue_names=[],
        backend_name="default",
        worker_id=worker_id,
        batch=True,
        max_tasks=1,
        interval=POLL_SECONDS,
        startup_delay=False,
    )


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
