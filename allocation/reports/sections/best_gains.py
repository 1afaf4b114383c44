"""Which section to name for ten more spaces: near-ties on one aim are settled by the other two."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from allocation.planning.analysis.more_spaces import Gain
from allocation.planning.phrases import people
from allocation.reports import formats
from allocation.reports.report import Report

NEARLY = 0.1  # of the best improvement
SAME_RISK = 0.005  # too little to settle a near-tie


class Objective(NamedTuple):
    figure: Callable[[Gain], float]  # less is better
    now: float
    slack: float  # a difference that settles nothing
    better: str
    worse: str

    def near_best(self, gains: Sequence[Gain], slack: float = 0) -> list[Gain]:
        least = min(map(self.figure, gains))
        return [
            gain for gain in gains if self.figure(gain) <= least + max(NEARLY * (self.now - least), slack)
        ]


class Advice(NamedTuple):
    gain: Gain
    sentence: str
    reason: str


def section_label(report: Report, gain: Gain) -> str:
    label, zone = report.campus.sections[gain.section].label, report.zones.of_section[gain.section]
    return f"{label} in {report.zones.label(zone)}" if zone else label


def best_gains(report: Report, gains: Sequence[Gain]) -> list[str]:
    return [each.sentence for each in recommended(report, gains)] or [
        "Ten more spaces would make no real difference in any section tried."
    ]


def recommended(report: Report, gains: Sequence[Gain]) -> list[Advice]:
    """For the waiting list, overflow and walking, where any section helps."""
    plan = report.plan

    def average_walk(gain: Gain) -> float:
        return gain.total_walk / max(plan.placed + plan.waiting - gain.waiting, 1)

    waiting = Objective(
        lambda gain: gain.waiting, plan.waiting, 0, "fewer people waiting", "more people waiting"
    )
    overflow = Objective(
        lambda gain: gain.worst_risk, plan.worst_risk, SAME_RISK, "less overflow", "more overflow"
    )
    gaps = [max(gain.walk_gap, plan.walk_gap or 0) for gain in gains if gain.walk_gap is not None]
    noise = plan.average_walk * max(gaps, default=0)
    walking = Objective(average_walk, plan.average_walk, noise, "shorter walks", "longer walks")

    def advice(
        topic: str, helpful: list[Gain], aims: list[Objective], effect: Callable[[Gain], str]
    ) -> Advice | None:
        if not helpful:
            return None
        first, *others = aims
        top, near = min(helpful, key=first.figure), first.near_best(helpful)
        decider = first
        for aim in others:
            decider = aim if top in near else decider
            near = aim.near_best(near, aim.slack)
        best = min(near, key=first.figure)
        named = top if report.is_from_first_release else best
        text = f"For {topic}, {section_label(report, named)}: {effect(named)}."
        if named != best:
            text += f" {section_label(report, best)} does about as well, with {decider.better}."
        elif effect(top) != effect(best):
            text += f" {section_label(report, top)} does slightly better at this, but with {decider.worse}."
        how = "the best" if effect(top) == effect(named) else f"nearly the best, with {decider.better}"
        return Advice(named, text, f"For {topic}: {how}.")

    found = [
        advice(
            "the waiting list",
            [gain for gain in gains if gain.waiting < plan.waiting],
            [waiting, overflow, walking],
            lambda gain: f"{people(plan.waiting - gain.waiting)} would come off it",
        ),
        advice(
            "overflow",
            [gain for gain in gains if gain.worst_risk < plan.worst_risk - 0.001],
            [overflow, waiting, walking],
            lambda gain: (
                f"the worst risk would fall from {formats.percent(plan.worst_risk)} to "
                f"{formats.percent(gain.worst_risk)}"
            ),
        ),
        advice(
            "walking",
            [g for g in gains if g.waiting == plan.waiting and g.walk_saved(plan) > 0.5],
            [walking, overflow],
            lambda gain: (
                f"the total would fall by {formats.length(gain.walk_saved(plan), report.campus.unit)}"
            ),
        ),
    ]
    return [*filter(None, found)]
