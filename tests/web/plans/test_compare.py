import io
from dataclasses import replace

import openpyxl
import pytest

from allocation.planning.inputs.campus import PermitType
from allocation.planning.inputs.whatif import CloseLot
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.reports.renderers.charts import policy_chart
from allocation.reports.report import Report
from allocation.reports.sections.figures import PolicyRow
from allocation.reports.sections.movers import movers
from allocation.reports.sections.versus import Versus
from tests.campuses import campus_of, westville, with_people, with_section
from tests.reports.modern import modern
from tests.web.campus.test_people import publish
from tests.web.helpers import run, stored, url, words_of
from tests.web.installation.test_access import logged_in

NAMES = "Run 1", "Run 2"


def planned(campus):
    return Report(campus, make_plan(campus, Options("ceiling", keep_current=True)))


def test_the_headline_gives_the_change_in_walk_that_the_table_gives():
    campus = westville()
    reports = (Report(campus, make_plan(campus, Options(method))) for method in ("published", "equal-risk"))
    first, second = reports
    # Averages of 100.04 and 220.06 are 120.02 apart, and are shown as 100.0 and 220.1.
    first, second = (
        replace(r, plan=replace(r.plan, assignments=tuple(a._replace(walk=walk) for a in r.plan.assignments)))
        for r, walk in ((first, 100.04), (second, 220.06))
    )
    versus = Versus(first, second, NAMES)
    assert ["Average walk (m)", 100.0, 220.1, 120.1] in versus.headline().rows
    assert "average walk 120.1 m longer" in versus.sentence()


def test_placing_nobody_is_not_called_a_shorter_walk():
    campus = campus_of(
        [PermitType("Staff", show_up=1)], [("Main", "Staff", 9)], {"Hall": {"Staff": 5}}, [100]
    )
    closed = with_section(campus, 0, permit_limit=0)
    sentence = Versus(planned(campus), planned(closed), NAMES).sentence()
    assert sentence.endswith("places 5 fewer people and leaves the worst risk at 0%.")
    rows = Versus(planned(campus), planned(closed), NAMES).headline(for_reading=True).rows
    assert [row[1:] for row in rows if "walk" in row[0]] == [[n, None, None] for n in (500, 100, 1.2, 100)]


def test_another_lot_of_the_same_zone_is_no_move():
    first = planned(modern())
    second = planned(with_section(CloseLot("N1").apply(modern()), 1, spaces=4))
    assert {lot for _, lot in first.lots_of_people()} - {lot for _, lot in second.lots_of_people()} == {"N1"}
    assert movers(first, second, NAMES).rows == []


def test_those_who_move_lose_or_gain_are_listed():
    campus = modern()
    without_s4 = replace(campus, people=tuple(person for person in campus.people if person.id != "s4"))
    changes = {row[0]: row[4:] for row in movers(planned(campus), planned(without_s4), NAMES).rows}
    assert changes["s4"] == ["Loses a permit", "Far", "Not on the list"]
    assert changes["s7"][:2] == ["Gains a permit", "Waiting"]
    moved_out = planned(with_section(with_section(CloseLot("N1").apply(campus), 1, spaces=0), 2, spaces=6))
    rows = movers(planned(campus), moved_out, NAMES).rows
    assert [row[4:] for row in rows] == [["Moves", "North zone", "Far"]] * 4


def test_editors_get_a_link_to_who_moves_and_viewers_do_not(admin_client):
    campus = stored(modern())
    run(admin_client, campus, "ceiling", max_risk=5)
    campus.people.filter(code="s1").delete()
    run(admin_client, campus, "ceiling", max_risk=5)
    link = f"{url('compare_moves', campus)}?first=1&amp;second=2"
    assert link in admin_client.get(url("compare", campus)).text
    assert "s1 Sam 1 North zone Not on the list Loses a permit Hall Staff" in words_of(
        admin_client.get(link.replace("&amp;", "&"))
    )
    workbook = openpyxl.load_workbook(io.BytesIO(admin_client.get(url("compare_moves_xlsx", campus)).content))
    assert ("s7", "Sam 7", "Hall", "Staff", "Gains a permit", "Waiting") in [
        row[:6] for row in workbook["Who moves"].values
    ]
    viewer = logged_in("viewer", campus)
    assert url("compare_moves", campus) not in viewer.get(url("compare", campus)).text
    assert viewer.get(url("compare_moves", campus)).status_code == 403


@pytest.mark.slow
def test_runs_from_headcounts_have_no_list_of_who_moves(admin_client, example):
    run(admin_client, example, "published")
    run(admin_client, example)
    assert url("compare_moves", example) not in admin_client.get(url("compare", example)).text
    assert admin_client.get(url("compare_moves", example)).url == url("compare", example) + "?"


@pytest.mark.slow
def test_a_publication_changes_no_people(admin_client):
    campus = stored(with_people(westville()))
    run(admin_client, campus)
    publish(admin_client, campus, 1)
    run(admin_client, campus, keep_current="on")
    text = words_of(admin_client.get(url("compare", campus)))
    assert ("Run 2 starts from the plan of run 1" in text, "people changed" in text) == (True, False)
    backwards = words_of(admin_client.get(url("compare", campus), {"first": 2, "second": 1}))
    assert "Run 2 starts from the plan of run 1" in backwards
    assert "Nobody moves" in words_of(admin_client.get(url("compare_moves", campus)))

    campus.people.filter(code="0001").update(current_lot=None)
    campus.people.filter(code="0002").update(rank=5000)
    run(admin_client, campus, keep_current="on")
    text = words_of(admin_client.get(url("compare", campus), {"first": 2}))
    assert ("Current lots differ for 1 person" in text, "1 person changed" in text) == (True, True)


@pytest.mark.slow
def test_a_what_if_is_measured_against_a_run_by_its_own_method(admin_client, example):
    run(admin_client, example, "ceiling", max_risk=5)
    run(admin_client, example, "equal-risk")
    scenario = example.scenarios.create(name="Works", key="works")
    lot = example.lots.get(name="Lot 3")
    admin_client.post(url("scenario_add", example, scenario.pk, "close"), {"lot": lot.pk})
    run(admin_client, example, "ceiling", max_risk=5, scenario=scenario.pk)
    assert "Against run 1, run 3" in words_of(admin_client.get(url("compare", example)))
    run(admin_client, example, "ceiling", max_risk=5, name="Again")
    assert "Against run 2, run 4" in words_of(admin_client.get(url("compare", example)))


def test_permits_are_compared_by_type_and_a_near_certain_risk_is_not_rounded_to_100():
    campus = westville()
    crowded = CloseLot("Lot 1").apply(campus)
    first, second = planned(campus), Report(crowded, make_plan(crowded, Options("equal-risk")))
    versus = Versus(first, second, NAMES)
    # 377 reserved spaces less Lot 1's 40; 16 of 913 wait under a ceiling of 5%.
    assert versus.types().rows == [["Reserved", 377, 337, -40, 0, 40], ["Unreserved", 897, 913, 16, 16, 0]]
    rows = {row[0]: row[1:3] for row in versus.headline(for_reading=True).rows}
    assert rows["Worst overflow risk (%)"] == ["4.9", ">99.9"]
    assert rows["Average walk (minutes)"][0] == 2.2


def test_a_charts_long_names_are_wrapped_whole_and_stay_text():
    row = PolicyRow("Hospital Garage <North> Entrance", "Medical Residents and Fellows", 9, 3, 3, 0)
    assert policy_chart([row])["layout"]["yaxis"]["ticktext"] == [
        "Hospital Garage<br>&lt;North&gt; Entrance<br>Medical Residents<br>and Fellows"
    ]
