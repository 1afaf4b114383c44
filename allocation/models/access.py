from django.conf import settings
from django.db import models
from django.utils import timezone

from allocation.models.campus import Campus


class Role(models.IntegerChoices):
    """Each may do all that those before it may."""

    VIEWER = 1, "Viewer"
    EDITOR = 2, "Editor"
    OWNER = 3, "Owner"


class Membership(models.Model):
    campus = models.ForeignKey(Campus, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships")
    role = models.PositiveSmallIntegerField(choices=Role)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="member_once", fields=["campus", "user"]),
            models.CheckConstraint(name="member_role", condition=models.Q(role__in=Role.values)),
        ]

    def __str__(self) -> str:
        return f"{self.user} in {self.campus}"


class Invitation(models.Model):
    campus = models.ForeignKey(Campus, models.CASCADE, related_name="invitations")
    role = models.PositiveSmallIntegerField(choices=Role)
    note = models.CharField(max_length=200)  # whom it is meant for
    token_hash = models.CharField(max_length=64, unique=True)  # the link itself is shown once and not kept
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="invitations")
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Invitation for {self.note}"


class Token(models.Model):
    """For the API. It may do no more than its account may at the time."""

    campus = models.ForeignKey(Campus, models.CASCADE, related_name="tokens")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=200)
    may_write = models.BooleanField()
    prefix = models.CharField(max_length=20, unique=True)  # no secret: it says which token is meant
    token_hash = models.CharField(max_length=64)
    last_day = models.DateField(null=True)  # on the campus's clocks
    is_revoked = models.BooleanField(default=False)
    last_used_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name
