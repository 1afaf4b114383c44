"""The summary's one outline, which the terminal and the workbook follow."""

import io

import openpyxl
import pytest

from allocation.reports import outline
from allocation.reports.outline import Item
from allocation.reports.renderers.as_text import plan_text
from allocation.reports.renderers.as_workbook import report_workbook
from allocation.reports.table import WHOLE, Column, Table
from allocation.services.plans.runs import load_report
from tests.reports.modern import modern
from tests.web.helpers import run, stored

pytestmark = pytest.mark.sqlite_only("about how a report is shown")


def outputs(client):
    campus = stored(modern())
    run(client, campus)
    report = load_report(campus.runs.get())
    workbook = openpyxl.load_workbook(io.BytesIO(report_workbook(report)))
    texts = {
        "text": plan_text(report),
        "workbook": " ".join(str(cell) for sheet in workbook for row in sheet.values for cell in row),
    }
    return {name: " ".join(text.split()) for name, text in texts.items()}


def test_an_item_added_to_the_outline_reaches_every_output_that_it_is_for(admin_client, monkeypatch):
    looks = outline.PARAGRAPH, outline.WARNINGS, outline.NOTES
    racks = Table("Racks", [Column("Shed"), Column("Bicycles", WHOLE)], [["Old mill", 417]])
    items = [
        *(Item(look, lambda report, look=look: [f"Cycling <{look}>."]) for look in looks),
        Item(outline.TABLE, lambda report: racks),
        Item(outline.PARAGRAPH, lambda report: ["Bring a pump."], only=outline.TEXT),
    ]
    monkeypatch.setattr(outline, "OUTLINE", [*outline.OUTLINE, items])

    found = outputs(admin_client)

    def having(words):
        return [name for name, text in found.items() if words in text]

    for name, text in found.items():
        expected = ["get a permit", *(f"Cycling <{look}>." for look in looks), "Old mill 417"]
        places = [text.index(words) for words in expected]
        assert places == sorted(places), name
    assert having("Bring a pump.") == ["text"]
