from django.db import models

from allocation.models.campus import Campus


class Basemap(models.Model):
    """What map files brought beside coordinates. The binary fields are packed by services.storage.packing."""

    campus = models.OneToOneField(Campus, models.CASCADE, related_name="basemap")
    paths = models.BinaryField(null=True)
    routes = models.BinaryField(null=True)  # may outlive the paths, when an export brought them
    # For drawing only: outlines under "lots" and "buildings", and the paths as lines under "paths".
    drawing = models.JSONField(default=dict)
    credit = models.CharField(max_length=200, blank=True)

    def __str__(self) -> str:
        return f"Map of {self.campus}"
