"""What learning proposes agrees with the counts that it came from."""

from dataclasses import replace

import numpy as np
import pytest

from allocation.counts.applying import with_learnt
from allocation.counts.learn import learn
from allocation.counts.readings import Issued
from allocation.planning.inputs.campus import Section
from allocation.reports.counts.proposal import Proposal
from tests.counts.simulator import EVENING, WEEKDAY, world
from tests.counts.test_zones import STAFF, STUDENT, VISITOR, campus_of, counts, parked, said

OTHERS = Section("North", ("Staff",), 400), Section("South", ("Student",), 400)
PLANT, BAYS = Section("Plant", ("Student",), 120), Section("Plant", ("Visitor",), 35)
OUT = [Issued(None, {("North", "Staff"): 400, ("South", "Student"): 600, ("Plant", "Student"): 200})]


def with_plant(peak, student, staff=0.7, swing=0.1, also_uses=(), issued=OUT):
    """Plant has too many set-aside spaces to give an estimate. The true rates elsewhere are 0.7 and 0.45."""
    types = replace(STAFF, show_up=staff, also_uses=also_uses), replace(STUDENT, show_up=student), VISITOR
    before = replace(campus_of(*OTHERS, PLANT, BAYS, types=types), swing=swing)
    cars = parked(campus_of(*OTHERS), [Issued(None, {**OUT[0].permits, ("Plant", "Student"): 0})])
    learnt = learn(before, counts(cars | {PLANT: peak - np.arange(40) % 9, BAYS: 0}), issued)
    assert learnt.sections[2].turnout is None
    return before, learnt, with_learnt(before, learnt)


def in_plant(campus, name="Student"):
    return max(campus.rates_in(campus.sections[2], name))


@pytest.mark.parametrize("peak", [103, 135])
@pytest.mark.parametrize("staff", [0.7, 0.72, 0.9])
def test_a_lot_that_taught_nothing_gets_no_turnout_that_raises_any_types_rate(peak, staff):
    before, learnt, after = with_plant(peak, student=0.55, staff=staff, also_uses=("Student",))
    for name in "Staff", "Student":
        assert in_plant(after, name) <= max(in_plant(before, name), *after.rates[name]) + 1e-6
    assert said(learnt, "The rates fall in Plant") == (peak == 135)


@pytest.mark.parametrize(("peak", "rate"), [(84, 0.45), (104, 0.5), (117, 0.55), (135, 0.55)])
def test_a_lot_follows_other_lots_down_as_far_as_its_own_counts_allow(peak, rate):
    _, _, after = with_plant(peak, student=0.55)
    assert in_plant(after) == pytest.approx(rate, abs=0.006)
    assert (after.sections[2].turnout is None) == (peak == 84)


@pytest.mark.parametrize("issued", [OUT, [Issued(None, {**OUT[0].permits, ("Plant", "Student"): 0})]])
def test_a_lot_with_spare_room_does_not_follow_other_lots_up(issued):
    _, learnt, after = with_plant(103, student=0.38, swing=0.03, issued=issued)
    assert (max(after.rates["Student"]) > 0.44, after.swing > 0.04) == (True, True)
    assert (in_plant(after), after.swing_in(after.sections[2])) == pytest.approx((0.38, 0.03), abs=1e-6)
    assert with_learnt(after, learnt).sections == after.sections


def test_a_lot_follows_them_up_if_it_may_be_full_or_as_far_as_its_own_cars_prove():
    _, _, after = with_plant(135, student=0.38, swing=0.03)
    assert after.sections[2] == PLANT
    _, _, after = with_plant(103, student=0.2)
    assert in_plant(after) == pytest.approx((99 - 35) / 200, abs=0.003)


def test_a_lot_that_is_busiest_in_the_evening_is_not_flooded_by_day():
    lots = {name: (300, {"Student": 450}) for name in ("A", "B", "C", "Theatre")}
    usual = world(lots, swing=0.05)
    reverse = replace(WEEKDAY, rates={"Student": 0.25}), replace(EVENING, rates={"Student": 0.5})
    counted = usual.counts(8, 0)[:3] + world(lots, reverse, swing=0.05).counts(8, 0)[3:]
    after = with_learnt(usual.as_typed(), learn(usual.as_typed(), counted, usual.issued))
    assert max(after.rates_in(after.sections[3], "Student")) == pytest.approx(0.5, abs=0.02)


def test_a_lot_is_not_sure_where_the_campus_pattern_misses_its_busiest_time():
    lots = {name: (300, {"Student": 450}) for name in ("A", "B", "C", "Market")}
    saturday = replace(WEEKDAY, name="Saturday", days=("Sat",), rates={"Student": 0.2})
    usual = world(lots, [WEEKDAY, saturday], swing=0.05)
    market = world(
        lots, [replace(WEEKDAY, rates={"Student": 0.3}), replace(saturday, rates={"Student": 0.5})]
    )
    learnt = learn(usual.as_typed(), usual.counts(8, 0)[:3] + market.counts(8, 0)[3:], usual.issued)
    assert learnt.sections[3].seen.show_up == pytest.approx(0.5, abs=0.04)
    assert learnt.sections[3].sureness == "Rough"


def test_each_lot_shows_what_the_plan_will_use_beside_what_was_counted():
    lots = {"Hall": (900, {"Staff": 900}), "Annex": (100, {"Staff": 100}), "Unseen": (50, {"Staff": 50})}
    simulated = world(lots, [WEEKDAY], swing=0.03, turnouts={"Annex": 1.2})
    hall, annex, _ = simulated.counts(8, 0)
    proposal = Proposal(simulated.as_typed(), learn(simulated.as_typed(), [hall, annex], simulated.issued))
    table, after = proposal.section_table(), proposal.after
    rows = {row[0]: row[1:] for row in map(table.display, table.rows)}
    cars = [each.cars.reshape(40, -1).max(axis=1).mean() for each in (hall, annex)]
    for section, each in zip(after.sections, cars, strict=False):
        used = after.rates_in(section, "Staff")[0]
        assert rows[section.lot][:3] == [f"{each / section.spaces:.1%}", f"{used:.1%}", "60.0%"]
    rate = proposal.learnt.periods[0].rates["Staff"]
    assert rows["Unseen"][:2] == ["–", f"{rate.value:.1%}"]

    # The rate lies between the two lots', though nine permits in ten are in one of them.
    assert rate.value - sum(cars) / 1000 > 0.02
    assert rate.sureness != "Sure"
    assert proposal.busiest()[0][1].proposed == pytest.approx(sum(cars) / 1000, abs=0.003)
    alone = learn(simulated.as_typed(), [hall], simulated.issued)
    assert alone.periods[0].rates["Staff"].sureness == "Sure"
