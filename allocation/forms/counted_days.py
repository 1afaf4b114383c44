"""The dates of term, and a day to leave out or put back."""

from typing import Any

from django import forms

from allocation.forms.fields import CrispyForm


def _day_field(label: str, required: bool = False) -> forms.DateField:
    return forms.DateField(
        label=label, required=required, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d")
    )


class TermForm(CrispyForm):
    first = _day_field("First day of term")
    last = _day_field("Last day of term")

    def clean(self) -> dict[str, Any]:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and first > last:
            self.add_error("last", "The last day is before the first.")
        return self.cleaned_data


class DayForm(CrispyForm):
    day = _day_field("A day to leave out", required=True)
    # Without a lot, the choice is for every lot.
    lot_id = forms.IntegerField(required=False, min_value=1, widget=forms.HiddenInput)
    is_used = forms.BooleanField(required=False, widget=forms.HiddenInput)
