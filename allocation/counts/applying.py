"""Writing what was learnt into a campus, as ordinary inputs."""

import math
from dataclasses import replace

from allocation.counts.learnt import Learnt, LearntPeriod, LearntSection
from allocation.planning.inputs.campus import MAX_TURNOUT, Campus, Period, Section
from allocation.planning.inputs.periods import in_step, shared_types


def with_learnt(campus: Campus, learnt: Learnt) -> Campus:
    """Whatever has no evidence keeps the value that it has."""
    periods = [_period(campus, each) for each in learnt.periods]
    if learnt.not_counted:
        periods.append(_period(campus, LearntPeriod(learnt.not_counted, {})))
    swing = campus.swing if learnt.swing is None else learnt.swing
    after = in_step(replace(campus, periods=tuple(periods), swing=swing))
    found = {each.section.key: each for each in learnt.sections}
    sections = (_section(section, found.get(section.key), campus, after) for section in campus.sections)
    return replace(after, sections=tuple(sections))


def _period(campus: Campus, learnt: LearntPeriod) -> Period:
    # An empty cell means the show-up rate, and would follow it down to what was counted at other times.
    kept = {each.name: each.show_up for each in shared_types(campus) if each.show_up is not None}
    rates = kept | dict(learnt.period.rates) | {name: rate.value for name, rate in learnt.rates.items()}
    guesses = tuple(name for name in learnt.period.guesses if name not in learnt.rates)
    return replace(learnt.period, rates=rates, guesses=guesses)


def _section(section: Section, learnt: LearntSection | None, before: Campus, after: Campus) -> Section:
    if learnt and learnt.turnout is not None:
        return replace(section, turnout=learnt.turnout, swing=learnt.swing)
    if not learnt or not learnt.is_counted_in_vain:
        return section
    # Its own counts bear out no fall, so rates and a swing that fell in other lots must not make it look safer.
    if after.swing_in(section) < before.swing_in(section):
        section = replace(section, swing=before.swing_in(section))
    now, fall = section.turnout or 1, rate_fall(section, before, after)
    kept = math.ceil(round(now * fall * 1000, 6)) / 1000 if fall > 1 else now
    turnout = min(max(learnt.floor or 0, kept), MAX_TURNOUT)
    return replace(section, turnout=turnout) if turnout > now else section


def rate_fall(section: Section, before: Campus, after: Campus) -> float:
    """The old show-up rate over the new, for the type there whose rate fell most."""
    users = before.users_of(section)
    show_ups = ((before.type_by_name[n].show_up, after.type_by_name[n].show_up) for n in users)
    return max((old / new for old, new in show_ups if old and new), default=1)
