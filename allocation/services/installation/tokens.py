"""API tokens. Each speaks for one account in one campus, and is kept only as a hash."""

import secrets
from contextlib import suppress
from datetime import date, timedelta

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import OperationalError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from allocation import models
from allocation.services.counts.issued import now_at
from allocation.services.installation.access import hashed, role_in
from allocation.services.storage import history
from allocation.services.storage.database import editing

START = "pa_"  # by which a scanner can tell a leaked token
PREFIX_LENGTH = 15  # the part that says which token is meant, as a username does
USE_NOTED_EVERY = timedelta(minutes=1)


def make_token(
    *,
    campus: models.Campus,
    user: User,
    name: str,
    may_write: bool,
    actor: User,
    last_day: date | None = None,
) -> str:
    """Returns the token itself, which cannot be had again."""
    text = START + secrets.token_hex(30)
    with editing(campus):
        if not user.is_active:
            raise ValidationError(f"The account {user} is switched off.")
        if role_in(campus, user) is None:
            raise ValidationError(f"{user} has no access to {campus}. Invite them first.")
        campus.tokens.create(
            user=user,
            name=name,
            may_write=may_write,
            last_day=last_day,
            prefix=text[:PREFIX_LENGTH],
            token_hash=hashed(text),
        )
        kind = "writing" if may_write else "read-only"
        history.record(campus, actor, f"Made the {kind} token {name} for {user}")
    return text


def revoke(*, campus: models.Campus, token_id: int, actor: User) -> None:
    """Its record stays, so that a script which still sends it is told why it fails."""
    with editing(campus):
        if token := tokens_of(campus).filter(pk=token_id).first():
            campus.tokens.filter(pk=token_id).update(is_revoked=True)
            history.record(campus, actor, f"Revoked the token {token.name} of {token.user}")


def tokens_of(campus: models.Campus) -> QuerySet[models.Token]:
    return campus.tokens.filter(is_revoked=False).select_related("user").order_by("pk")


def token_meant(text: str) -> models.Token | None:
    """By its prefix alone: `is_right` checks the rest."""
    prefix = text[:PREFIX_LENGTH]
    known = models.Token.objects.select_related("user", "campus")
    return known.filter(prefix=prefix).first() if prefix.isprintable() else None


def is_right(token: models.Token, text: str) -> bool:
    return constant_time_compare(token.token_hash, hashed(text))


def has_expired(token: models.Token) -> bool:
    return token.last_day is not None and token.last_day < now_at(token.campus).date()


def note_use(token: models.Token) -> None:
    """Seldom, since SQLite has one writer at a time. A full disk must not stop a script from reading."""
    now = timezone.now()
    if token.last_used_at is None or now - token.last_used_at >= USE_NOTED_EVERY:
        with suppress(OperationalError):
            models.Token.objects.filter(pk=token.pk).update(last_used_at=now)
