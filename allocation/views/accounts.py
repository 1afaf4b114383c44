from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from allocation.forms.accounts import NewAccountForm
from allocation.services import accounts
from allocation.views.common import posted


@login_not_required
def sign_in(request: HttpRequest) -> HttpResponse:
    context = {"first_start": accounts.setup_token() is not None}
    view = LoginView.as_view(template_name="accounts/login.html", extra_context=context)
    return view(request)  # type: ignore[return-value]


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
