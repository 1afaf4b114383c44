"""Fields and a base that the forms share."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any

from crispy_forms.helper import FormHelper
from crispy_forms.layout import HTML, Div
from django import forms

from allocation.models.campus import Named
from allocation.planning.inputs.fields import TYPE_FIELDS, Field
from allocation.planning.names import MAX_NAME_LENGTH, tidy
from allocation.reports.formats import as_percentage, exact
from allocation.tables.cells.typed import typed_point


class CrispyForm(forms.Form):
    """The page supplies the form element and its buttons."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.helper = FormHelper()
        self.helper.form_tag = False
        self.helper.disable_csrf = True

    def offer(
        self, name: str, records: Iterable[Named], empty: str = "", notes: Mapping[int, str] = {}
    ) -> None:
        """Fill a field's choices with records, after one for none if that has a label. `notes` go by id."""
        field: Any = self.fields[name]
        named = [(r.pk, f"{r.name} ({notes[r.pk]})" if notes.get(r.pk) else r.name) for r in records]
        field.choices = [*([("", empty)] if empty else []), *named]

    def fold(self, summary: str, names: Sequence[str], css_class: str = "field-columns wide") -> list[Any]:
        """The layout of fields that are out of sight until one has a value."""
        opened = " open" if any(self[name].value() not in (None, "", False) for name in names) else ""
        start = HTML(f'<details class="more"{opened}><summary>{summary}</summary>')
        return [start, Div(*names, css_class=css_class), HTML("</details>")] if names else []


class RecordField(forms.TypedChoiceField):
    """Cleans to a record's id, or None."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(coerce=int, empty_value=None, **kwargs)


class NameField(forms.CharField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=MAX_NAME_LENGTH, **kwargs)

    def to_python(self, value: Any) -> str:
        return tidy(super().to_python(value) or "")


class PercentField(forms.FloatField):
    """Shown and bounded as 70, cleaned to 0.7. Give its initial value through `percent_text`."""

    def clean(self, value: Any) -> float | None:
        percentage = super().clean(value)
        return None if percentage is None else round(percentage / 100, 12)


class ShareField(PercentField):
    def __init__(self, field: Field, **kwargs: Any) -> None:
        super().__init__(
            label=f"{field.label} (%)", help_text=field.help, max_value=as_percentage(field.most), **kwargs
        )
        self.field = field
        self.stored: Collection[str] = ()  # as the form showed them

    def clean(self, value: Any) -> float | None:
        """Under 1% is taken for a fraction typed by mistake, unless it is what was imported or learned."""
        share, field = super().clean(value), self.field
        if value in self.stored:
            return share
        smallest = max(field.least, 0.01)
        if share is not None and share < smallest and not share == field.least == 0:
            least, most, usual = map(percent_text, (field.least and smallest, field.most, field.example))
            raise forms.ValidationError(
                f"Give a percentage from {least} to {most}: type {usual} for {usual}%, not {field.example:g}."
            )
        return share


class ShowUpField(ShareField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(TYPE_FIELDS["show_up"], **kwargs)


class TypedField(forms.CharField):
    """Cleans to what a function of `tables.cells.typed` reads."""

    def __init__(self, read: Callable[[str], Any], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.read = read

    def clean(self, value: Any) -> Any:
        try:
            return self.read(super().clean(value))
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error


class CoordinatesField(TypedField):
    def __init__(self, **kwargs: Any) -> None:
        help_text = "Latitude and longitude, as a web map copies them: 49.2606, -123.2460"
        super().__init__(typed_point, required=False, help_text=help_text, **kwargs)


def percent_text(share: float | None) -> str:
    return "" if share is None else exact(as_percentage(share))


def price_text(price: float | None) -> str:
    return (
        number_text(price)
        if price is None or round(price, 2) != price
        else f"{price:.2f}".removesuffix(".00")
    )


def number_text(number: float | None) -> str:
    return "" if number is None else exact(number)
