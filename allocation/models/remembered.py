from django.db import models

from allocation.models.campus import Building, Campus, Lot, PermitType


class RememberedAnswer(models.Model):
    """What the user said in the preview of an applied import. It goes with the record that it names."""

    campus = models.ForeignKey(Campus, models.CASCADE, related_name="remembered_answers")
    key = models.CharField(max_length=64)  # a digest, so that no text of a file is kept
    answer = models.TextField(blank=True)  # without the name
    building = models.ForeignKey(Building, models.CASCADE, null=True, related_name="+")
    lot = models.ForeignKey(Lot, models.CASCADE, null=True, related_name="+")
    permit_type = models.ForeignKey(PermitType, models.CASCADE, null=True, related_name="+")
    zone = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="answer_remembered_once", fields=["campus", "key"])]

    def __str__(self) -> str:
        return self.answer
