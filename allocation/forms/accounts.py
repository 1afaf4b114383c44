from typing import Any

from django.contrib.auth.forms import UserCreationForm


class NewAccountForm(UserCreationForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["username"].help_text = "Letters, digits and @ . + - _"
        self.fields["password1"].help_text = "At least 10 characters."
        self.fields["password2"].label = "Password again"
        self.fields["password2"].help_text = ""
