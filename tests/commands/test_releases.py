"""A database that an earlier release wrote migrates, and its runs show what they showed then."""

import json
import sqlite3
from contextlib import closing

import pytest

from tests.processes import Installation, wait_for
from tests.releases import FIGURES, RELEASES, logged_in, missing, missing_from_summary, put_database, shown_at


def last_ids(path):
    with closing(sqlite3.connect(path)) as database:
        return dict(database.execute("SELECT name, seq FROM sqlite_sequence WHERE name LIKE 'allocation%'"))


def changed_figures(visitor, release, under="/"):
    recorded = json.loads((release / FIGURES).read_text(encoding="utf-8"))
    paths = [path for path in recorded if path.startswith(under)]
    assert paths
    now = {path: shown_at(visitor, path) for path in paths}

    def lost_at(path):
        if not path.rstrip("/")[-1].isdigit():
            return missing(recorded[path], now[path])
        return missing_from_summary(recorded[path], *(now[path + tab] for tab in ("", "walks/", "policy/")))

    return {path: lost for path in paths if (lost := lost_at(path))}


pytestmark = pytest.mark.sqlite_only("the files are SQLite databases")


@pytest.fixture
def installation(tmp_path):
    with Installation(tmp_path, postgres="") as on_sqlite:
        yield on_sqlite


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_every_releases_database_shows_the_same_figures(installation, release):
    """Never replace these files. If this fails, an old run has been worked out again under new rules."""
    database = put_database(release, installation)
    before = last_ids(database)
    visitor = logged_in(installation)
    assert last_ids(database).items() >= before.items(), "migrate inside `keeping_last_ids`"
    assert changed_figures(visitor, release) == {}


def test_the_database_of_release_1_0_takes_new_runs_and_puts_back_old_inputs(installation):
    put_database(RELEASES[0], installation)
    visitor = logged_in(installation)
    # Westville had a distance edited after its runs.
    assert "232,925 m" in visitor.post("/campuses/1/", method="published").text
    assert "as it was for run 1" in visitor.post("/campuses/1/runs/1/put-back/").text
    assert "229,160 m" in visitor.post("/campuses/1/", method="published").text
    assert "as it was for run 2" in visitor.post("/campuses/4/runs/2/put-back/").text
    renewal = visitor.post("/campuses/4/", method="ceiling", max_risk=10, scenario=1, keep_current="on")
    assert "/jobs/" in renewal.url  # its rates mix, so it is left to the worker
    installation.start("worker")
    wait_for(lambda: "of 50 people get a permit" in visitor.get("/campuses/4/runs/4/").text, "the run")
    assert "Published run 1 as Autumn 2027" in visitor.get("/campuses/4/history/").text
    assert changed_figures(visitor, RELEASES[0], under="/campuses/4/") == {}


@pytest.mark.parametrize(
    ("sentences", "table", "lost"),
    [
        (
            ["New.", "3 wait."],
            [["Lot", "Fee", "Why"], ["B", "1", "No."], ["A", "9", "It is full. Sorry."]],
            0,
        ),
        (["13 wait."], [["Lot", "Why"], ["A", "It is full."]], 1),
        (["3 wait."], [["Lot", "Why"], ["A", "It is closed."], ["B", "It is full."]], 1),
        (["3 wait."], [["Lot"], ["A"]], 1),
    ],
)
def test_a_page_may_gain_columns_and_sentences_but_not_change_them(sentences, table, lost):
    then = {"sentences": ["3 wait."], "tables": [[["Lot", "Why"], ["A", "It is full."]]]}
    assert len(missing(then, {"sentences": sentences, "tables": [table]})) == lost
