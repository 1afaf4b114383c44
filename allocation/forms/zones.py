"""A zone's name, and a tick for each section."""

from typing import Any

from django import forms

from allocation import models
from allocation.forms.fields import CrispyForm, TypedField
from allocation.planning.names import MAX_NAME_LENGTH, name_key
from allocation.services.campus.zones import SECTION_GONE, Candidate, candidates
from allocation.tables.cells.typed import typed_name


class ZoneForm(CrispyForm):
    name = TypedField(
        typed_name,
        max_length=MAX_NAME_LENGTH,
        help_text="As it is printed on the permit: Green, or North Campus.",
    )
    sections = forms.MultipleChoiceField(
        error_messages={"required": "Tick the spaces of at least one lot.", "invalid_choice": SECTION_GONE}
    )

    def __init__(self, data: Any, campus: models.Campus, zone: str) -> None:
        self.candidates = candidates(campus)
        self.own = {each.key for each in self.candidates if zone and name_key(each.zone) == name_key(zone)}
        super().__init__(data, initial={"name": zone, "sections": sorted(self.own)})
        field: Any = self.fields["sections"]
        field.choices = [(each.key, each.field) for each in self.candidates]

    def by_lot(self) -> list[tuple[str, list[tuple[Candidate, bool, str]]]]:
        """Each section, whether it is ticked, and the other zone that it is in. The zone's own lots come first."""
        ticked = set(self["sections"].value() or ())
        lots: dict[str, list[tuple[Candidate, bool, str]]] = {}
        for each in self.candidates:
            other = "" if each.key in self.own else each.zone
            lots.setdefault(each.lot, []).append((each, each.key in ticked, other))
        own = {each.lot for each in self.candidates if each.key in self.own}
        return sorted(lots.items(), key=lambda pair: pair[0] not in own)
