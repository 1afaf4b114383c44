"""The questions of an import's preview, sorted into the parts of its page."""

import json
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from django import forms
from django.utils.html import escape

from allocation.forms.counts import DayField
from allocation.forms.declared import zone_choices
from allocation.planning.inputs.campus import MAX_SPACES
from allocation.planning.names import natural_key
from allocation.tables.cleaning.priorities import AS_THEIR_TYPE
from allocation.tables.cleaning.rows import FAULTY_ROWS
from allocation.tables.cleaning.unknown import ADD, FOR_THE_REST, KINDS, LEAVE
from allocation.tables.counts.matching import OTHER_SPACES
from allocation.tables.only import EVERY_ROW
from allocation.tables.questions import NAMED
from allocation.tables.readers.references import NOUNS

Asked = dict[str, Any]  # a `Question` as the preview keeps it
MOST_OPTIONS = 3000  # on the page; with more, a list is filled when it is first used
REMEMBERED = "Remembered from an earlier import."


def question_field(question: Asked) -> forms.Field:
    help_text = f"{REMEMBERED * question.get('is_remembered', False)} {question['help']}".strip()
    options = {"label": question["label"], "help_text": escape(help_text), "required": False}
    answer = question["answer"]
    if question["kind"] == "whole":
        return forms.IntegerField(
            min_value=1, max_value=MAX_SPACES, initial=int(answer) if answer else None, **options
        )
    if question["kind"] == "text":
        return forms.CharField(max_length=40, initial=answer, **options)
    if question["kind"] == "several":
        return _SeveralField(question, options)
    if question["kind"] == "date":
        return DayField(initial=date.fromisoformat(answer) if answer else None, **options)
    if question["group"] == "rest":
        return forms.ChoiceField(
            choices=question["choices"], initial=answer, widget=forms.HiddenInput, **options
        )
    if question["group"] == "priorities":
        widget = forms.Select({"class": "form-select form-select-sm"})
        return forms.ChoiceField(choices=question["choices"], initial=answer, widget=widget, **options)
    choices = zone_choices()[1:] if question["kind"] == "zone" else question["choices"]
    return forms.ChoiceField(choices=[*[("", "Choose…")] * (not answer), *choices], initial=answer, **options)


class _SeveralField(forms.MultipleChoiceField):
    """Tick boxes, posted as their numbers since a value may be empty. With none ticked, every row is kept."""

    def __init__(self, question: Asked, options: dict[str, Any]) -> None:
        self.values = [value for value, _ in question["choices"]]
        kept = [] if question["answer"] in ("", EVERY_ROW) else json.loads(question["answer"])
        super().__init__(
            choices=[(str(at), label) for at, (_, label) in enumerate(question["choices"])],
            initial=[str(at) for at, value in enumerate(self.values) if value in kept],
            widget=forms.CheckboxSelectMultiple,
            **options,
        )

    def clean(self, value: Any) -> str:
        ticked = [self.values[int(at)] for at in super().clean(value)]
        return json.dumps(ticked) if ticked else EVERY_ROW


class _NameField(forms.ChoiceField):
    """The likely names, the other ways out, and then every name."""

    def __init__(self, question: Asked, names: list[str], is_filled: bool) -> None:
        answer, self.names = question["answer"], names
        likely = [tuple(pair) for pair in question["choices"] if pair[0].startswith(NAMED)]
        ways = [tuple(pair) for pair in question["choices"] if not pair[0].startswith(NAMED)]
        every = [(NAMED + name, name) for name in names if is_filled or NAMED + name == answer]
        groups = [
            ("Likely", likely),
            ("Not a match", ways),
            ("Others", [n for n in every if n not in likely]),
        ]
        attributes = {"class": "form-select form-select-sm"}
        super().__init__(
            label=question["label"],
            choices=[*[("", "Choose…")] * (not answer), *(group for group in groups if group[1])],
            initial=answer,
            required=False,
            widget=forms.Select(attributes if is_filled else attributes | {"data-names": question["among"]}),
        )

    def valid_value(self, value: str) -> bool:
        return super().valid_value(value) or (value.startswith(NAMED) and value[1:] in self.names)


class Questions:
    """Adds a field for each to the form."""

    def __init__(self, form: forms.Form, preview: Mapping[str, Any], given: Mapping[str, str]) -> None:
        self.form, self.given = form, given
        self.asked: dict[str, Asked] = {
            f"answer-{at}": each for at, each in enumerate(preview.get("questions", []))
        }
        self.lists = {
            table: sorted(names, key=natural_key) for table, names in preview.get("names", {}).items()
        }
        self.unknown = {name: each for name, each in self.asked.items() if each.get("among")}
        self.is_filled = sum(len(self.lists[each["among"]]) for each in self.unknown.values()) <= MOST_OPTIONS
        for name, each in self.asked.items():
            form.fields[name] = (
                _NameField(each, self.lists[each["among"]], self.is_filled)
                if name in self.unknown
                else question_field(each)
            )
        # Neither answered one by one nor remembered.
        self.rest = [e for e in self.unknown.values() if not given.get(e["key"]) and not e["is_remembered"]]
        self.suggestions = {
            e["key"]: e["suggested"] for e in self.rest if e["suggested"] not in ("", e["answer"])
        }

    def _fields(self, *groups: str) -> list[Asked]:
        return [
            each | {"field": self.form[name]}
            for name, each in self.asked.items()
            if each["group"] in groups and name not in self.unknown
        ]

    def open(self) -> list[Asked]:
        """Nothing is imported without these. The next have an answer."""
        return [each for each in self._fields("sheet", "names") if each["refusal"]]

    def assumed(self) -> list[Asked]:
        return [each for each in self._fields("sheet", "names") if not each["refusal"]]

    def spaces(self) -> list[Asked]:
        return sorted(self._fields("spaces"), key=lambda each: each["key"] != OTHER_SPACES)

    def priorities(self) -> list[Asked]:
        return self._fields("priorities")

    def has_priorities(self) -> bool:
        return any(each["answer"] != AS_THEIR_TYPE for each in self.priorities())

    def spaces_are_open(self) -> bool:
        return any(each["refusal"] for each in self._fields("spaces"))

    def faulty_rows(self) -> Asked | None:
        return next(iter(self._fields("rows")), None)

    def rows_can_go(self) -> bool:
        return any(each["answer"] != LEAVE for each in self._fields("rows"))

    def has_settled(self) -> bool:
        """Whether there are answers to check, other than those among questions that are still open."""
        return bool(
            self.assumed()
            or (self.faulty_rows() and not self.rows_can_go())
            or (self.unknown and not self.open_names())
            or (self.spaces() and not self.spaces_are_open())
        )

    def hidden(self) -> list[Asked]:
        return self._fields("rest")

    def has_unlisted_names(self) -> bool:
        return any(each["refusal"] for each in self.hidden())

    def open_names(self) -> int:
        return sum(bool(each["refusal"]) for each in self.unknown.values()) + self.has_unlisted_names()

    def names(self) -> Iterator[dict[str, Any]]:
        for table in KINDS:
            rows = [
                each | {"field": self.form[name], "perhaps": self._perhaps(each)}
                for name, each in self.unknown.items()
                if each["among"] == table
            ]
            if rows:
                yield {"noun": NOUNS[table], "rows": sorted(rows, key=lambda each: not each["refusal"])}

    def answers(self) -> dict[str, str]:
        """Only what the user changed, so that what was assumed is assumed afresh; then what their button says."""
        form, changed = self.form, set(self.form.changed_data)
        own = {
            each["key"]: str(form.cleaned_data[name] or "")
            for name, each in self.asked.items()
            if name in changed
        }
        answers, pressed = {**self.given, **own}, form.data.get("settle", "")
        if pressed == "suggestions":
            answers |= {key: name for key, name in self.suggestions.items() if not own.get(key)}
        elif pressed in (ADD, LEAVE):
            answers.update(dict.fromkeys(FOR_THE_REST, str(pressed)))
        elif pressed == "faulty":
            answers[FAULTY_ROWS] = LEAVE
        answers.pop(form.data.get("forget", ""), None)
        return answers

    def _perhaps(self, question: Asked) -> str:
        likely = [name for value, name in question["choices"] if value.startswith(NAMED)]
        if question["key"] in self.suggestions:
            return str(likely[0])
        return " or ".join(likely[:2]) if question["refusal"] else ""
