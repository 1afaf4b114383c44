"""Which token may make a request. It is settled before the body is read, and no cookie counts."""

from django.http import HttpRequest
from ninja.security import HttpBearer

from allocation import models
from allocation.api.errors import RefusalError
from allocation.models import Role
from allocation.services.installation import tokens
from allocation.services.installation.access import role_in
from allocation.sign_on.guesses import REMEMBERED_SECONDS, Guesses
from allocation.sign_on.refusals import log_refusal

HEADER = "header.Authorization"


class Token(HttpBearer):
    """The account's role is looked up each time, so a token never outlasts it."""

    def __init__(self, least: Role, writes: bool = False) -> None:
        super().__init__()
        self.least, self.writes = least, writes

    def authenticate(self, request: HttpRequest, token: str) -> models.Token:
        found = _checked(request, token.strip())
        request.user = found.user  # for the log
        tokens.note_use(found)
        role = role_in(found.campus, found.user)
        assert request.resolver_match
        if role is None or found.campus_id != request.resolver_match.kwargs["campus_id"]:
            raise RefusalError("not_found", "path")
        if role < self.least:
            raise RefusalError("role_too_low", HEADER)
        if self.writes and not found.may_write:
            raise RefusalError("token_read_only", HEADER)
        request.role = role  # type: ignore[attr-defined]
        return found


for_viewers, for_editors, for_writers = (
    Token(Role.VIEWER),
    Token(Role.EDITOR),
    Token(Role.EDITOR, writes=True),
)


def token_of(request: HttpRequest) -> models.Token:
    return request.auth  # type: ignore[attr-defined]


def _checked(request: HttpRequest, text: str) -> models.Token:
    """Guesses lock the token that they aim at. Those that aim at none are counted by address, and lock none."""
    if not text:
        raise RefusalError("token_missing", HEADER)
    token = tokens.token_meant(text)
    guesses = Guesses(f"token {token.prefix}" if token else f"tokens from {request.META.get('REMOTE_ADDR')}")
    if guesses.are_used_up:
        log_refusal("too many wrong tokens")
        raise RefusalError("throttled", HEADER, headers={"Retry-After": str(REMEMBERED_SECONDS)})
    if not token or not tokens.is_right(token, text):
        guesses.take()
        log_refusal("the token is wrong")
        raise RefusalError("token_wrong", HEADER)
    if token.is_revoked or not token.user.is_active:
        raise RefusalError("token_revoked", HEADER)
    if tokens.has_expired(token):
        raise RefusalError("token_expired", HEADER)
    return token
