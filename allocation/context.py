"""What every template knows."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest

from allocation.models import Role


def access(request: HttpRequest) -> dict[str, Any]:
    role = getattr(request, "role", 0)
    return {
        "can_edit": role >= Role.EDITOR,
        "is_owner": role >= Role.OWNER,
        "sign_on_name": settings.OIDC_ISSUER and settings.OIDC_NAME,
    }
