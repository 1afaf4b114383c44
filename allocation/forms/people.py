from typing import Any

from crispy_forms.layout import Div, Fieldset, Layout
from django import forms

from allocation import models
from allocation.forms.fields import CrispyForm, NameField, RecordField
from allocation.planning.inputs.campus import MAX_EMAIL_LENGTH, MAX_RANK, MAX_REASON_LENGTH, Campus
from allocation.planning.inputs.ranks import rank_day
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import tidy
from allocation.reports.sections.accessible import has_accessible_permits
from allocation.reports.sections.people import Outcome, matching, status_labels
from allocation.services.campus.people import STATUSES
from allocation.services.campus.zones import load_zones, zones_by_lot
from allocation.services.storage.loading import by_name


class PersonForm(CrispyForm):
    code = NameField(label="ID", help_text="It links this person's records, so it cannot be changed later.")
    name = NameField(required=False)
    email = forms.CharField(required=False, max_length=MAX_EMAIL_LENGTH)
    building_id = RecordField(label="Building")
    permit_type_id = RecordField(label="Permit type")
    rank = forms.IntegerField(
        help_text="1 is served first. The unranked come last.",
        required=False,
        min_value=0,
        max_value=MAX_RANK,
    )
    current_lot_id = RecordField(label="Current lot", required=False)
    pinned_lot_id = RecordField(
        label="Pin to a lot",
        help_text="They go first in the queue, and count against the lot's limit.",
        required=False,
    )
    pin_reason = forms.CharField(
        label="Reason for the pin",
        help_text="Such as a medical need.",
        required=False,
        max_length=MAX_REASON_LENGTH,
    )

    def __init__(self, data: Any, person: models.Person) -> None:
        super().__init__(data, initial={name: getattr(person, name) for name in self.base_fields})
        campus, lots = person.campus, by_name(person.campus.lots.all())
        self.offer("building_id", by_name(campus.buildings.all()), "Choose…")
        types = [
            t for t in by_name(campus.permit_types.all()) if not t.set_aside or t.pk == person.permit_type_id
        ]
        self.offer("permit_type_id", types, "Choose…")
        zones = zones_by_lot(load_zones(campus))
        notes = {lot.pk: ", ".join(zones.get((lot.name, ""), ())) for lot in lots}
        self.offer("current_lot_id", lots, "None", notes)
        self.offer("pinned_lot_id", lots, "Not pinned", notes)
        if zones:
            self.fields["pinned_lot_id"].help_text += " In a zone, they may get another of its lots."
        if day := rank_day(person.rank or 0):
            self.fields["rank"].help_text = f"This number stands for {day}. The lowest is served first."
        self.fields["code"].disabled = bool(person.pk)
        columns = "field-columns wide"
        self.helper.layout = Layout(
            Div(
                "code",
                "name",
                "email",
                "building_id",
                "permit_type_id",
                "rank",
                "current_lot_id",
                css_class=columns,
            ),
            Fieldset("", Div("pinned_lot_id", "pin_reason", css_class=columns), css_class="subform"),
        )

    def clean(self) -> None:
        values = self.cleaned_data
        values |= {name: tidy(values[name]) for name in ("email", "pin_reason") if name in values}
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

    def __init__(self, data: Any, campus: Campus) -> None:
        super().__init__(data)
        self.campus, zones = campus, Zones(campus)
        fields: dict[str, Any] = self.fields
        for name, places in (
            ("building", campus.building_index),
            ("zone", zones.names),
            ("lot", campus.lot_index),
        ):
            fields[name].choices = [("", "Any"), *((place, place) for place in places)]
        fields["show"].choices = [
            ("", "Everyone"),
            ("waiting", "The waiting list"),
            ("changes", "Moves and losses"),
            *status_labels(zones).items(),
            *[("accessible", "Accessible permits to review")] * has_accessible_permits(campus),
        ]
        if not zones:
            del self.fields["zone"]

    def matching(self, rows: list[Outcome]) -> list[Outcome]:
        return matching(self.campus, rows, **self.cleaned_data) if self.is_valid() else []
