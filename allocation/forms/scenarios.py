"""A form for each kind of change that a what-if can make."""

import math
import re
from dataclasses import replace
from typing import Any

from django import forms

from allocation import models
from allocation.forms.declared import form_field
from allocation.forms.fields import (
    CoordinatesField,
    CrispyForm,
    NameField,
    RecordField,
    ShareField,
    ShowUpField,
    percent_text,
)
from allocation.planning.inputs.campus import MAX_DISTANCE, MAX_SPACES
from allocation.planning.inputs.fields import CAMPUS_FIELDS, LOT_FIELDS, TYPE_FIELDS
from allocation.planning.inputs.kinds import mixed_kinds
from allocation.planning.names import name_key, suggestion
from allocation.planning.phrases import amount
from allocation.services.campus.zones import load_zones
from allocation.services.storage.loading import by_name, sections_by_lot
from allocation.tables.cells.typed import typed_distance


class ScenarioForm(CrispyForm):
    name = NameField(help_text="For example “Lot 3 closed for building work”.")


class ChangeForm(CrispyForm):
    title = ""

    def __init__(self, data: Any, campus: models.Campus) -> None:
        super().__init__(data)
        self.campus = campus
        self.types, self.lots = by_name(campus.permit_types.all()), by_name(campus.lots.all())
        self.buildings = by_name(campus.buildings.all())
        self.prepare()

    @classmethod
    def is_offered(cls, campus: models.Campus) -> bool:
        return True

    def prepare(self) -> None:
        raise NotImplementedError

    def arguments(self) -> dict[str, Any]:
        return dict(self.cleaned_data)

    def of_one_kind(self, field: str) -> list[int]:
        chosen = self.cleaned_data[field]
        if mixed := mixed_kinds(t for t in self.types if t.pk in chosen):
            raise forms.ValidationError(
                f"{mixed.capitalize()} permits cannot use the same spaces. Tick one kind."
            )
        return chosen


class CloseForm(ChangeForm):
    title = "Close a lot"
    lot = forms.ChoiceField(label="Lot")
    ZONE = "zone:"  # before its name, since a zone has no id

    def prepare(self) -> None:
        self.offer("lot", self.lots)
        if zones := load_zones(self.campus):
            field: Any = self.fields["lot"]
            choices = [(self.ZONE + name, zones.label(name)) for name in zones.names]
            field.label, field.choices = "Lot or zone", [("Lots", field.choices), ("Zones", choices)]
            field.help_text = "Closing a zone leaves the other spaces in its lots open."

    def arguments(self) -> dict[str, Any]:
        chosen = self.cleaned_data["lot"]
        if chosen.startswith(self.ZONE):
            return {"permit_zone": chosen.removeprefix(self.ZONE)}
        return {"lot": int(chosen)}


class SpacesForm(ChangeForm):
    title = "Change spaces"
    section = forms.ChoiceField()
    spaces = forms.IntegerField(label="New number of spaces", min_value=0, max_value=MAX_SPACES)

    def prepare(self) -> None:
        sections, choices = sections_by_lot(self.campus), []
        for lot in self.lots:
            for accepted, section in sections[lot.pk].items():
                types = [permit_type for permit_type in self.types if permit_type.pk in accepted]
                label = f"{lot.name} ({' + '.join(t.name for t in types)}): {section.spaces or 0:,} spaces"
                choices.append((",".join(str(record.pk) for record in (lot, *types)), label))
        field: Any = self.fields["section"]
        field.choices = choices

    def arguments(self) -> dict[str, Any]:
        arguments = super().arguments()
        lot, *types = map(int, arguments.pop("section").split(","))
        return arguments | {"lot": lot, "permit_types": types}


class ConvertForm(SpacesForm):
    title = "Convert spaces"
    spaces = forms.IntegerField(label="How many of its spaces", min_value=1, max_value=MAX_SPACES)
    to_type = forms.TypedMultipleChoiceField(
        label="To permit types",
        help_text="Tick several if they will share the spaces.",
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
    )

    def prepare(self) -> None:
        super().prepare()
        self.offer("to_type", self.types)

    def clean_to_type(self) -> list[int]:
        return self.of_one_kind("to_type")

    def arguments(self) -> dict[str, Any]:
        first, *others = dict.fromkeys(self.cleaned_data["to_type"])
        return super().arguments() | {"to_type": first} | ({"shared_with": others} if others else {})


class AddLotForm(ChangeForm):
    title = "Add a lot"
    name = NameField(label="Name of the new lot")
    permit_types = forms.TypedMultipleChoiceField(
        label="Permit types that may use it", coerce=int, widget=forms.CheckboxSelectMultiple
    )
    spaces = forms.IntegerField(min_value=1, max_value=MAX_SPACES)
    beside = RecordField(label="It lies beside", required=False, help_text="It takes that lot's walks.")
    farther = forms.FloatField(
        required=False, min_value=-MAX_DISTANCE, max_value=MAX_DISTANCE, help_text="Negative if it is nearer."
    )
    location = CoordinatesField(label="Or its coordinates")
    distances = forms.CharField(
        label="Or its walks, pasted from Excel",
        help_text="Two columns: a building and its distance. These win over the choices above.",
        required=False,
        widget=forms.Textarea({"rows": 3}),
    )

    def prepare(self) -> None:
        self.offer("permit_types", self.types)
        self.offer("beside", self.lots, "No other lot")
        self.fields["farther"].label = f"And farther from every building by ({self.campus.unit})"
        if zones := load_zones(self.campus):
            self.fields["permit_zone"] = forms.ChoiceField(
                label="It joins the zone",
                choices=[("", "No zone"), *((name, name) for name in zones.names)],
                required=False,
            )
        if ShuttleForm.is_offered(self.campus):
            self.fields["shuttle_minutes"] = form_field(LOT_FIELDS["shuttle_minutes"])
            self.fields["beside"].help_text = "It takes that lot's walks, and its shuttle."
        if not self.buildings:  # so there are no walks
            for name in "beside", "farther", "location", "distances":
                del self.fields[name]

    def clean_permit_types(self) -> list[int]:
        return self.of_one_kind("permit_types")

    def clean_distances(self) -> list[tuple[int, float | None]]:
        known, problems = {building.key: building for building in self.buildings}, []
        lengths: dict[int, float] = {}
        for number, line in enumerate(self.cleaned_data["distances"].splitlines(), 1):
            if not line.strip():
                continue
            between = "\t" if "\t" in line else r"[;:,]? +(?=\S+$)"
            is_name_alone = "\t" not in line and name_key(line) in known  # such as Hall 2
            name, *rest = [line] if is_name_alone else re.split(between, line.strip())
            try:
                if len(rest) > 1:
                    raise ValueError("Paste two columns only: a building and its distance.")
                if name_key(name) not in known:
                    close = suggestion(name, [building.name for building in self.buildings])
                    raise ValueError(
                        f"There is no building called {name}." + (f" Is it {close}?" if close else "")
                    )
                building = known[name_key(name)]
                if building.pk in lengths:
                    raise ValueError(f"{building.name} is here twice. Keep one of its lines.")
                lengths[building.pk] = typed_distance("".join(rest), self.campus.unit)
            except ValueError as error:
                problems.append(f"Line {number}: {error}")
        if problems:
            raise forms.ValidationError(problems)
        return [
            (pk, far if math.isfinite(far) else None) for pk, far in lengths.items() if not math.isnan(far)
        ]

    def clean(self) -> None:
        ways = "beside", "location", "distances", "shuttle_minutes"
        if self.buildings and not self.errors and not any(map(self.cleaned_data.get, ways)):
            self.add_error("beside", "Say where it is: beside a lot, by coordinates, or by its walks.")


class DemandForm(ChangeForm):
    title = "Scale demand"
    percent = forms.FloatField(
        label="Change (%)",
        help_text="10 for a tenth more people, -10 for a tenth fewer.",
        min_value=-100,
        max_value=2000,
    )
    permit_type = RecordField(label="For", required=False)
    building = RecordField(label="In", required=False)

    def prepare(self) -> None:
        self.offer("permit_type", [each for each in self.types if not each.set_aside], "Every permit type")
        self.offer("building", self.buildings, "Every building")
        if not self.buildings:
            del self.fields["building"]


class ShowUpForm(ChangeForm):
    title = "Change a show-up rate"
    permit_type = RecordField(label="Permit type")
    show_up = ShowUpField()

    def prepare(self) -> None:
        self.offer("permit_type", [permit_type for permit_type in self.types if not permit_type.reserved])
        if self.campus.periods.exists():
            scaled = (
                "Its highest rate in any period. Its rates in the other periods are scaled in proportion."
            )
            self.fields["show_up"].help_text = scaled


class SwingForm(ChangeForm):
    title = "Change the daily swing"
    swing = ShareField(CAMPUS_FIELDS["swing"])

    def prepare(self) -> None:
        self.fields["swing"].help_text += f" The campus has {percent_text(self.campus.swing)}% now."
        if models.Section.objects.filter(lot__campus=self.campus, swing__isnull=False).exists():
            self.fields["swing"].help_text += " Spaces with a swing of their own keep it."


class ShuttleForm(ChangeForm):
    title = "Change a shuttle"
    lot = RecordField(label="Lot")
    minutes = form_field(
        replace(
            LOT_FIELDS["shuttle_minutes"],
            help="Wait, ride and walk, door to door. Leave it empty to stop it.",
        )
    )

    @classmethod
    def is_offered(cls, campus: models.Campus) -> bool:
        return campus.lots.filter(shuttle_minutes__isnull=False).exists()

    def prepare(self) -> None:
        now = {lot.pk: f"{lot.shuttle_minutes:g} minutes now" for lot in self.lots if lot.shuttle_minutes}
        self.offer("lot", sorted(self.lots, key=lambda lot: lot.pk not in now), notes=now)

    def clean(self) -> None:
        lot = next((lot for lot in self.lots if lot.pk == self.cleaned_data.get("lot")), None)
        if lot and not self.errors and not (lot.shuttle_minutes or self.cleaned_data["minutes"]):
            self.add_error("minutes", f"{lot.name} has no shuttle to stop. Type the minutes to give it one.")


class PriceForm(ChangeForm):
    title = "Change a price"
    permit_type = RecordField(label="Permit type")
    price = form_field(
        replace(
            TYPE_FIELDS["price"], help="Revenue changes with it. Demand and the plan do not.", required=True
        )
    )

    @classmethod
    def is_offered(cls, campus: models.Campus) -> bool:
        return campus.permit_types.filter(price__isnull=False, set_aside=False).exists()

    def prepare(self) -> None:
        currency = self.campus.currency
        self.fields["price"].label = TYPE_FIELDS["price"].label_in("", currency)
        now = {t.pk: f"{amount(t.price, currency)} now" for t in self.types if t.price is not None}
        self.offer("permit_type", [each for each in self.types if not each.set_aside], notes=now)

    def clean_price(self) -> float:
        return self.cleaned_data["price"] or 0.0


class PriorityForm(ChangeForm):
    title = "Change a type's priority"
    permit_type = RecordField(label="Permit type")
    priority = form_field(TYPE_FIELDS["priority"])

    @classmethod
    def is_offered(cls, campus: models.Campus) -> bool:
        return campus.permit_types.filter(set_aside=False).count() > 1

    def prepare(self) -> None:
        now = {each.pk: f"{each.priority} now" for each in self.types}
        self.offer("permit_type", [each for each in self.types if not each.set_aside], notes=now)
        if self.campus.people.exclude(priority=None).exists():
            self.fields["priority"].help_text += " People with a priority of their own keep it."


CHANGE_FORMS: dict[str, type[ChangeForm]] = {
    "close": CloseForm,
    "spaces": SpacesForm,
    "convert": ConvertForm,
    "add": AddLotForm,
    "demand": DemandForm,
    "show-up": ShowUpForm,
    "swing": SwingForm,
    "shuttle": ShuttleForm,
    "price": PriceForm,
    "priority": PriorityForm,
}
