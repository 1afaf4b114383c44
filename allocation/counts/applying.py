"""Writing what was learnt into a campus, as ordinary inputs."""

from dataclasses import replace

from allocation.counts.learnt import Learnt, LearntPeriod, LearntSection
from allocation.planning.campus import Campus, Period, Section
from allocation.planning.periods import in_step, shared_types


def with_learnt(campus: Campus, learnt: Learnt) -> Campus:
    """Whatever has no evidence keeps the value that it has."""
    periods = [_period(campus, each) for each in learnt.periods]
    if learnt.not_counted:
        periods.append(_period(campus, LearntPeriod(learnt.not_counted, {})))
    found = {each.section.key: each for each in learnt.sections}
    sections = tuple(_section(section, found.get(section.key)) for section in campus.sections)
    swing = campus.swing if learnt.swing is None else learnt.swing
    return in_step(replace(campus, periods=tuple(periods), sections=sections, swing=swing))


def _period(campus: Campus, learnt: LearntPeriod) -> Period:
    # An empty cell means the show-up rate, and would follow it down to what was counted at other times.
    kept = {each.name: each.show_up for each in shared_types(campus) if each.show_up is not None}
    rates = kept | dict(learnt.period.rates) | {name: rate.value for name, rate in learnt.rates.items()}
    guesses = tuple(name for name in learnt.period.guesses if name not in learnt.rates)
    return replace(learnt.period, rates=rates, guesses=guesses)


def _section(section: Section, learnt: LearntSection | None) -> Section:
    if learnt and learnt.turnout is not None:
        return replace(section, turnout=learnt.turnout, swing=learnt.swing)
    if learnt and learnt.floor is not None and learnt.floor > (section.turnout or 1):
        return replace(section, turnout=learnt.floor)
    return section
