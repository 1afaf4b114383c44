from typing import Any

from crispy_forms.helper import FormHelper
from crispy_forms.layout import Div, Layout
from django import forms
from django.utils.html import format_html

from allocation import models
from allocation.forms.declared import form_field
from allocation.forms.fields import CrispyForm, NameField, PercentField, RecordField, percent_text
from allocation.planning.inputs.campus import Campus, PermitType, Section
from allocation.planning.inputs.options import RUN_OPTIONS, SWITCHES, Need
from allocation.planning.plan import METHODS, Options
from allocation.reports.formats import as_percentage
from allocation.reports.sections.words import METHOD_NAMES, METHOD_SENTENCES, options_label
from allocation.services.campus.choices import has_choices
from allocation.services.campus.scenarios import taking_spaces_away
from allocation.services.plans.publishing import plan_in_force, standing_what_if
from allocation.services.plans.runs import finished_runs, in_force_for, options_of
from allocation.services.storage.loading import by_name, sections_by_lot

_MAX_RISK = RUN_OPTIONS["max_risk"]
PURPOSES = {
    "new": (
        "Plan a new year",
        "Shares out every permit afresh. Holders go first, but some may move or lose theirs.",
    ),
    "release": (
        "Release more permits",
        "Offers what is free to the waiting list. Takes no permit from anybody.",
    ),
    "rehouse": (
        "Rehouse after a closure",
        "Moves the fewest holders, and sells nothing new. First close the lot in a what-if.",
    ),
}
SET_BY_PURPOSE = {"protect_holders": "release", "rehouse": "rehouse"}


def _cards(choices: dict[Any, tuple[str, str]]) -> list[tuple[str, str]]:
    return [(value, format_html("<b>{}</b> <span>{}</span>", *words)) for value, words in choices.items()]


class RunForm(CrispyForm):
    """A post with no purpose, as from a script, sets the switches itself."""

    purpose = forms.ChoiceField(
        label="What are you doing?", choices=_cards(PURPOSES), widget=forms.RadioSelect, required=False
    )
    method = forms.ChoiceField(
        label=RUN_OPTIONS["method"].label,
        choices=_cards({method: (METHOD_NAMES[method], METHOD_SENTENCES[method]) for method in METHODS}),
        widget=forms.RadioSelect,
    )
    max_risk = PercentField(
        label=f"{_MAX_RISK.label} (%)",
        help_text=_MAX_RISK.help,
        min_value=0,
        max_value=round(as_percentage(_MAX_RISK.most)),
        required=False,
        widget=forms.NumberInput({"data-chooses": "method=ceiling"}),
    )
    name = NameField(label="Name for this run (optional)", required=False)
    scenario = RecordField(label="Plan for", required=False)
    seed = form_field(RUN_OPTIONS["seed"])

    def __init__(self, data: Any, campus: models.Campus, scenario: models.Scenario | None = None) -> None:
        super().__init__(data, initial={"method": campus.method, "max_risk": percent_text(campus.max_risk)})
        self.campus, in_force = campus, plan_in_force(campus)
        # The seed of the plan in force keeps its waiting list in order.
        self.usual_seed = (in_force or campus).seed
        self.scenarios = {each.pk: each for each in by_name(campus.scenarios.all())}
        field: Any = self.fields["scenario"]
        field.choices = [
            ("", "The campus as it is"),
            *((pk, f"What-if: {s}") for pk, s in self.scenarios.items()),
        ]
        if scenario or not self.scenarios:
            field.widget, field.initial = forms.HiddenInput(), scenario and scenario.pk
        elif in_force and (standing := standing_what_if(in_force)):
            field.initial = standing.pk
            field.help_text = "The plan in force was made with this what-if."
        self.has_people = campus.people.exists()
        has: dict[Need, bool] = {
            "nothing": True,
            "people": self.has_people,
            "holders": campus.people.exclude(current_lot=None).exists(),
            "competing priorities": campus.buildings.exists() and self._priorities_compete(scenario),
            "a rush": campus.rush > 0,
            "choices": has_choices(campus),
        }
        self.offered = {option.name for option in RUN_OPTIONS if has[option.needs]}
        self.fields.update({switch.name: form_field(switch) for switch in SWITCHES})
        self.initial.update(
            seed=self.usual_seed,
            by_priority=campus.by_priority,
            keep_current=has["holders"],
            by_choice=has["choices"],
        )
        if not campus.last_run_number and (
            has["choices"] or campus.permit_types.exclude(fallback=None).exists()
        ):
            self.initial["method"] = "ceiling"  # the only one that uses them
        asks_purpose = bool(in_force) and has["holders"]
        if asks_purpose:
            self._propose_purpose(scenario)
        self._lay_out(asks_purpose)

    def _propose_purpose(self, chosen: models.Scenario | None) -> None:
        """Rehousing, for a what-if that takes spaces from the plan in force."""
        closures = taking_spaces_away(self.campus, self.scenarios.values())
        self.initial["purpose"] = "rehouse" if chosen and chosen.pk in closures else "release"
        self.fields["scenario"].widget.attrs["data-closures"] = ",".join(map(str, closures))

    def _lay_out(self, asks_purpose: bool) -> None:
        """`helper` has what is in view, and `more` what is folded."""
        offered = self.offered - SET_BY_PURPOSE.keys() if asks_purpose else self.offered
        switches = [switch.name for switch in SWITCHES if switch.name in offered]
        scenario, seed = ["scenario"], ["seed"] * ("seed" in offered)
        in_view = Div(*scenario * asks_purpose, "max_risk", css_class="field-columns wide")
        folded = Div(*scenario * (not asks_purpose), "name", *seed, css_class="field-columns wide")
        self.helper.layout = Layout(*["purpose"] * asks_purpose, in_view)
        self.more = FormHelper()
        self.more.form_tag, self.more.disable_csrf = False, True
        self.more.layout = Layout("method", *switches, folded)

    def _priorities_compete(self, chosen: models.Scenario | None) -> bool:
        """Whether types of different priorities share spaces, today or in a what-if that the form offers."""
        types = self.campus.permit_types.prefetch_related("also_uses")
        if len({each.priority for each in types}) < 2:
            return False
        sections = [ids for of_lot in sections_by_lot(self.campus).values() for ids in of_lot]
        for scenario in [chosen] if chosen else self.scenarios.values():
            sections += [change["permit_types"] for change in scenario.changes if change.get("permit_types")]
            sections += [frozenset([change["to_type"]]) for change in scenario.changes if "to_type" in change]
        names = {each.pk: each.name for each in types}
        return Campus(
            permit_types=tuple(
                PermitType(
                    t.name,
                    priority=t.priority,
                    also_uses=tuple(u.name for u in t.also_uses.all()),
                    fallback=names.get(t.fallback_id or 0),
                )
                for t in types
            ),
            sections=tuple(Section("", tuple(names[pk] for pk in ids if pk in names), 0) for ids in sections),
        ).priorities_compete

    def clean_max_risk(self) -> float:
        max_risk = self.cleaned_data["max_risk"]
        if max_risk is None and self.cleaned_data.get("method") == "ceiling":
            raise forms.ValidationError("Give the highest chance of overflow that you accept, such as 5.")
        return self.campus.max_risk if max_risk is None else max_risk

    def options(self) -> Options:
        values = {name: self.cleaned_data[name] for name in RUN_OPTIONS.names}
        if purpose := self.cleaned_data["purpose"]:
            values |= {name: purpose == wanted for name, wanted in SET_BY_PURPOSE.items()}
        values |= {switch.name: False for switch in SWITCHES if switch.name not in self.offered}
        if values["seed"] is None:
            values["seed"] = self.usual_seed
        return Options(**values)

    def chosen_scenario(self) -> models.Scenario | None:
        return self.scenarios.get(self.cleaned_data["scenario"])


class PublishForm(CrispyForm):
    name = NameField(label="Name of the plan", help_text="For example Autumn 2027.")


class CompareForm(CrispyForm):
    """By default the second run is the latest, and the first is the plan in force, or else its fairest baseline."""

    first = forms.TypedChoiceField(label="Compare", coerce=int)
    second = forms.TypedChoiceField(label="With", coerce=int)

    def __init__(self, data: Any, campus: models.Campus) -> None:
        self.runs = {run.number: run for run in finished_runs(campus)}
        second = data.get("second") or str(max(self.runs, default=""))
        first = data.get("first") or self._baseline(second, campus)
        super().__init__({"first": first, "second": second})
        self.has_two_runs = len(self.runs) > 1
        choices = [(number, f"{run} ({options_label(options_of(run))})") for number, run in self.runs.items()]
        for field in self.fields.values():
            field.choices = choices  # type: ignore[attr-defined]

    def _baseline(self, second: str, campus: models.Campus) -> int | str:
        """The plan that its Summary names, the plan in force, or the latest other run that is not a what-if.

        Among those last, a what-if prefers one with the same options as its own.
        """
        others = {str(number): run for number, run in self.runs.items()}
        chosen = others.pop(second, None)
        in_force = (chosen and in_force_for(chosen)) or plan_in_force(campus)
        if in_force and in_force != chosen:
            return in_force.number
        method = options_label(options_of(chosen)) if chosen and chosen.what_if else None

        def unfairness(run: models.Run) -> tuple[bool, bool]:
            return bool(run.what_if), options_label(options_of(run)) != method

        return min(others.values(), key=unfairness).number if others else ""

    def clean(self) -> dict[str, Any]:
        if not self.errors and self.cleaned_data["first"] == self.cleaned_data["second"]:
            self.add_error("second", "Choose two different runs.")
        return {name: self.runs[number] for name, number in self.cleaned_data.items()}
