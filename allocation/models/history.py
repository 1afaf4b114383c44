from django.conf import settings
from django.db import models
from django.utils import timezone

from allocation.models.campus import Campus


class Change(models.Model):
    """One save, import or publication. Its own text never names a person on the list."""

    campus = models.ForeignKey(Campus, models.CASCADE, related_name="changes")
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="changes")
    at = models.DateTimeField(default=timezone.now)
    action = models.TextField()
    summary = models.TextField(blank=True)
    unlisted = models.PositiveIntegerField(default=0)  # details beyond the most that are kept
    token_name = models.CharField(max_length=200, blank=True, default="")  # if it came through the API

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.action

    @property
    def by(self) -> str:
        return f"{self.token_name} (token of {self.actor})" if self.token_name else str(self.actor)


class ChangeDetail(models.Model):
    """The fields of a planning.inputs.differences.Difference."""

    change = models.ForeignKey(Change, models.CASCADE, related_name="details")
    table = models.CharField(max_length=20)
    action = models.CharField(max_length=10)
    subject = models.TextField()
    field = models.TextField(blank=True)
    before = models.TextField(blank=True)
    after = models.TextField(blank=True)
    key = models.TextField()  # the subject's `name_key`, cut short, by which it is looked up and erased

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(name="detail_key", fields=["key"])]

    def __str__(self) -> str:
        return f"{self.subject} {self.action}"
