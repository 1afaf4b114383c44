"""Every declared field survives every carrier. A new declaration is tested here without being named."""

import dataclasses
import io
from dataclasses import replace
from typing import NamedTuple

import openpyxl
import pytest
from django.core.management import call_command

from allocation import models
from allocation.planning.inputs import campus as planning
from allocation.planning.inputs.fields import (
    CAMPUS_FIELDS,
    LOT_FIELDS,
    SECTION_FIELDS,
    TYPE_FIELDS,
    Field,
    FieldSet,
)
from allocation.services.installation.backups import restore_backup, write_backup
from allocation.services.plans.runs import load_report
from allocation.services.storage.loading import load_campus
from tests.campuses import ROOT, campus_of
from tests.web.helpers import Import, run, stored, url, words_of


class Holder(NamedTuple):
    fields: FieldSet
    dataclass: type
    model: type
    sheet: str
    not_plain: set  # what names a record, links it to others, or is a table of its own


HOLDERS = {
    "campus": Holder(
        CAMPUS_FIELDS,
        planning.Campus,
        models.Campus,
        "campus",
        {
            "name",
            "notes",
            "permit_types",
            "lots",
            "sections",
            "buildings",
            "distances",
            "people",
            "routes",
            "periods",
        },
    ),
    "type": Holder(
        TYPE_FIELDS, planning.PermitType, models.PermitType, "permit_types", {"name", "also_uses", "fallback"}
    ),
    "lot": Holder(LOT_FIELDS, planning.Lot, models.Lot, "lots", {"name", "location"}),
    "section": Holder(SECTION_FIELDS, planning.Section, models.Section, "lots", {"lot", "permit_types"}),
}
NOT_NUMBERS = {"time zone": "America/Chicago", "name": "Green", "flag": True, "currency": "€"}


class Case(NamedTuple):
    holder: str
    field: Field

    @property
    def value(self):
        """Within the bounds, and unlike both the default and the campus below."""
        field = self.field
        if field.choices:
            return field.choices[1].value
        if field.kind in NOT_NUMBERS:
            return NOT_NUMBERS[field.kind]
        value = field.least + min(field.most - field.least, 100) * 0.37
        return round(value) if field.kind == "whole" else round(value, 2)

    @property
    def typed(self):
        if self.field.choices:
            return self.field.choices[1].word
        if self.field.kind in NOT_NUMBERS:
            return "yes" if self.value is True else self.value
        return f"{self.value * (100 if self.field.kind == 'share' else 1):g}"

    def of(self, inputs):
        records = {"type": inputs.permit_types, "lot": inputs.lots, "section": inputs.sections}
        return getattr(records.get(self.holder, [inputs])[0], self.field.name)


CASES = [Case(name, field) for name, holder in HOLDERS.items() for field in holder.fields]
every_field = pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.holder}-{case.field.name}")


def smallest():
    types = [planning.PermitType("Staff", show_up=0.7)]
    return campus_of(types, [("North", "Staff", 50)], {"Arts": {"Staff": 60}}, [20])


def form_of(client, campus, case):
    """The address of the field's form, what that form would send untouched, and the field's name in it."""
    address = {
        "campus": url("campus_settings", campus),
        "type": url("permit_types_edit", campus, campus.permit_types.get().pk),
    }.get(case.holder, url("lots_edit", campus, campus.lots.get().pk))
    page = client.get(address)
    forms = [page.context["form"]]
    if sections := getattr(forms[0], "sections", None):
        forms += [sections.management_form, *sections]
    shown = {f.html_name: f.value() for form in forms for f in form if f.value() not in (None, False)}
    name = f"sections-0-{case.field.name}" if case.holder == "section" else case.field.name
    assert f'name="{name}"' in page.text or name == "currency"  # which waits for a price
    return address, shown | {"seen": page.context["editing"].seen}, name


def set_by_form(client, campus, case):
    address, shown, name = form_of(client, campus, case)
    assert client.post(address, shown | {name: case.typed}).status_code == 302


@pytest.mark.parametrize("holder", HOLDERS.values(), ids=HOLDERS)
def test_the_declarations_dataclasses_and_models_agree(holder):
    defaults = {f.name: f.default for f in dataclasses.fields(holder.dataclass)}
    assert set(defaults) - holder.not_plain == set(holder.fields.names)
    for field in holder.fields:
        assert holder.model._meta.get_field(field.name).get_default() == field.default
        assert defaults[field.name] in (field.default, dataclasses.MISSING)


@every_field
def test_the_manual_names_its_column(case):
    manual = (ROOT / "docs" / "tables.md").read_text(encoding="utf-8")
    row = next(line for line in manual.splitlines() if f"`{HOLDERS[case.holder].sheet}`" in line[:20])
    assert f"`{case.field.column}`" in row


@every_field
@pytest.mark.slow
def test_a_form_saves_it_shows_it_again_and_records_it(admin_client, case):
    campus = stored(smallest())
    address, stale, _ = form_of(admin_client, campus, case)
    assert case.of(load_campus(campus)) != case.value
    set_by_form(admin_client, campus, case)
    assert case.of(load_campus(campus)) == case.value
    [detail] = campus.changes.first().details.filter(field__endswith=case.field.label.lower())
    assert detail.after.rstrip("%") == case.typed

    assert f"{case.field.label.lower()}: " in words_of(admin_client.post(address, stale))  # a conflict
    assert admin_client.post(*form_of(admin_client, campus, case)[:2]).status_code == 302
    assert case.of(load_campus(campus)) == case.value


@every_field
@pytest.mark.slow
def test_an_export_brings_it_to_another_campus(admin_client, case):
    campus, other = stored(smallest()), models.Campus.objects.create(name="Other")
    set_by_form(admin_client, campus, case)
    exported = admin_client.get(url("export", campus)).content
    header, row = openpyxl.load_workbook(io.BytesIO(exported))[HOLDERS[case.holder].sheet].values
    assert row[header.index(case.field.column)] == (
        case.typed if case.field.kind in ("choice", "flag") else case.value
    )
    Import(admin_client, other, ("export.xlsx", exported)).apply()
    assert case.of(load_campus(other)) == case.value


@every_field
@pytest.mark.slow
def test_an_import_without_its_column_leaves_it(admin_client, case):
    campus = stored(smallest())
    set_by_form(admin_client, campus, case)
    files = {
        "permit_types.csv": b"permit_type\nStaff\nVisitor",
        "lots.csv": b"lot,permit_types,latitude,longitude\nNorth,Staff,1,2",
    }
    Import(admin_client, campus, *files.items()).apply()
    assert case.of(load_campus(campus)) == case.value


@every_field
@pytest.mark.slow
def test_a_run_keeps_it_and_puts_it_back(admin_client, case):
    campus = stored(smallest())
    run(admin_client, campus)
    set_by_form(admin_client, campus, case)
    run(admin_client, campus)
    for number, value in (1, case.of(smallest())), (2, case.value):
        assert case.of(load_report(campus.runs.get(number=number)).campus) == value
        admin_client.post(url("run_put_back", campus, number))
        assert case.of(load_campus(campus)) == value
        labels = [f"{d.subject} {d.field}".lower() for d in campus.changes.first().details.all()]
        assert any(case.field.label.lower() in label for label in labels)


@pytest.mark.parametrize("case", [case for case in CASES if case.field.kind == "distance"])
def test_a_distance_follows_the_unit(admin_client, case):
    campus = stored(smallest())
    set_by_form(admin_client, campus, case)
    set_by_form(admin_client, campus, Case("campus", CAMPUS_FIELDS["unit"]))
    assert case.of(load_campus(campus)) == pytest.approx(case.value / 0.3048)


@pytest.mark.parametrize("case", [c for c in CASES if c.field.name in ("swing", "show_up")])
def test_a_stored_share_under_one_percent_does_not_block_its_form(admin_client, case):
    campus = stored(smallest())
    HOLDERS[case.holder].model.objects.update(**{case.field.name: 0.004})
    address, shown, name = form_of(admin_client, campus, case)
    assert "Give a percentage" in words_of(admin_client.post(address, shown | {name: "0.1"}))
    assert admin_client.post(address, shown).status_code == 302
    assert case.of(load_campus(campus)) == 0.004


@pytest.mark.slow
def test_a_backup_keeps_them_all(admin_client, transactional_db, tmp_path):
    campuses = {case: stored(smallest()) for case in CASES}
    for case, campus in campuses.items():
        set_by_form(admin_client, campus, case)
    write_backup(tmp_path / "all.zip")
    call_command("flush", interactive=False)
    assert not models.Campus.objects.exists()
    restore_backup(tmp_path / "all.zip")
    assert [case.of(load_campus(campus)) for case, campus in campuses.items()] == [c.value for c in CASES]


def test_sections_that_become_one_add_up(admin_client):
    types = [planning.PermitType(name, show_up=0.5) for name in "AB"]
    inputs = campus_of(types, [("L", "A", 1, 2), ("L", "A;B", 4, 8)], {"H": {"A": 1}}, [5])
    deleted, imported = stored(inputs), stored(inputs)
    admin_client.post(url("permit_types_delete", deleted, deleted.permit_types.get(name="B").pk))
    Import(admin_client, imported, ("permit_types.csv", b"permit_type\nA")).send(remove_missing="on").apply()
    for campus in deleted, imported:
        assert load_campus(campus).sections == (replace(inputs.sections[0], spaces=5, permit_limit=10),)
