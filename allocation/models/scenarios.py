from django.db import models

from allocation.models.campus import Named


class Scenario(Named):
    """A saved what-if. Its changes name records by id, so that they follow a renaming."""

    changes = models.JSONField(default=list)

    class Meta(Named.Meta):
        default_related_name = "scenarios"
        verbose_name = "what-if"
