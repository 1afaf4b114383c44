"""Form fields made from the declarations in planning.inputs.fields."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from django import forms
from django.conf import settings

from allocation.forms.fields import CrispyForm, ShareField, TypedField, number_text, percent_text, price_text
from allocation.planning.inputs.fields import Field, FieldSet, Values
from allocation.planning.names import MAX_NAME_LENGTH
from allocation.tables.cells.time_zones import zone_names
from allocation.tables.cells.typed import typed_currency, typed_minutes, typed_name, typed_price

# A browser sends nothing for an unticked box, and nor does a script that has never heard of it. This tells them apart.
BOXES_SHOWN = "boxes_shown"


def zone_choices() -> list[tuple[str, str]]:
    named = [(name, name.replace("_", " ")) for name in zone_names()]
    return [("", f"As this installation ({settings.TIME_ZONE})"), *named]


def form_field(field: Field, unit: str = "") -> forms.Field:
    options: dict[str, Any] = {
        "label": field.label_in(unit),
        "help_text": field.help,
        "required": field.required,
    }
    if field.kind == "share":
        return ShareField(field, required=field.required)
    if field.kind == "choice":
        return forms.TypedChoiceField(
            choices=[(choice.word, choice.label) for choice in field.choices],
            coerce={choice.word: choice.value for choice in field.choices}.get,
            widget=forms.RadioSelect,
            **options,
        )
    if field.kind == "time zone":
        return forms.TypedChoiceField(choices=zone_choices, empty_value=None, **options)
    if field.kind == "flag":
        return forms.BooleanField(**options)
    if field.kind == "name":
        return TypedField(lambda text: typed_name(text) or None, max_length=MAX_NAME_LENGTH, **options)
    if field.kind == "currency":
        return TypedField(typed_currency, **options)
    if field.kind == "money":
        return TypedField(lambda text: typed_price(text, int(field.most)), **options)
    if field.kind == "minutes":
        return TypedField(lambda text: typed_minutes(text, field.least, int(field.most)), **options)
    if field.kind == "whole":
        return forms.IntegerField(min_value=int(field.least), max_value=int(field.most), **options)
    return forms.FloatField(min_value=field.least, max_value=field.most, **options)


def initial_values(fields: FieldSet[Field], record: object) -> Values:
    shown: dict[str, Callable[[Any], Any]] = {
        **dict.fromkeys(("number", "distance", "minutes"), number_text),
        "share": percent_text,
        "money": price_text,
        "flag": bool,
    }
    return {f.name: shown.get(f.kind, f.cell)(f.of(record)) for f in fields}


class DeclaredForm(CrispyForm):
    """A form that has, after its own fields, one for each of `declared`."""

    declared: FieldSet[Field] = FieldSet()

    def __init__(self, *args: Any, unit: str = "", stored: Sequence[Values] = (), **kwargs: Any) -> None:
        """`stored` stands in for `initial` in a formset, whose forms have none once they are sent."""
        super().__init__(*args, **kwargs)
        for field in self.declared:
            made = self.fields[field.name] = form_field(field, unit)
            if isinstance(made, ShareField):
                made.stored = [
                    each[field.name] for each in stored or [dict(self.initial)] if field.name in each
                ]
        if any(field.kind == "flag" for field in self.declared):
            self.fields[BOXES_SHOWN] = forms.CharField(
                required=False, initial="yes", widget=forms.HiddenInput
            )
            self.helper.render_hidden_fields = True

    def mentions(self, name: str) -> bool:
        is_box = isinstance(self.fields[name].widget, forms.CheckboxInput | forms.CheckboxSelectMultiple)
        return self.add_prefix(name) in self.data or (is_box and self.add_prefix(BOXES_SHOWN) in self.data)

    def usual(self) -> list[str]:
        return [field.name for field in self.declared if not field.rare]

    def folded(
        self, summary: str = "More settings", but: Collection[str] = (), also: Sequence[str] = ()
    ) -> list[Any]:
        """The layout of the rare fields."""
        rare = [field.name for field in self.declared if field.rare and field.name not in but]
        return self.fold(summary, [*also, *rare])

    def clean(self) -> dict[str, Any]:
        """An emptied field takes its default. One that the request does not mention is left out."""
        for field in self.declared:
            if field.flags and field.name in self.cleaned_data:
                self.cleaned_data |= field.chosen(self[field.name].data)
            if field.name in self.cleaned_data and self.cleaned_data[field.name] is None:
                self.cleaned_data[field.name] = field.default
            if not self.mentions(field.name):
                self.cleaned_data.pop(field.name, None)
        self.cleaned_data.pop(BOXES_SHOWN, None)
        return self.cleaned_data
