import numpy as np
import pytest
from django.db import IntegrityError, transaction

from allocation import models
from allocation.planning.inputs.campus import PermitType, Section
from allocation.services.storage.loading import load_campus
from tests.campuses import campus_of, mixed, westville
from tests.web.helpers import stored, url, words_of

STAFF = {"name": "Staff", "reserved": "shared", "show_up": "70", "priority": "1"}


def lot_form(name, *sections):
    data = {"name": name, "sections-TOTAL_FORMS": len(sections), "sections-INITIAL_FORMS": 0}
    for index, (types, spaces, limit) in enumerate(sections):
        fields = {"permit_types": [t.pk for t in types], "spaces": spaces, "permit_limit": limit}
        data |= {f"sections-{index}-{field}": value for field, value in fields.items()}
    return data


def test_a_stored_campus_loads_whole_and_in_natural_order(db):
    loaded = load_campus(stored(mixed()))
    assert [building.name for building in loaded.buildings][:4] == ["B0", "B1", "B2", "B3"]
    assert (loaded.permit_types, loaded.buildings) == (mixed().permit_types, mixed().buildings)
    assert set(loaded.sections) == set(mixed().sections)
    assert np.array_equal(loaded.distances, mixed().distances)


def test_an_empty_campus_links_to_each_thing_it_lacks(admin_client):
    page = admin_client.post("/campuses/new/", {"name": " North  campus", "unit": "ft"}, follow=True)
    campus = models.Campus.objects.get(name="North campus", unit="ft", method="ceiling")
    for name, text in (
        ("permit_types", "Add a permit type"),
        ("lots", "Add a lot"),
        ("buildings", "Add a building"),
    ):
        assert f'<a href="{url(name, campus)}">{text}' in page.text


def test_the_campus_page_sets_supply_against_demand(admin_client, example):
    models.Distance.objects.filter(building__name="Building 7", lot__name="Lot 2").delete()
    text = words_of(admin_client.get(url("campus", example)))
    assert "Unreserved 913 639 670" in text
    assert "Unreserved About 639 cars a day" in text
    assert "Fill in the distance from Building 7 to Lot 2." in text


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"name": " reserved"}, "already a permit type called Reserved"),
        ({"name": "A;B"}, "Leave out the semicolon"),
        ({"show_up": ""}, "needs a show-up rate"),
        ({"show_up": "0.7"}, "type 70 for 70%"),
        ({"show_up": "nan"}, "Enter a number"),
        ({"max_walk": "-1"}, "greater than or equal to 0"),
    ],
)
def test_a_wrong_permit_type_is_explained(admin_client, example, changes, message):
    assert message in words_of(admin_client.post(url("permit_types_new", example), STAFF | changes))
    assert example.permit_types.count() == 2


def test_a_type_in_a_mixed_section_cannot_become_reserved(admin_client):
    campus = stored(mixed())
    address = url("permit_types_edit", campus, campus.permit_types.get(name="Staff").pk)
    assert "in L2, L5 and L8" in words_of(admin_client.post(address, STAFF | {"reserved": "reserved"}))


def test_a_lot_is_saved_with_its_sections(admin_client):
    campus = stored(mixed())
    access, _, staff, student = campus.permit_types.order_by("name")
    admin_client.post(url("lots_new", campus), lot_form("New", ([student, staff], 30, 45), ([access], 2, "")))
    assert load_campus(campus).sections[-2:] == (
        Section("New", ("Access",), 2),
        Section("New", ("Staff", "Student"), 30, 45),
    )


def test_every_broken_section_rule_is_shown_at_once(admin_client, example):
    reserved, shared = example.permit_types.order_by("name")
    form = lot_form(
        "New", ([reserved, shared], 5, ""), ([reserved], 5, 6), ([shared], 1, ""), ([shared], 2, "")
    )
    page = admin_client.post(url("lots_new", example), form)
    for message in (
        "mixes reserved and shared",
        "may not exceed its 5 spaces",
        "Two sections are for Unreserved",
    ):
        assert message in words_of(page)
    assert 'value="New"' in page.text
    assert example.lots.count() == 6


def test_a_building_and_its_distances_are_saved_by_form(admin_client, example):
    reserved = example.permit_types.get(name="Reserved")
    admin_client.post(url("buildings_new", example), {"name": "Annex", f"type_{reserved.pk}": "7"})
    fields = dict(
        zip((f"lot_{lot.pk}" for lot in example.lots.order_by("name")), ["12,5", "X", "100 ft"], strict=False)
    )
    admin_client.post(url("distances_edit", example, example.buildings.get(name="Annex").pk), fields)
    loaded = load_campus(example)
    assert loaded.buildings[0].headcounts == {"Reserved": 7}
    np.testing.assert_allclose(loaded.distances[0, :4], [12.5, np.inf, 30.48, np.nan])


@pytest.mark.parametrize(("convert", "expected"), [("on", 738.189), ("", 225)])
def test_a_new_unit_converts_distances_only_if_asked(admin_client, example, convert, expected):
    form = {"name": "W", "unit": "ft", "convert": convert, "detour_factor": 1.35}
    admin_client.post(url("campus_settings", example), form)
    assert load_campus(example).distances[0, 0] == pytest.approx(expected)


def test_deleting_asks_first_and_says_what_goes(admin_client, example):
    address = url("lots_delete", example, example.lots.get(name="Lot 1").pk)
    assert "2 sections with 201 spaces 12 typed distances" in words_of(admin_client.get(address))
    assert example.lots.count() == 6
    admin_client.post(address)
    assert np.array_equal(load_campus(example).distances, westville().distances[:, 1:])

    address = url("campus_delete", example)
    assert "2 permit types 5 lots 12 buildings 60 distances" in words_of(admin_client.get(address))
    admin_client.post(address)
    assert not models.Campus.objects.exists()


def test_deleting_a_type_keeps_the_spaces_that_others_use(admin_client):
    types = [PermitType("A", show_up=0.5), PermitType("B", show_up=0.5)]
    campus = stored(
        campus_of(types, [("L", "A", 1), ("L", "B", 2), ("L", "A;B", 4)], {"H": {"A": 1, "B": 9}}, [5])
    )
    address = url("permit_types_delete", campus, campus.permit_types.get(name="B").pk)
    assert "headcounts of 9 people" in words_of(admin_client.get(address))
    admin_client.post(address)
    assert load_campus(campus).sections == (Section("L", ("A",), 5),)


def test_a_record_is_found_only_under_its_own_campus(admin_client, example):
    assert admin_client.get(url("lots_edit", stored(mixed()), example.lots.first().pk)).status_code == 404


@pytest.mark.parametrize(
    ("model", "values"),
    [
        (models.Distance, {"length": -1}),
        (models.PermitType, {"show_up": 1.5}),
        (models.Lot, {"key": "same"}),
        (models.Building, {"latitude": 10}),
    ],
)
def test_the_database_refuses_nonsense(example, model, values):
    with pytest.raises(IntegrityError), transaction.atomic():
        model.objects.update(**values)
