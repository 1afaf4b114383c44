from django.conf import settings
from django.db import models
from django.utils import timezone

from allocation.models.campus import Campus


class UploadManager(models.Manager["Upload"]):
    def get_queryset(self) -> models.QuerySet["Upload"]:
        return (
            super()
            .get_queryset()
            .defer("staged", "staged_people", "staged_paths", "staged_map", "staged_counts")
        )


class Upload(models.Model):
    """Files between their upload and their import. Deleted then, since they may list people."""

    campus = models.ForeignKey(Campus, models.CASCADE, related_name="uploads")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="uploads")
    created_at = models.DateTimeField(default=timezone.now)
    choices = models.JSONField(default=dict)  # the user's corrections; see services.imports.previewing
    preview = models.JSONField(default=dict)
    # The campus as the preview shows it, and a fingerprint of the campus that it was made from.
    staged = models.BinaryField(null=True)
    staged_people = models.BinaryField(null=True)
    staged_paths = models.BinaryField(null=True)
    staged_map = models.JSONField(default=dict)  # outlines and credit
    staged_counts = models.BinaryField(null=True)  # and permits out; see services.counts.uploads
    based_on = models.CharField(max_length=64, blank=True)

    objects = UploadManager()

    class Meta:
        base_manager_name = "objects"

    def __str__(self) -> str:
        return f"Upload {self.pk}"


class UploadedFile(models.Model):
    upload = models.ForeignKey(Upload, models.CASCADE, related_name="files")
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    full_size = models.PositiveIntegerField(null=True)  # set where `content` is compressed

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name
