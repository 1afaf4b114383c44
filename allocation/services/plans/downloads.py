"""A large download as a job. Its file is kept in the database, which a worker on another machine shares."""

import hashlib
import zlib
from collections.abc import Iterable, Iterator

from django.contrib.auth.models import User
from django.db.models import Max, Q, QuerySet, Sum

from allocation import models
from allocation.planning.progress import Progress
from allocation.services.counts.readings import months_of
from allocation.services.plans.download_files import Wanted, make_file
from allocation.services.storage import history
from allocation.services.storage.database import GoneError, Store, editing

Kind, State = models.Job.Kind, models.Job.State

PART_BYTES = 4 * 2**20
ERASED = "This file was deleted on a request to erase a person, since it might name them. Download it again."


def request_download(*, campus: models.Campus, wanted: Wanted, size: int, author: User) -> models.Job:
    """Asking again finds the same job, until its file is fetched or the campus or the run's advice changes."""
    with editing(campus):
        advice = list(campus.runs.filter(number__in=wanted.runs).values_list("gains", "suggestions"))
        state = [history.latest_change(campus), hashlib.sha256(repr(advice).encode()).hexdigest()]
        if wanted.what == "counts":  # a sensor's counts come with no change in the history
            state.append(months_of(campus).aggregate(latest=Max("pk", default=0))["latest"])
        digest = hashlib.sha256(repr(wanted).encode()).hexdigest()
        earlier = _downloads(campus).filter(author=author, arguments__digest=digest)
        usable = Q(state__in=models.Job.ACTIVE) | Q(state=State.DONE, arguments__fetched=False)
        if twin := earlier.filter(usable, arguments__state=state).first():
            return twin
        earlier.delete()
        return campus.jobs.create(
            author=author,
            kind=Kind.DOWNLOAD,
            run=campus.runs.get(number=wanted.runs[-1]) if wanted.runs else None,
            arguments={
                "wanted": wanted._asdict(),
                "size": size,
                "digest": digest,
                "state": state,
                "fetched": False,
            },
        )


def wanted_by(job: models.Job) -> Wanted:
    return Wanted(**job.arguments["wanted"])


def make_download(job: models.Job, progress: Progress) -> Store:
    content, warning = make_file(job.campus, wanted_by(job), progress)
    parts = [
        models.DownloadPart(job=job, size=len(part), packed=zlib.compress(part, 1))
        for part in _in_parts([content] if isinstance(content, bytes) else content)
    ]

    def store() -> list[str]:
        for part in parts:
            part.save()
        return [warning] if warning else []

    return store


def file_size(job: models.Job) -> int:
    return job.parts.aggregate(bytes=Sum("size"))["bytes"] or 0


def file_pieces(job: models.Job) -> Iterator[bytes]:
    """A part at a time, so that neither the file nor a transaction is held while a slow browser reads."""
    for pk in list(job.parts.order_by("pk").values_list("pk", flat=True)):
        if (packed := job.parts.filter(pk=pk).values_list("packed", flat=True).first()) is None:
            raise GoneError
        yield zlib.decompress(packed)


def mark_fetched(*, job: models.Job) -> None:
    models.Job.objects.filter(pk=job.pk, state=State.DONE).update(arguments=job.arguments | {"fetched": True})


def erase_downloads(campus: models.Campus) -> None:
    """Call it inside `editing`. One that is being made may have read the person already, so it is stopped."""
    models.DownloadPart.objects.filter(job__campus=campus).delete()
    for job in _downloads(campus):
        wanted = wanted_by(job)._replace(choices={})  # a search may be for their name
        _downloads(campus).filter(pk=job.pk).update(
            state=State.FAILED, messages=[ERASED], arguments={"wanted": wanted._asdict(), "size": 0}
        )


def _downloads(campus: models.Campus) -> QuerySet[models.Job]:
    return campus.jobs.filter(kind=Kind.DOWNLOAD)


def _in_parts(pieces: Iterable[bytes]) -> Iterator[bytes]:
    held = b""
    for piece in pieces:
        held += piece
        whole = len(held) - len(held) % PART_BYTES
        yield from (held[at : at + PART_BYTES] for at in range(0, whole, PART_BYTES))
        held = held[whole:]
    if held:
        yield held
