"""Forms for a campus and its permit types, lots, buildings and distances."""

import json
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from crispy_forms.bootstrap import InlineCheckboxes
from crispy_forms.layout import HTML, Div, Fieldset, Layout
from django import forms

from allocation import models
from allocation.forms.declared import DeclaredForm, initial_values
from allocation.forms.fields import CoordinatesField, CrispyForm, NameField, RecordField, TypedField
from allocation.planning.inputs.campus import MAX_NOTES_LENGTH, MAX_PEOPLE
from allocation.planning.inputs.differences import distance_text, point_text
from allocation.planning.inputs.fields import (
    BUILDING_FIELDS,
    CAMPUS_FIELDS,
    LOT_FIELDS,
    SECTION_FIELDS,
    TYPE_FIELDS,
    FieldSet,
)
from allocation.planning.inputs.kinds import kind_of
from allocation.services.campus.records import SectionInput
from allocation.services.campus.zones import has_zones
from allocation.services.storage.loading import by_name, location_of
from allocation.tables.cells.typed import typed_distance


class NewCampusForm(DeclaredForm):
    declared = FieldSet(CAMPUS_FIELDS["unit"])
    name = NameField()
    notes = forms.CharField(required=False, max_length=MAX_NOTES_LENGTH, widget=forms.Textarea({"rows": 3}))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["unit"].label, self.fields["unit"].initial = "Distances are in", "m"
        self.order_fields(["name", "unit", "convert", *self.declared.names])


class CampusForm(NewCampusForm):
    declared = CAMPUS_FIELDS
    convert = forms.BooleanField(
        label="If the unit changes, convert the distances already typed",
        help_text="Untick this if the numbers were right and only the unit was wrong.",
        required=False,
        initial=True,
    )

    def __init__(self, data: Any, campus: models.Campus) -> None:
        initial = {"name": campus.name, "notes": campus.notes} | initial_values(CAMPUS_FIELDS, campus)
        super().__init__(data, initial=initial, unit=campus.unit)
        unit, *others = self.usual()
        has_money = campus.currency or campus.permit_types.filter(price__isnull=False).exists()
        folded = self.folded(but=[] if has_money else ["currency"])
        self.helper.layout = Layout("name", unit, "convert", *others, *folded, "notes")


class PermitTypeForm(DeclaredForm):
    declared = TYPE_FIELDS
    name = NameField(help_text="For example Staff, Student or Reserved.")
    also_uses = forms.TypedMultipleChoiceField(
        label="Its holders may also park wherever these may",
        help_text="It follows chains: if Faculty ticks Staff and Staff ticks Student, Faculty may use all three.",
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    fallback_id = RecordField(
        label="Fallback",
        help_text="Under a risk ceiling, those who miss this permit are offered that one, at its price.",
        required=False,
        error_messages={
            "invalid_choice": "That type is set aside, or has been deleted. Choose another fallback."
        },
    )

    def __init__(self, data: Any, permit_type: models.PermitType) -> None:
        initial = {"name": permit_type.name} | initial_values(TYPE_FIELDS, permit_type)
        super().__init__(data, initial=initial, unit=permit_type.campus.unit)
        for name in "show_up", "is_guess":
            self.fields[name].widget.attrs["data-only-for"] = "reserved=shared"
        if permit_type.pk and permit_type.rates.exists():
            self.fields["show_up"].help_text = (
                "This is its highest rate in any period. Changing it scales its rates in all the periods in "
                "proportion; to change just one, go to Periods."
            )
            self.fields["reserved"].help_text = "Making it reserved deletes its rates in the periods."
        for name in "priority", "max_walk", "fallback_id", "wanted":
            self.fields[name].widget.attrs["data-only-for"] = "reserved=shared,reserved"
        campus = permit_type.campus
        self.fields["price"].label = TYPE_FIELDS["price"].label_in(campus.unit, campus.currency)
        cheaper = by_name(campus.permit_types.filter(set_aside=False).exclude(pk=permit_type.pk))
        self.offer("fallback_id", cheaper, "None: they wait")
        self.initial["fallback_id"] = permit_type.fallback_id
        # Once there are lots, and nothing else says who wants a permit.
        wanted = ["wanted"] * (
            campus.lots.exists() and not (campus.buildings.exists() or campus.people.exists())
        )
        if wanted:
            self.fields[
                "wanted"
            ].help_text = "How many people want this permit. With it, a plan needs no buildings."
        folded = self.folded(but=wanted, also=["fallback_id"] * bool(cheaper))
        self.helper.layout = Layout("name", *self.usual(), *wanted, *self._links(permit_type), *folded)

    def _links(self, permit_type: models.PermitType) -> list[Any]:
        """The page shows only the types of the kind that is chosen, and saving refuses the others."""
        others = by_name(permit_type.campus.permit_types.exclude(pk=permit_type.pk))
        self.offer("also_uses", others)
        self.initial["also_uses"] = (
            [each.pk for each in permit_type.also_uses.all()] if permit_type.pk else []
        )
        kinds = {each.pk: kind_of(each) for each in others if not each.set_aside}
        self.fields["also_uses"].widget.attrs["data-kinds"] = json.dumps(kinds)
        has_peers = kind_of(permit_type) in kinds.values() if permit_type.pk else bool(kinds)
        return [InlineCheckboxes("also_uses")] if has_peers or self["also_uses"].value() else []

    def clean_name(self) -> str:
        if ";" in self.cleaned_data["name"]:
            raise forms.ValidationError("Leave out the semicolon: in spreadsheets it separates permit types.")
        return self.cleaned_data["name"]

    def clean_also_uses(self) -> list[int] | None:
        return self.cleaned_data["also_uses"] if self.mentions("also_uses") else None

    def clean(self) -> dict[str, Any]:
        if not self.mentions("fallback_id"):
            self.cleaned_data.pop("fallback_id", None)
        return super().clean()

    def clean_show_up(self) -> float | None:
        show_up = self.cleaned_data["show_up"]
        if self.cleaned_data.get("reserved"):
            return None
        if show_up is None:
            raise forms.ValidationError(
                "A shared permit needs a show-up rate. If you have no count, start with 70."
            )
        return show_up


class SectionForm(DeclaredForm):
    declared = SECTION_FIELDS
    permit_types = forms.TypedMultipleChoiceField(
        label="Permit types that may use these spaces",
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Tick at least one permit type."},
    )

    def __init__(
        self, *args: Any, types: Sequence[models.PermitType], has_zones: bool = False, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["permit_types"]
        field.choices = [(permit_type.pk, permit_type.name) for permit_type in types]
        zone = ["permit_zone"] * has_zones
        self.helper.layout = Layout(
            InlineCheckboxes("permit_types"),
            Div(*self.usual(), *zone, css_class="field-columns"),
            *self.folded(
                "Show-up and daily swing here" if zone else "Show-up, daily swing and zone here", but=zone
            ),
            "DELETE",
        )


class BaseSectionFormSet(forms.BaseFormSet):
    def add_fields(self, form: forms.BaseForm, index: int | None) -> None:
        super().add_fields(form, index)
        form.fields["DELETE"].label = "Remove this section"


class LotForm(DeclaredForm):
    """The lot's name, and a form for each of its sections."""

    declared = LOT_FIELDS
    name = NameField()
    location = CoordinatesField(label="Coordinates (optional)")

    def __init__(self, data: Any, lot: models.Lot) -> None:
        own = {"name": lot.name, "location": point_text(location_of(lot))} | initial_values(LOT_FIELDS, lot)
        super().__init__(data, initial=own, unit=lot.campus.unit)
        self.helper.layout = Layout("name", "location", *self.usual(), *self.folded())
        stored = lot.sections.prefetch_related("permit_types").order_by("pk") if lot.pk else []
        initial = [
            {
                "permit_types": sorted(permit_type.pk for permit_type in section.permit_types.all()),
                **initial_values(SECTION_FIELDS, section),
            }
            for section in stored
        ]
        formset = forms.formset_factory(
            SectionForm, BaseSectionFormSet, extra=0 if initial else 1, can_delete=True
        )
        types = by_name(lot.campus.permit_types.all())
        self.sections = formset(
            data,
            initial=None if data else initial,
            prefix="sections",
            form_kwargs={
                "types": types,
                "unit": lot.campus.unit,
                "stored": initial,
                "has_zones": has_zones(lot.campus),
            },
        )

    def is_valid(self) -> bool:
        return all([super().is_valid(), self.sections.is_valid()])

    def cleaned_sections(self) -> list[SectionInput]:
        return [
            SectionInput(
                frozenset(section["permit_types"]),
                section["spaces"],
                section.get("permit_limit"),
                {name: section[name] for name in SECTION_FIELDS.names if name in section},
            )
            for section in (form.cleaned_data for form in self.sections)
            if section and not section["DELETE"]
        ]


class BuildingForm(DeclaredForm):
    declared = BUILDING_FIELDS
    name = NameField()
    location = CoordinatesField(label="Coordinates (optional)")

    def __init__(self, data: Any, building: models.Building) -> None:
        own = {"name": building.name, "location": point_text(location_of(building))}
        super().__init__(data, initial=own | initial_values(BUILDING_FIELDS, building))
        counts = dict(building.headcounts.values_list("permit_type", "count")) if building.pk else {}
        self.counted = building.campus.people.exists()
        types = [] if self.counted else by_name(building.campus.permit_types.all())
        types = [each for each in types if not each.set_aside or counts.get(each.pk)]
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
        self.helper.layout.extend(self.folded())

    def cleaned_headcounts(self) -> dict[int, int] | None:
        if self.counted:
            return None
        counts = {permit_type.pk: self.cleaned_data[key] for key, permit_type in self.types.items()}
        return {pk: count for pk, count in counts.items() if count is not None}


class DistanceField(TypedField):
    def __init__(self, *, unit: str, **kwargs: Any) -> None:
        super().__init__(partial(typed_distance, unit=unit), required=False, **kwargs)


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
