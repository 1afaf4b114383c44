from django.conf import settings
from django.db import models
from django.utils import timezone

from allocation.models.campus import Campus
from allocation.models.scenarios import Scenario
from allocation.planning.names import MAX_NAME_LENGTH


class RunManager(models.Manager["Run"]):
    def get_queryset(self) -> models.QuerySet["Run"]:
        return (
            super()
            .get_queryset()
            .defer("record_names", "inputs", "people", "base_inputs", "base_people", "result")
        )


class Run(models.Model):
    """One click of "Run allocation". It holds its own inputs, so later edits never change it."""

    campus = models.ForeignKey(Campus, models.CASCADE, related_name="runs")
    number = models.PositiveIntegerField()
    name = models.CharField(max_length=MAX_NAME_LENGTH, blank=True)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="runs")
    created_at = models.DateTimeField(default=timezone.now)
    method = models.CharField(max_length=20)
    max_risk = models.FloatField()
    keep_current = models.BooleanField()
    seed = models.PositiveIntegerField()
    by_priority = models.BooleanField(default=False)
    protect_holders = models.BooleanField(default=False)
    opening_weeks = models.BooleanField(default=False)
    by_choice = models.BooleanField(default=False)
    rehouse = models.BooleanField(default=False)
    # When it was made, as lot, type and permits. Empty if they were not known.
    permits_out = models.JSONField(default=list)
    scenario = models.ForeignKey(Scenario, models.SET_NULL, null=True, related_name="runs")
    record_names = models.JSONField(default=dict)  # by table and id, so that putting back can undo a renaming
    what_if = models.JSONField(default=list)  # the changes made to the campus, in words
    last_change = models.BigIntegerField(default=0)  # the id of the campus's latest Change when it was made
    # That of services.storage.packing when the result was stored, which also says by which rules it was planned.
    format_version = models.PositiveSmallIntegerField()
    inputs = models.BinaryField()
    people = models.BinaryField(null=True)  # apart, since most pages need only the counts
    base_inputs = models.BinaryField(null=True)  # the campus before a what-if changed it
    base_people = models.BinaryField(null=True)  # only if the what-if changed them
    result = models.BinaryField(null=True)  # null until its job is done
    # The few figures that lists show, so that they need not unpack every run.
    headline = models.JSONField(default=dict)
    gains = models.JSONField(null=True)  # what ten more spaces would bring; null until worked out
    suggestions = models.JSONField(null=True)  # see services.storage.stored_suggestions; likewise
    published_at = models.DateTimeField(null=True)  # the latest published run is the plan in force
    published_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    objects = RunManager()

    class Meta:
        base_manager_name = "objects"
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(name="run_number_once", fields=["campus", "number"])]

    def __str__(self) -> str:
        return f"Run {self.number}: {self.name}" if self.name else f"Run {self.number}"


class RequestKey(models.Model):
    """The Idempotency-Key with which a script made or published a run. Both texts are digests."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="request_keys")
    key = models.CharField(max_length=64, db_index=True)
    request = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"Key of {self.run}"
