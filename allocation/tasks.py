"""Handing jobs to django-tasks, and picking up those that a dead worker dropped."""

import logging

from django.conf import settings
from django_tasks import task
from django_tasks_db.models import DBTaskResult

from allocation import models
from allocation.planning.progress import no_progress
from allocation.services import jobs
from allocation.services.work import work
from allocation.supervising import supervise

logger = logging.getLogger(__name__)


@task()
def do_job(job_id: int) -> None:
    try:
        if (job := jobs.claim(job_id)) and (supervise(job) or jobs.is_queued(job)):
            _enqueue(job)
        elif job:
            _follow_up(job)
    except Exception:  # not left to django-tasks, which would store its message
        logger.exception("Job %s was dropped, and will be picked up again", job_id)


@task(backend="immediate")
def do_quick_job(job_id: int) -> None:
    if job := jobs.claim(job_id):
        work(job, no_progress)
        _follow_up(job)


def dispatch(job: models.Job) -> None:
    """A small job is done within the request, so that it appears at once and never waits behind a large one."""
    if job.arguments["size"] <= settings.QUICK_JOB_SIZE:
        do_quick_job.enqueue(job.pk)
    else:
        _enqueue(job)
    job.refresh_from_db()


def recover_lost_jobs() -> None:
    """django-tasks leaves a killed worker's task running for ever; the job's heartbeat tells."""
    for job in jobs.silent_jobs():
        if job.state == models.Job.State.RUNNING:
            logger.warning("Job %s has lost its worker", job.pk)
            is_wanted = jobs.lose(job)
        else:
            waiting = DBTaskResult.objects.ready().filter(args_kwargs__args=[job.pk])
            is_wanted = not jobs.give_up_if_never_taken(job) and not waiting.exists()
        if is_wanted:
            _enqueue(job)


def _follow_up(job: models.Job) -> None:
    """A large run leaves a job behind it, for its second plans."""
    if job.kind == models.Job.Kind.RUN:
        queued = models.Job.objects.filter(run=job.run_id, state=models.Job.State.QUEUED)
        for following in queued.filter(kind=models.Job.Kind.SUGGEST):
            dispatch(following)


def _enqueue(job: models.Job) -> None:
    """Runs and imports go before downloads."""
    do_job.using(priority=-1 if job.kind == models.Job.Kind.DOWNLOAD else 0).enqueue(job.pk)
