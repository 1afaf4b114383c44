from django.db import models

from allocation.models.campus import Building, Campus, Lot, PermitType
from allocation.planning.inputs.campus import MAX_EMAIL_LENGTH, MAX_REASON_LENGTH
from allocation.planning.names import MAX_NAME_LENGTH


class Person(models.Model):
    campus = models.ForeignKey(Campus, models.CASCADE, related_name="people", db_index=False)
    code = models.CharField("ID", max_length=MAX_NAME_LENGTH)
    name = models.CharField(max_length=MAX_NAME_LENGTH, blank=True)
    email = models.CharField(max_length=MAX_EMAIL_LENGTH, blank=True)
    building = models.ForeignKey(Building, models.CASCADE, null=True, blank=True, related_name="people")
    permit_type = models.ForeignKey(PermitType, models.CASCADE, related_name="people")
    rank = models.PositiveIntegerField(null=True, blank=True)
    current_lot = models.ForeignKey(Lot, models.SET_NULL, null=True, blank=True, related_name="holders")
    pinned_lot = models.ForeignKey(Lot, models.SET_NULL, null=True, blank=True, related_name="pins")
    pin_reason = models.CharField(max_length=MAX_REASON_LENGTH, blank=True)
    current_zone = models.CharField(max_length=MAX_NAME_LENGTH, blank=True, default="")
    choices = models.TextField(blank=True, default="")  # see services.storage.choice_codes
    priority = models.PositiveIntegerField(null=True, blank=True)
    current_type = models.ForeignKey(
        PermitType, models.SET_NULL, null=True, blank=True, related_name="holders"
    )
    kept_columns = models.TextField(blank=True, default="")  # see planning.inputs.kept_columns
    # Derived by services.storage.person_rows, so that both databases match, sort and search alike.
    key = models.TextField(editable=False)
    order = models.BinaryField()
    search = models.TextField(editable=False)

    class Meta:
        verbose_name_plural = "people"
        constraints = [models.UniqueConstraint(name="person_id_once", fields=["campus", "key"])]
        indexes = [models.Index(name="person_order", fields=["campus", "order"])]

    def __str__(self) -> str:
        return self.name or self.code
