"""A run that starts from the permits out, and the option that protects their holders."""

import io
from dataclasses import replace

import openpyxl
import pytest

from allocation.counts.readings import Issued
from allocation.planning.inputs.campus import PermitType
from allocation.services.counts.issued import Source, store_issued
from allocation.services.plans.runs import load_report
from allocation.views.run_tabs import TABS
from tests.campuses import campus_of, westville, with_people
from tests.reports.modern import modern
from tests.web.helpers import run, stored, url, words_of


@pytest.mark.slow
def test_a_run_keeps_the_permits_that_were_out_when_it_was_asked_for(admin_client, example):
    assert "Against the permits out" not in words_of(run(admin_client, example, "published"))
    store_issued(
        example, Issued(None, {("Lot 1", "Unreserved"): 238, ("Lot 1", "Reserved"): 40}), Source.PLAN
    )
    # The same request at once, but with other permits out, is no double click.
    text = words_of(run(admin_client, example, "published"))
    assert text.index("Against the permits out today") < text.index("Permits to sell")
    assert "Lot 1 Withdraw 20 Unreserved 278 258" in text
    assert "People waiting 0 was 1,012" in text

    example.permits_out.all().delete()
    admin_client.post(url("run_with_ceiling", example, 2))
    assert [load_report(each).today.out.total() for each in example.runs.filter(number__gt=1)] == [278, 278]


@pytest.mark.slow
def test_today_is_the_campus_before_the_what_if_and_a_rerun_changes_nothing(admin_client):
    campus = stored(with_people(westville()))
    run(admin_client, campus, "published")
    admin_client.post(url("run_publish", campus, 1), {"name": "Autumn"})
    text = words_of(run(admin_client, campus, "published", keep_current="on"))
    for figure in "People waiting 0", "Worst overflow risk 22.2%", "Average walk 178 m":
        assert f"{figure} no change" in text
    assert "Total No change 1,290 1,290" in text

    change = {"kind": "close", "id": "1", "lot": campus.lots.get(name="Lot 3").pk}
    scenario = campus.scenarios.create(name="Works", key="works", changes=[change])
    assert "Lot 3 Take off 130 Unreserved and 27 Reserved 157 0" in words_of(
        run(admin_client, campus, scenario=scenario.pk)
    )
    assert load_report(campus.runs.get(number=3)).today.total_walk == 229_160


@pytest.mark.slow
def test_protecting_holders_is_offered_once_there_are_some_and_a_script_may_post_it(admin_client):
    campus = stored(with_people(westville()))
    assert "Protect holders" not in admin_client.get(url("campus", campus)).text
    assert "Protect holders" in admin_client.get(url("campus", stored(modern(), "Unpublished"))).text
    assert "holders protected" not in words_of(run(admin_client, campus, protect_holders="on"))
    admin_client.post(url("run_publish", campus, 1), {"name": "Autumn"})
    assert "Equal risk, holders protected" in words_of(run(admin_client, campus, protect_holders="on"))
    assert campus.runs.get(number=2).keep_current
    assert "Protect holders no yes" in words_of(admin_client.get(url("compare", campus)))


def test_nearer_lots_by_priority_is_offered_where_only_a_hierarchy_shares_spaces(admin_client):
    staff, student = PermitType("Staff", show_up=0.7), PermitType("Student", show_up=0.7, priority=2)
    offered = []
    for name, first in ("Apart", staff), ("Linked", replace(staff, also_uses=("Student",))):
        inputs = campus_of(
            [first, student], [("A", "Staff", 5), ("B", "Student", 5)], {"Hall": {"Staff": 3}}, [1, 2]
        )
        offered.append(
            "Nearer lots by priority" in admin_client.get(url("campus", stored(inputs, name))).text
        )
    assert offered == [False, True]


@pytest.mark.slow
def test_every_page_of_a_campus_that_uses_everything(admin_client):
    campus = stored(modern())
    run(admin_client, campus, "ceiling", max_risk=5, keep_current="on")
    pages = {name: words_of(admin_client.get(url(name, campus, 1))) for name in (*TABS, "run_publish")}
    assert "Staff 7 4 6 +2 1 100 600" in pages["run"]
    assert "North zone Staff 4 4 4" in pages["run_risk"]
    assert "Far Hall 2 10.0" in pages["run_walks"]
    assert "Gate 86 1 4 ▲ 3 short" in pages["run_walks"]
    assert "Visitor" not in pages["run_policy"] + pages["run_allocation"] + pages["run_spaces"]
    assert "Keeps their zone or lot 4" in pages["run_publish"]

    def found(**query):
        return [
            row.person.id for row in admin_client.get(url("run_people", campus, 1), query).context["page"]
        ]

    assert (found(show="accessible"), found(zone="North", show="keeps")) == (["a1", "a2"], ["s1", "s2", "s3"])
    book = openpyxl.load_workbook(io.BytesIO(admin_client.get(url("run_xlsx", campus, 1)).content))
    assert book.sheetnames[1:5] == [
        "Summary",
        "Today against the plan",
        "Changes from today",
        "By permit type",
    ]
