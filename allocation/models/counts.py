from django.db import models
from django.db.models import Q

from allocation.models.campus import Campus, Lot, PermitType


class CountMonth(models.Model):
    """One lot's readings of one month, packed by services.counts.readings: a row each would be millions.

    A month that grows by the minute has several rows. No minute is in two.
    """

    lot = models.ForeignKey(Lot, models.CASCADE, related_name="count_months")
    # Null where all the lot's cars were counted.
    permit_type = models.ForeignKey(PermitType, models.CASCADE, null=True, related_name="count_months")
    month = models.PositiveIntegerField()  # since January 1970
    size = models.PositiveIntegerField()  # readings
    first = models.PositiveIntegerField()  # as `Series.minutes`
    last = models.PositiveIntegerField()
    packed = models.BinaryField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="countmonth_once", fields=["lot", "permit_type", "first"]),
            models.UniqueConstraint(
                name="countmonth_whole_lot_once", fields=["lot", "first"], condition=Q(permit_type=None)
            ),
        ]

    def __str__(self) -> str:
        return f"{self.size} readings in {self.lot}"


class PermitsOut(models.Model):
    """The permits out from a day on, until the next record's. One with no lines says that they are not known."""

    class Source(models.TextChoices):
        TYPED = "typed", "Typed"
        FILE = "file", "Imported"
        PEOPLE = "people", "People's current lots"
        PLAN = "plan", "A published plan"

    campus = models.ForeignKey(Campus, models.CASCADE, related_name="permits_out")
    since = models.DateField(null=True)  # null for "from the start"
    source = models.CharField(max_length=10, choices=Source)

    class Meta:
        verbose_name_plural = "permits out"
        ordering = [models.F("since").asc(nulls_first=True)]
        constraints = [
            models.UniqueConstraint(name="permitsout_once", fields=["campus", "since"]),
            models.UniqueConstraint(name="permitsout_one_start", fields=["campus"], condition=Q(since=None)),
        ]

    def __str__(self) -> str:
        return f"Permits out from {self.since or 'the start'}"


class PermitsOutLine(models.Model):
    """A lot and type with no permits out has no line."""

    record = models.ForeignKey(PermitsOut, models.CASCADE, related_name="lines")
    lot = models.ForeignKey(Lot, models.CASCADE, related_name="permits_out")
    permit_type = models.ForeignKey(PermitType, models.CASCADE, related_name="permits_out")
    permits = models.PositiveIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="permitsoutline_once", fields=["record", "lot", "permit_type"])
        ]

    def __str__(self) -> str:
        return f"{self.permits} {self.permit_type} in {self.lot}"
