import io
import tracemalloc

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from allocation.tables.writing import long_workbook
from allocation.tables.writing.workbook import new_workbook, write_table


def written(rows, **options):
    buffer = io.BytesIO()
    with new_workbook(buffer) as workbook:
        workbook.add_worksheet("Before")
        write_table(workbook, "Table", rows, **options).write_string(len(rows) + 1, 0, "A note")
    buffer.seek(0)
    return buffer


def test_awkward_cells_read_back_the_same():
    texts = [
        "<r>a</r>",
        "R&D <b>",
        " padded ",
        "two\nlines",
        "a\r\nb",
        "bell\x07",
        "_x0041_",
        "_x0041\x07",
        "=1+1",
        "停车 🚗",
    ]
    numbers = [0.1 + 0.2, 1e-9, 1e22, -3, 0, 10.0, 2**53, 100, 1.05, 7]
    rows = [["text", "number"], *map(list, zip(texts, numbers, strict=True))]
    assert CalamineWorkbook.from_filelike(written(rows)).get_sheet_by_name("Table").to_python()[:-2] == rows


def test_rows_keep_their_places_and_formats_across_batches(monkeypatch):
    monkeypatch.setattr(long_workbook, "CELLS_AT_ONCE", 10)
    rows = [("a", "b", "c", "d"), *((f"Row {n}", None, n, n / 4) for n in range(25))]
    file = written(rows, number_formats={2: "0.0%", 3: "0.0%"})
    sheet = openpyxl.load_workbook(file, read_only=True)["Table"]  # which trusts the stated size
    assert list(sheet.values) == [*rows, (None,) * 4, ("A note", None, None, None)]
    assert [sheet[cell].number_format for cell in ("A26", "C26", "D26")] == ["General", "0.0%", "0.0%"]


def test_what_excel_cannot_hold_is_an_error_or_is_cut():
    sheet = openpyxl.load_workbook(written([["a", "b", "c"], [float("nan"), float("inf"), "x" * 40_000]]))[
        "Table"
    ]
    assert [cell.value for cell in sheet[2]] == ["#NUM!", "#DIV/0!", "x" * 32_767]


def test_an_emoji_counts_twice_towards_the_longest_text_as_it_does_in_excel():
    sheet = openpyxl.load_workbook(written([["a"], ["🚗" * 20_000]]))["Table"]
    assert len(sheet["A2"].value) == 16_383


@pytest.mark.slow
def test_cells_are_not_all_held_at_once(monkeypatch):
    monkeypatch.setattr(long_workbook, "CELLS_AT_ONCE", 1000)
    rows = [["a"] * 100, *[list(range(100))] * 1000]
    written(rows[:2])  # loads the libraries
    tracemalloc.start()
    try:
        written(rows)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 25 * 100_000  # xlsxwriter takes over 150 bytes for each cell
