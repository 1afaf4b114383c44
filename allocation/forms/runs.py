from typing import Any

from django import forms
from django.utils.html import format_html

from allocation import models
from allocation.forms.fields import CrispyForm, NameField, PercentField, percent_text
from allocation.planning.plan import METHODS, Options
from allocation.reports.words import METHOD_NAMES, METHOD_SENTENCES


class RunForm(CrispyForm):
    method = forms.ChoiceField(
        label="How many permits to issue",
        choices=[
            (method, format_html("<b>{}</b> <span>{}</span>", METHOD_NAMES[method], METHOD_SENTENCES[method]))
            for method in METHODS
        ],
        widget=forms.RadioSelect,
    )
    max_risk = PercentField(
        label="Highest chance of overflow (%)",
        help_text="5% is about one working day a month.",
        min_value=0,
        max_value=99,
        required=False,
        widget=forms.NumberInput({"data-only-for": "method=ceiling"}),
    )
    name = NameField(label="Name for this run (optional)", required=False)

    def __init__(self, data: Any, campus: models.Campus) -> None:
        super().__init__(data, initial={"method": campus.method, "max_risk": percent_text(campus.max_risk)})
        self.campus = campus

    def clean_max_risk(self) -> float:
        max_risk = self.cleaned_data["max_risk"]
        if max_risk is None and self.cleaned_data.get("method") == "ceiling":
            raise forms.ValidationError("Give the highest chance of overflow that you accept, such as 5.")
        return self.campus.max_risk if max_risk is None else max_risk

    def options(self) -> Options:
        return Options(self.cleaned_data["method"], self.cleaned_data["max_risk"])
