"""Who may do what in a campus, and inviting colleagues by a one-time link."""

import hashlib
import secrets
from datetime import timedelta

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from allocation import models
from allocation.models import Role
from allocation.services.storage import history
from allocation.services.storage.database import editing

INVITATIONS_LAST = timedelta(days=7)


def role_in(campus: models.Campus, user: User) -> Role | None:
    """An administrator owns every campus."""
    if user.is_superuser:
        return Role.OWNER
    role = campus.memberships.filter(user=user).values_list("role", flat=True).first()
    return Role(role) if role else None


def campuses_of(user: User) -> QuerySet[models.Campus]:
    return (
        models.Campus.objects.all()
        if user.is_superuser
        else models.Campus.objects.filter(memberships__user=user)
    )


def may_create_campuses(user: User) -> bool:
    """Not everyone, since an owner can invite people, and so create accounts."""
    return user.is_superuser or user.memberships.filter(role=Role.OWNER).exists()


def invite(*, campus: models.Campus, role: int, note: str, actor: User) -> str:
    """Returns the secret in the link."""
    token = secrets.token_urlsafe(24)
    with editing(campus):
        campus.invitations.create(role=role, note=note, token_hash=hashed(token), created_by=actor)
        history.record(campus, actor, f"Invited {note} as {Role(role).label.lower()}")
    return token


def open_invitations() -> QuerySet[models.Invitation]:
    """An invitation lapses with age, and when its author is no longer an owner."""
    ownership = models.Membership.objects.filter(
        campus=OuterRef("campus"), user=OuterRef("created_by"), role=Role.OWNER
    )
    return models.Invitation.objects.filter(
        Exists(ownership) | Q(created_by__is_superuser=True),
        created_by__is_active=True,
        created_at__gt=timezone.now() - INVITATIONS_LAST,
    ).select_related("campus", "created_by")


def find_invitation(token: str) -> models.Invitation | None:
    return open_invitations().filter(token_hash=hashed(token)).first()


def accept(*, invitation: models.Invitation, user: User) -> None:
    """Also saves a user who is new. Raises DoesNotExist if the link has just been used. It never lowers a role."""
    campus = invitation.campus
    with editing(campus):
        campus.invitations.get(pk=invitation.pk).delete()
        if user.pk is None:
            user.save()
        before = campus.memberships.filter(user=user).first()
        _set_role(
            campus,
            user,
            before,
            max(invitation.role, before.role if before else 0),
            user,
            "Accepted an invitation",
        )


def withdraw(*, campus: models.Campus, invitation_id: int, actor: User) -> None:
    with editing(campus):
        if invitation := campus.invitations.filter(pk=invitation_id).first():
            history.record(campus, actor, f"Withdrew the invitation for {invitation.note}")
            invitation.delete()


def change_role(*, campus: models.Campus, membership_id: int, role: int | None, actor: User) -> None:
    """None removes the member."""
    with editing(campus):
        membership = campus.memberships.get(pk=membership_id)
        owners = campus.memberships.filter(role=Role.OWNER)
        if role != Role.OWNER and list(owners) == [membership]:
            raise ValidationError("A campus needs an owner. Make somebody else one first.")
        _set_role(campus, membership.user, membership, role, actor, "Changed who has access")


def _set_role(
    campus: models.Campus,
    user: User,
    before: models.Membership | None,
    role: int | None,
    actor: User,
    action: str,
) -> None:
    old, new = (
        {"role": Role(each).label} if each else None for each in (before.role if before else None, role)
    )
    if role:
        campus.memberships.update_or_create(user=user, defaults={"role": role})
    elif before:
        before.delete()
    history.record_one(campus, actor, action, "Access", user.get_username(), old, new)


def hashed(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
