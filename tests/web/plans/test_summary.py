"""The run form's purposes, and the Summary's chart, advice and tabs."""

from dataclasses import replace

import pytest
from scipy.stats import binom

from allocation.planning.inputs.campus import PermitType, Person
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.reports.brief import advice, pictures
from allocation.reports.report import Report
from allocation.reports.sections import words
from tests.campuses import campus_of, westville
from tests.reports.modern import modern
from tests.web.helpers import run, stored, url, words_of

pytestmark = pytest.mark.sqlite_only("it is about how a packed run is shown")


def reported(campus, *options, **named):
    return Report(campus, make_plan(campus, Options(*options, **named)))


def staff_in(lots, people):
    sections = [(f"Lot {number}", "Staff", spaces) for number, spaces in enumerate(lots, 1)]
    return campus_of(
        [PermitType("Staff", show_up=0.7)], sections, {"Hall": {"Staff": people}}, [9] * len(lots)
    )


@pytest.mark.parametrize(
    ("purpose", "protects", "rehouses"),
    [("new", False, False), ("release", True, False), ("rehouse", False, True)],
)
def test_a_purpose_sets_the_options(admin_client, purpose, protects, rehouses):
    campus = stored(modern())
    assert "What are you doing?" not in admin_client.get(url("campus", campus)).text
    run(admin_client, campus, "ceiling", max_risk=5)
    admin_client.post(url("run_publish", campus, 1), {"name": "Autumn"})
    assert "What are you doing?" in admin_client.get(url("campus", campus)).text
    run(admin_client, campus, "ceiling", max_risk=5, purpose=purpose)
    made = campus.runs.get(number=2)
    assert (made.protect_holders, made.rehouse) == (protects, rehouses)


@pytest.mark.parametrize("people", [100, 130, 160])
def test_a_bar_ends_at_the_cars_of_one_day_in_twenty(people):
    (bar,) = pictures.fullness(reported(staff_in([100], people))).bars
    busy = binom.ppf(0.95, people, 0.7)
    assert 100 * sum(bar.lengths) == pytest.approx(busy, abs=1)
    assert 100 * bar.lengths[2] == pytest.approx(max(busy - 100, 0), abs=1)
    assert (bar.lengths[2] > 0) == (binom.sf(100, people, 0.7) > 0.05)


def test_of_many_lots_the_rest_share_a_row_so_that_the_chart_adds_up():
    lots = range(20, 60)
    rows = pictures.fullness(reported(staff_in(lots, 2000))).table.rows
    assert (len(rows), rows[-1][0]) == (13, "28 others")
    assert [sum(row[column] for row in rows) for column in (1, 2)] == [sum(lots), 2000]


def test_every_warning_is_kept_and_those_that_lead_have_different_remedies():
    report = reported(staff_in([100], 200))
    plan = replace(report.plan, warnings=(*report.plan.warnings, "An odd thing.", "Another odd thing."))
    ranked = advice.ranked(replace(report, plan=plan))
    assert {each.text for each in ranked} >= {*plan.warnings, *words.with_swing(plan)}
    assert "would overflow on most days" in ranked[0].text
    assert [each.remedy for each in ranked[:2]] == ["ceiling", "run"]
    assert ranked[2].remedy != "run"


@pytest.mark.parametrize("start", ["St. Mary's Lot", "The lot at the far end of the road to Mt. Hope"])
def test_long_advice_is_cut_after_its_first_sentence_and_not_in_a_name(start):
    first, rest = (
        f"{start} is often full by nine in the morning.",
        "Count the cars there, " * 4 + "and run again.",
    )
    assert advice.Advice(f"{first} {rest}").parts == [first, rest]


def test_the_map_and_the_walks_keep_their_addresses_under_one_tab(admin_client):
    campus = stored(westville())
    run(admin_client, campus)
    for name in "run_allocation", "run_map", "run_walks":
        tabs = admin_client.get(url(name, campus, 1)).context["tab_bar"]
        assert [label for _, label, is_current in tabs if is_current] == ["Who parks where"]


def test_with_no_reserved_permits_the_comparison_is_about_each_types_own_spaces(admin_client):
    campus = stored(staff_in([100], 90))
    assert "reserved rule" not in words_of(run(admin_client, campus))
    page = words_of(admin_client.get(url("run_policy", campus, 1)))
    assert ("keeps each type to its own spaces" in page, "reserved rule" in page) == (True, False)


def test_rehousing_beyond_the_ceiling_leads_the_advice():
    people = tuple(Person(f"p{n}", "Hall", "Staff", current_lot=f"Lot {1 + n % 2}") for n in range(135))
    report = reported(replace(staff_in([100, 0], 0), people=people), rehouse=True)
    assert report.plan.worst_risk == pytest.approx(binom.sf(100, 135, 0.7))  # 13%
    assert advice.ranked(report)[0].text.startswith("Keeping every holder puts 1 place over the ceiling")


def test_a_waiting_list_points_to_suggestions_until_they_are_worked_out():
    report = reported(staff_in([100], 200), "ceiling")
    assert advice.ranked(report, suggests=True)[0].remedy == "suggestions"
    assert "suggestions" not in {
        each.remedy for each in advice.ranked(replace(report, suggestions=()), suggests=True)
    }


@pytest.mark.parametrize("is_protected", [False, True])
def test_where_holders_lose_permits_the_advice_names_protection(is_protected):
    people = tuple(Person(f"p{n}", "Hall", "Staff", current_lot="Lot 1") for n in range(140))
    report = reported(replace(staff_in([100], 0), people=people), "ceiling", protect_holders=is_protected)
    assert advice.ranked(report)[0].text.startswith("Protecting holders would") != is_protected
