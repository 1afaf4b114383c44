"""Fields and a base that the forms share."""

from typing import Any

from crispy_forms.helper import FormHelper
from django import forms

from allocation.planning.names import MAX_NAME_LENGTH, tidy
from allocation.reports.formats import as_percentage, exact


class CrispyForm(forms.Form):
    """The page supplies the form element and its buttons."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.helper = FormHelper()
        self.helper.form_tag = False
        self.helper.disable_csrf = True


class NameField(forms.CharField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=MAX_NAME_LENGTH, **kwargs)

    def to_python(self, value: Any) -> str:
        return tidy(super().to_python(value) or "")


class PercentField(forms.FloatField):
    """Shown and bounded as 70, cleaned to 0.7. Give its initial value through `percent_text`."""

    def clean(self, value: Any) -> float | None:
        percentage = super().clean(value)
        return None if percentage is None else round(percentage / 100, 12)


def percent_text(share: float | None) -> str:
    return "" if share is None else exact(as_percentage(share))


def number_text(number: float | None) -> str:
    return "" if number is None else exact(number)
