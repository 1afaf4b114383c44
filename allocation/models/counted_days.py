from django.db import models
from django.db.models import F, Q

from allocation.models.campus import Campus, Lot


class Term(models.Model):
    """The days whose counts are learnt from. Both are included, and null leaves that side open."""

    campus = models.OneToOneField(Campus, models.CASCADE, related_name="term")
    first = models.DateField(null=True)
    last = models.DateField(null=True)

    class Meta:
        constraints = [models.CheckConstraint(name="term_in_order", condition=Q(first__lte=F("last")))]

    def __str__(self) -> str:
        return f"{self.first or 'the start'} to {self.last or 'the end'}"


class DayChoice(models.Model):
    """A counted day that the user left out or put back."""

    campus = models.ForeignKey(Campus, models.CASCADE, related_name="day_choices")
    lot = models.ForeignKey(Lot, models.CASCADE, null=True, related_name="day_choices")  # null for every lot
    day = models.DateField()
    is_used = models.BooleanField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="daychoice_once", fields=["lot", "day"]),
            models.UniqueConstraint(
                name="daychoice_every_lot_once", fields=["campus", "day"], condition=Q(lot=None)
            ),
        ]

    def __str__(self) -> str:
        return f"{self.day} {'put back' if self.is_used else 'left out'}"
