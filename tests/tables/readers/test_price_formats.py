"""A currency that only a cell's number format shows."""

import openpyxl
import pytest

from allocation.tables.load import read_campus


@pytest.mark.parametrize(
    ("code", "currency"),
    [
        ('"$"#,##0.00', "$"),
        ("$#,##0", "$"),
        ('_("$"* #,##0.00_);_("$"* \\(#,##0.00\\)', "$"),
        ("#,##0.00\\ [$€-407]", "€"),
        ("[$CHF-807]\\ #,##0", "CHF"),
        ("[$-409]#,##0", ""),
        ("[Red]#,##0", ""),
        ("General", ""),
    ],
)
def test_it_becomes_the_campuss(tmp_path, code, currency):
    book = openpyxl.Workbook()
    types, lots = book.active, book.create_sheet("lots")
    types.title = "permit_types"
    for row in ["permit_type", "kind", "show_up", "price", "wanted"], ["Staff", "shared", 0.7, 1250.125, 9]:
        types.append(row)
    for row in ["lot", "permit_type", "spaces"], ["Main", "Staff", 10]:
        lots.append(row)
    types["D2"].number_format = code
    book.save(tmp_path / "campus.xlsx")
    campus = read_campus(tmp_path / "campus.xlsx").campus
    assert (campus.currency, campus.permit_types[0].price) == (currency, pytest.approx(1250.125, abs=0.01))
