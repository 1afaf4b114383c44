from typing import Any

from django import forms

from allocation.forms.fields import CrispyForm
from allocation.planning.inputs.campus import MAX_PERMIT_LIMIT, Campus
from allocation.planning.names import natural_key
from allocation.planning.suggesting.conversions import open_types
from allocation.planning.suggesting.suggestion import Scope


class ScopeForm(CrispyForm):
    """It offers the run's own names, whatever has become of the campus."""

    permit_types = forms.MultipleChoiceField(
        label="Permit types to leave alone",
        help_text="Set-aside and accessible spaces always are.",
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    lots = forms.MultipleChoiceField(
        label="Lots to leave alone", required=False, widget=forms.CheckboxSelectMultiple
    )
    most_spaces = forms.IntegerField(
        label="Most spaces to re-sign",
        help_text="In one suggestion.",
        required=False,
        min_value=1,
        max_value=MAX_PERMIT_LIMIT,
    )

    def __init__(self, data: Any, campus: Campus, scope: Scope) -> None:
        super().__init__(data, initial=scope._asdict())
        for name, names in (
            ("permit_types", open_types(campus)),
            ("lots", sorted(campus.open_lots, key=natural_key)),
        ):
            field: Any = self.fields[name]
            field.choices = [(each, each) for each in names]

    def scope(self) -> Scope:
        return Scope(**self.cleaned_data)
