"""An import from upload to apply. Nothing touches the campus until its last step, which is all or nothing."""

import hashlib
import json
import zlib
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from datetime import timedelta
from typing import Any

from django.contrib.auth.models import User
from django.db.models import BigIntegerField, Sum
from django.db.models.functions import Coalesce, Length
from django.utils import timezone

from allocation import models
from allocation.geo.files import is_map_file
from allocation.planning.inputs.campus import Campus
from allocation.planning.phrases import counted, listed
from allocation.planning.progress import Progress, no_progress
from allocation.services.campus.maps import has_paths, load_paths, store_basemap
from allocation.services.counts import uploads
from allocation.services.counts.issued import keeping_the_past
from allocation.services.counts.losses import lost_with, unlisted_in
from allocation.services.imports.cleaning.left_out import note_left_out
from allocation.services.imports.cleaning.memory import store_memory
from allocation.services.imports.map_estimates import marked
from allocation.services.imports.previewing import File, UploadChoices, preview_import
from allocation.services.storage import history, packing
from allocation.services.storage.database import GoneError, StaleError, Store, editing
from allocation.services.storage.loading import load_campus
from allocation.services.storage.storing import store_campus

Kind = models.Job.Kind

KEPT_FOR = timedelta(days=1)
ROUTING = 1_000_000  # as a job's size
COMPRESSED_FROM = 10 * 2**20  # PostgreSQL's driver holds a value several times over
STALE = "Nothing was imported yet: the campus has changed, so look at the new preview."


def start_upload(
    *, campus: models.Campus, author: User, files: Sequence[File], expected: str = ""
) -> models.Job:
    """`expected` is the table that the user set out to import."""
    forget_old_uploads()
    kept = [as_kept(file) for file in files]
    with editing(campus):
        return request_preview(upload=store_upload(campus, author, kept), choices={"expected": expected})


def store_upload(campus: models.Campus, author: User, kept: Iterable[dict[str, Any]]) -> models.Upload:
    upload = campus.uploads.create(author=author)
    for values in kept:
        upload.files.create(**values)
    return upload


def request_preview(*, upload: models.Upload, choices: UploadChoices) -> models.Job:
    return request_job(upload, Kind.PREVIEW, choices=choices)


def request_import(*, upload: models.Upload, token: str) -> models.Job:
    """`token` is that of the preview which the user approved."""
    tables = {choice.get("table") for choice in upload.choices.get("sheets", [])} - {None, "issued"}
    return request_job(upload, Kind.IMPORT, token=token, only_counts=tables == {"counts"})


def read_upload(job: models.Job, progress: Progress) -> Store:
    progress("Reading the files and comparing them with the campus", 0.2)
    return _new_preview(job, job.arguments["choices"], [], progress)


def import_upload(job: models.Job, progress: Progress) -> Store:
    progress("Storing the changes", 0.3)

    def store() -> list[str]:
        upload = models.Upload.objects.get(jobs=job)
        if upload.preview["token"] != job.arguments["token"] or not apply_upload(job, upload):
            raise StaleError(lambda: _new_preview(job, upload.choices, [STALE]))
        return [f"Imported: {listed(upload.preview['summary'], 20) or 'nothing new'}."]

    return store


def apply_upload(job: models.Job, upload: models.Upload) -> bool:
    """Call it inside `editing`. False, with nothing written, unless the preview is whole and still true."""
    campus = job.campus
    if upload.staged is None:
        return False
    now, wanted = load_campus(campus), packing.unpack_campus(upload.staged, upload.staged_people)
    lost = lost_with(unlisted_in(campus, wanted))
    if upload.based_on != _fingerprint(*_packed(now)) or lost != upload.preview.get("loses", ""):
        return False
    counts = uploads.unpack(upload.staged_counts)
    campus.notes = campus.notes or wanted.notes
    campus.save(update_fields=["notes"])
    # Uploaded figures for the permits out replace the record that people's current lots would leave.
    with nullcontext() if uploads.new_records(campus, counts) else keeping_the_past(campus):
        store_campus(campus, wanted)
    action = "Imported files" + f", deleting {lost}" * bool(lost)
    found, left_out = history.between(now, wanted), upload.preview.get("left_out", {})
    if left_out.get("count"):
        action += f", leaving out {counted(left_out['count'], 'row')}"
        note_left_out(found, left_out)
    if estimated := upload.preview.get("estimated"):
        action += f", estimating the spaces of {counted(len(estimated), 'lot')} from outlines"
        found.listed = marked(found.listed, estimated)
    # Paths and outlines are not among the differences. A script may send the same ones every night.
    is_map_new = upload.staged_map and store_basemap(campus, paths=upload.staged_paths, **upload.staged_map)
    is_map_noted = upload.staged_map and (is_map_new or job.kind == Kind.IMPORT)
    history.record(campus, job.author, action, None if is_map_noted and not found else found)
    store_memory(campus, upload.preview.get("learnt", {}))
    uploads.store(campus, counts, job.author)
    upload.delete()
    return True


def discard_upload(*, upload: models.Upload) -> None:
    with editing(upload.campus):
        upload.delete()


def forget_old_uploads() -> None:
    models.Upload.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()


def request_job(upload: models.Upload, kind: str, **arguments: Any) -> models.Job:
    campus = upload.campus
    with editing(campus):
        if (
            uploaded := upload.files.aggregate(
                size=Sum(Coalesce("full_size", Length("content"), output_field=BigIntegerField()))
            )["size"]
        ) is None:
            raise GoneError
        size = uploaded + campus.lots.count() * campus.buildings.count() + campus.people.count()
        if has_paths(campus) or any(map(is_map_file, upload.files.values_list("name", flat=True))):
            size += ROUTING  # a few kilobytes of map can mean a minute of routing
        under_way = upload.jobs.filter(state__in=models.Job.ACTIVE).first()
        return under_way or upload.jobs.create(
            campus=campus, author=upload.author, kind=kind, arguments=arguments | {"size": size}
        )


def as_kept(file: File) -> dict[str, Any]:
    if len(file.content) < COMPRESSED_FROM:
        return {"name": file.name[-255:], "content": file.content}
    return {
        "name": file.name[-255:],
        "content": zlib.compress(file.content, 1),
        "full_size": len(file.content),
    }


def _as_uploaded(file: models.UploadedFile) -> File:
    content = zlib.decompress(file.content, bufsize=file.full_size) if file.full_size else bytes(file.content)
    return File(file.name, content)


def _new_preview(
    job: models.Job, choices: UploadChoices, messages: list[str], progress: Progress = no_progress
) -> Store:
    """Reads the files, outside the lock. If the campus changes meanwhile, `based_on` makes the next Apply notice."""
    values = previewed(models.Upload.objects.get(jobs=job), choices, progress)

    def store() -> list[str]:
        if not models.Upload.objects.filter(jobs=job).update(**values):
            raise GoneError
        return messages

    return store


def previewed(upload: models.Upload, choices: UploadChoices, progress: Progress) -> dict[str, Any]:
    """The upload's new field values."""
    base = load_campus(upload.campus)
    files = list(map(_as_uploaded, upload.files.all()))
    reading = preview_import(base, load_paths(upload.campus), files, choices, upload.campus, progress)
    counts = uploads.pack(reading.counts) if reading.campus and reading.counts else None
    staged, people = _packed(reading.campus) if reading.campus else (None, None)
    cleaned = json.dumps([reading.preview.learnt, reading.preview.left_out]).encode()
    return {
        "choices": reading.choices,
        "preview": vars(reading.preview) | {"token": _fingerprint(staged, people, counts, cleaned)},
        "staged": staged,
        "staged_people": people,
        "staged_counts": counts,
        "staged_paths": packing.pack_paths(reading.paths) if reading.paths else None,
        "staged_map": {"drawing": reading.drawing, "credit": reading.credit} if reading.drawing else {},
        "based_on": _fingerprint(*_packed(base)),
    }


def _packed(campus: Campus) -> tuple[bytes, bytes | None]:
    return packing.pack_campus(campus), packing.pack_people(campus.people)


def _fingerprint(*parts: bytes | None) -> str:
    return hashlib.sha256(b"".join(filter(None, parts))).hexdigest()
