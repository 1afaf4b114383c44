from datetime import timedelta

import pytest
from django.db import IntegrityError, connection
from django.utils import timezone

from allocation import models
from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.differences import differences
from allocation.services.imports.previewing import preview_import
from allocation.services.storage.loading import load_campus
from tests.campuses import MIXED, mixed, westville
from tests.web.helpers import Import, run, stored, url, words_of

MESSY = MIXED.parent / "messy"


@pytest.fixture
def empty(db):
    return stored(Campus())


@pytest.mark.parametrize("folder", ["european-excel", "typed-by-hand", "long-distances"])
def test_messy_files_give_the_papers_plan(admin_client, empty, folder):
    importing = Import(admin_client, empty, *(MESSY / folder).iterdir())
    assert "6 lots added 10 sections added 12 buildings added 72 distances added" in importing.words
    assert not empty.lots.exists()
    importing.apply()
    assert "229,160" in words_of(run(admin_client, empty, "published"))
    assert not models.UploadedFile.objects.exists()


def test_every_problem_is_shown_at_once(admin_client, empty):
    importing = Import(admin_client, empty, *(MESSY / "bad-several").iterdir())
    for words in (
        'lots, row 6, column "spaces", value "-99"',
        'buildings, row 5, column "Reserved", value "nineteen"',
    ):
        assert words in importing.words
    assert "Apply the import" not in importing.words
    importing.send(apply="")
    assert not empty.lots.exists()


def test_an_update_touches_only_the_columns_supplied(admin_client, example):
    importing = Import(
        admin_client, example, ("buildings.csv", b"Building,Reserved\nbuilding 2,30\nAnnex,1\n")
    )
    assert "Building 2 Reserved headcount 23 30" in importing.words
    importing.apply()
    assert [row[1:] for row in differences(westville(), load_campus(example)).listed] == [
        ("added", "Annex", "", "", "Reserved headcount 1"),
        ("changed", "Building 2", "Reserved headcount", "23", "30"),
    ]


def test_removal_is_asked_for_and_previewed(admin_client, example):
    importing = Import(admin_client, example, ("lots.csv", b"Lot,Reserved,Unreserved\nLot 1,40,161\n"))
    assert "Nothing: the campus already has" in importing.words
    assert "look at the new preview" in importing.apply(remove_missing="on").words
    assert ("5 lots removed" in importing.words, example.lots.count()) == (True, 6)
    importing.apply()
    assert load_campus(example).distances.shape == (12, 1)


def test_a_preview_of_a_campus_that_has_changed_is_not_applied(admin_client, example):
    importing = Import(admin_client, example, ("buildings.csv", b"Building,Reserved\nBuilding 2,30\n"))
    models.Headcount.objects.filter(count=41, building__name="Building 1").update(count=42)
    assert "the campus has changed" in importing.apply().words
    importing.apply()
    demand = load_campus(example).demand
    assert (demand["Building 1", "Reserved"], demand["Building 2", "Reserved"]) == (42, 30)


def test_a_stale_preview_is_read_again_outside_the_lock(admin_client, transactional_db, monkeypatch):
    campus = stored(westville())
    importing = Import(admin_client, campus, ("buildings.csv", b"Building,Reserved\nBuilding 2,30\n"))
    headcount = models.Headcount.objects.filter(building__name="Building 1", permit_type__name="Reserved")
    headcount.update(count=42)
    in_transaction = []

    def read_while_somebody_edits(*arguments):
        in_transaction.append(connection.in_atomic_block)
        headcount.update(count=43)
        return preview_import(*arguments)

    def demand():
        found = load_campus(campus).demand
        return found["Building 1", "Reserved"], found["Building 2", "Reserved"]

    monkeypatch.setattr("allocation.services.imports.importing.preview_import", read_while_somebody_edits)
    for _ in "changed before Apply", "changed during the second reading":
        assert "the campus has changed" in importing.apply().words
        assert demand() == (43, 23)
    assert in_transaction == [False, False]
    importing.apply()
    assert demand() == (43, 30)


def test_a_failure_while_applying_leaves_nothing(admin_client, empty, monkeypatch):
    def fail(*arguments):
        raise IntegrityError

    monkeypatch.setattr("allocation.services.storage.storing.store_distances", fail)
    assert "nothing was stored" in Import(admin_client, empty, *MIXED.iterdir()).apply().words
    assert not differences(Campus(), load_campus(empty))


def test_bare_lists_import_as_incomplete(admin_client, empty):
    files = ("lots.csv", b"Lot\nNorth\nSouth\n"), ("buildings.csv", b"Building\nLibrary\n")
    words = Import(admin_client, empty, *files).apply().words
    assert "Fill in the spaces of North and South." in words
    assert "Fill in the headcounts of Library" in words


def test_the_table_and_the_header_row_can_be_corrected(admin_client, empty):
    importing = Import(admin_client, empty, ("list.csv", b"Name,Lat,Lng\nName,Lng,Lat\nNorth,10,20\n"))
    assert "choose what it holds" in importing.words
    importing.send(**{"table-0": "lots"}).send(**{"header-0": 2}).apply()
    assert [(lot.name, lot.location) for lot in load_campus(empty).lots] == [("North", (20, 10))]


@pytest.mark.parametrize(
    ("file", "message"),
    [(("a.xlsx", b"PK\x03\x04broken"), "damaged"), (("a.csv", b""), "empty"), (("a.pdf", b"%PDF"), "a.pdf")],
)
def test_a_wrong_file_gets_a_clear_message(admin_client, empty, file, message):
    importing = Import(admin_client, empty, file)
    assert "1 problem to settle" in importing.words
    assert message in importing.words
    importing.send(discard="")
    assert not models.Upload.objects.exists()


@pytest.mark.slow
def test_an_export_and_the_template_import_whole(admin_client, empty):
    source = stored(mixed())
    source.notes, source.unit = "Two\nlines", "ft"
    source.save()
    Import(admin_client, empty, ("export.xlsx", admin_client.get(url("export", source)).content)).apply()
    assert not differences(load_campus(source), load_campus(empty))
    assert load_campus(empty).notes == "Two\nlines"

    other = stored(Campus())
    Import(admin_client, other, ("template.xlsx", admin_client.get("/template.xlsx").content)).apply()
    assert not differences(westville(), load_campus(other))


def test_forgotten_uploads_do_not_pile_up(admin_client, empty):
    Import(admin_client, empty, MIXED / "lots.csv")
    models.Upload.objects.update(created_at=timezone.now() - timedelta(days=2))
    Import(admin_client, empty, MIXED / "buildings.csv")
    assert [file.name for file in models.UploadedFile.objects.all()] == ["buildings.csv"]


def test_an_upload_that_was_left_can_be_found_again(admin_client, empty):
    path = Import(admin_client, empty, MIXED / "lots.csv").path
    assert f'href="{path}"' in admin_client.get(url("import", empty)).text
