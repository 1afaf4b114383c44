"""What a run is compared with: the plan in force, or else the permits out."""

import io
from dataclasses import replace

import openpyxl
import pytest
from scipy.stats import binom

from allocation.counts.readings import Issued
from allocation.planning.inputs.campus import NO_BUILDING, PermitType, Person
from allocation.reports.renderers.as_json import plan_json
from allocation.reports.renderers.as_text import plan_text
from allocation.services.counts.issued import Source, now_at, store_issued
from allocation.services.plans.runs import load_report
from tests.campuses import campus_of
from tests.reports.sections.test_director import pages_of
from tests.web.helpers import Import, run, stored, url, words_of


def listed(*numbers):
    return "people.csv", (
        "id,building,permit_type,rank\n" + "".join(f"p{n},Hall,Staff,{n}\n" for n in numbers)
    ).encode()


def publish(client, campus, number, name):
    client.post(url("run_publish", campus, number), {"name": name}, follow=True)


@pytest.fixture
def campus(admin_client):
    """Staff always come, so p1 to p6 hold the six spaces under "Autumn", and p7 and p8 wait."""
    inputs = campus_of(
        [PermitType("Staff", show_up=1, price=100)], [("Main", "Staff", 6)], {"Hall": {}}, [100]
    )
    people = tuple(Person(f"p{n}", "Hall", "Staff", rank=n) for n in range(1, 9))
    campus = stored(replace(inputs, people=people))
    run(admin_client, campus, "ceiling", max_risk=5)
    publish(admin_client, campus, 1, "Autumn")
    return campus


def test_a_renewal_is_set_against_the_plan_in_force_in_every_report(admin_client, campus):
    Import(admin_client, campus, listed(1, 2, 3, 8, 9)).send(remove_missing="on").apply()
    page = words_of(run(admin_client, campus, "ceiling", max_risk=5))
    report = load_report(campus.runs.get(number=2))
    book = openpyxl.load_workbook(io.BytesIO(admin_client.get(url("run_xlsx", campus, 2)).content))
    sheet = " ".join(str(cell.value) for cell in book["Summary"]["A"])
    assert "Against Autumn (run 1) Permits People waiting" in pages_of(report)[0]
    for text in sheet, " ".join(plan_text(report).split()):
        assert (
            "Against Autumn (run 1), this plan has 1 fewer permit and 2 fewer people waiting. Revenue falls by 100."
        ) in text
        assert "Autumn (run 1) had 6 holders: 3 renew and 3 leave. The plan adds 2 new holders." in text
        assert "withdraw" not in text.lower()
    assert (
        "From the 3 out today, after 3 leavers: sell 2 more permits. Against Autumn (run 1) "
        "Permits 5 was 6 People waiting 0 was 2" in page
    )
    assert "Revenue 500 was 600" in page
    assert "Renew Leave New Holders 3 3 2" in page
    assert "Permits in Autumn Out today Permits planned" in page
    assert "Main Sell 2 more Staff 6 3 5" in page
    assert "Staff 5 3 5 +2 0 100 500" in page
    assert "Staff -1 -2 -100" in page
    assert (
        next(book["Against the plan in force"].iter_rows(min_row=2, values_only=True))[0] == "Autumn (run 1)"
    )
    data = plan_json(report)
    assert data["renewal"] == {"renew": 3, "leave": 3, "lose": 0, "new": 2}
    assert (data["in_force"]["permits"], data["in_force"]["revenue"], data["today"]["permits"]) == (6, 600, 3)


def test_a_later_publication_changes_neither_a_summary_nor_its_comparison(admin_client, campus):
    campus.lots.get().sections.update(spaces=4)
    for name in "Spring", "Spare":
        run(admin_client, campus, "ceiling", max_risk=5, name=name)
    before = words_of(admin_client.get(url("run", campus, 3)))
    assert "From today: withdraw 2 permits." in before
    assert "Renew Lose their permit Holders 4 2" in before
    assert "Against run 1, run 3" in words_of(admin_client.get(url("compare", campus)))
    publish(admin_client, campus, 2, "Spring")
    assert words_of(admin_client.get(url("run", campus, 3))) == before
    assert "Against run 1, run 3" in words_of(admin_client.get(url("compare", campus)))
    again = words_of(admin_client.post(url("run_with_ceiling", campus, 3), follow=True))
    assert "Against Autumn (run 1) Permits 4 was 6" in again
    rerun = words_of(run(admin_client, campus, "ceiling", max_risk=5))
    assert "Against Spring (run 2) Permits 4 no change" in rerun
    assert ("Total No change 4 4" in rerun, "From today" in rerun) == (True, False)


def test_advice_and_a_higher_risk_follow_permits_out_that_were_edited(admin_client, campus):
    store_issued(campus, Issued(now_at(campus).date(), {("Main", "Staff"): 8}), Source.TYPED)
    campus.permit_types.update(show_up=0.9)
    page = words_of(run(admin_client, campus, "ceiling", max_risk=5))
    assert "From the 8 out today: withdraw 2 permits. Against Autumn (run 1) Permits 6 no change" in page
    assert "Main Withdraw 2 Staff 6 8 6" in page
    assert f"run a risk of {binom.sf(6, 8, 0.9):.1%}, where the plan in force gave 0%." in page


def test_a_plan_in_another_unit_and_of_a_type_that_has_gone_still_adds_up(admin_client, campus):
    campus.permit_types.update(name="Faculty")
    type(campus).objects.update(unit="ft")
    page = words_of(run(admin_client, campus, "ceiling", max_risk=5))
    assert "Average walk 100 ft was 328 ft" in page
    assert "Staff -6 -2 -600 Total 0 0 0" in page


def test_a_what_if_with_new_prices_says_that_demand_is_taken_as_unchanged(admin_client, campus):
    change = {"kind": "price", "id": "1", "permit_type": campus.permit_types.get().pk, "price": 150.5}
    scenario = campus.scenarios.create(name="Dearer", key="dearer", changes=[change])
    page = words_of(run(admin_client, campus, "ceiling", max_risk=5, scenario=scenario.pk))
    caveat = "Demand is taken as unchanged by the new prices."
    assert (caveat in page, "Revenue 903.00 was 600.00" in page, "+303.00" in page) == (True, True, True)
    assert caveat in words_of(admin_client.get(url("compare", campus)))
    assert caveat not in words_of(admin_client.get(url("run", campus, 1)))


def test_walks_are_not_compared_once_people_have_been_given_buildings(admin_client):
    inputs = campus_of(
        [PermitType("Staff", show_up=1)], [("Main", "Staff", 6)], {"Hall": {}, "Barn": {}}, [[100], [900]]
    )
    campus = stored(replace(inputs, people=tuple(Person(f"p{n}", NO_BUILDING, "Staff") for n in (1, 2))))
    assert "Average walk 500 m" in words_of(run(admin_client, campus))
    publish(admin_client, campus, 1, "Autumn")
    Import(admin_client, campus, listed(1, 2)).apply()
    page = words_of(run(admin_client, campus))
    assert "Average walk 100 m not comparable" in page
    assert "100% of holders had no building in that plan, against 0% in this one" in page
