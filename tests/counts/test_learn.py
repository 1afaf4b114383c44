"""Learning, against campuses whose true values are known."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from scipy.stats import binom, norm

from allocation.counts.applying import with_learnt
from allocation.counts.check import levels
from allocation.counts.days import DayChoices
from allocation.counts.learn import learn
from allocation.counts.readings import UNDATED_MONDAY, Issued
from allocation.planning.inputs.campus import DAYS, Period, PermitType
from allocation.planning.plan import Options, PlanningError
from allocation.planning.planner import make_plan
from tests.counts import public
from tests.counts.calibration import errors, pooled
from tests.counts.simulator import EVENING, MONDAY, WEEKDAY, awkward_world, series, world

STAFF = {"North": (400, {"Staff": 400}), "South": (300, {"Staff": 300})}


def learnt_from(simulated, weeks=8, seed=0, campus=None, **how):
    return learn(campus or simulated.as_typed(), simulated.counts(weeks, seed, **how), simulated.issued)


def rates(learnt, period=0):
    return {name: rate.value for name, rate in learnt.periods[period].rates.items()}


def said(learnt, words):
    return [warning for warning in learnt.warnings if words in warning]


@pytest.mark.slow
@pytest.mark.parametrize("swing", [0.05, 0.1])
def test_eight_weeks_recover_the_rates_and_the_swing(swing):
    simulated = awkward_world(swing=swing)
    results = [learnt_from(simulated, seed=seed) for seed in range(20)]
    found = np.array([errors(simulated, each) for each in results])
    # Thirty-eight days put the largest rate within 0.012 of the truth, give or take, so a seed may stray past 0.03.
    assert (found <= 0.03).sum(axis=0).min() >= 18
    assert found.max() < 0.045
    assert np.mean([rates(each)["Staff"] for each in results]) == pytest.approx(0.72, abs=0.008)
    assert np.mean([each.sections[4].turnout for each in results]) == pytest.approx(1, abs=0.01)  # often full
    assert sum(bool(each.trends) for each in results) <= 1
    _, (high, low) = pooled(each.check for each in results)
    assert (0.015 < high < 0.07, 0.12 < low < 0.24) == (True, True)


@pytest.mark.slow
def test_one_week_gives_wide_answers_that_hold_on_later_days():
    simulated, risks = world(STAFF, periods=[WEEKDAY]), []
    campus = simulated.as_typed(keep_periods=False)
    for seed in range(40):
        learnt = learnt_from(simulated, weeks=1, seed=seed, campus=campus)
        assert learnt.swing > 0.15
        assert {each.rates["Staff"].sureness for each in learnt.periods} == {"Rough"}
        assert said(learnt, "only 5 days")
        after = with_learnt(campus, learnt)
        for rate in after.rates_in(after.sections[0], "Staff"):
            level = 400 * rate * (1 + 1.645 * after.sections[0].swing)
            risks.append(norm.sf(level, 400 * 0.72, np.hypot(28.8, 9)))
    assert np.mean(risks) < 0.05


@pytest.mark.slow
def test_the_public_series_pass_their_levels_as_often_as_stated():
    checks = [learn(*source()).check for source in (public.cleveland, public.birmingham, public.barcelona)]
    days, (high, low) = pooled(checks)
    assert days.min() > 1000
    assert 0.025 <= high <= 0.08
    assert 0.14 <= low <= 0.26


def test_a_level_is_the_fewest_spaces_within_the_risk():
    z = np.linspace(-6, 6, 2401)

    def risk(spaces):
        return np.average(binom.sf(spaces, 413, (0.7 * (1 + 0.1 * z)).clip(0, 1)), weights=norm.pdf(z))

    found = levels(np.array([[413.0]] * 2), np.array([[0.7]] * 2), np.array([0.1, 0.0]), 0.05)
    assert risk(found[0]) <= 0.05 < risk(found[0] - 1)
    assert found[1] == binom.isf(0.05, 413, 0.7)


def test_each_lot_gets_its_own_turnout_and_swing():
    simulated = world(STAFF, turnouts={"North": 0.8, "South": 1.0})
    calm, wild = simulated.truth.sections
    truth = replace(simulated.truth, sections=(replace(calm, swing=0.04), replace(wild, swing=0.13)))
    learnt = learnt_from(replace(simulated, truth=truth), weeks=24)
    assert [rates(learnt)["Staff"] * s.turnout for s in learnt.sections] == pytest.approx(
        [0.576, 0.72], abs=0.02
    )
    assert [s.swing for s in learnt.sections] == pytest.approx([0.04, 0.13], abs=0.025)


@pytest.mark.seeds(60, passing=0.88)
@pytest.mark.slow
def test_a_rate_near_one_allows_for_days_on_which_everybody_comes(seed):
    simulated = world({"Halls": (500, {"Staff": 400})}, periods=[replace(WEEKDAY, rates={"Staff": 0.93})])
    learnt = learnt_from(simulated, weeks=40, seed=seed)
    assert (rates(learnt)["Staff"], learnt.swing) == pytest.approx((0.93, 0.1), abs=0.015)


@pytest.mark.seeds(60, passing=0.98)
@pytest.mark.slow
def test_types_in_one_mix_keep_their_typed_ratio_unless_counted_apart(seed):
    lots = {"A": (420, {"Staff": 300, "Student": 300}), "B": (300, {"Staff": 200, "Student": 200})}
    campus = replace(
        world(lots).as_typed(),
        permit_types=(PermitType("Staff", show_up=0.8), PermitType("Student", show_up=0.4)),
    )
    together = learnt_from(world(lots), campus=campus, seed=seed)
    assert rates(together) == pytest.approx({"Staff": 1.22 * 2 / 3, "Student": 1.22 / 3}, abs=0.03)
    assert rates(together)["Staff"] == pytest.approx(2 * rates(together)["Student"], abs=0.002)
    assert said(together, "cannot tell Staff and Student apart")
    apart = learnt_from(world(lots, by_type=frozenset("AB")), campus=campus, seed=seed)
    assert rates(apart) == pytest.approx(WEEKDAY.rates, abs=0.03)
    assert not said(apart, "cannot tell")


@pytest.mark.seeds(60, passing=0.63)
@pytest.mark.slow
def test_types_counted_apart_are_full_together(seed):
    simulated = world({"A": (375, {"Staff": 300, "Student": 300})}, by_type=frozenset("A"))
    learnt = learnt_from(simulated, weeks=30, seed=seed)
    assert 0.3 < learnt.sections[0].full_days / learnt.sections[0].days < 0.6
    assert rates(learnt) == pytest.approx(WEEKDAY.rates, abs=0.02)


def test_a_total_beside_counts_by_type_is_not_counted_twice():
    lots = {"A": (500, {"Staff": 300, "Student": 300})}
    by_type, total = world(lots, by_type=frozenset("A")), world(lots)
    both = learn(total.as_typed(), by_type.counts(4, 0) + total.counts(4, 0), total.issued)
    assert both.periods == learnt_from(by_type, weeks=4).periods


def test_empty_reserved_spaces_do_not_hide_that_the_rest_is_full():
    simulated = world({"A": (295, {"Staff": 400, "Reserved": 100})}, periods=[WEEKDAY], reserved_rate=0.72)
    learnt = learnt_from(simulated, weeks=30)
    assert rates(learnt) == pytest.approx({"Staff": 0.72}, abs=0.025)
    assert learnt.swing == pytest.approx(0.1, abs=0.03)
    assert (learnt.sections[1].turnout, learnt.sections[1].swing) == (None, None)
    assert said(learnt, "include reserved spaces")


def only_at(each, hour):
    rows = each.minutes % 1440 == hour * 60
    return series(each.lot, each.minutes[rows], each.cars[rows], each.spaces[rows])


@pytest.mark.seeds(60, passing=0.95)
@pytest.mark.slow
def test_a_lot_counted_only_early_does_not_look_emptier_than_it_gets(seed):
    simulated = world(STAFF, periods=[WEEKDAY])
    north, south = simulated.counts(8, seed)
    campus = simulated.as_typed()
    learnt = learn(campus, [north, only_at(south, 8)], simulated.issued)
    assert rates(learnt) == pytest.approx({"Staff": 0.72}, abs=0.03)
    assert (learnt.sections[1].turnout, with_learnt(campus, learnt).sections[1].turnout) == (None, None)
    assert said(learnt, "Counts of South were taken only at hours")

    learnt = learn(campus, [north, only_at(south, 11)], simulated.issued)
    assert (learnt.sections[1].turnout, learnt.warnings) == (pytest.approx(1, abs=0.05), ())


def test_counts_that_all_miss_the_middle_of_the_day_are_rough_and_warned_of():
    simulated = world(STAFF, periods=[WEEKDAY])
    learnt = learn(
        simulated.as_typed(), [only_at(each, 8) for each in simulated.counts(8, 0)], simulated.issued
    )
    assert "between 10:00 and 15:00" in learnt.warnings[0]
    assert learnt.warnings[0] in learnt.pressing_warnings
    assert {each.sureness for each in (*learnt.sections, *learnt.periods[0].rates.values())} == {"Rough"}


@pytest.mark.seeds(60, passing=0.65)
@pytest.mark.slow
def test_rates_go_by_the_permits_that_were_out_on_the_day(seed):
    simulated = world(STAFF)
    fewer = Issued(MONDAY + timedelta(35), {("North", "Staff"): 200, ("South", "Staff"): 150})
    learnt = learnt_from(replace(simulated, issued=[fewer, *simulated.issued][::-1]), seed=seed)
    assert rates(learnt) == pytest.approx({"Staff": 0.72}, abs=0.03)
    assert (learnt.left_out, learnt.trends) == ([], [])


def test_a_period_may_run_past_midnight():
    night = Period("Night", {"Staff": 0.4}, ("Sun", "Mon", "Tue"), 22 * 60 + 30, 6 * 60 + 30)
    learnt = learnt_from(world(STAFF, periods=[WEEKDAY, night], swing=0.05))
    assert rates(learnt, 1) == pytest.approx({"Staff": 0.4}, abs=0.02)
    assert learnt.periods[1].rates["Staff"].days == 24


def test_without_periods_each_counted_part_of_each_weekday_becomes_one():
    simulated = world(STAFF, periods=[WEEKDAY, replace(EVENING, days=("Tue",))])
    learnt = learnt_from(simulated, campus=simulated.as_typed(keep_periods=False))
    names = ["Monday day", "Tuesday day", "Tuesday evening", "Wednesday day", "Thursday day", "Friday day"]
    assert [each.period.name for each in learnt.periods] == names
    assert said(learnt, "Nothing was counted at night")


def test_days_whose_permits_are_not_known_are_named():
    simulated = world(STAFF)

    def known_from(day, weeks):
        issued = [Issued(None, {}), replace(simulated.issued[0], since=MONDAY + timedelta(day))]
        return learn(simulated.as_typed(), simulated.counts(weeks, 0), issued)

    learnt = known_from(7, weeks=4)
    assert learnt.days == 15
    assert (
        "not known for 5 counted days, from Mon 1 Sep 2025 to Fri 5 Sep 2025" in learnt.pressing_warnings[0]
    )
    with pytest.raises(PlanningError, match="3 counted days, from Mon 1 Sep 2025 to Wed 3 Sep 2025") as error:
        known_from(3, weeks=1)
    assert len(error.value.causes) == 1


def test_an_undated_survey_ignores_the_dates_of_term():
    simulated = world(STAFF)
    counts = simulated.counts(1, 0, start=UNDATED_MONDAY)
    learnt = learn(simulated.as_typed(), counts, simulated.issued, DayChoices(MONDAY, MONDAY + timedelta(90)))
    assert (learnt.days, learnt.left_out, learnt.check.levels) == (5, [], ())


@pytest.mark.parametrize(("growth", "word"), [(0.3, "rising"), (-0.3, "falling")])
def test_a_trend_is_found(growth, word):
    learnt = learnt_from(world(STAFF, swing=0.05, growth=growth))
    assert [trend.change for trend in learnt.trends] == pytest.approx([growth], abs=0.08)
    assert said(learnt, f"{word} trend")


def test_a_lot_that_is_always_full_gives_only_a_floor():
    simulated = world(STAFF | {"Tiny": (100, {"Staff": 250})}, periods=[WEEKDAY])
    learnt = learnt_from(simulated)
    tiny = learnt.sections[2]
    assert (tiny.turnout, tiny.swing) == (None, None)
    assert 100 / 250 < tiny.floor * rates(learnt)["Staff"] < 0.72
    assert said(learnt, "Tiny are nearly always full")
    assert with_learnt(simulated.as_typed(), learnt).sections[2].turnout is None  # a floor lowers nothing
    after = with_learnt(simulated.as_typed(show_up=0.9), learnt)
    assert after.rates_in(after.sections[2], "Staff") == pytest.approx([0.9], abs=0.001)
    assert with_learnt(after, learnt).sections == after.sections


def test_a_floor_raises_a_turnout_even_where_nothing_else_was_learnt():
    simulated = world({"Tiny": (100, {"Staff": 200})}, periods=[WEEKDAY], swing=0.05)
    campus = simulated.as_typed(show_up=0.25, keep_periods=False)
    after = with_learnt(campus, learnt_from(simulated, campus=campus))
    assert (after.periods, after.rates) == ((), {"Staff": (0.25,)})
    assert 100 / 200 < 0.25 * after.sections[0].turnout < 0.72


@pytest.mark.parametrize(
    ("permits", "words"), [(150, "more cars than permits in South"), (0, "issued for South")]
)
def test_a_lot_with_wrong_permits_is_named_and_spoils_no_rate(permits, words):
    simulated = world(STAFF)
    wrong = [Issued(None, {("North", "Staff"): 400, ("South", "Staff"): permits})]
    learnt = learn(simulated.as_typed(), simulated.counts(8, 0), wrong)
    assert said(learnt, words)
    assert learnt.sections[1].turnout is None
    assert rates(learnt) == pytest.approx({"Staff": 0.72}, abs=0.03)


def test_with_nothing_to_learn_from_it_says_what_to_do():
    simulated = world(STAFF)
    campus, counts = simulated.as_typed(), simulated.counts(1, 0)
    for arguments, words in (
        (([], simulated.issued), "no counts yet"),
        ((counts, []), "Fill in the permits"),
        ((counts, simulated.issued, DayChoices(last=MONDAY + timedelta(1))), "too few counts: 2 usable days"),
        ((counts, simulated.issued, DayChoices(last=MONDAY - timedelta(1))), "check those dates"),
        (([replace(each, cars=-each.cars) for each in counts], simulated.issued), "check each lot's spaces"),
    ):
        with pytest.raises(PlanningError, match=words):
            learn(campus, *arguments)


def test_what_was_not_counted_keeps_its_values():
    simulated = world(STAFF | {"Halls": (300, {"Student": 300})}, periods=[WEEKDAY])
    others = Period("Weekend", days=DAYS[5:], start=0, end=0), Period("Match days", {"Staff": 0.8})
    campus = replace(simulated.as_typed(show_up=0.9), periods=(replace(WEEKDAY, rates={}), *others))
    learnt = learn(campus, simulated.counts(8, 0)[:2], simulated.issued)
    after = with_learnt(campus, learnt)
    assert after.rates == {"Staff": (pytest.approx(0.72, abs=0.03), 0.9, 0.8), "Student": (0.9, 0.9, 0.9)}
    assert after.sections[2] == campus.sections[2]
    for words in "about Student", "no counts in Weekend", "set for Match days", "no counts of Halls":
        assert said(learnt, words)


def test_counting_only_quiet_days_does_not_make_a_plan_look_safer():
    quiet = replace(WEEKDAY, rates={"Staff": 0.3}, days=("Fri",))
    simulated = world({"A": (200, {"Staff": 400})}, periods=[quiet])
    campus = simulated.as_typed(show_up=0.7, keep_periods=False)
    after = with_learnt(campus, learnt_from(simulated, campus=campus))
    assert [(p.name, p.days) for p in after.periods] == [
        ("Friday day", ("Fri",)),
        ("Weekdays not counted", DAYS[:4]),
    ]
    assert make_plan(after, Options("ceiling")).placed <= make_plan(campus, Options("ceiling")).placed


@pytest.mark.parametrize(("rate", "days", "warned"), [(0.5, 40, False), (0.9, 56, True)])
@pytest.mark.seeds(60, passing=0.98)
@pytest.mark.slow
def test_weekends_count_only_for_a_lot_that_is_busiest_then(rate, days, warned, seed):
    weekend = replace(WEEKDAY, name="Weekend", days=DAYS[5:], rates={"Staff": rate})
    learnt = learnt_from(
        world({"A": (500, {"Staff": 400})}, periods=[WEEKDAY, weekend], swing=0.05), seed=seed
    )
    assert rates(learnt, 1) == pytest.approx({"Staff": rate}, abs=0.03)
    assert (learnt.sections[0].days, bool(said(learnt, "at the weekend"))) == (days, warned)
