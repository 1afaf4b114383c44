"""The preview's questions about subtotals, hidden rows, set-aside columns and parts."""

import pytest

from allocation import models
from allocation.services.storage.loading import load_campus
from tests.tables.misread import files_in
from tests.web.helpers import Import

pytestmark = pytest.mark.django_db


@pytest.fixture
def campus():
    return models.Campus.objects.create(name="Test")


def applied(upload, campus, answer=None):
    if answer:
        form = upload.page.context["form"]
        [name] = [
            name for name, field in form.fields.items() if answer in dict(getattr(field, "choices", []))
        ]
        upload.send(**{name: answer})
    upload.apply()
    campus.refresh_from_db()
    return load_campus(campus)


def test_totals_and_headings_become_no_lots(admin_client, campus):
    found = applied(Import(admin_client, campus, *files_in("total-row-becomes-lot")), campus)
    assert {lot.name for lot in found.lots} == {"Alder", "Birch", "Cedar"}
    assert sum(section.spaces for section in found.sections) == 130


def test_a_filtered_row_can_be_left_out(admin_client, campus):
    upload = Import(admin_client, campus, *files_in("filtered-rows-read"))
    assert "row 3 is hidden or filtered out" in upload.words
    assert [person.id for person in applied(upload, campus, "skip").people] == ["E1", "E3"]


@pytest.mark.parametrize("only", ["", "lots"])
def test_the_rest_of_a_total_is_set_aside(admin_client, campus, only):
    upload = Import(
        admin_client, campus, *(file for file in files_in("ada-columns-refused") if only in file.name)
    )
    assert "Keep them as set-aside spaces" in upload.words
    found = applied(upload, campus)
    assert {t.name: t.accessible for t in found.permit_types if t.set_aside} == {
        "ADA": True,
        "Motorcycle": False,
    }
    assert sum(section.spaces for section in found.sections) == 127


def test_rows_that_only_differ_in_number_can_be_added_up(admin_client, campus):
    upload = Import(admin_client, campus, ("lots.csv", b"Lot,Spaces\nAsh,30\nAsh,12"))
    assert "already in row 2" in upload.words
    assert [section.spaces for section in applied(upload, campus, "join").sections] == [42]
