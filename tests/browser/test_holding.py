"""A form that cannot be saved keeps what was typed."""

from dataclasses import replace

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from allocation import models
from allocation.planning.inputs.campus import PermitType, Person
from allocation.services.storage.loading import load_campus
from tests.browser.steps import click
from tests.browser.test_accessibility import violations
from tests.campuses import campus_of
from tests.web.helpers import stored, url


def log_in_beside(page, username):
    with page.context.expect_page() as opened:
        click(page, "Log in, in a new tab")
    tab = opened.value
    tab.get_by_label("Username").fill(username)
    tab.get_by_label("Password").fill("password")
    click(tab, "Log in")
    expect(tab.get_by_role("button", name="Log out")).to_be_visible()
    tab.close()


@pytest.fixture
def typed_lot(page, site, example):
    lot = example.lots.get(name="Lot 1")
    site(url("lots_edit", example, lot.pk))
    page.get_by_label("Name").fill("North")
    page.locator("[name=sections-0-spaces]").fill("77")
    return lot


def spaces_of(campus, lot):
    return sorted(section.spaces for section in load_campus(campus).sections if section.lot == lot)


def test_an_expired_form_says_when_it_can_be_saved_again(page, example, typed_lot):
    page.context.clear_cookies(name="csrftoken")
    click(page, "Save")
    expect(page.locator(".held")).to_contain_text("the form has expired")
    click(page, "Log in, in a new tab")
    expect(page.locator(".held")).to_contain_text("You are logged in again")
    click(page, "Save")
    expect(page.locator(".alert-success")).to_have_text("Saved North.")


def test_after_logging_in_again_the_form_can_be_saved(page, example, typed_lot):
    spaces = spaces_of(example, "Lot 1")
    Session.objects.all().delete()
    click(page, "Save")
    expect(page.locator(".held")).to_contain_text("you have been logged out")
    assert violations(page) == []
    log_in_beside(page, "admin")
    expect(page.locator(".held")).to_contain_text("You are logged in again")
    assert spaces_of(example, "Lot 1") == spaces
    click(page, "Save")
    expect(page.locator(".alert-success")).to_have_text("Saved North.")
    assert 77 in spaces_of(example, "North")


def test_another_account_neither_sees_nor_saves_it(page, example, typed_lot, django_user_model):
    django_user_model.objects.create_superuser("other", password="password")
    page.context.clear_cookies()
    click(page, "Save")
    log_in_beside(page, "other")
    expect(page.locator(".held")).to_contain_text("Another account is logged in")
    expect(page.get_by_label("Name")).to_be_hidden()
    with page.expect_response(page.url) as answer:
        page.locator("main form").evaluate("form => form.requestSubmit()")
    assert (answer.value.status, spaces_of(example, "North")) == (204, [])
    expect(page.locator(".held")).to_be_focused()
    log_in_beside(page, "admin")
    expect(page.get_by_label("Name")).to_be_visible()
    expect(page.get_by_label("Name")).to_have_value("North")


def test_a_deleted_lot_can_be_saved_as_a_new_one(page, example, typed_lot):
    typed_lot.delete()
    click(page, "Save")
    expect(page.locator(".held")).to_contain_text("somebody deleted this")
    assert violations(page) == []
    assert example.lots.count() == 5
    click(page, "Save as a new lot")
    expect(page.locator(".alert-success")).to_have_text("Saved North.")
    assert len(spaces_of(example, "North")) == 2
    assert 77 in spaces_of(example, "North")


@pytest.mark.parametrize(
    ("records", "noun"), [("permit_types", "permit type"), ("buildings", "building"), ("people", "person")]
)
def test_other_deleted_records_can_be_saved_as_new_ones(page, site, db, records, noun):
    types, person = [PermitType("Staff", show_up=0.7)], Person("7", "Arts", "Staff")
    inputs = campus_of(types, [("North", "Staff", 5)], {"Arts": {}}, [100])
    campus = stored(replace(inputs, people=(person,) * (records == "people")))
    record = getattr(campus, records).get()
    site(url(f"{records}_edit", campus, record.pk))
    page.locator("[name=name]").fill("Typed")
    record.delete()
    click(page, "Save")
    click(page, f"Save as a new {noun}")
    expect(page.locator(".alert-success")).to_contain_text("Saved")
    assert getattr(campus, records).get().name == "Typed"


def test_chosen_files_outlast_the_login(page, site, example, tmp_path):
    (tmp_path / "lots.csv").write_text("lot,permit_types,spaces\nQuarry,Reserved,5")
    site(url("campus", example))
    click(page, "Import and export")
    page.get_by_label("Files").set_input_files(tmp_path / "lots.csv")
    Session.objects.all().delete()
    click(page, "Upload and preview")
    log_in_beside(page, "admin")
    click(page, "Upload and preview")
    expect(page.locator("main")).to_contain_text("Quarry")


def test_what_cannot_be_saved_as_new_stays_to_be_copied(page, site, example):
    building = example.buildings.get(name="Building 1")
    site(url("distances_edit", example, building.pk))
    page.get_by_label("Lot 2").fill("123")
    building.delete()
    click(page, "Save")
    expect(page.locator(".held")).to_contain_text("somebody deleted this")
    expect(page.locator(".held button")).to_have_count(0)
    models.Campus.objects.all().delete()
    click(page, "Save")
    expect(page.locator(".held")).to_contain_text("no longer have access")
    expect(page.get_by_label("Lot 2")).to_have_value("123")


def test_a_lowered_role_is_named(page, example, typed_lot, admin_user):
    admin_user.is_superuser = False
    admin_user.save()
    models.Membership.objects.update_or_create(
        campus=example, user=admin_user, defaults={"role": models.Role.VIEWER}
    )
    click(page, "Save")
    expect(page.locator(".held")).to_contain_text("your role no longer allows this")
    expect(page.get_by_label("Name")).to_have_value("North")


def test_passwords_are_not_kept(page, site):
    site("/account/")
    for field in page.locator("[type=password]").all():
        field.fill("a long secret phrase")
    Session.objects.all().delete()
    click(page, "Change password")
    expect(page.get_by_role("heading", name="Log in")).to_be_visible()
    expect(page.get_by_label("Password")).to_have_value("")
