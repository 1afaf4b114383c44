"""Running a job in a process of its own, since only a process can be stopped in the middle of a solve."""

import logging
import multiprocessing
import signal
import threading
import time
from multiprocessing.connection import Connection
from typing import Any

from django.conf import settings
from django.db import Error, close_old_connections, connection

from allocation import job_process, models
from allocation.services import jobs
from allocation.services.installation.outages import Outage, outage_behind, temporary_folder

logger = logging.getLogger(__name__)
waiting_logger = logging.getLogger("allocation.waiting")

BEAT_SECONDS = 0.5
RETRY_SECONDS = 1
KILLED = "The system killed it, which usually means that the server ran out of memory."
CRASHED = "Whoever runs Parking Admin can find more in its log."
stopping = threading.Event()  # set when the worker is told to shut down
fork_server_lost = threading.Event()


def process_context() -> Any:
    """A fork server has everything loaded, so a job starts in milliseconds. Windows has none."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["parking_admin.wsgi", "allocation.services.work"])
    return context


def start_process(**options: Any) -> Any:
    """The fork server's socket is in the temporary folder, which may be full or cleaned. Spawning needs no file."""
    if (context := process_context()).get_start_method() == "forkserver":
        temporary_folder()
        try:
            (forked := context.Process(daemon=True, **options)).start()
            return forked
        except (OSError, EOFError) as error:
            logger.warning("The temporary folder is full or was cleaned (%s); starting the slow way", error)
            fork_server_lost.set()
    (spawned := multiprocessing.get_context("spawn").Process(daemon=True, **options)).start()
    return spawned


def supervise(job: models.Job) -> bool:
    """Returns whether the job is queued again."""
    reports, sender = multiprocessing.Pipe(duplex=False)
    try:
        with sender:
            process = start_process(target=job_process.main, args=(job.pk, job.attempt, sender))
    except OSError as error:
        reports.close()
        logger.error("Job %s could not be given a process: %s", job.pk, error)
        return jobs.lose(job, f"The server could not start a process for it ({error.strerror}).")
    logger.info("Job %s (%s), attempt %s, is in process %s", job.pk, job.kind, job.attempt, process.pid)
    try:
        why = _watch(job, process, reports)
    finally:
        process.kill()  # first, since it may hold the database's lock
        process.join()
        reports.close()
    while True:
        try:
            return _settle(job, why)
        except Error as error:
            if not (outage := outage_behind(error)) or stopping.is_set():
                raise
            connection.close()
            waiting_logger.warning("Job %s is waiting. %s", job.pk, outage.for_operators)
            stopping.wait(RETRY_SECONDS)


def _settle(job: models.Job, why: str | None) -> bool:
    """Each of these does nothing to a job that has finished or been cancelled."""
    if why is None:
        limit = f"It was stopped after {settings.JOB_TIME_LIMIT:,} seconds, the most allowed, and nothing was stored."
        jobs.fail(job, [f"{limit} Whoever runs Parking Admin can raise PARKING_JOB_TIME_LIMIT."])
        return False
    return jobs.hand_back(job) if stopping.is_set() else jobs.lose(job, why)


def _watch(job: models.Job, process: Any, reports: Connection) -> str | None:
    """Passes progress on until the process ends or is no longer wanted.

    Returns why it ended, should the job prove unfinished, or None if it ran out of time.
    """
    deadline, report = time.monotonic() + settings.JOB_TIME_LIMIT, ("Starting", 0.0)
    while not stopping.is_set():
        try:
            if reports.poll(BEAT_SECONDS):
                report = reports.recv()
        except (EOFError, OSError):
            return _cause_of_death(job, process)
        if isinstance(report, Outage):
            return report.for_users
        if time.monotonic() > deadline:
            return None
        try:
            if not jobs.beat(job, *report):
                break
        except Error:  # SQLite is locked while the job stores a large import, and PostgreSQL may restart
            close_old_connections()
    return CRASHED


def _cause_of_death(job: models.Job, process: Any) -> str:
    process.join(BEAT_SECONDS)
    if status := process.exitcode:
        logger.warning("The process of job %s ended with status %s", job.pk, status)
    return KILLED if hasattr(signal, "SIGKILL") and status == -signal.SIGKILL else CRASHED
