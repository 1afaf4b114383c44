import numpy as np
import pytest
from scipy.stats import binom

from allocation.planning.analysis import explain, more_spaces
from allocation.planning.inputs.campus import PermitType
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from tests.campuses import campus_of, mixed, westville, with_section


def test_risk_is_very_sensitive_to_the_show_up_rate():
    plan = make_plan(westville(), Options())
    low, planned, high = (explain.shifted_risk(westville(), plan, 9, points) for points in (-5, 0, 5))
    assert (round(low, 4), round(planned, 2), round(high, 2)) == (0.0004, 0.11, 0.85)
    assert explain.most_sensitive(westville(), plan)[0] == 9


def test_the_papers_reckoning_hides_the_risk():
    """Erratum 3: with reserved spaces counted as shared, every lot looks safe."""
    for spaces, permits in (201, 258), (126, 157), (142, 178), (372, 491):
        campus = campus_of([PermitType("S", show_up=0.7)], [("L", "S", spaces)], {"B": {"S": permits}}, [1])
        risk = make_plan(campus, Options()).worst_risk
        assert risk == pytest.approx(binom.sf(spaces, permits, 0.7))
        assert risk < 0.002


@pytest.mark.slow
def test_the_trade_off_is_what_ceiling_runs_give():
    points = explain.trade_off(mixed(), make_plan(mixed(), Options("ceiling", 0.07)))
    assert {point.ceiling: point.placed for point in points}[0.05] == 423
    assert 0.07 in [point.ceiling for point in points]
    for point in points:
        assert point.waiting == make_plan(mixed(), Options("ceiling", point.ceiling)).waiting


def test_each_gain_is_a_whole_new_plan():
    campus, options = westville(), Options("ceiling")
    gains = {gain.section: gain for gain in more_spaces.gains(campus, make_plan(campus, options))}
    assert len(gains) == 10
    largest = max(n for n in range(407, 450) if binom.sf(310, n, 0.7) <= 0.05)
    assert gains[9].waiting == 16 - (largest - 407)
    assert gains[0].total_walk == make_plan(with_section(campus, 0, spaces=50), options).total_walk


def test_a_large_campus_tries_the_promising_sections():
    lots = [(f"L{n}", "R", 10) for n in range(40)]
    campus = campus_of([PermitType("R", reserved=True)], lots, {"B": {"R": 400}}, np.arange(40)[::-1] * 10)
    plan = make_plan(campus, Options())
    gains = more_spaces.gains(campus, plan)
    best = min(gains, key=lambda gain: gain.total_walk)
    assert (len(gains), best.section, plan.total_walk - best.total_walk) == (4, 39, 10 * 390)
