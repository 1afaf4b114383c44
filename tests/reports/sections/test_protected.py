"""What a run says of protected holders, against today."""

from dataclasses import replace

from scipy.stats import binom

from allocation.planning.analysis.today import held_by_people, today_of
from allocation.planning.inputs.campus import PermitType
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.reports.report import Report
from allocation.reports.sections.today import against_today
from tests.campuses import campus_of, with_people
from tests.tables.misread import allocate


def protected(campus, lot):
    campus = replace(campus, people=tuple(p._replace(current_lot=lot) for p in with_people(campus).people))
    plan = make_plan(campus, Options("ceiling", protect_holders=True))
    return against_today(Report(campus, plan, today=today_of(campus, held_by_people(campus))))


def test_overfilled_spaces_say_how_far_over_they_are():
    campus = campus_of([PermitType("S", show_up=0.7)], [("Main", "S", 100)], {"H": {"S": 200}}, [10])
    most = max(n for n in range(100, 200) if binom.sf(100, n, 0.7) <= 0.05)
    assert (
        protected(campus, "Main").changes()["Main"].advice(False) == f"No change; {200 - most} over the limit"
    )


def test_today_uses_every_pool_of_a_zone_that_is_open_to_a_permit():
    types = [PermitType(name, show_up=0.7) for name in "AB"]
    lots = [("North", "A", 50, None, None, None, "Green"), ("South", "A;B", 50, None, None, None, "Green")]
    today = protected(campus_of(types, lots, {"H": {"A": 120}}, [10, 20]), "South").today
    assert [sum(section.holders.values()) for section in today.sections] == [60, 60]


def test_with_no_holders_known_a_run_does_not_claim_to_protect_them():
    plan = allocate("bracket-beats-total", "--protect-holders")
    assert plan["protect_holders"] is False
    assert any(warning.startswith("Nobody was protected") for warning in plan["warnings"])
