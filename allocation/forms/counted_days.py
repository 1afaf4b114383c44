"""The dates of term, and a day to leave out or put back."""

from datetime import date
from typing import Any

from django import forms

from allocation.counts.days import day_text
from allocation.forms.counts import DayField
from allocation.forms.fields import CrispyForm


class TermForm(CrispyForm):
    first = DayField(label="First day of term", required=False)
    last = DayField(label="Last day of term", required=False)

    def clean(self) -> dict[str, Any]:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and first > last:
            self.add_error("last", "The last day is before the first.")
        return self.cleaned_data


class FirstDayForm(CrispyForm):
    """Asked on the Learn page where the dates of term have no first day, which the opening rush needs."""

    first = DayField(label="First day of the term that was counted")

    def __init__(self, *args: Any, last_counted: date, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.last_counted = last_counted

    def clean_first(self) -> date:
        first: date = self.cleaned_data["first"]
        if first > self.last_counted:
            raise forms.ValidationError(f"That is after the last count, on {day_text(self.last_counted)}.")
        return first


class DayForm(CrispyForm):
    # No DayField, since the days of an undated survey are stored before any real date.
    day = forms.DateField(label="A day to leave out", widget=DayField.widget)
    # Without a lot, the choice is for every lot.
    lot_id = forms.IntegerField(required=False, min_value=1, widget=forms.HiddenInput)
    is_used = forms.BooleanField(required=False, widget=forms.HiddenInput)
