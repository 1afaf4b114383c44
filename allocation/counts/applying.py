"""Writing what was learnt into a campus, as ordinary inputs."""

from dataclasses import replace

from allocation.counts.learnt import Learnt, LearntPeriod, LearntSection
from allocation.planning.campus import MAX_TURNOUT, Campus, Period, Section
from allocation.planning.periods import in_step, shared_types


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
    if not learnt or learnt.floor is None:
        return section
    # Such counts show no limit to how many come, so rates that fell in other lots must not make this one look safer.
    users = before.users_of(section)
    show_ups = ((before.type_by_name[n].show_up, after.type_by_name[n].show_up) for n in users)
    fall, now = max((old / new for old, new in show_ups if old and new), default=1), section.turnout or 1
    turnout = min(max(learnt.floor, round(now * fall, 3)), MAX_TURNOUT)
    return replace(section, turnout=turnout) if turnout > now else section
