"""Forms for a campus and its permit types, lots, buildings and distances."""

from collections.abc import Mapping, Sequence
from typing import Any

from crispy_forms.bootstrap import InlineCheckboxes
from crispy_forms.layout import HTML, Div, Fieldset, Layout
from django import forms

from allocation import models
from allocation.forms.fields import (
    CoordinatesField,
    CrispyForm,
    NameField,
    ShowUpField,
    number_text,
    percent_text,
)
from allocation.planning.campus import (
    MAX_DETOUR_FACTOR,
    MAX_DISTANCE,
    MAX_NOTES_LENGTH,
    MAX_PEOPLE,
    MAX_PRIORITY,
    MAX_SPACES,
)
from allocation.planning.differences import distance_text, point_text
from allocation.services.loading import by_name, location_of
from allocation.services.records import SectionInput
from allocation.tables.typed import typed_distance


class NewCampusForm(CrispyForm):
    name = NameField()
    unit = forms.ChoiceField(
        label="Distances are in",
        choices=[("m", "Metres"), ("ft", "Feet")],
        initial="m",
        widget=forms.RadioSelect,
    )
    notes = forms.CharField(required=False, max_length=MAX_NOTES_LENGTH, widget=forms.Textarea({"rows": 3}))


class CampusForm(NewCampusForm):
    convert = forms.BooleanField(
        label="If the unit changes, convert the distances already typed",
        help_text="Untick this if the numbers were right and only the unit was wrong.",
        required=False,
        initial=True,
    )
    detour_factor = forms.FloatField(
        help_text="A distance that is neither typed nor routed is the straight line times this. 1.35 is typical.",
        min_value=1,
        max_value=MAX_DETOUR_FACTOR,
    )
    field_order = ["name", "unit", "convert", "detour_factor"]

    def __init__(self, data: Any, campus: models.Campus) -> None:
        super().__init__(
            data, initial={name: getattr(campus, name) for name in ("name", "unit", "detour_factor", "notes")}
        )


class PermitTypeForm(CrispyForm):
    name = NameField(help_text="For example Staff, Student or Reserved.")
    reserved = forms.TypedChoiceField(
        label="Kind",
        choices=[
            ("shared", "Shared: more permits than spaces, since not everyone comes every day"),
            ("reserved", "Reserved: one holder for each space, never oversold"),
        ],
        coerce=lambda kind: kind == "reserved",
        widget=forms.RadioSelect,
    )
    show_up = ShowUpField(required=False)
    priority = forms.IntegerField(
        help_text="When permits run short, priority 1 is served first, then 2, and so on.",
        min_value=1,
        max_value=MAX_PRIORITY,
    )
    max_walk = forms.FloatField(
        help_text="Holders are never sent farther than this. Leave it empty for no limit.",
        required=False,
        min_value=0,
        max_value=MAX_DISTANCE,
    )

    def __init__(self, data: Any, permit_type: models.PermitType) -> None:
        initial = {
            "name": permit_type.name,
            "reserved": "reserved" if permit_type.reserved else "shared",
            "show_up": percent_text(permit_type.show_up),
            "priority": permit_type.priority,
            "max_walk": number_text(permit_type.max_walk),
        }
        super().__init__(data, initial=initial)
        self.fields["max_walk"].label = f"Longest walk ({permit_type.campus.unit})"
        self.fields["show_up"].widget.attrs["data-only-for"] = "reserved=shared"

    def clean_name(self) -> str:
        if ";" in self.cleaned_data["name"]:
            raise forms.ValidationError("Leave out the semicolon: in spreadsheets it separates permit types.")
        return self.cleaned_data["name"]

    def clean_show_up(self) -> float | None:
        show_up = self.cleaned_data["show_up"]
        if self.cleaned_data.get("reserved"):
            return None
        if show_up is None:
            raise forms.ValidationError(
                "A shared permit needs a show-up rate. If you have no count, start with 70."
            )
        return show_up


class SectionForm(CrispyForm):
    permit_types = forms.TypedMultipleChoiceField(
        label="Permit types that may use these spaces",
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Tick at least one permit type."},
    )
    spaces = forms.IntegerField(min_value=0, max_value=MAX_SPACES)
    permit_limit = forms.IntegerField(
        help_text="Leave it empty to have it worked out.", required=False, min_value=0, max_value=MAX_PEOPLE
    )

    def __init__(self, *args: Any, types: Sequence[models.PermitType], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["permit_types"]
        field.choices = [(permit_type.pk, permit_type.name) for permit_type in types]
        self.helper.layout = Layout(
            InlineCheckboxes("permit_types"),
            Div("spaces", "permit_limit", css_class="field-columns"),
            "DELETE",
        )


class BaseSectionFormSet(forms.BaseFormSet):
    def add_fields(self, form: forms.BaseForm, index: int | None) -> None:
        super().add_fields(form, index)
        form.fields["DELETE"].label = "Remove this section"


class LotForm(CrispyForm):
    """The lot's name, and a form for each of its sections."""

    name = NameField()
    location = CoordinatesField(label="Coordinates (optional)")

    def __init__(self, data: Any, lot: models.Lot) -> None:
        super().__init__(data, initial={"name": lot.name, "location": point_text(location_of(lot))})
        stored = lot.sections.prefetch_related("permit_types").order_by("pk") if lot.pk else []
        initial = [
            {
                "permit_types": sorted(permit_type.pk for permit_type in section.permit_types.all()),
                "spaces": section.spaces,
                "permit_limit": section.permit_limit,
            }
            for section in stored
        ]
        formset = forms.formset_factory(
            SectionForm, BaseSectionFormSet, extra=0 if initial else 1, can_delete=True
        )
        types = by_name(lot.campus.permit_types.all())
        self.sections = formset(
            data, initial=None if data else initial, prefix="sections", form_kwargs={"types": types}
        )

    def is_valid(self) -> bool:
        return all([super().is_valid(), self.sections.is_valid()])

    def cleaned_sections(self) -> list[SectionInput]:
        return [
            SectionInput(frozenset(section["permit_types"]), section["spaces"], section["permit_limit"])
            for section in (form.cleaned_data for form in self.sections)
            if section and not section["DELETE"]
        ]


class BuildingForm(CrispyForm):
    name = NameField()
    location = CoordinatesField(label="Coordinates (optional)")

    def __init__(self, data: Any, building: models.Building) -> None:
        super().__init__(data, initial={"name": building.name, "location": point_text(location_of(building))})
        counts = dict(building.headcounts.values_list("permit_type", "count")) if building.pk else {}
        self.counted = building.campus.people.exists()
        types = [] if self.counted else by_name(building.campus.permit_types.all())
        self.types = {f"type_{permit_type.pk}": permit_type for permit_type in types}
        for key, permit_type in self.types.items():
            self.initial[key] = counts.get(permit_type.pk)
            self.fields[key] = forms.IntegerField(
                label=permit_type.name, required=False, min_value=0, max_value=MAX_PEOPLE
            )
        self.helper.layout = Layout("name", "location")
        if self.types:
            fields = Div(*self.types, css_class="field-columns")
            self.helper.layout.append(Fieldset("People who want a permit", fields))
        if self.counted:
            self.helper.layout.append(HTML("<p>Its headcounts come from the list of people.</p>"))

    def cleaned_headcounts(self) -> dict[int, int] | None:
        if self.counted:
            return None
        counts = {permit_type.pk: self.cleaned_data[key] for key, permit_type in self.types.items()}
        return {pk: count for pk, count in counts.items() if count is not None}


class DistanceField(forms.CharField):
    def __init__(self, *, unit: str, **kwargs: Any) -> None:
        super().__init__(required=False, **kwargs)
        self.unit = unit

    def clean(self, value: Any) -> float:
        text = super().clean(value)
        try:
            return typed_distance(text, self.unit)
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error


class BuildingDistancesForm(CrispyForm):
    def __init__(self, data: Any, building: models.Building) -> None:
        super().__init__(data)
        stored = dict(building.distances.values_list("lot", "length"))
        self.lots = {f"lot_{lot.pk}": lot for lot in by_name(building.campus.lots.all())}
        for key, lot in self.lots.items():
            length = stored.get(lot.pk, float("nan"))
            self.initial[key] = distance_text(float("inf") if length is None else length)
            self.fields[key] = DistanceField(label=lot.name, unit=building.campus.unit)
        self.helper.layout = Layout(Div(*self.lots, css_class="field-columns"))

    def cleaned_distances(self) -> Mapping[int, float]:
        """Only those that differ from what is stored, so that showing a long decimal never rounds it."""
        sent = [key for key in self.changed_data if key in self.data]
        return {self.lots[key].pk: self.cleaned_data[key] for key in sent}
