"""Revenue that nobody would pay, and differences that are only rounding."""

import json
from dataclasses import replace

import pytest
from django.core.management import call_command

from allocation.planning.analysis.in_force import in_force_of
from allocation.planning.analysis.more_spaces import Gain
from allocation.planning.analysis.today import today_of
from allocation.planning.inputs.campus import PermitType, Person
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.reports.renderers.as_json import plan_json
from allocation.reports.report import Report
from allocation.reports.sections import words
from allocation.reports.sections.explanations import best_gains, gains_method, gains_table
from allocation.reports.sections.today import against_today
from allocation.reports.sections.versus import Versus
from benchmarks.campuses import write_csv_files
from tests.campuses import campus_of, with_type

NAMES = "Run 1", "Run 2"


def planned(campus):
    return Report(campus, make_plan(campus, Options("ceiling")))


def tiers(gold):
    """Gold fills its own 5 spaces, then the 2 that it shares with Blue, Blue's 3 and Economy's 4."""
    types = [
        PermitType("Gold", show_up=1, price=960, also_uses=("Blue",)),
        PermitType("Blue", show_up=1, price=540, also_uses=("Economy",)),
        PermitType("Economy", show_up=1, price=210),
    ]
    sections = [("A", "Gold", 5), ("B", "Gold;Blue", 2), ("C", "Blue", 3), ("D", "Economy", 4)]
    return campus_of(types, sections, {"Hall": {"Gold": gold}}, [10, 20, 30, 40])


def test_holders_in_a_cheaper_types_spaces_put_the_price_differences_in_doubt():
    few, many = planned(tiers(7)), planned(tiers(14))
    assert (words.stakes(few), "revenue_in_doubt" in plan_json(few)) == ([], False)
    # 3 × (960 − 540) + 4 × (960 − 210)
    assert words.stakes(many) == [
        "Revenue of 4,260 is in doubt: 7 holders are placed in a cheaper type's spaces."
    ]
    assert plan_json(many)["revenue_in_doubt"] == {"holders": 7, "revenue": 4260}
    assert ["Revenue in doubt", 0, 4260, 4260] in Versus(few, many, NAMES).headline().rows
    assert Versus(few, few, NAMES).headline().rows[-1][0] == "Revenue"


@pytest.mark.parametrize("price", [None, 960, 1000])
def test_spaces_that_are_no_cheaper_put_nothing_in_doubt(price):
    report = planned(with_type(tiers(14), "Economy", price=price))
    assert plan_json(report)["revenue_in_doubt"] == {"holders": 3, "revenue": 1260}


def walking(walk, gap):
    report = planned(tiers(5))
    rows = tuple(row._replace(walk=walk) for row in report.plan.assignments)
    return replace(report, plan=replace(report.plan, assignments=rows, walk_gap=gap))


@pytest.mark.parametrize(
    ("gaps", "is_noise"),
    [((0.02, 0), True), ((None, 0.02), True), ((0.01, 0.01), False), ((None, None), False)],
)
def test_a_walk_within_either_plans_bound_is_about_the_same(gaps, is_noise):
    old, new = map(walking, (400, 394), gaps)
    summary = against_today(replace(new, in_force=in_force_of(old.campus, old.plan, "Autumn", 1, "m")))
    for sentence, change in (
        (Versus(old, new, NAMES).sentence(), "6.0 m shorter"),
        (summary.sentence(), "to 394 m"),
    ):
        assert ("the average walk about the same" in sentence, change in sentence) == (is_noise, not is_noise)


def test_more_spaces_are_not_credited_with_rounding():
    report = walking(400, 0.02)
    noise, real = Gain(0, 0, 0, 0, 1977, 0.001), Gain(1, 0, 0, 0, 1900, 0.001)
    assert best_gains(report, [noise]) == [
        "Ten more spaces would make no real difference in any section tried."
    ]
    assert best_gains(report, [noise, real]) == [
        "For walking, B (Gold + Blue): the total would fall by 100 m."
    ]
    assert [row[4] for row in gains_table(report, [noise, real]).rows] == [100, 0]
    assert ["about the same" in gains_method(report, [each]) for each in (noise, real)] == [True, False]
    stored_earlier = noise._replace(walk_gap=None)
    assert gains_table(report, [stored_earlier]).rows[0][4] == 23


def one_lot_in_two_sections():
    types = [PermitType("Staff", show_up=0.8), PermitType("Student", show_up=0.8)]
    campus = campus_of(types, [("A", "Staff", 40), ("A", "Staff;Student", 40)], {"Hall": {}}, [10])
    return replace(campus, people=tuple(Person(str(n), "Hall", "Staff", current_lot="A") for n in range(86)))


def test_the_commands_today_does_not_depend_on_the_run(tmp_path, capsys):
    folder, found = write_csv_files(one_lot_in_two_sections(), tmp_path), []
    for risk in "0.01", "0.05", "0.3":
        call_command("allocate", folder, "--json", "--method", "ceiling", "--max-risk", risk)
        data = json.loads(capsys.readouterr().out)
        found.append((data["today"]["worst_risk"], data["today"]["sections"]))
    assert found[0] == found[1] == found[2]
    assert [section["permits"] for section in found[0][1]] == [43, 43]
    assert data["renewal"] == {"renew": 86, "leave": None, "lose": 0, "new": 0}


def test_the_same_permits_split_otherwise_are_no_change_in_risk():
    campus = one_lot_in_two_sections()
    today, report = today_of(campus, {("A", "Staff"): 86}), planned(campus)

    def sentence(more):
        sections = tuple(replace(each, risk=today.worst_risk + more) for each in report.plan.sections)
        return against_today(Report(campus, replace(report.plan, sections=sections), today=today)).sentence()

    assert "the worst overflow risk about the same" in sentence(0.005)
    assert "takes the worst overflow risk from" in sentence(0.03)
