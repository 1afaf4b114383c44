"""Whose sign-on is whose. A subject names a person only at its own issuer.

An identity is allauth's SocialAccount, with the issuer as `provider` and a digest of the subject as `uid`.
"""

import hashlib
from collections import Counter

from allauth.socialaccount.models import SocialAccount
from django.conf import settings
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.contrib.auth.models import User
from django.db import transaction


def issuer_at(address: str) -> str:
    """One spelling, cut to the column's width."""
    return address.removesuffix("/.well-known/openid-configuration").rstrip("/")[:200]


def current_issuer() -> str:
    return issuer_at(settings.OIDC_ISSUER)


def digest(subject: str) -> str:
    """A subject may be an email address, or longer than the column."""
    return hashlib.sha256(subject.encode()).hexdigest()


def is_connected(user: User) -> bool:
    return SocialAccount.objects.filter(user=user, provider=current_issuer()).exists()


def left_behind(**filters: str) -> dict[str, int]:
    """By issuer, how many identities are of no use with the current one."""
    others = SocialAccount.objects.filter(**filters).exclude(provider=current_issuer())
    return dict(Counter(others.order_by("provider").values_list("provider", flat=True)))


def locked_out() -> dict[int, str]:
    """By id, the last issuer of each active account with no password and no identity at the current issuer."""
    waiting = SocialAccount.objects.filter(
        user__is_active=True, user__password__startswith=UNUSABLE_PASSWORD_PREFIX
    ).exclude(user__socialaccount__provider=current_issuer())
    return dict(waiting.order_by("pk").values_list("user_id", "provider"))


@transaction.atomic
def move(*, old_issuer: str) -> tuple[int, list[User]]:
    """To the current issuer. Returns how many moved, and those whose subject has another account there by now."""
    moved, stayed, issuer = 0, [], current_issuer()
    for identity in SocialAccount.objects.filter(provider=old_issuer).exclude(provider=issuer).order_by("pk"):
        there, _ = SocialAccount.objects.get_or_create(
            provider=issuer, uid=identity.uid, defaults={"user": identity.user}
        )
        if there.user == identity.user:
            identity.delete()
            moved += 1
        else:
            stayed.append(identity.user)
    return moved, stayed
