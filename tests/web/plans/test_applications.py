"""What a run shows of choices, fallbacks, people with no building and rehousing."""

import csv
import io
import re
from collections import Counter
from dataclasses import replace

import openpyxl
import pytest
from pypdf import PdfReader

from allocation import models
from allocation.planning.inputs.campus import NO_BUILDING, PermitType, Person, Point
from allocation.reports.renderers.as_json import plan_json
from allocation.reports.renderers.as_text import plan_text
from allocation.services.plans.runs import load_report
from allocation.views.run_tabs import TABS
from tests.campuses import ROOT, campus_of, shared_campus, with_section
from tests.web.helpers import run, stored, url, words_of

pytestmark = pytest.mark.sqlite_only("about how a run is shown")


def applicants(**held):
    """One permit a space. Gold has one, in Near. Blue has one in Near, Far and each lot of the North zone."""
    types = [PermitType("Gold", reserved=True, fallback="Blue"), PermitType("Blue", reserved=True)]
    sections = [("Near", "Gold", 1), *((lot, "Blue", 1) for lot in ("Near", "Far", "N1", "N2"))]
    campus = campus_of(types, sections, {"Arts": {}, "Law": {}}, [[100, 500, 300, 300], [500, 100, 300, 300]])
    for index in 3, 4:
        campus = with_section(campus, index, permit_zone="North")
    asked = {
        "ann": ("Law", "Gold", "Near"),
        "bob": ("Arts", "Gold", "Near"),
        "cy": ("Arts", "Gold", "Near", "Far"),
        "di": ("Arts", "Blue", "Far", "N2"),
        "ed": ("Arts", "Blue", "Near", "Far"),
    }
    people = (
        Person(code, building, name, rank=rank, choices=tuple(choices), current_lot=held.get(code))
        for rank, (code, (building, name, *choices)) in enumerate(asked.items(), 1)
    )
    return replace(campus, people=tuple(people))


def planned(client, inputs, **options):
    campus = stored(inputs)
    page = run(client, campus, "ceiling", max_risk=5, **dict.fromkeys(options, "on"))
    return campus, words_of(page)


def content(client, name, campus, **query):
    return client.get(url(name, campus, 1), query).content


def people_rows(client, campus, **query):
    rows = csv.DictReader(io.StringIO(content(client, "run_people_csv", campus, **query).decode("utf-8-sig")))
    return {row["id"]: row for row in rows}


def workbook_of(client, campus):
    return openpyxl.load_workbook(io.BytesIO(content(client, "run_xlsx", campus)))


def pdf_words(client, campus):
    pages = PdfReader(io.BytesIO(content(client, "run_pdf", campus))).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def viewer_of(client, django_user_model, campus):
    user = django_user_model.objects.create_user("viewer")
    models.Membership.objects.create(campus=campus, user=user, role=models.Role.VIEWER)
    client.force_login(user)
    return client


def test_a_run_by_choice_says_what_was_met_and_what_it_costs(admin_client):
    campus, summary = planned(admin_client, applicants(), by_choice=True)
    text, pdf = plan_text(load_report(campus.runs.get(), people=True)), pdf_words(admin_client, campus)
    workbook = workbook_of(admin_client, campus)
    sheet = " ".join(str(row[0]) for row in workbook["Summary"].values)
    # Ann walks 500 m, Bob 100, Cy 500 and Di 300. Nobody with her permit type could take Ann's place.
    for shown in " ".join(text.split()), sheet:
        assert "2 get their 1st choice and 2 their 2nd. Of those placed, 2 get a fallback" in shown
        assert "Following choices adds nothing to the average walk." in shown
        assert "as short as it can be" not in shown
    assert "Blue 2 3 1 0 Gold 3 1 0 2" in summary
    assert "1st choice 2 40.0% 2nd choice 2 40.0% No permit 1 20.0%" in summary
    assert list(workbook["Fallbacks"].values)[1:] == [("Gold", "Blue", 2)]
    demand = [("North zone", 1, 0, 1, 0), ("Far", 1, 1, 3, 2), ("Near", 2, 4, 4, 3)]
    assert list(workbook["Demand for each zone or lot"].values)[1:] == demand
    assert "Following choices adds nothing" in pdf
    assert "1st choice 2 40.0% 2nd choice 2 40.0%" in pdf
    assert "North zone 1 0 1 0 Far 1 1 3 2 Near 2 4 4 3" in pdf
    # Without the rule Ann could swap with Cy, which saves each of them 400 m.
    policy = words_of(admin_client.get(url("run_policy", campus, 1)))
    assert "Without choices they could come to 1,400 m" in policy
    assert "costs 800 m of walking" in policy


def test_choices_are_costed_apart_from_the_reserved_rule(admin_client):
    campus = campus_of(
        [PermitType("Staff", reserved=True)],
        [("A", "Staff", 1), ("B", "Staff", 1)],
        {"X": {}, "Y": {}},
        [[100, 400], [400, 100]],
    )
    people = Person("x", "X", "Staff", choices=("B",), priority=2), Person("y", "Y", "Staff", choices=("A",))
    campus, _ = planned(admin_client, replace(campus, people=people), by_choice=True)
    walks, policy = (words_of(admin_client.get(url(tab, campus, 1))) for tab in ("run_walks", "run_policy"))
    assert "Following choices adds 300 m to the average walk, which could be 100 m" in walks
    assert "its own spaces costs no extra walking" in policy
    assert "a person's own priority or else their type's" in pdf_words(admin_client, campus)
    assert "Number 2 of 2 in the queue (priority 2," in people_rows(admin_client, campus)["x"]["why"]


def test_why_names_each_better_choice_and_its_last_permit(admin_client):
    rows = people_rows(admin_client, planned(admin_client, applicants(), by_choice=True)[0])
    near = "Near (1st choice): the last Gold permit went to number 1"
    assert rows["bob"]["why"].endswith(f"They asked for Gold, and get Blue instead. {near}.")
    assert rows["cy"]["why"].endswith(
        f"{near} and the last Blue permit went to number 2. Far (2nd choice) has no Gold spaces."
    )
    assert "Gets North zone, their 2nd choice. The suggested lot is N2." in rows["di"]["why"]
    assert rows["ed"]["why"].endswith("number 2. Far (2nd choice): the last Blue permit went to number 3.")
    assert [rows["cy"][key] for key in ("permit_type", "type_asked_for", "choice", "waiting_for")] == [
        "Blue",
        "Gold",
        "2",
        "Near (no. 2); Gold permit (no. 2)",
    ]


def test_a_holder_moves_up(admin_client):
    inputs = applicants(di="N1")
    campus, summary = planned(
        admin_client, replace(inputs, people=inputs.people[3:]), by_choice=True, protect_holders=True
    )
    assert "offer 1 holder a better choice." in summary
    assert "Must move" not in summary
    (row,) = people_rows(admin_client, campus, show="moves_up").values()
    assert (row["status"], row["lot"]) == ("Moves up", "Far")
    assert "Moves up from Blue in N1." in row["why"]


def test_editors_get_each_waiting_list_in_order_and_viewers_its_length(
    admin_client, client, django_user_model
):
    campus, _ = planned(admin_client, applicants(), by_choice=True)
    for name, expected in (
        ("Near", ["bob", "cy", "ed"]),
        ("Far", ["di", "ed"]),
        ("Gold permit", ["bob", "cy"]),
    ):
        assert list(people_rows(admin_client, campus, waiting_for=name)) == expected
    page = words_of(admin_client.get(url("run_people", campus, 1), {"waiting_for": "Far"}))
    assert re.search("2 people on the waiting list for Far .* 1. di .* 2. ed ", page)
    assert "?waiting_for=Gold%20permit" in admin_client.get(url("run_waiting", campus, 1)).text
    seen = viewer_of(client, django_user_model, campus).get(url("run_waiting", campus, 1))
    assert ("Near 2 4 4 3" in words_of(seen), "waiting_for" in seen.text) == (True, False)
    for name in "run_people", "run_people_csv":
        assert client.get(url(name, campus, 1), {"waiting_for": "Far"}).status_code == 403


def test_demand_agrees_with_the_independent_calculation(admin_client):
    inputs = shared_campus("choices")
    campus, summary = planned(admin_client, inputs, by_choice=True)
    assert re.search(r"1st choice 722 \S+ 2nd choice 264 \S+ 3rd choice 146 ", summary)
    with (ROOT / "tests" / "data" / "campuses" / "choices.expected.csv").open() as file:
        got = {row["id"]: row for row in csv.DictReader(file)}
    first = Counter(person.choices[0] for person in inputs.people)
    demand = plan_json(load_report(campus.runs.get()))["choices"]["demand"]
    assert {each["place"]: each["first"] for each in demand if each["first"]} == first
    # Lot 5 has Blue spaces only, which is open to all but those who ask for Economy.
    waiting = {
        person.id
        for person in inputs.people
        if person.permit_type != "Economy"
        and "Lot 5" in person.choices[: int(got[person.id]["choice"] or 11) - 1]
    }
    assert set(people_rows(admin_client, campus, waiting_for="Lot 5")) == waiting


def test_people_with_no_building_are_listed_everywhere(admin_client):
    inputs = shared_campus("anywhere")
    lots = tuple(replace(lot, location=Point(40, -86 + n / 1000)) for n, lot in enumerate(inputs.lots))
    campus, _ = planned(admin_client, replace(inputs, lots=lots))
    pages = {name: admin_client.get(url(name, campus, 1)) for name in TABS}
    for name in "run_allocation", "run_map", "run_people", "run_walks", "run_policy":
        assert NO_BUILDING in pages[name].text, name
    assert NO_BUILDING in pdf_words(admin_client, campus)
    workbook = workbook_of(admin_client, campus)
    assert NO_BUILDING in [row[0] for row in workbook["By building"].values]
    assert {row[4] for row in workbook["Allocation"].values if row[0] == NO_BUILDING} == {"an average"}
    assert sum(float(row["walk_m"]) for row in people_rows(admin_client, campus).values()) == 1150


@pytest.mark.parametrize("is_named", [False, True])
def test_a_campus_with_no_buildings_says_nothing_of_walks(admin_client, is_named):
    inputs = shared_campus("lots-only")
    if is_named:
        people = (
            Person(str(n), NO_BUILDING, "Staff", current_lot="North" if n < 50 else None) for n in range(500)
        )
        inputs = with_section(replace(inputs, people=tuple(people)), 0, permit_zone="Top")
    campus, summary = planned(admin_client, inputs)
    assert "363 of 500 people get a permit, and 137 wait." in summary
    admin_client.post(url("run_publish", campus, 1), {"name": "Autumn"})
    assert "Against Autumn (run 1)" in words_of(run(admin_client, campus))
    addresses = [*(url(name, campus, 1) for name in TABS if name != "run_map"), url("runs", campus)]
    addresses += [url("run", campus, 2), url("compare", campus) + "?first=1&second=2"]
    shown = {
        each: words_of(admin_client.get(each, follow=True)).partition("Log out")[2] for each in addresses
    }
    shown = {address: re.sub(".*History", "", text) for address, text in shown.items()}  # the sidebar
    shown |= {
        "pdf": pdf_words(admin_client, campus),
        "text": plan_text(load_report(campus.runs.get(number=1), people=True)),
    }
    for sheet in workbook_of(admin_client, campus):
        if not sheet.title.islower():  # those are the inputs
            shown[sheet.title] = f"{sheet.title} {list(sheet.values)}"
    assert all(shown.values())
    found = {
        name: re.findall(r".{0,30}(?:walk|distance|\d m\b).{0,30}", text, re.I)
        for name, text in shown.items()
    }
    assert {name: each for name, each in found.items() if each} == {}


def test_rehousing_leads_with_the_holders(admin_client):
    campus, summary = planned(admin_client, shared_campus("closure"), rehouse=True)
    for shown in summary, pdf_words(admin_client, campus):
        assert re.search(
            r"All 310 holders keep a permit, and 80 move from A to \w and \w. The worst overflow risk", shown
        )
        assert not re.search("20 wait|number waiting|to sell|Issue ", shown)
    moves = list(workbook_of(admin_client, campus)["Who moves where"].values)[1:]
    assert ({row[:2] for row in moves}, sum(row[2] for row in moves)) == ({("A", "B"), ("A", "C")}, 80)


def test_rehousing_names_who_loses_a_permit_to_editors_only(admin_client, client, django_user_model):
    types = [PermitType("Dean", reserved=True)]
    inputs = campus_of(types, [("A", "Dean", 0), ("B", "Dean", 1)], {"Hall": {}}, [100, 200])
    people = [Person(f"d{n}", "Hall", "Dean", f"Dean {n}", rank=n, current_lot="A") for n in (1, 2)]
    people.append(Person("new", "Hall", "Dean"))
    campus, summary = planned(admin_client, replace(inputs, people=tuple(people)), rehouse=True)
    assert "1 of 2 holders loses their permit, and 1 moves from A to B." in summary
    assert "Dean 2 (d2) Dean in A A is closed. No more permits fit where they may park." in summary
    rows = people_rows(admin_client, campus)
    assert (rows["d2"]["status"], "A is closed." in rows["d2"]["why"]) == ("Loses their permit", True)
    assert rows["new"]["why"].endswith("Rehousing issues no new permits.")
    seen = words_of(viewer_of(client, django_user_model, campus).get(url("run", campus, 1)))
    assert ("1 of 2 holders loses" in seen, "d2" in seen, "d2" in pdf_words(admin_client, campus)) == (
        True,
        False,
        False,
    )
