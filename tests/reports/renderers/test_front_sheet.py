"""The sheet that the workbook opens on."""

import io

import openpyxl
import pytest

from allocation.planning.inputs.campus import PermitType
from allocation.reports.renderers.as_workbook import report_workbook
from tests.campuses import campus_of, westville
from tests.reports.renderers.test_pdf import planned


def opened(report):
    return openpyxl.load_workbook(io.BytesIO(report_workbook(report)))


def charted(book, chart):
    """Each series by its name, as its bars' names and numbers."""

    def cells(reference):
        return book.active[reference.partition("!")[2].replace("$", "")]

    def column(reference):
        found = cells(reference)
        return [cell.value for (cell,) in found] if isinstance(found, tuple) else [found.value]

    return {
        cells(each.tx.strRef.f).value: dict(
            zip(column((each.cat.strRef or each.cat.numRef).f), column(each.val.numRef.f), strict=True)
        )
        for each in chart.series
    }


def test_it_has_the_verdict_charts_of_its_own_cells_and_a_link_to_every_sheet():
    book = opened(planned(westville(), "published"))
    assert book.sheetnames[:2] == [book.active.title, "Summary"]
    assert book.active["A3"].value.startswith("All 1,290 people get a permit.")
    links = [cell for row in book.active.rows for cell in row if cell.hyperlink]
    assert [cell.value for cell in links] == book.sheetnames[1:]
    assert [cell.hyperlink.location.removesuffix("!A1").strip("'") for cell in links] == book.sheetnames[1:]

    fullness, types, rule = (charted(book, chart) for chart in book.active._charts)
    assert fullness["Average day"]["Lot 2"] == pytest.approx(1)  # all of it is reserved
    assert types == {"To issue": {"Reserved": 377, "Unreserved": 913}}
    assert [series["Lot 2"] for series in rule.values()] == [138, 138, 38]


def test_names_stay_text():
    campus = campus_of([PermitType("=1+1", show_up=1)], [("007", "=1+1", 5)], {"Hall": {"=1+1": 4}}, [80])
    book = opened(planned(campus))
    assert [charted(book, chart) for chart in book.active._charts] == [
        {"Average day": {"007": 0.8}},
        {"To issue": {"=1+1": 4}},
    ]
    assert "f" not in {cell.data_type for row in book.active.rows for cell in row}
