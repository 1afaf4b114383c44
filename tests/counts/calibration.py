"""`python -m tests.counts.calibration` prints the figures in docs/counts.md."""

import time
from dataclasses import replace
from datetime import timedelta

import numpy as np
from scipy.stats import norm

from allocation.counts.applying import with_learnt
from allocation.counts.check import RISKS, levels
from allocation.counts.days import DayChoices, screen
from allocation.counts.evidence import gather
from allocation.counts.hours import FULL
from allocation.counts.learn import learn
from allocation.counts.readings import day_number
from tests.counts import public
from tests.counts.simulator import MONDAY, WEEKDAY, awkward_world, with_odd_day, world

SEEDS = 100


def pooled(checks):
    """For each risk, the days judged and the share of them above its level."""
    days, passed = np.sum([[(x.days, x.passed) for x in check.levels] for check in checks], axis=0).T
    return days, passed / days


def errors(simulated, learnt):
    """The largest in any rate, and that in the swing."""
    truth = {period.name: period.rates for period in simulated.truth.periods}
    rates = [r.value - truth[p.period.name][name] for p in learnt.periods for name, r in p.rates.items()]
    return max(map(abs, rates)), abs(learnt.swing - simulated.truth.swing)


def true_risk(simulated, weeks, seeds):
    """On its busiest weekday, the average risk in the last lot if it had the spaces that are learnt to give 5%."""
    *_, holders = simulated.issued[0].permits.values()

    def cars(rate, swing):
        return holders * rate, np.sqrt(holders * rate * (1 - rate) + (holders * rate * swing) ** 2)

    typed, levels = simulated.as_typed(keep_periods=False), []
    kind = simulated.truth.permit_types[-1]
    for seed in range(seeds):
        learnt = learn(typed, simulated.counts(weeks, seed), simulated.issued)
        rate, section = max(each.rates[kind.name].value for each in learnt.periods), learnt.sections[-1]
        levels.append(norm.isf(0.05, *cars(rate * section.turnout, section.swing)))
    return norm.sf(levels, *cars(kind.show_up, simulated.truth.swing)).mean()


def opening_weeks(campus, series, issued, term):
    """Learns from weeks 5 to 13. Gives the rush, and the peaks of weeks 1 to 4 judged and above the 5% level.

    Those are a pair without the rush and a pair with it. As in the check, a level beyond a full lot is not judged.
    """
    later = DayChoices(term.first + timedelta(weeks=4), term.first + timedelta(weeks=13, days=-1))
    after = with_learnt(campus, learn(campus, series, issued, later, term.first))
    counted = screen(after, series, issued, term)
    peaks = gather(counted, after.periods)
    peaks = peaks.only(peaks.is_main & (peaks.day < day_number(later.first)))
    sections = [counted.series[each].sections[0] for each in peaks.series]
    rates = [
        [after.rates_in(s, name)[p] for name in after.type_by_name]
        for s, p in zip(sections, peaks.period, strict=True)
    ]
    holders, swings = counted.permits.holders[0, peaks.series], np.array(list(map(after.swing_in, sections)))
    found = []
    for rush in 0, after.rush:
        level = levels(holders, (np.array(rates) * (1 + rush)).clip(max=1), swings, 0.05) + 0.5
        judged = level < FULL * peaks.spaces
        found.append((int(judged.sum()), int((judged & (peaks.cars > level)).sum())))
    return after.rush, *found


def falling_term(fall, seed, swing=0.1):
    """The arguments of `opening_weeks`, for 13 weeks that lose this share of their mean each week."""
    lots = {"North": (400, {"Staff": 400}), "South": (600, {"Student": 600})}
    simulated = replace(world(lots, periods=[WEEKDAY], swing=swing), growth=-fall * 90 / 7)
    return simulated.as_typed(), simulated.counts(13, seed), simulated.issued, DayChoices(MONDAY)


def _show_opening(name, results):
    rushes, *pairs = zip(*results, strict=True)
    shares = (f"{passed / days:.1%} of {days:,}" for days, passed in np.sum(pairs, axis=1))
    print(
        f"Opening weeks, {name}: rush {np.mean(rushes):.1%}; above the 5% level", " without it, ".join(shares)
    )


def _show(name, checks):
    figures = zip(RISKS, *pooled(checks), strict=True)
    print(name, *(f"{risk:.0%} level: {share:.1%} of {days:,}" for risk, days, share in figures), sep="; ")


def main():
    for name, simulated, keep_periods in (
        ("swing 0.05", awkward_world(swing=0.05), True),
        ("swing 0.10", awkward_world(), True),
        ("swing 0.15", awkward_world(swing=0.15), True),
        ("swing 0.10, a period for each weekday", awkward_world(), False),
        ("the same, half of it each lot's own", awkward_world(shared_luck=0.5), False),
    ):
        typed = simulated.as_typed(keep_periods=keep_periods)
        results = [learn(typed, simulated.counts(8, seed), simulated.issued) for seed in range(SEEDS)]
        _show(f"Simulated, {name}", [each.check for each in results])
        if keep_periods:
            within = (np.array([errors(simulated, each) for each in results]) <= 0.03).sum(axis=0)
            print(f"  of {SEEDS} seeds, within 0.03: every rate in {within[0]}, the swing in {within[1]}")
    for day, factor in ("Tue", 1), ("Fri", 0.8), ("Tue", 1.1), ("Tue", 1.2):
        risks = (f"{n} weeks: {true_risk(with_odd_day(day, factor), n, SEEDS):.1%}" for n in (3, 4, 8))
        print(f"True risk at a stated 5%, with {day} at {factor:.0%} of other days", *risks, sep="; ")
    for fall in 0, 0.0125, 0.025:
        _show_opening(
            f"falling {fall:.2%} a week", [opening_weeks(*falling_term(fall, s)) for s in range(SEEDS)]
        )
    large = world({f"Lot {n}": (300, {"Staff": 100 + n, "Student": 350 - n}) for n in range(150)})
    counts = large.counts(16, 0, every=5)
    started = time.process_time()
    learn(large.as_typed(keep_periods=False), counts, large.issued)
    print(f"{sum(len(each.cars) for each in counts):,} readings in {time.process_time() - started:.1f} CPU s")
    checks = {f.__name__: learn(*f()).check for f in (public.cleveland, public.birmingham, public.barcelona)}
    for name, check in checks.items():
        _show(name.title(), [check])
    _show("Together", checks.values())
    _show_opening("Cleveland", [opening_weeks(*public.cleveland())])


if __name__ == "__main__":
    main()
