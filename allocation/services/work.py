"""Doing a job: the slow part outside any transaction, then one that stores all of it or nothing."""

import logging
from collections.abc import Callable

from django.core.exceptions import ObjectDoesNotExist

from allocation import models
from allocation.planning.plan import PlanningError
from allocation.planning.progress import Progress
from allocation.services import jobs
from allocation.services.imports import importing, unattended
from allocation.services.installation.outages import outage_behind
from allocation.services.plans import downloads, runs, suggestions
from allocation.services.storage.database import StaleError, Store, editing

logger = logging.getLogger(__name__)

STEPS: dict[str, Callable[[models.Job, Progress], Store]] = {
    models.Job.Kind.RUN: runs.solve_run,
    models.Job.Kind.MORE_SPACES: runs.try_more_spaces,
    models.Job.Kind.SUGGEST: suggestions.find_suggestions,
    models.Job.Kind.PREVIEW: importing.read_upload,
    models.Job.Kind.IMPORT: importing.import_upload,
    models.Job.Kind.UNATTENDED: unattended.import_unattended,
    models.Job.Kind.DOWNLOAD: downloads.make_download,
}
BROKE = "Something went wrong in Parking Admin, and nothing was stored. Whoever runs it can find the fault in its log."


def work(job: models.Job, progress: Progress) -> None:
    try:
        _finish(job, STEPS[job.kind](job, progress))
    except jobs.SupersededError:
        pass
    except PlanningError as error:
        jobs.fail(job, error.causes)
    except ObjectDoesNotExist:
        jobs.fail(job, ["What this was working on has been deleted."])
    except MemoryError:
        jobs.fail(job, ["The server ran out of memory. Nothing was stored."])
    except Exception as error:
        logger.exception("Job %s broke", job.pk)
        outage = outage_behind(error)
        jobs.fail(job, [f"{outage.for_users} Nothing was stored." if outage else BROKE])


def _finish(job: models.Job, store: Store) -> None:
    try:
        with editing(job.campus):
            jobs.finish(job, store())
        return
    except StaleError as error:
        redo = error.redo  # called below, once the error has let go of the stale data
    _finish(job, redo())
