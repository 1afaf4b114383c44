from dataclasses import replace

import pytest

from allocation.planning.analysis.more_spaces import Gain, gains
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.reports.report import Report
from allocation.reports.sections.explanations import best_gains, gains_table
from tests.campuses import westville
from tests.reports.modern import modern


def tried(campus, method):
    plan = make_plan(campus, Options(method))
    return Report(campus, plan), gains(campus, plan)


@pytest.mark.parametrize("method", ["published", "equal-risk"])
def test_of_lots_that_reach_the_same_risk_the_one_that_saves_walking_is_named(method):
    overflow, _ = best_gains(*tried(westville(), method))
    assert overflow.startswith("For overflow, Lot 4 (Unreserved): the worst risk would fall")
    assert "Lot 6" not in overflow


def test_one_more_person_off_the_list_does_not_outweigh_kilometres_of_walking():
    assert best_gains(*tried(westville(), "ceiling"))[0] == (
        "For the waiting list, Lot 4 (Unreserved): 13 people would come off it. "
        "Lot 6 (Unreserved) does slightly better at this, but with longer walks."
    )


@pytest.mark.parametrize(("saved", "named"), [(950, "Lot 1 (Unreserved)"), (800, "Lot 1 (Reserved)")])
def test_overflow_settles_a_near_tie_in_walking_but_not_a_clear_lead(saved, named):
    report, _ = tried(westville(), "published")
    found = [Gain(0, 0, 0.22, 2, 229_160 - 1000), Gain(1, 0, 0.12, 1, 229_160 - saved)]
    assert best_gains(report, found)[-1].startswith(f"For walking, {named}:")


def test_a_run_of_the_first_release_keeps_its_sentence_and_gains_the_better_lot():
    report, found = tried(westville(), "published")
    assert best_gains(replace(report, is_from_first_release=True), found)[0] == (
        "For overflow, Lot 6 (Unreserved): the worst risk would fall from 22.2% to 12.5%. "
        "Lot 4 (Unreserved) does about as well, with shorter walks."
    )


def test_a_zone_is_named_beside_its_lot():
    report, found = tried(modern(), "ceiling")
    assert any("N1 (Staff) in North zone:" in sentence for sentence in best_gains(report, found))
    assert {"N2 (Staff) in North zone", "Far (Staff)"} <= {row[0] for row in gains_table(report, found).rows}


def test_the_recommended_row_is_first_with_its_reason():
    report, _ = tried(westville(), "ceiling")
    plan = report.plan
    most = [Gain(n, plan.waiting - 12, plan.worst_risk, 0, plan.total_walk + 9000) for n in range(3)]
    nearer = Gain(5, plan.waiting - 11, plan.worst_risk, 0, plan.total_walk - 9000)
    first, *others = gains_table(report, [*most, nearer]).rows
    assert (first[1], first[-1]) == (11, "For the waiting list: nearly the best, with shorter walks.")
    assert [(row[1], row[-1]) for row in others] == [(12, "")] * 3
