"""Every declared field of a person survives every carrier. A new declaration is tested here without being named."""

import io
from dataclasses import replace

import openpyxl
import pytest
from django.core.management import call_command

from allocation import models
from allocation.planning.inputs.campus import NO_BUILDING, PermitType, Person
from allocation.planning.inputs.differences import cleared, differences
from allocation.planning.inputs.person_fields import PERSON_FIELDS
from allocation.services.campus.deleting import delete_record
from allocation.services.campus.erasing import erase_person
from allocation.services.installation.backups import restore_backup, write_backup
from allocation.services.plans.runs import load_report
from allocation.services.storage.loading import load_campus
from tests.campuses import ROOT, campus_of
from tests.web.helpers import Import, run, stored, url, words_of

FIELDS = [field for field in PERSON_FIELDS if field.name != "id"]
RECORDS = {"buildings": "Law", "permit_types": "Student", "lots": "South"}
PLAIN = Person("007", "Arts", "Staff")


def sample(field):
    """Unlike the value of PLAIN."""
    if field.kind == "places":
        return "North", "Red", "any"
    if field.kind == "columns":
        return "Permit Number\t0042"
    if field.refers_to:
        return RECORDS[field.refers_to]
    return {"name": "Ada L", "text": f"a {field.name}", "zone": "Green", "whole": 3, "flag": True}[field.kind]


FULL = PLAIN._replace(**{field.name: sample(field) for field in FIELDS})


def each_of(fields):
    return pytest.mark.parametrize("field", list(fields), ids=lambda field: field.name)


def campus_with(person):
    """Students have spaces of two zones in South, so that a holder's zone is worth storing."""
    types = [PermitType("Staff", show_up=0.7), PermitType("Student", show_up=0.7)]
    sections = [("North", "Staff", 50), ("South", "Student", 50), ("South", "Staff;Student", 50)]
    campus = campus_of(types, sections, {"Arts": {"Staff": 1}, "Law": {"Student": 1}}, [[20, 30], [40, 50]])
    zoned = (
        replace(s, permit_zone=zone) for s, zone in zip(campus.sections, ["", "Green", "Red"], strict=True)
    )
    return replace(campus, sections=tuple(zoned), people=(person,))


def only_person(campus):
    [person] = load_campus(campus).people
    return person


def test_the_declarations_tuple_and_model_agree():
    assert PERSON_FIELDS.names == list(Person._fields)
    defaults = {"building": NO_BUILDING} | Person._field_defaults
    assert {f.name: f.default for f in PERSON_FIELDS if not f.required} == defaults
    columns = {field.attname for field in models.Person._meta.fields}
    assert columns - {"id", "campus_id", "key", "order", "search"} == {f.attribute for f in PERSON_FIELDS}


@each_of(PERSON_FIELDS)
def test_the_manual_names_its_column(field):
    manual = (ROOT / "docs" / "tables.md").read_text(encoding="utf-8")
    assert f"`{field.column}`" in next(line for line in manual.splitlines() if "`people`" in line[:20])


@each_of(FIELDS)
def test_a_change_is_a_difference_and_a_loss_is_warned_of(field):
    before, after = campus_with(PLAIN._replace(**{field.name: sample(field)})), campus_with(PLAIN)
    [found] = differences(before, after).listed
    assert (found.subject, found.field) == ("007", field.name.replace("_", " "))
    shown = {"flag": "yes", "places": "North; Red; any", "columns": "Permit Number: 0042"}
    assert found.before == shown.get(field.kind, str(sample(field)))
    after = after if field.required else campus_with(PLAIN._replace(**{field.name: field.default}))
    assert cleared(before, after) == [f"1 {field.loss}"] * bool(field.loss)
    assert cleared(after, before) == []


def test_the_form_saves_them_shows_them_again_and_records_them(admin_client):
    campus, typed = (
        stored(campus_with(PLAIN)),
        [field for field in FIELDS if field.kind not in ("zone", "columns")],
    )
    address = url("people_edit", campus, campus.people.get().pk)

    def untouched():
        page = admin_client.get(address)
        assert all(f'name="{field.attribute}"' in page.text for field in typed)
        shown = {f.name: f.value() for f in page.context["form"] if f.value() is not None}
        return shown | {"seen": page.context["editing"].seen}

    stale = untouched()
    sent = {
        f.attribute: getattr(campus, f.refers_to).get(name=sample(f)).pk if f.refers_to else sample(f)
        for f in typed
    } | {"choices": "north;RED zone; Any"}
    assert admin_client.post(address, stale | sent).status_code == 302
    labels = {field.name.replace("_", " ") for field in typed}
    assert set(campus.changes.first().details.values_list("field", flat=True)) == labels
    conflict = words_of(admin_client.post(address, stale))
    assert all(f"{label}: " in conflict for label in labels)
    assert admin_client.post(address, untouched()).status_code == 302
    assert only_person(campus) == PLAIN._replace(**{field.name: sample(field) for field in typed})


def test_an_export_brings_them_to_another_campus(admin_client):
    campus, other = stored(campus_with(FULL)), models.Campus.objects.create(name="Other")
    exported = admin_client.get(url("export", campus)).content
    row = FULL._replace(choices="North;Red;any", kept_columns="0042")
    headings = (*Person._fields[:-1], "kept: Permit Number")
    assert list(openpyxl.load_workbook(io.BytesIO(exported))["people"].values) == [headings, row]
    Import(admin_client, other, ("export.xlsx", exported)).apply()
    assert only_person(other) == FULL


def test_an_import_without_their_columns_leaves_them(admin_client):
    campus = stored(campus_with(FULL))
    Import(admin_client, campus, ("people.csv", b"id,name\n007,Grace")).apply()
    assert only_person(campus) == FULL._replace(name="Grace")


def test_a_run_keeps_them_and_puts_them_back(admin_client):
    campus = stored(campus_with(FULL))
    run(admin_client, campus)
    campus.people.all().delete()
    admin_client.post(url("run_put_back", campus, 1))
    assert only_person(campus) == FULL


def test_a_backup_keeps_them(transactional_db, tmp_path):
    campus = stored(campus_with(FULL))
    write_backup(tmp_path / "all.zip")
    call_command("flush", interactive=False)
    restore_backup(tmp_path / "all.zip")
    assert only_person(campus) == FULL


def test_an_erasure_leaves_no_text_in_a_run(admin_client, admin_user):
    campus = stored(campus_with(FULL))
    run(admin_client, campus)
    erase_person(campus=campus, code="007", actor=admin_user)
    [stand_in] = load_report(campus.runs.get(), people=True).campus.people
    for field in PERSON_FIELDS:
        assert (field.of(stand_in) == field.of(FULL)) == (field.kind not in ("name", "text", "columns"))


@each_of(field for field in FIELDS if field.refers_to)
def test_it_follows_a_renamed_record(db, field):
    campus = stored(campus_with(FULL))
    getattr(campus, field.refers_to).filter(name=sample(field)).update(name="New", key="new")
    assert field.of(only_person(campus)) == "New"


def test_a_removed_lot_empties_those_that_name_it_or_go_with_them(admin_client, admin_user):
    deleted, imported = stored(campus_with(FULL)), stored(campus_with(FULL))
    delete_record(record=deleted.lots.get(name="South"), actor=admin_user)
    lots = "lots.csv", b"lot,permit_types,spaces\nNorth,Staff,50"
    Import(admin_client, imported, lots).send(remove_missing="on").apply()
    naming = {field.name for field in FIELDS if field.refers_to == "lots"}
    expected = FULL._replace(**{f.name: f.default for f in FIELDS if {f.name, f.goes_with} & naming})
    expected = expected._replace(choices=("North", "any"))  # Red had no other lot
    assert only_person(deleted) == only_person(imported) == expected
