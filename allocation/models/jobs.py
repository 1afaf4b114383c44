from django.conf import settings
from django.db import models
from django.utils import timezone

from allocation.models.campus import Campus
from allocation.models.runs import Run
from allocation.models.uploads import Upload


class Job(models.Model):
    """Work that may take a while. Its task only says "do job N"; everything that users see is here."""

    class Kind(models.TextChoices):
        RUN = "run", "Making the plan"
        MORE_SPACES = "more-spaces", "Trying ten more spaces"
        PREVIEW = "preview", "Reading your files"
        IMPORT = "import", "Importing"
        UNATTENDED = "unattended", "Importing for a script"
        DOWNLOAD = "download", "Making your file"
        SUGGEST = "suggest", "Looking for suggestions"

    class State(models.TextChoices):
        QUEUED = "queued", "Waiting"
        RUNNING = "running", "Running"
        DONE = "done", "Done"
        FAILED = "failed", "Failed"
        CANCELLED = "cancelled", "Cancelled"

    ACTIVE = (State.QUEUED, State.RUNNING)

    campus = models.ForeignKey(Campus, models.CASCADE, related_name="jobs")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="jobs")
    kind = models.CharField(max_length=20, choices=Kind)
    run = models.ForeignKey(Run, models.CASCADE, null=True, related_name="jobs")
    upload = models.ForeignKey(Upload, models.SET_NULL, null=True, related_name="jobs")
    arguments = models.JSONField(default=dict)
    state = models.CharField(max_length=20, choices=State, default=State.QUEUED, db_index=True)
    # Counts the times it was taken. Only the latest taker may store a result.
    attempt = models.PositiveIntegerField(default=0)
    losses = models.PositiveIntegerField(default=0)  # the attempts whose worker died
    stage = models.CharField(max_length=100, blank=True)
    progress = models.FloatField(default=0)
    messages = models.JSONField(default=list)  # why it failed, or what it did
    result = models.JSONField(default=dict)  # of an unattended import. It may quote the files
    created_at = models.DateTimeField(default=timezone.now)
    heartbeat_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Job {self.pk}"

    @property
    def is_active(self) -> bool:
        return self.state in self.ACTIVE


class DownloadPart(models.Model):
    """A piece of the file that a job made. It may name people, so it goes with the job and is never backed up."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="parts")
    size = models.PositiveIntegerField()  # before it was compressed
    packed = models.BinaryField()

    def __str__(self) -> str:
        return f"Part of job {self.job_id}"
