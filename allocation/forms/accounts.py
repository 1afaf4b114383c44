from typing import Any

from allauth.account.adapter import get_adapter
from django import forms
from django.contrib.auth.forms import (
    AuthenticationForm,
    PasswordChangeForm,
    SetPasswordForm,
    UserCreationForm,
)
from django.contrib.auth.models import User
from django.db.models import Q

from allocation import models
from allocation.forms.counts import DayField
from allocation.forms.fields import CrispyForm, NameField
from allocation.models import Role
from allocation.services.counts.issued import now_at


class NewAccountForm(UserCreationForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["username"].help_text = "Letters, digits and @ . + - _"
        _reword(self.fields["password1"], self.fields["password2"])


class LoginForm(AuthenticationForm):
    error_messages = AuthenticationForm.error_messages | {
        "invalid_login": "The username or the password is wrong.",
        "inactive": "This account has been switched off. Ask an administrator.",
    }

    def clean(self) -> dict[str, Any]:
        """Through allauth, which refuses an account for a while after too many wrong passwords."""
        if not self.errors:
            self.user_cache = get_adapter(self.request).authenticate(self.request, **self.cleaned_data)
            if self.user_cache is None:
                raise self.get_invalid_login_error()
            self.confirm_login_allowed(self.user_cache)
        return self.cleaned_data


class NewPasswordForm(SetPasswordForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _reword(self.fields["new_password1"], self.fields["new_password2"])


class ChangePasswordForm(NewPasswordForm, PasswordChangeForm):
    pass


class InviteForm(CrispyForm):
    note = NameField(label="Who is it for?", help_text="Only a reminder for you.")
    role = forms.TypedChoiceField(
        coerce=int,
        initial=Role.VIEWER,
        widget=forms.RadioSelect,
        choices=[
            (Role.VIEWER, "Viewer: sees plans and reports, but no named people"),
            (Role.EDITOR, "Editor: also changes the inputs and people, runs and publishes"),
            (Role.OWNER, "Owner: also gives access, erases people and deletes the campus"),
        ],
    )


class TokenForm(CrispyForm):
    name = NameField(
        label="Name", help_text="Such as Permit system. The history shows it beside the token's changes."
    )
    user = forms.ModelChoiceField(
        User.objects.none(),
        label="Account",
        empty_label=None,
        help_text="The token can never do more than this account.",
    )
    last_day = DayField(label="Last day (optional)", required=False)
    may_write = forms.BooleanField(label="It may also import, send counts, run and publish", required=False)

    def __init__(self, data: Any, campus: models.Campus, owner: User) -> None:
        super().__init__(data, initial={"user": owner}, prefix="token")
        self.campus = campus
        accounts = User.objects.filter(Q(memberships__campus=campus) | Q(pk=owner.pk), is_active=True)
        self.fields["user"].queryset = accounts.distinct().order_by("username")  # type: ignore[attr-defined]

    def clean_last_day(self) -> Any:
        day = self.cleaned_data["last_day"]
        if day and day < now_at(self.campus).date():
            raise forms.ValidationError("This day has passed. Give a later one, or none.")
        return day


class RoleForm(forms.Form):
    member = forms.IntegerField(min_value=1, max_value=2**62)
    role = forms.TypedChoiceField(choices=Role.choices, coerce=int, empty_value=None, required=False)


def _reword(password: forms.Field, again: forms.Field) -> None:
    password.help_text = "At least 10 characters."
    again.label, again.help_text = "Password again", ""
