"""Running a job in a process of its own, since only a process can be stopped in the middle of a solve."""

import logging
import multiprocessing
import threading
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from django.conf import settings
from django.db import OperationalError

from allocation import job_process, models
from allocation.services import jobs

logger = logging.getLogger(__name__)

BEAT_SECONDS = 0.5
stopping = threading.Event()  # set when the worker is told to shut down


def process_context() -> Any:
    """A fork server has everything loaded, so a job starts in milliseconds. Windows has none."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["parking_admin.wsgi", "allocation.services.work"])
    return context


def supervise(job: models.Job) -> bool:
    """Returns whether the job is queued again."""
    context = process_context()
    reports, sender = context.Pipe(duplex=False)
    process = context.Process(target=job_process.main, args=(job.pk, job.attempt, sender), daemon=True)
    process.start()
    sender.close()
    logger.info("Job %s (%s), attempt %s, is in process %s", job.pk, job.kind, job.attempt, process.pid)
    try:
        in_time = _watch(job, reports)
    finally:
        process.kill()  # first, since it may hold the database's lock
        process.join()
        reports.close()
    # Each of these does nothing to a job that has finished or been cancelled.
    if not in_time:
        limit = f"It was stopped after {settings.JOB_TIME_LIMIT:,} seconds, the most allowed, and nothing was stored."
        jobs.fail(job, [f"{limit} Whoever runs Parking Admin can raise PARKING_JOB_TIME_LIMIT."])
        return False
    return jobs.hand_back(job) if stopping.is_set() else jobs.lose(job)


def _watch(job: models.Job, reports: Connection) -> bool:
    """Passes progress on until the process ends or is no longer wanted. False if it ran out of time."""
    deadline, report = time.monotonic() + settings.JOB_TIME_LIMIT, ("Starting", 0.0)
    while not stopping.is_set():
        try:
            if reports.poll(BEAT_SECONDS):
                report = reports.recv()
        except (EOFError, OSError):
            break
        if time.monotonic() > deadline:
            return False
        with suppress(OperationalError):  # SQLite is locked while the job stores a large import
            if not jobs.beat(job, *report):
                break
    return True
