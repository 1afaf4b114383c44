"""Where a job's own process begins. It imports no models at the top, since Django may not be set up yet."""

import logging
import multiprocessing
import os
import signal
import threading
from importlib import import_module
from multiprocessing.connection import Connection

import django
from django.apps import apps

from allocation.runtime import tune_runtime
from allocation.services.installation.outages import outage_behind, temporary_folder

logger = logging.getLogger(__name__)


def main(job_id: int, attempt: int, reports: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches the worker too, which decides
    threading.Thread(target=_end_with_the_worker, daemon=True).start()
    tune_runtime()
    if not apps.ready:
        django.setup()
    temporary_folder()
    try:
        if job := apps.get_model("allocation", "Job").objects.filter(pk=job_id, attempt=attempt).first():
            import_module("allocation.services.work").work(job, lambda *report: reports.send(report))
    except Exception as error:
        logger.exception("Job %s could not record how it ended", job_id)
        if outage := outage_behind(error):
            reports.send(outage)


def _end_with_the_worker() -> None:
    if worker := multiprocessing.parent_process():
        worker.join()
        os._exit(1)
