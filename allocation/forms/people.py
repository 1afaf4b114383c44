from collections.abc import Collection
from typing import Any

from crispy_forms.layout import Div, Fieldset, Layout
from django import forms

from allocation import models
from allocation.forms.declared import form_field
from allocation.forms.fields import CrispyForm, NameField, RecordField
from allocation.planning.inputs.campus import NO_BUILDING, Campus
from allocation.planning.inputs.person_fields import AS_SHOWN, PersonField
from allocation.planning.inputs.ranks import rank_day
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import MAX_NAME_LENGTH, tidy
from allocation.reports.sections.accessible import has_accessible_permits
from allocation.reports.sections.people import Outcome, matching, status_labels
from allocation.services.campus.people import NOWHERE, STATUSES
from allocation.services.campus.zones import load_zones, zones_by_lot
from allocation.services.storage.loading import by_name, choice_codes

# A person's zone follows from their lot, and kept columns come from a file, so neither is typed.
_TYPED = [field for field in AS_SHOWN if field.kind not in ("zone", "columns")]
_PIN = "pinned_lot_id", "pin_reason"
_RARE = [field.attribute for field in _TYPED if field.rare]


def _form_field(field: PersonField) -> forms.Field:
    options: dict[str, Any] = {"label": field.label, "help_text": field.help, "required": field.required}
    if field.kind == "record":
        return RecordField(**options)
    if field.kind == "name":
        return NameField(**options)
    if field.kind == "text":
        return forms.CharField(max_length=int(field.most), **options)
    if field.kind == "places":
        return forms.CharField(max_length=int(field.most) * (MAX_NAME_LENGTH + 2), **options)
    return form_field(field)


class PersonForm(CrispyForm):
    def __init__(self, data: Any, person: models.Person) -> None:
        super().__init__(
            data, initial={field.attribute: getattr(person, field.attribute) for field in _TYPED}
        )
        campus, zones = person.campus, zones_by_lot(load_zones(person.campus))
        records: dict[str, list[Any]] = {
            "buildings": by_name(campus.buildings.all()),
            "permit_types": [
                t
                for t in by_name(campus.permit_types.all())
                if not t.set_aside or t.pk in (person.permit_type_id, person.current_type_id)
            ],
            "lots": by_name(campus.lots.all()),
        }
        notes = {"lots": {lot.pk: ", ".join(zones.get((lot.name, ""), ())) for lot in records["lots"]}}
        for field in _TYPED:
            self.fields[field.attribute] = _form_field(field)
            if table := field.refers_to:
                self.offer(field.attribute, records[table], field.unchosen, notes.get(table, {}))
        if person.choices:
            self.initial["choices"] = "; ".join(choice_codes(campus).choices(person.choices))
        if not records["buildings"]:
            self.fields["building_id"].widget = forms.HiddenInput()
        if zones:
            self.fields["pinned_lot_id"].help_text += " In a zone, they may get another of its lots."
            self.fields["choices"].help_text += " A choice may also be a zone."
        if day := rank_day(person.rank or 0):
            self.fields["rank"].help_text = f"This number stands for {day}. The lowest is served first."
        self.fields["code"].disabled = bool(person.pk)
        columns = "field-columns wide"
        self.helper.layout = Layout(
            Div(*(name for name in self.fields if name not in (*_PIN, *_RARE)), css_class=columns),
            *self.fold("Choices, own priority and type held", _RARE, f"{columns} first-wide"),
            Fieldset("", Div(*_PIN, css_class=columns), css_class="subform"),
        )

    def clean(self) -> None:
        values = self.cleaned_data
        for name in {"building_id", *_RARE} - set(self.data):  # a script's post may not know of them
            values.pop(name, None)
        texts = [field.attribute for field in _TYPED if field.kind == "text"]
        values |= {name: tidy(values[name]) for name in texts if name in values}
        if values.get("pinned_lot_id") and values.get("pin_reason") == "":
            self.add_error("pin_reason", "Give a reason, so that the pin can be defended later.")


class EraseForm(CrispyForm):
    code = NameField(label="ID of the person to erase")


class PeopleFilterForm(CrispyForm):
    text = forms.CharField(
        label="Name, ID or email", required=False, max_length=200, widget=forms.SearchInput
    )
    building = RecordField(required=False)
    permit_type = RecordField(required=False)
    current_lot = RecordField(required=False)
    status = forms.ChoiceField(
        label="Show",
        choices=[("", "Everyone"), *((key, label) for key, (label, _) in STATUSES.items())],
        required=False,
    )

    def __init__(self, data: Any, campus: models.Campus) -> None:
        super().__init__(data)
        self.offer("building", by_name(campus.buildings.all()), "Any")
        fields: dict[str, Any] = self.fields
        self.has_buildings = len(fields["building"].choices) > 1
        if not self.has_buildings:
            del fields["building"]
        elif self["building"].data == str(NOWHERE) or campus.people.filter(building=None).exists():
            anywhere, *buildings = fields["building"].choices
            fields["building"].choices = [anywhere, (NOWHERE, NO_BUILDING), *buildings]
        if not campus.permit_types.exclude(fallback=None).exists():
            fields["status"].choices = [pair for pair in fields["status"].choices if pair[0] != "fallback"]
        self.offer("permit_type", by_name(campus.permit_types.all()), "Any")
        self.offer("current_lot", by_name(campus.lots.all()), "Any")
        self.zones = load_zones(campus)
        if self.zones:
            choices = [("", "Any"), *((name, name) for name in self.zones.names)]
            self.fields["zone"] = forms.ChoiceField(label="Current zone", choices=choices, required=False)
            self.order_fields(["text", "building", "permit_type", "zone"])


class OutcomeFilterForm(CrispyForm):
    text = forms.CharField(
        label="Name, ID or email", required=False, max_length=200, widget=forms.SearchInput
    )
    building = forms.ChoiceField(required=False)
    zone = forms.ChoiceField(required=False)
    lot = forms.ChoiceField(required=False)
    show = forms.ChoiceField(required=False)
    waiting_for = forms.ChoiceField(label="Waiting list for", required=False)

    def __init__(self, data: Any, campus: Campus, waiting_lists: Collection[str] = ()) -> None:
        super().__init__(data)
        self.campus, zones = campus, Zones(campus)
        fields: dict[str, Any] = self.fields
        for name, places in (
            (
                "building",
                campus.origin_index
                if any(b == NO_BUILDING for b, _ in campus.demand)
                else campus.building_index,
            ),
            ("zone", zones.names),
            ("lot", campus.lot_index),
            ("waiting_for", waiting_lists),
        ):
            fields[name].choices = [("", "Any"), *((place, place) for place in places)]
        fields["show"].choices = [
            ("", "Everyone"),
            ("waiting", "The waiting list"),
            ("changes", "Moves and losses"),
            *status_labels(zones).items(),
            *[("accessible", "Accessible permits to review")] * has_accessible_permits(campus),
        ]
        for name, is_used in ("building", campus.has_walks), ("zone", zones), ("waiting_for", waiting_lists):
            if not is_used:
                del self.fields[name]

    def matching(self, rows: list[Outcome]) -> list[Outcome]:
        return matching(self.campus, rows, **self.cleaned_data) if self.is_valid() else []
