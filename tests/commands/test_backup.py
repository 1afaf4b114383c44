import json
import re
import stat
import threading
import zipfile

import pytest

from tests.processes import Installation
from tests.releases import RELEASES, logged_in
from tests.visitor import Visitor

# What a later Summary says in other words.
RETOLD = {
    "Today against the plan": "Against the permits out today",
    "The average walk is 320 m": "Average walk 320 m",
}


def tables_of(backup):
    with zipfile.ZipFile(backup) as archive:
        names = [name for name in archive.namelist() if name != "manifest.json"]
        return {name: [json.loads(line) for line in archive.read(name).splitlines()] for name in names}


def rewritten(backup, path, name, change):
    with zipfile.ZipFile(backup) as old, zipfile.ZipFile(path, "w") as new:
        for each in old.namelist():
            new.writestr(each, change(old.read(each)) if each == name else old.read(each))
    return path


def test_a_backup_taken_while_serving_moves_from_sqlite_to_this_database(installation, tmp_path):
    with Installation(tmp_path / "old", postgres="") as old:
        server = old.serve("--no-worker")
        visitor, done = Visitor(server.url), threading.Event()
        visitor.set_up(server)
        visitor.run_example()
        visitor.post("/campuses/1/what-ifs/new/", name="Deleted")
        visitor.post("/campuses/1/what-ifs/1/delete/")

        def keep_writing():
            for _ in range(200):
                if not done.wait(0.02):
                    visitor.post("/campuses/example/")

        (writer := threading.Thread(target=keep_writing)).start()
        result = old.run("backup", tmp_path / "all.zip")
        done.set()
        writer.join()
    assert (result.returncode, stat.S_IMODE((tmp_path / "all.zip").stat().st_mode)) == (0, 0o600)
    tables = tables_of(tmp_path / "all.zip")
    assert len(tables["allocation.distance.jsonl"]) == 72 * len(tables["allocation.campus.jsonl"]) > 72

    assert installation.run("restore", tmp_path / "all.zip").returncode == 0
    installation.run("backup", tmp_path / "again.zip")
    assert tables_of(tmp_path / "again.zip") == tables
    visitor = logged_in(installation)
    assert "229,160" in visitor.get("/campuses/1/runs/1/").text
    assert "229,160" in visitor.run_example().text  # new rows find free ids
    assert visitor.post("/campuses/1/what-ifs/new/", name="New").url.endswith(
        "/what-ifs/2/"
    )  # and never a deleted one


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_every_releases_backup_opens_whole(installation, release, tmp_path):
    """Never replace these files. A release that changes what is stored adds a folder of its own."""
    runs = {"1.0": 3, "1.1": 4, "1.2": 4}[release.name]
    said = installation.run("restore", release / "backup.zip").stdout
    assert said == f"Restored 2 campuses, {runs} runs and 2 accounts.\n"
    installation.run("backup", tmp_path / "again.zip")
    again = tables_of(tmp_path / "again.zip")
    for name, rows in tables_of(release / "backup.zip").items():
        assert len(again[name]) == len(rows), name
    visitor = logged_in(installation)
    for path, words in json.loads((release / "pages.json").read_text(encoding="utf-8")).items():
        assert RETOLD.get(words, words) in " ".join(
            re.sub(r"<[^>]+>", " ", visitor.get(path).text).split()
        ), path
    assert visitor.get("/campuses/1/runs/2/report.xlsx").status == 200


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
@pytest.mark.sqlite_only("allocate uses no database")
def test_every_releases_export_plans_the_same(installation, release):
    # 1.1's, by hand: two at 100 m and two at 200 m in the zone, two rides that count 800 m, and 250 m.
    # 1.2's: Ann 300 m and Bob 100 m from Near, Cy 500 m and Di 400 m from Far.
    # Di has no building, so hers is the average of the others': three at 500 m and one at 100 m.
    flags, *expected = {
        "1.0": ([], 227_300, 1290),
        "1.1": (["--method", "ceiling"], 2450, 9),
        "1.2": (["--method", "ceiling", "--by-choice"], 1300, 5),
    }[release.name]
    plan = json.loads(installation.run("allocate", release / "export.xlsx", "--json", *flags).stdout)
    assert [plan["total_walk"], len(plan["people"])] == expected


def test_a_damaged_file_or_a_used_target_is_refused_and_nothing_changes(installation, tmp_path):
    backup = RELEASES[0] / "backup.zip"
    (tmp_path / "cut.zip").write_bytes(backup.read_bytes()[:-500])
    newer = rewritten(
        backup, tmp_path / "newer.zip", "manifest.json", lambda text: text.replace(b"0001_initial", b"9_new")
    )
    edited = rewritten(
        backup, tmp_path / "edited.zip", "allocation.lot.jsonl", lambda text: text.replace(b"Lot", b"Pot")
    )
    for file, words in (
        (tmp_path / "cut.zip", "damaged"),
        (edited, "damaged"),
        (newer, "newer"),
        ("none.zip", "No such"),
    ):
        result = installation.run("restore", file)
        assert (result.returncode, words in result.stderr, "Traceback" in result.stderr) == (2, True, False)
    assert "[X]" not in installation.run("showmigrations").stdout

    installation.run("migrate")  # as a first `serve` would have
    assert installation.run("restore", backup).returncode == 0
    installation.run("backup", tmp_path / "before.zip")
    assert "already has accounts" in installation.run("restore", backup).stderr
    installation.run("backup", tmp_path / "after.zip")
    assert tables_of(tmp_path / "after.zip") == tables_of(tmp_path / "before.zip")
