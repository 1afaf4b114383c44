"""An import that nobody watches: the preview and Apply as one job, with the campus's remembered answers."""

from collections.abc import Sequence
from typing import Any

from allocation import models
from allocation.planning.progress import Progress, no_progress
from allocation.services.imports import importing
from allocation.services.imports.upload_state import File
from allocation.services.storage import history
from allocation.services.storage.database import StaleError, Store, editing

MOST_REMOVED = 0.2  # of the people; more is likelier to be an export that was cut short
REPORTED = (
    *("summary", "tally", "causes", "questions"),
    *("notices", "surprises", "cleared", "loses", "warnings"),
)


def start_import(
    *,
    token: models.Token,
    files: Sequence[File],
    dry_run: bool = False,
    remove_unlisted: bool = False,
    allow_large_removal: bool = False,
) -> models.Job:
    importing.forget_old_uploads()
    kept = list(map(importing.as_kept, files))
    with editing(token.campus):
        return importing.request_job(
            importing.store_upload(token.campus, token.user, kept),
            models.Job.Kind.UNATTENDED,
            token_name=token.name,
            dry_run=dry_run,
            options=["remove_missing"] * remove_unlisted,
            allow_large_removal=allow_large_removal,
        )


def import_unattended(job: models.Job, progress: Progress) -> Store:
    """Whatever comes of it is the job's `result`, and the files are deleted."""
    progress("Reading the files and comparing them with the campus", 0.2)
    given = job.arguments
    values = importing.previewed(models.Upload.objects.get(jobs=job), {"options": given["options"]}, progress)
    preview, is_whole = values["preview"], values["staged"] is not None
    removed, of_all = preview["people_removed"]
    is_too_many = removed > MOST_REMOVED * of_all and not given["allow_large_removal"]
    result: dict[str, Any] = {name: preview[name] for name in REPORTED}
    result |= {"is_whole": is_whole, "large_removal": is_too_many and [removed, of_all]}
    if not preview["tally"]:  # the same file again is no news, even if rows of it are left out
        preview["left_out"] = {}

    def store() -> list[str]:
        upload = models.Upload.objects.get(jobs=job)
        models.Job.objects.filter(pk=job.pk).update(result=result)
        if given["dry_run"] or is_too_many or not is_whole:
            upload.delete()
            return []
        vars(upload).update(values)
        with history.under_token(job.campus, given["token_name"]):
            if not importing.apply_upload(job, upload):
                raise StaleError(lambda: import_unattended(job, no_progress))
        return []

    return store
