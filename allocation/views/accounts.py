"""Logging in, the first administrator, and one's own account."""

from allauth.socialaccount.providers.oauth2.views import OAuth2CallbackView, OAuth2LoginView
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView, PasswordResetConfirmView
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from requests import RequestException

from allocation.forms.accounts import ChangePasswordForm, LoginForm, NewAccountForm, NewPasswordForm
from allocation.services.installation import accounts, identities
from allocation.sign_on.exchange import PROVIDER_ID, Exchange
from allocation.sign_on.refusals import Refused, refuse_for
from allocation.views.common import posted, user_of


@login_not_required
def sign_in(request: HttpRequest) -> HttpResponse:
    context = {"first_start": accounts.setup_token() is not None}
    view = LoginView.as_view(template_name="accounts/login.html", form_class=LoginForm, extra_context=context)
    return view(request)  # type: ignore[return-value]


@login_not_required
def sign_on(request: HttpRequest, provider_id: str, returning: bool = False) -> HttpResponse:
    if request.method != "POST" and not returning:
        return redirect("login")
    if provider_id != PROVIDER_ID or not settings.OIDC_ISSUER:
        raise Http404
    view = OAuth2CallbackView if returning else OAuth2LoginView
    try:
        return view.adapter_view(Exchange(request, provider_id))(request)
    except (Refused, RequestException) as error:
        return refuse_for(request, error)


@login_not_required
def setup(request: HttpRequest, token: str) -> HttpResponse:
    if not accounts.is_setup_token(token):
        return render(request, "accounts/link_used.html", status=404)
    form = NewAccountForm(posted(request))
    if form.is_valid():
        user = accounts.create_first_administrator(
            token=token, username=form.cleaned_data["username"], password=form.cleaned_data["password1"]
        )
        login(request, user)
        return redirect("home")
    return render(request, "accounts/setup.html", {"form": form})


reset_password = PasswordResetConfirmView.as_view(
    template_name="accounts/reset.html",
    form_class=NewPasswordForm,
    post_reset_login=True,
    success_url=reverse_lazy("home"),
)


def account(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    form = ChangePasswordForm(user, posted(request))
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, "Changed your password.")
        return redirect("home")
    context = {"form": form, "connected": identities.is_connected(user)}
    return render(request, "accounts/account.html", context)
