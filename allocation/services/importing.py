"""An import from upload to apply. Nothing touches the campus before `apply_upload`, which is all or nothing."""

import hashlib
from collections.abc import Sequence
from datetime import timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from allocation import models
from allocation.planning.campus import Campus
from allocation.services import packing
from allocation.services.database import GoneError, editing
from allocation.services.loading import load_campus
from allocation.services.maps import load_paths, store_basemap
from allocation.services.previewing import Choices, File, preview_import
from allocation.services.storing import store_campus

KEPT_FOR = timedelta(days=1)


class StalePreviewError(Exception):
    """The campus, or the preview, is no longer the one that the user looked at."""


def start_upload(*, campus: models.Campus, author: User, files: Sequence[File]) -> models.Upload:
    with transaction.atomic():
        forget_old_uploads()
        upload = campus.uploads.create(author=author)
        for file in files:
            upload.files.create(name=file.name[-255:], content=file.content)
    return upload


def prepare_upload(*, upload: models.Upload, choices: Choices) -> None:
    base = load_campus(upload.campus)
    files = [File(file.name, bytes(file.content)) for file in upload.files.all()]
    reading = preview_import(base, load_paths(upload.campus), files, choices)
    staged, people = _packed(reading.campus) if reading.campus else (None, None)
    models.Upload.objects.filter(pk=upload.pk).update(
        choices=reading.choices,
        preview=vars(reading.preview) | {"token": _fingerprint(staged, people)},
        staged=staged,
        staged_people=people,
        staged_paths=packing.pack_paths(reading.paths) if reading.paths else None,
        staged_map={"drawing": reading.drawing, "credit": reading.credit} if reading.drawing else {},
        based_on=_fingerprint(*_packed(base)),
    )


def apply_upload(*, upload: models.Upload, token: str) -> None:
    """`token` is that of the preview which the user approved."""
    campus = upload.campus
    with editing(campus):
        if not (current := campus.uploads.filter(pk=upload.pk).first()):
            raise GoneError
        unchanged = current.based_on == _fingerprint(*_packed(load_campus(campus)))
        if not unchanged or current.preview["token"] != token or current.staged is None:
            raise StalePreviewError
        wanted = packing.unpack_campus(current.staged, current.staged_people)
        campus.notes = campus.notes or wanted.notes
        campus.save(update_fields=["notes"])
        store_campus(campus, wanted)
        if current.staged_map:
            store_basemap(campus, paths=current.staged_paths, **current.staged_map)
        current.delete()


def discard_upload(*, upload: models.Upload) -> None:
    upload.delete()


def forget_old_uploads() -> None:
    models.Upload.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()


def _packed(campus: Campus) -> tuple[bytes, bytes | None]:
    return packing.pack_campus(campus), packing.pack_people(campus.people)


def _fingerprint(*parts: bytes | None) -> str:
    return hashlib.sha256(b"".join(filter(None, parts))).hexdigest()
