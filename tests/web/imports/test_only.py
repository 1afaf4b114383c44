"""Keeping only some rows, in the preview."""

from allocation.services.storage.loading import load_campus
from tests.web.helpers import Import, stored
from tests.web.imports.test_cleaning import answer, college, preview

KEY = "only:lots:site"


def lots(*sites):
    rows = [f"Lot {number},Staff,{number}0,{site}" for number, site in enumerate(sites, 1)]
    return "lots.csv", "\n".join(["lot,permit_types,spaces,Site", *rows]).encode()


def test_the_chosen_values_are_kept_and_remembered(admin_client, db):
    campus = stored(college())
    upload = Import(admin_client, campus, lots("Main", "Farm", "MAIN", ""))
    assert "Keep only the rows whose" not in upload.words
    upload.send(**{"only-0": "Site"})
    assert "Main (2 rows) Farm (1 row) (empty) (1 row)" in upload.words
    answer(upload, {KEY: ["0"]})
    assert '2 rows read; skipped 2 with another "Site"' in upload.words
    upload.apply()
    assert [lot.name for lot in load_campus(campus).lots] == ["Lot 1", "Lot 3", "North", "South"]

    again = Import(admin_client, campus, lots("Farm", "Farm", "Farm", "Farm", "main"))
    assert "Remembered" in again.words
    assert "1 row read; skipped 4" in again.words
    answer(again, {KEY: []}, boxes_shown="1")
    assert "5 rows read." in again.words

    renamed = Import(admin_client, campus, lots("Central", "Farm"))
    assert preview(renamed)["unanswered"] == 1
    assert 'No row has "Main"' in renamed.words
    renamed.send(forget=KEY)
    assert "2 rows read." in renamed.words


def test_a_merge_of_most_rows_is_asked_about_once(admin_client, db):
    campus = stored(college())
    file = "lots.csv", b"lot,Level,permit_types,spaces\nDeck,1,Staff,10\nDeck,2,Staff,20\nDeck,3,Staff,40"
    upload = Import(admin_client, campus, file)
    assert (preview(upload)["unanswered"], preview(upload)["problems"]) == (1, [])
    answer(upload, {"lots.csv: parts": "join"}).apply()
    assert [each.spaces for each in load_campus(campus).sections if each.lot == "Deck"] == [70]
    again = Import(admin_client, campus, file)
    assert (preview(again)["unanswered"], "Remembered" in again.words) == (0, True)
