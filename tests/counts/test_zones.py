"""Counts of zones, hierarchies and set-aside spaces, against days whose true rates are known."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from allocation.counts.applying import with_learnt
from allocation.counts.days import DayChoices, Reason, screen
from allocation.counts.drift import drift
from allocation.counts.learn import learn
from allocation.counts.readings import Issued, day_number
from allocation.counts.rounds import rounds
from allocation.planning.inputs.campus import DAYS, Building, Campus, Lot, Period, PermitType, Section
from allocation.planning.plan import Options, PlanningError
from allocation.planning.planner import make_plan
from allocation.reports.counts.as_text import learnt_text
from tests.counts.simulator import MONDAY, series

STAFF, STUDENT = PermitType("Staff", show_up=0.6), PermitType("Student", show_up=0.6)
VISITOR = PermitType("Visitor", reserved=True, set_aside=True)
RATES = {"Staff": 0.7, "Student": 0.45}
DAYS_COUNTED = [MONDAY + timedelta(number) for number in range(56) if number % 7 < 5]


def campus_of(*sections, types=(STAFF, STUDENT, VISITOR)):
    lots = tuple(map(Lot, dict.fromkeys(section.lot for section in sections)))
    day = Period("Weekday", days=DAYS[:5], start=420, end=1020)
    return Campus(
        distances=np.empty((0, len(lots))),
        permit_types=types,
        lots=lots,
        sections=sections,
        periods=(day,),
        swing=0.05,
    )


def zone(name, permit_type, **lots):
    return [Section(lot, (permit_type,), spaces, permit_zone=name) for lot, spaces in lots.items()]


BLUE = zone("Blue", "Staff", Near=150, Middle=150, Far=200)
OUT = [Issued(None, {("Near", "Staff"): 165, ("Middle", "Staff"): 165, ("Far", "Staff"): 220})]
GARAGE = [*zone("Blue", "Staff", Near=200, Garage=300), *zone("Green", "Student", Garage=100, Field=300)]
GARAGE_OUT = {
    ("Near", "Staff"): 220,
    ("Garage", "Staff"): 330,
    ("Garage", "Student"): 150,
    ("Field", "Student"): 450,
}


def parked(campus, issued=OUT, level=1.0, rates=RATES, seed=3):
    """Each day's cars by section. A zone's drivers take the first of its lots that has room."""
    random, cars = np.random.default_rng(seed), {}
    luck = random.normal(size=len(DAYS_COUNTED))
    chance = level * (1 + 0.05 * (luck - luck.mean()))
    for name, rate in rates.items():
        left = random.binomial(
            sum(n for key, n in issued[0].permits.items() if key[1] == name), (rate * chance).clip(0, 1)
        )
        for section in (s for s in campus.sections if name in s.permit_types):
            cars[section] = np.minimum(left, section.spaces)
            left = left - cars[section]
    return cars


def counts(cars, times=None, by_type=(), skip=()):
    """One round a day, at 11:00 unless `times` says otherwise."""
    days, found = np.array([day_number(day) * 1440 for day in DAYS_COUNTED]), {}
    for section, each in cars.items():
        key = section.lot, section.permit_types[0] if section.lot in by_type else ""
        total, spaces = found.get(key, (0, 0))
        found[key] = total + each, spaces + section.spaces
    return [
        series(lot, days + (times or {}).get(lot, 660), total, spaces, name)
        for (lot, name), (total, spaces) in found.items()
        if lot not in skip
    ]


def usual(learnt, name="Staff"):
    """The rate that a plan would use in each section with an estimate."""
    rate = learnt.periods[0].rates[name].value
    return [rate * s.turnout for s in learnt.sections if s.turnout and name in s.section.permit_types]


def said(learnt, words):
    return any(words in warning for warning in learnt.warnings)


@pytest.mark.parametrize("times", [{}, {"Near": 590, "Middle": 665, "Far": 740}])
def test_the_true_rate_comes_back_where_lot_by_lot_it_would_not(times):
    campus = campus_of(*BLUE)
    counted = counts(parked(campus), times)
    learnt = learn(campus, counted, OUT)
    assert usual(learnt) == pytest.approx([0.7] * 3, abs=0.01)
    assert len({(s.turnout, s.swing, s.days, s.full_days, s.sureness) for s in learnt.sections}) == 1
    assert (learnt.days, learnt.sections[0].full_days, learnt.sections[0].sureness) == (40, 0, "Sure")
    assert (learnt.left_out, learnt.check.levels[0].days) == ([], 40)
    text = learnt_text(campus, learnt)
    assert ("counts in 1 zone." in text, text.count("Blue"), "Near" in text) == (True, 1, False)

    apart = learn(campus_of(*(replace(s, permit_zone="") for s in BLUE)), counted, OUT)
    assert usual(apart) == pytest.approx([85 / 220], abs=0.02)  # the far lot has what is left of 385 cars


@pytest.mark.seeds(60, passing=0.92)
@pytest.mark.slow
def test_a_zone_is_full_only_as_a_whole_and_a_trend_is_the_zones(seed):
    campus = campus_of(*BLUE)
    full = learn(campus, counts(parked(campus, rates={"Staff": 0.85}, level=1.03, seed=seed)), OUT)
    assert 0 < full.sections[0].full_days < 25
    assert usual(full)[0] == pytest.approx(0.85 * 1.03, abs=0.02)
    rising = learn(campus, counts(parked(campus, level=np.linspace(0.9, 1.1, 40), seed=seed)), OUT)
    assert [(trend.lot, round(trend.change, 1)) for trend in rising.trends] == [("", 0.2)]


def test_a_zone_with_an_uncounted_lot_says_what_to_count():
    campus = campus_of(*BLUE, Section("Own", ("Student",), 300))
    issued = [Issued(None, {**OUT[0].permits, ("Own", "Student"): 400})]
    cars = parked(campus, issued)
    learnt = learn(campus, counts(cars, skip=["Far"]), issued)
    assert [s.why_not for s in learnt.sections] == ["Not all its lots counted"] * 3 + [""]
    assert list(learnt.periods[0].rates) == ["Student"]
    assert said(learnt, "about Blue until you also count all the cars in Far")
    with pytest.raises(PlanningError, match="count all the cars in Far"):
        learn(campus, counts(cars, skip=["Far", "Own"]), issued)
    with pytest.raises(PlanningError, match="within three hours"):
        learn(campus, counts(cars, {"Far": 960}, skip=["Own"]), issued)


def test_a_day_is_lost_with_any_of_its_lots():
    campus = campus_of(*BLUE)
    near, middle, far = counts(parked(campus))
    far.cars[10:17], middle.cars[20] = 33, 900
    near = series("Near", near.minutes[1:], near.cars[1:], 150)
    counted = screen(campus, [near, middle, far], OUT, DayChoices(used={("Middle", DAYS_COUNTED[30]): False}))
    reasons = {0: Reason.IN_PART, **dict.fromkeys(range(10, 17), Reason.STUCK), 20: Reason.IMPOSSIBLE}
    assert counted.left_out == [
        (DAYS_COUNTED[day], "Blue", reason) for day, reason in (reasons | {30: Reason.BY_USER}).items()
    ]


def test_a_closed_lots_holders_are_still_the_zones():
    campus = campus_of(*zone("Blue", "Staff", Near=150, Middle=0, Far=350))
    learnt = learn(campus, counts(parked(campus), skip=["Middle"]), OUT)
    assert usual(learnt) == pytest.approx([0.7] * 3, abs=0.01)


def test_zones_that_share_a_garage_are_added_up_unless_it_is_counted_by_type():
    campus, issued = campus_of(*GARAGE), [Issued(None, GARAGE_OUT)]
    cars = parked(campus, issued)
    together = learn(campus, counts(cars), issued)
    expected = 550 * usual(together)[0] + 600 * usual(together, "Student")[0]
    assert expected == pytest.approx(550 * 0.7 + 600 * 0.45, rel=0.01)
    assert said(together, "Blue and Green share Garage")
    apart = learn(campus, counts(cars, by_type=["Garage"]), issued)
    assert usual(apart) + usual(apart, "Student") == pytest.approx([0.7, 0.7, 0.45, 0.45], abs=0.015)
    assert not said(apart, "share Garage")


def test_a_few_bays_in_many_lots_do_not_tie_them_together():
    bays = zone("Bays", "Student", Near=5, Own=5)
    campus = campus_of(*BLUE, Section("Own", ("Staff",), 100), *bays)
    learnt = learn(campus, counts(parked(campus), skip=["Own"]), OUT)
    assert usual(learnt) == pytest.approx([0.7] * 3, abs=0.01)
    assert [s.turnout for s in learnt.sections[3:]] == [None] * 3
    assert said(learnt, "Bays, which has only a few spaces in each lot")


def test_counts_of_a_type_speak_for_the_sections_that_it_may_also_use():
    types = (replace(STAFF, also_uses=("Student",)), STUDENT)
    campus = campus_of(*(replace(s, permit_types=("Student",)) for s in BLUE), types=types)
    learnt = learn(campus, counts(parked(campus_of(*BLUE)), by_type=campus.lot_index), OUT)
    rate = learnt.periods[0].rates["Staff"].value
    assert [rate * s.turnout for s in learnt.sections] == pytest.approx([0.7] * 3, abs=0.01)


def test_visitors_cars_are_taken_off_or_warned_of():
    bays, centre = Section("Far", ("Visitor",), 60), Section("Centre", ("Visitor",), 80)
    campus, visitors = campus_of(*BLUE, bays, centre), np.random.default_rng(1).integers(40, 60, 40)
    totals = counts(parked(campus) | {bays: visitors, centre: visitors})
    mixed = learn(campus, totals, OUT)
    assert usual(mixed)[0] == pytest.approx(0.7 + 50 / 550, abs=0.01)
    assert said(mixed, "Blue include 60 set-aside spaces")
    apart = learn(campus, totals + counts({bays: visitors}, {"Far": 670}, by_type=["Far"]), OUT)
    assert usual(apart)[0] == pytest.approx(0.7, abs=0.01)
    assert not said(apart, "set-aside")
    assert not said(apart, "Centre")
    assert (apart.sections[-1].turnout, apart.sections[-1].why_not) == (None, "Set aside")
    with pytest.raises(PlanningError, match="Only set-aside spaces"):
        learn(campus, totals[-1:], OUT)


def test_a_lot_that_is_mostly_for_visitors_teaches_nothing():
    own, bays = Section("Centre", ("Student",), 10), Section("Centre", ("Visitor",), 70)
    campus, issued = (
        campus_of(*BLUE, own, bays),
        [Issued(None, {**OUT[0].permits, ("Centre", "Student"): 12})],
    )
    learnt = learn(campus, counts(parked(campus, issued) | {bays: np.arange(40) % 9 + 50}), issued)
    assert (with_learnt(campus, learnt).sections[3], list(learnt.periods[0].rates)) == (own, ["Staff"])
    assert said(learnt, "Too many of the cars in Centre")


@pytest.mark.parametrize(("level", "verdict"), [(1, "As planned"), (1.15, "Busier than planned")])
def test_drift_is_the_zones(level, verdict):
    campus = replace(
        campus_of(*BLUE, types=(replace(STAFF, show_up=0.7),)),
        buildings=(Building("Hall", {"Staff": 550}),),
        distances=np.array([[100.0, 200, 300]]),
    )
    counted = screen(campus, counts(parked(campus, level=level)), OUT, DayChoices())
    (found,) = drift(campus, make_plan(campus, Options("ceiling")), counted, MONDAY)
    assert (found.lot, found.verdict, round(found.predicted)) == ("Blue", verdict, 385)


def test_residents_elsewhere_do_not_keep_reserved_holders_in_all_night():
    types = (replace(STAFF, show_up=0.7), replace(STUDENT, show_up=0.95), PermitType("Dean", reserved=True))
    deans = Section("Near", ("Dean",), 100)
    campus = campus_of(*BLUE, deans, Section("Hall", ("Student",), 300), types=types)
    issued = [Issued(None, {**OUT[0].permits, ("Near", "Dean"): 100, ("Hall", "Student"): 250})]
    cars = parked(campus, issued, rates={"Staff": 0.7, "Student": 0.95, "Dean": 0.7})
    assert usual(learn(campus, counts(cars), issued))[0] == pytest.approx(0.7, abs=0.01)


def test_rounds_that_cross_the_hour_are_kept_apart():
    first, second, sensor = np.array([590.0, 650]), np.array([605.0, 665]), np.arange(30.0, 1440, 60)
    assert rounds([first, second, sensor])[1].tolist() == [[0, 1], [0, 1], [9, 10]]


@pytest.mark.parametrize(
    "why", ["Counted with set-aside spaces", "Not all its lots counted", "No permits out"]
)
def test_a_place_counted_in_vain_looks_no_safer_for_other_lots_counts(why):
    red, bays = zone("Red", "Staff", East=60, West=40), Section("East", ("Visitor",), 70 * ("aside" in why))
    types = (replace(STAFF, show_up=0.9), STUDENT, VISITOR)
    campus = replace(campus_of(*BLUE, *red, bays, Section("Unseen", ("Staff",), 50), types=types), swing=0.2)
    issued = [Issued(None, {**OUT[0].permits, ("East", "Staff"): 110 * (why != "No permits out")})]
    cars = parked(campus_of(*BLUE)) | dict.fromkeys(red, np.arange(40) % 9 + 30)
    cars[bays] = 45 * ("aside" in why)  # so that the counts do not show room for the holders
    learnt = learn(campus, counts(cars, skip=["West"] * ("all its" in why)), issued)
    after = with_learnt(campus, learnt)
    assert (learnt.sections[3].why_not, after.swing < 0.1) == (why, True)
    for section in after.sections[3:5]:
        assert 0.9 <= after.rates_in(section, "Staff")[0] < 0.901
        assert after.swing_in(section) == 0.2
    assert after.rates_in(after.sections[-1], "Staff") == pytest.approx([0.7], abs=0.01)
    assert said(learnt, "The counts of Red gave no estimate, so what fell in other lots does not fall there")
    assert said(learnt, "The rates fall in Unseen on other lots' counts alone")
    again = learn(after, counts(cars, skip=["West"] * ("all its" in why)), issued)
    assert with_learnt(after, again).sections[3:] == after.sections[3:]
