"""Forms for typing counts, and for choosing some to export or delete."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from django import forms
from django.db.models import Sum

from allocation import models
from allocation.counts.readings import FIRST_REAL_DATE, Series
from allocation.forms.fields import CrispyForm, RecordField
from allocation.planning.inputs.campus import MAX_PERMIT_LIMIT
from allocation.services.counts.issued import now_at, since_text
from allocation.services.counts.readings import Selection, minute_of
from allocation.services.storage.loading import by_name
from allocation.tables.cells.timestamps import LAST_YEAR
from allocation.tables.cells.typed import typed_count
from allocation.tables.counts.columns import FULL_WORDS

MOST_CARS_A_SPACE = 2  # more is a slip of the thumb


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")

    def __init__(self, **kwargs: Any) -> None:
        # ISO alone, which is what a browser sends: 3/4 would have to be guessed.
        invalid = {"invalid": "Give a date like 2027-03-01."}
        super().__init__(input_formats=["%Y-%m-%d"], error_messages=invalid, **kwargs)

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and (value < FIRST_REAL_DATE or value.year > LAST_YEAR):
            raise forms.ValidationError(f"Give a date from {FIRST_REAL_DATE.year} to {LAST_YEAR}.")


class CountForm(forms.Form):
    """One round of the lots. A lot left empty was not counted."""

    day = DayField(label="Date")
    time = forms.TimeField(widget=forms.TimeInput({"type": "time"}, format="%H:%M"))
    measure = forms.ChoiceField(
        label="I counted",
        choices=[("cars", "Cars parked"), ("free", "Free spaces")],
        widget=forms.RadioSelect,
        error_messages={"required": "Say whether you counted cars or free spaces."},
    )

    def __init__(self, data: Any, campus: models.Campus, measure: str | None) -> None:
        self.now = now_at(campus)
        super().__init__(data, initial={"day": self.now.date(), "time": self.now.time(), "measure": measure})
        totals = dict(campus.lots.values_list("pk").annotate(spaces=Sum("sections__spaces", default=0)))
        self.spaces = {lot: totals.get(lot.pk, 0) for lot in by_name(campus.lots.all())}
        for lot in self.spaces:
            number = forms.TextInput({"inputmode": "numeric", "autocomplete": "off", "class": "form-control"})
            self.fields[f"lot-{lot.pk}"] = forms.CharField(label=lot.name, required=False, widget=number)
            tick = forms.CheckboxInput({"aria-label": f"{lot.name} is full"})
            self.fields[f"full-{lot.pk}"] = forms.BooleanField(required=False, widget=tick)
        self.counts: dict[models.Lot, tuple[int, bool]] = {}  # cars, and whether it was said to be full

    def lots(self) -> Iterator[tuple[forms.BoundField, forms.BoundField, int]]:
        return ((self[f"lot-{lot.pk}"], self[f"full-{lot.pk}"], n) for lot, n in self.spaces.items())

    def clean_day(self) -> Any:
        # A day's grace, for a phone that is ahead of the server's time zone.
        if self.cleaned_data["day"] > self.now.date() + timedelta(days=1):
            raise forms.ValidationError("This day has not come yet. Check the date.")
        return self.cleaned_data["day"]

    def clean(self) -> None:
        for lot in self.spaces:
            try:
                if count := self._count(lot):
                    self.counts[lot] = count
            except ValueError as error:
                self.add_error(f"lot-{lot.pk}", str(error))
        if not self.counts and not self.errors:
            raise forms.ValidationError("Type a number for at least one lot, or tick Full.")

    def _count(self, lot: models.Lot) -> tuple[int, bool] | None:
        text, spaces = self.cleaned_data.get(f"lot-{lot.pk}", ""), self.spaces[lot]
        is_full = self.cleaned_data[f"full-{lot.pk}"] or text.lower() in FULL_WORDS
        is_free = self.cleaned_data.get("measure") == "free"
        number = None if text.lower() in FULL_WORDS else typed_count(text, MAX_PERMIT_LIMIT)
        if number is None and not is_full:
            return None
        if not spaces and (is_full or is_free):
            raise ValueError("This lot has no spaces yet. Give them under Lots, or count its cars.")
        if number is None:
            return spaces, True
        if spaces and number > spaces * (1 if is_free else MOST_CARS_A_SPACE):
            raise ValueError(f"The lot has only {spaces:,} spaces. Look for a typo.")
        cars = spaces - number if is_free else number
        if is_full and cars < spaces:
            raise ValueError("This number says that it is not full. Clear the number, or untick Full.")
        return cars, is_full

    @property
    def when(self) -> str:
        return f"{since_text(self.cleaned_data['day'])}, {self.cleaned_data['time']:%H:%M}"

    def series(self) -> list[Series]:
        at = datetime.combine(self.cleaned_data["day"], self.cleaned_data["time"])
        minutes = np.array([minute_of(at.date()) + at.hour * 60 + at.minute])
        return [
            Series(
                lot.name,
                "",
                minutes,
                np.array([cars], float),
                np.array([self.spaces[lot] or np.nan], float),
                np.array([full]),
            )
            for lot, (cars, full) in self.counts.items()
        ]


class SelectionForm(CrispyForm):
    first = DayField(label="From", required=False)
    last = DayField(label="To", required=False)
    lot = RecordField(required=False)

    def __init__(self, data: Any, campus: models.Campus) -> None:
        super().__init__(data)
        self.lots = by_name(campus.lots.all())
        self.offer("lot", self.lots, "Every lot")

    def clean(self) -> None:
        first, last = map(self.cleaned_data.get, ("first", "last"))
        if first and last and last < first:
            self.add_error("last", "This is before the first day. Swap the two.")

    def selection(self) -> Selection:
        return Selection(**self.cleaned_data)

    def described(self) -> str:
        chosen = self.selection()
        parts = [
            "of " + next((lot.name for lot in self.lots if lot.pk == chosen.lot), "every lot"),
            f"from {since_text(chosen.first)}" if chosen.first else "",
            f"up to {since_text(chosen.last)}" if chosen.last else "",
        ]
        return " ".join(filter(None, parts))


class SinceForm(forms.Form):
    since = DayField(label="Record a change from")
