"""A campus's colleagues, the one-time links that bring them in, and its API tokens."""

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import ObjectDoesNotExist, ValidationError
from django.db import IntegrityError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from allocation import models
from allocation.forms.accounts import InviteForm, NewAccountForm, RoleForm, TokenForm
from allocation.models import Role
from allocation.services.installation import access, tokens
from allocation.sign_on import INVITATION
from allocation.views.common import link_to, posted, user_of
from allocation.views.roles import for_owners
from allocation.views.saving import saved


@for_owners
def index(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    owner, wants_token, made = user_of(request), "token-name" in request.POST, list[str]()
    form, link = InviteForm(None if wants_token else posted(request)), ""
    if form.is_valid():
        token = access.invite(campus=campus, actor=owner, **form.cleaned_data)
        form, link = InviteForm(), link_to(request, reverse("invitation", args=[token]))
    token_form = TokenForm(request.POST if wants_token else None, campus, owner)
    if saved(
        token_form,
        lambda: made.append(tokens.make_token(campus=campus, actor=owner, **token_form.cleaned_data)),
    ):
        token_form = TokenForm(None, campus, owner)
    context = {
        "campus": campus,
        "section": "access",
        "form": form,
        "link": link,
        "roles": Role.choices,
        "members": campus.memberships.select_related("user").order_by("-role", "user__username"),
        "invitations": access.open_invitations().filter(campus=campus).order_by("pk"),
        "token_form": token_form,
        "new_token": "".join(made),
        "tokens": [(each, _standing(each)) for each in tokens.tokens_of(campus)],
    }
    return render(request, "campus/access.html", context)


def _standing(token: models.Token) -> str:
    """What it may do today."""
    role = access.role_in(token.campus, token.user)
    if tokens.has_expired(token):
        return "Expired"
    if role is None:
        return "No access"
    return (
        "Reads, without people" if role == Role.VIEWER else "Reads and writes" if token.may_write else "Reads"
    )


@require_POST
@for_owners
def revoke(request: HttpRequest, campus: models.Campus, pk: int) -> HttpResponse:
    tokens.revoke(campus=campus, token_id=pk, actor=user_of(request))
    messages.success(request, "Revoked the token.")
    return redirect("access", campus.pk)


@require_POST
@for_owners
def change_role(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    form = RoleForm(request.POST)
    if form.is_valid():
        member, role = form.cleaned_data["member"], form.cleaned_data["role"]
        try:
            access.change_role(campus=campus, membership_id=member, role=role, actor=user_of(request))
            messages.success(request, "Changed their access.")
        except ValidationError as error:
            messages.error(request, error.message)
    still_owner = access.role_in(campus, user_of(request)) == Role.OWNER
    return redirect("access", campus.pk) if still_owner else redirect("home")


@require_POST
@for_owners
def withdraw(request: HttpRequest, campus: models.Campus, pk: int) -> HttpResponse:
    access.withdraw(campus=campus, invitation_id=pk, actor=user_of(request))
    return redirect("access", campus.pk)


@login_not_required
def invitation(request: HttpRequest, token: str) -> HttpResponse:
    if not (found := access.find_invitation(token)):
        return render(request, "accounts/link_used.html", status=404)
    request.session[INVITATION] = token  # for single sign-on, which leaves this page and comes back
    known = request.user.is_authenticated
    form = NewAccountForm(None if known else posted(request))
    if request.method == "POST" and (known or form.is_valid()):
        user = user_of(request) if known else form.save(commit=False)
        try:
            access.accept(invitation=found, user=user)
        except ObjectDoesNotExist:
            return render(request, "accounts/link_used.html", status=404)
        except IntegrityError:
            form.add_error("username", "Somebody has just taken this username.")
        else:
            login(request, user)
            return redirect("campus", found.campus_id)
    return render(request, "accounts/invitation.html", {"invitation": found, "form": form})
