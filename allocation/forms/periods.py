from typing import Any

from crispy_forms.layout import Div, Fieldset, Layout
from django import forms

from allocation import models
from allocation.forms.fields import CrispyForm
from allocation.planning.inputs.presets import Preset
from allocation.services.storage.loading import by_name


class PresetForm(CrispyForm):
    """Asks when each shared type comes, since its name does not say."""

    def __init__(self, data: Any, campus: models.Campus, preset: Preset) -> None:
        super().__init__(data)
        self.types = {f"type_{t.pk}": t for t in by_name(campus.permit_types.filter(reserved=False))}
        choices = [(key, habit.label) for key, habit in preset.habits.items()]
        for key, permit_type in self.types.items():
            self.fields[key] = forms.ChoiceField(label=permit_type.name, choices=choices)
        fields = Div(*self.types, css_class="field-columns wide")
        self.helper.layout = Layout(Fieldset("When do the holders of each permit type come?", fields))

    def clean(self) -> None:
        if not self.types:
            raise forms.ValidationError("Periods are for shared permit types. Add one first.")

    def habits(self) -> dict[int, str]:
        return {permit_type.pk: self.cleaned_data[key] for key, permit_type in self.types.items()}
