from typing import Any

from crispy_forms.layout import Div, Layout
from django import forms
from django.utils.html import format_html

from allocation import models
from allocation.forms.fields import CrispyForm, NameField, PercentField, RecordField, percent_text
from allocation.planning.inputs.campus import Campus, PermitType, Section
from allocation.planning.plan import MAX_SEED, METHODS, Options
from allocation.reports.sections.words import METHOD_NAMES, METHOD_SENTENCES, options_label
from allocation.services.plans.publishing import plan_in_force, standing_what_if
from allocation.services.plans.runs import finished_runs, options_of
from allocation.services.storage.loading import by_name, sections_by_lot


class RunForm(CrispyForm):
    method = forms.ChoiceField(
        label="How many permits to issue",
        choices=[
            (method, format_html("<b>{}</b> <span>{}</span>", METHOD_NAMES[method], METHOD_SENTENCES[method]))
            for method in METHODS
        ],
        widget=forms.RadioSelect,
    )
    max_risk = PercentField(
        label="Highest chance of overflow (%)",
        help_text="5% is about one working day a month.",
        min_value=0,
        max_value=99,
        required=False,
        widget=forms.NumberInput({"data-only-for": "method=ceiling"}),
    )
    name = NameField(label="Name for this run (optional)", required=False)
    scenario = RecordField(label="Plan for", required=False)
    keep_current = forms.BooleanField(
        label="Keep current lots",
        help_text="Holders go ahead of newcomers and move as little as possible. "
        "If there are too few permits even for holders, rank decides, whichever lot they hold.",
        required=False,
    )
    protect_holders = forms.BooleanField(
        label="Protect holders",
        help_text="Nobody whose lot or zone stays open loses a permit, whatever the priorities or the ceiling. Use it "
        "to close a lot in mid-year, or, after learning from counts, to release extra permits to the waiting list in "
        "order. It includes Keep current lots.",
        required=False,
    )
    by_priority = forms.BooleanField(
        label="Nearer lots by priority",
        help_text="Where permit types share spaces, priority 1 gets the shortest walks, then priority 2, and so on. "
        "Unticked, everyone's walk counts the same.",
        required=False,
    )
    seed = forms.IntegerField(
        label="Lottery seed",
        help_text="It settles ties. Change it for a new draw.",
        min_value=0,
        max_value=MAX_SEED,
        required=False,
    )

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
        self.has_holders = campus.people.exclude(current_lot=None).exists()
        self.initial.update(
            seed=self.usual_seed, keep_current=self.has_holders, protect_holders=bool(in_force)
        )
        keep, seed = (["keep_current"], ["seed"]) if self.has_people else ([], [])
        self.initial["by_priority"] = campus.by_priority
        self.offers_priority = self._priorities_compete(scenario)
        nearer = ["by_priority"] * self.offers_priority
        details = Div("scenario", "name", *seed, css_class="field-columns wide")
        protect = ["protect_holders"] * self.has_holders
        self.helper.layout = Layout("method", "max_risk", *nearer, *keep, *protect, details)

    def _priorities_compete(self, chosen: models.Scenario | None) -> bool:
        """In the campus, or in a section that a what-if on offer adds."""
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
                PermitType(t.name, priority=t.priority, also_uses=tuple(u.name for u in t.also_uses.all()))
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
        values = self.cleaned_data
        seed = self.usual_seed if values["seed"] is None else values["seed"]
        keep = values["keep_current"] and self.has_people
        nearer = values["by_priority"] and self.offers_priority
        protect = values["protect_holders"] and self.has_holders
        return Options(values["method"], values["max_risk"], keep, seed, nearer, protect)

    def chosen_scenario(self) -> models.Scenario | None:
        return self.scenarios.get(self.cleaned_data["scenario"])


class PublishForm(CrispyForm):
    name = NameField(label="Name of the plan", help_text="For example Autumn 2027.")


class CompareForm(CrispyForm):
    """Left unchosen, the second is the latest run, and the first the fairest to measure it against."""

    first = forms.TypedChoiceField(label="Compare", coerce=int)
    second = forms.TypedChoiceField(label="With", coerce=int)

    def __init__(self, data: Any, campus: models.Campus) -> None:
        self.runs = {run.number: run for run in finished_runs(campus)}
        second = data.get("second") or str(max(self.runs, default=""))
        first = data.get("first") or self._baseline(second)
        super().__init__({"first": first, "second": second})
        self.has_two_runs = len(self.runs) > 1
        choices = [(number, f"{run} ({options_label(options_of(run))})") for number, run in self.runs.items()]
        for field in self.fields.values():
            field.choices = choices  # type: ignore[attr-defined]

    def _baseline(self, second: str) -> int | str:
        """The latest other run that is no what-if. For a what-if, one by its method, so that only its changes show."""
        others = {str(number): run for number, run in self.runs.items()}
        chosen = others.pop(second, None)
        method = options_label(options_of(chosen)) if chosen and chosen.what_if else None

        def unfairness(run: models.Run) -> tuple[bool, bool]:
            return bool(run.what_if), options_label(options_of(run)) != method

        return min(others.values(), key=unfairness).number if others else ""

    def clean(self) -> dict[str, Any]:
        if not self.errors and self.cleaned_data["first"] == self.cleaned_data["second"]:
            self.add_error("second", "Choose two different runs.")
        return {name: self.runs[number] for name, number in self.cleaned_data.items()}
