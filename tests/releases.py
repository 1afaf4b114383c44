"""What a release's stored runs showed, in a form that later pages may add to but not change.

To record a new release's, put its parking.sqlite3.gz in its folder and, at the release's own commit, run

    python -m tests.releases tests/data/releases/VERSION
"""

import csv
import gzip
import io
import json
import re
import sqlite3
import sys
import tempfile
from collections import defaultdict
from contextlib import closing
from html.parser import HTMLParser
from itertools import count
from pathlib import Path

from tests.campuses import ROOT
from tests.processes import Installation
from tests.visitor import PASSWORD, Visitor

RELEASES = sorted(path for path in (ROOT / "tests" / "data" / "releases").iterdir() if path.is_dir())
DATABASE, FIGURES = "parking.sqlite3.gz", "figures.json"
TABS = ["", "overflow/", "waiting/", "walks/", "policy/", "more-spaces/", "allocation.csv"]
PEOPLE_TABS = ["people/", "people.csv"]
# Sentences that a later release words otherwise, with the same figures.
REWORDED = {
    "full on fewer than": "overflows on under",
    r"\bfull (on|nearly)\b": r"overflows \1",
    r"^The fullest spaces are in (.*): ": r"The worst risk is in \1: it ",
    r"; together they come to ": ". All the walks together come to ",
    "The published formula's safety": "The paper's safety",
    ", and so in today's permits but not in its risks": ". Today's risks leave them out",
    r"other section(s? often)": r"other place\1",
    "Published formula": "The paper's formula",
    r"lottery \(seed": "lottery (draw number",
    "The sections that they may use are at their limits": "No more permits fit where they may park",
    "No section with spaces accepts": "No lot has spaces for",
    r"(?m)(\n.+) section$": r"\1 spaces",
    r"\bpins, then": "people whose lot was assigned by hand, then",
}
MADE = re.compile(r" · \d+ \w+ \d{4}, \d\d:\d\d .*")  # now on the campus's clocks
FIGURE = re.compile(r"\d[\d,]*(?:\.\d+)?%?(?<!,)")
DERIVED = re.compile(r"over 99%|Figures 1 to 4")  # shown as ">99.9%", and as a link
BLOCKS = {"p", "li", "h1", "h2", "h3", "dt", "dd", "small", "div", "section", "caption"}


class Page(HTMLParser):
    """The sentences and tables of a page's main part."""

    def __init__(self, markup):
        super().__init__()
        self.text, self.tables, self.in_cell = "", [], False
        main = markup.partition("<main")[2].partition(">")[2].partition("</main>")[0]
        no_figures = r'<(script|nav|form|caption)\b.*?</\1>|<span class="source">.*?</span>'
        two_headings = r'<table class="table data matrix">.*?</table>'  # allocation.csv has its figures
        self.feed(re.sub(f"{no_figures}|{two_headings}", "", main, flags=re.S))

    def handle_starttag(self, tag, attributes):
        if tag == "table":
            self.tables.append([])
        elif tag == "tr":
            self.tables[-1].append([])
        elif tag in ("th", "td"):
            self.tables[-1][-1].append("")
            self.in_cell = True
        elif tag in BLOCKS:
            self.write("\n")

    def handle_endtag(self, tag):
        if tag in ("th", "td"):
            self.tables[-1][-1][-1] = self.tables[-1][-1][-1].strip()
            self.in_cell = False
        elif tag in BLOCKS:
            self.write("\n")

    def handle_data(self, data):
        self.write(re.sub(r"\s+", " ", data))

    def write(self, text):
        if self.in_cell:
            self.tables[-1][-1][-1] += text
        else:
            self.text += text


def sentences_of(text):
    return [" ".join(part.split()) for part in re.split(r"\n|(?<=[.?!]) (?=[A-Z\d])", text) if part.strip()]


def shown_at(visitor, path):
    """Its sentences that hold a figure, and its tables, each headed by its columns, over all its pages."""
    sentences, tables = [], {}
    for number in count(1):
        response = visitor.get(f"{path}?page={number}")
        assert response.status == 200, path
        if path.endswith(".csv"):
            return {
                "sentences": [],
                "tables": [list(csv.reader(io.StringIO(response.text.lstrip("\ufeff"))))],
            }
        page = Page(response.text)
        sentences += [sentence for sentence in sentences_of(page.text) if re.search(r"\d", sentence)]
        for columns, *rows in page.tables:
            known = tables.setdefault(tuple(columns), [columns])
            known += [row for row in rows if row not in known]
        if ">Next</a>" not in response.text:
            return {"sentences": list(dict.fromkeys(sentences)), "tables": list(tables.values())}


def reworded(text):
    text = MADE.sub("", text)
    for old, new in REWORDED.items():
        text = re.sub(old, new, text)
    return sentences_of(text)


def missing(then, now):
    """What was shown then and is not now. Columns, rows and sentences, in a cell too, may have been added."""

    def rows_of(shown):
        for columns, *rows in shown["tables"]:
            for row in rows:
                cells = zip(columns, row, strict=True)
                yield {(column, part) for column, cell in cells for part in reworded(cell) or [""]}

    rows, sentences = list(rows_of(now)), {MADE.sub("", each) for each in now["sentences"]}
    return [
        *(part for each in then["sentences"] for part in reworded(each) if part not in sentences),
        *(sorted(row) for row in rows_of(then) if not any(row <= other for other in rows)),
    ]


def missing_from_summary(then, *pages):
    """A Summary's sentences may be retold as figures, and its tables split, there or on the other `pages`."""
    now = {"sentences": [each for page in pages for each in page["sentences"]], "tables": []}
    rows = defaultdict(list)
    for columns, *table in (table for page in pages for table in page["tables"]):
        for row in table:
            rows[columns[0], row[0]] += zip(columns, row, strict=True)
    now["tables"] = [list(zip(*cells, strict=True)) for cells in rows.values()]
    shown = set(FIGURE.findall(str(pages)))
    return [
        lost
        for lost in missing(then, now)
        if not (isinstance(lost, str) and shown.issuperset(FIGURE.findall(DERIVED.sub("", lost))))
    ]


def put_database(release, installation):
    installation.data.mkdir()
    path = installation.data / "parking.sqlite3"
    path.write_bytes(gzip.decompress((release / DATABASE).read_bytes()))
    return path


def logged_in(installation):
    visitor = Visitor(installation.serve("--no-worker").url)
    visitor.get("/login/")
    assert "Log out" in visitor.post("/login/", username="admin", password=PASSWORD).text
    return visitor


def record(release, **options):
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder), postgres="", **options) as site:
        with closing(sqlite3.connect(put_database(release, site))) as database:
            query = "SELECT campus_id, number, people IS NOT NULL FROM allocation_run ORDER BY 1, 2"
            runs = database.execute(query).fetchall()
        visitor = logged_in(site)
        paths = [
            f"/campuses/{campus}/runs/{number}/{tab}"
            for campus, number, named in runs
            for tab in TABS + PEOPLE_TABS * named
        ]
        text = json.dumps({path: shown_at(visitor, path) for path in paths}, ensure_ascii=False, indent=1)
    with (release / FIGURES).open("x", encoding="utf-8") as file:  # never over an earlier record
        file.write(re.sub(r'\n {5}(?=")|\n {4}(?=\])', "", text) + "\n")  # a line for each row


if __name__ == "__main__":
    record(Path(sys.argv[1]))
