import datetime
import io
import zipfile
from pathlib import Path

import pytest

from allocation.planning.inputs.campus import Section
from allocation.tables.formats import workbook_files, workbook_scan
from allocation.tables.formats.files import MAX_FILE_BYTES, read_sheets
from allocation.tables.formats.sheet import BadCell
from allocation.tables.formats.text_files import read_log
from tests.tables.helpers import merged, places, problems_of, xlsx

ROWS = [["lot", "spaces"], ["Côté Nord", "40"], ["007", "5"]]


def rows_of(content, filename="lots.csv"):
    return read_sheets(filename, content)[0].rows


def refusal(content, filename="lots.xlsx"):
    [problem] = problems_of(read_sheets, filename, content)
    assert str(problem).startswith(f"{filename}: ")
    return problem.message


def rewritten(content, part, old, new):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(buffer, "w") as target:
        assert old in source.read(part)
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new) if name == part else source.read(name))
    return buffer.getvalue()


def ods(*rows):
    buffer = io.BytesIO()
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext"))
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="lots">{"".join(rows)}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return buffer.getvalue()


def ods_row(*cells, repeated=1):
    return f'<table:table-row table:number-rows-repeated="{repeated}">{"".join(cells)}</table:table-row>'


def ods_text(text, attributes=""):
    cell = f'<table:table-cell office:value-type="string" {attributes}>'
    return f"{cell}<text:p>{text}</text:p></table:table-cell>"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(("delimiter", "newline"), [(",", "\n"), (";", "\r\n"), ("\t", "\r"), ("|", "\n")])
def test_encodings_delimiters_and_line_ends(encoding, delimiter, newline):
    assert rows_of(newline.join(map(delimiter.join, ROWS)).encode(encoding)) == ROWS


@pytest.mark.parametrize("other", [";", "\t", "|"])
@pytest.mark.parametrize(
    ("text", "is_by_commas"),
    [
        ("Report, May 1, 2026\nlot;types;spaces\nNorth;A,B,C,D;5\nSouth;A,B;6\nNote: see, too", False),
        ("Distances, in metres\nFrom, to;North;South\nArts;10,5;20,5\nLaw;1,5;2,5", False),
        ("Lot, name;Lat, deg;Lon, deg\nAsh, top;49,25;-123,5\nBox, top;49,26;-123,6", False),
        ("lot,types\nNorth,A;B;C\nSouth,A;B;C", True),
        ("lot, types, limit\nNorth, A;B;C\nSouth, A;B;C, 5\nEast, A;B;C", True),
        ('Lots\nlot,types\n"North, top","A;B"\nSouth,"A;B"\nEast,"A;B"', True),
    ],
)
def test_commas_in_cells_and_titles_do_not_make_columns(text, is_by_commas, other):
    [sheet] = read_sheets("lots.csv", text.replace(";", other).encode())
    assert sheet.delimiter == ("," if is_by_commas else other)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Größe Straße", "King’s Hall"]),
        ("cp1250", ["Wydział Łączności", "Gmach Główny"]),
        ("mac_roman", ["Bâtiment Génie", "Côté Sud"]),
        ("cp850", ["Bâtiment Génie", "Hörsaal Süd"]),
        ("cp1251", ["Главный корпус", "Библиотека", "Северная стоянка"]),
        ("cp932", ["図書館", "第一駐車場", "工学部のビル"]),
        ("gb18030", ["图书馆", "第一停车场", "工程学院大楼"]),
    ],
)
def test_a_code_page_is_guessed_and_said_to_be(encoding, names):
    [sheet] = read_sheets("lots.csv", "\n".join(["lot", *names]).encode(encoding))
    assert sheet.rows[1:] == [[name] for name in names]
    assert names[0] in sheet.warnings[0]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("sep=;\na,b;c\n", [["a,b", "c"]]),
        ("lot;walk\nA;1,5\nB;2,5", [["lot", "walk"], ["A", "1,5"], ["B", "2,5"]]),
        ("lot,types\nA,x;y;z\nB,x;y;z", [["lot", "types"], ["A", "x;y;z"], ["B", "x;y;z"]]),
        ('a;b\n"9\' 2\\"";"c"\n"d";"e"', [["a", "b"], ["9' 2\"", "c"], ["d", "e"]]),
        ('a,b\n"C:\\",d', [["a", "b"], ["C:\\", "d"]]),
        ('a,b\n="007", "c, d"', [["a", "b"], ["007", "c, d"]]),
    ],
)
def test_dialects(text, rows):
    assert rows_of(text.encode()) == rows


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b'lot,spaces\n"North,4\nby the gate\n', "row 2 has a quotation mark"),
        ("lot\nCôté\nÉté\n".encode() + b"\xff", "line 4 has a damaged character"),
        (b"%PDF-1.7\n1,2", "not a spreadsheet"),
        (bytes(range(256)), "not a spreadsheet"),
        (b"," * 5000, "too large"),
        (xlsx(lots=ROWS)[:900], "damaged"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_file_is_refused_with_its_cause(content, cause):
    assert cause in refusal(content, "lots.csv")


def test_a_file_over_the_limit_is_refused():
    assert "larger than 50 MB" in refusal(bytes(MAX_FILE_BYTES + 1))


def test_a_workbook_that_unpacks_to_too_much_is_refused(monkeypatch):
    monkeypatch.setattr(workbook_files, "MAX_UNPACKED_BYTES", 1000)
    assert "unpacks" in refusal(xlsx(lots=ROWS))


def test_a_long_text_repeated_many_times_is_refused(monkeypatch):
    monkeypatch.setattr(workbook_scan, "MAX_UNPACKED_BYTES", 1_000_000)
    assert "unpacks" in refusal(ods(ods_row(ods_text("a" * 1000), repeated=2000)), "lots.ods")


def test_a_far_cell_is_refused_but_far_formatting_is_not():
    def far_cell(workbook):
        workbook["lots"]["XFD1048576"] = 1

    def far_format(workbook):
        workbook["lots"]["XFD1048576"].number_format = "0.0"

    assert "too large" in refusal(xlsx(far_cell, lots=ROWS))
    assert rows_of(xlsx(far_format, lots=ROWS), "lots.xlsx") == ROWS


def test_a_wrong_declared_size_is_ignored():
    content = rewritten(xlsx(lots=ROWS), "xl/worksheets/sheet1.xml", b'ref="A1:B3"', b'ref="A1:XFD1048576"')
    assert rows_of(content, "lots.xlsx") == ROWS


def test_error_cells_unsaved_formulas_and_dates_are_problems_with_excels_row_numbers():
    rows = [[], [], ["lot", "spaces", "notes"], ["A", "#N/A"], ["B", "=1+1"], [datetime.date(2027, 3, 4), 5]]
    problems = problems_of(merged, read_sheets("Parking.xlsx", xlsx(Inventory=[*rows, ["C", 5, "#REF!"]])))
    assert places(problems) == [
        ("lots", 4, "spaces", "#N/A"),
        ("lots", 5, "spaces", "=…"),
        ("lots", 6, "lot", "2027-03-04"),
    ]
    assert str(problems[0]).startswith('lots (Parking.xlsx, sheet "Inventory"), row 4, column "spaces"')


def test_numeric_names_read_as_excel_shows_them():
    def pad(workbook):
        workbook["lots"]["A3"].number_format = "000"

    campus = merged(read_sheets("a.xlsx", xlsx(pad, lots=[["lot"], [1], [7], [2.5]]))).campus
    assert [lot.name for lot in campus.lots] == ["1", "007", "2.5"]


def test_merged_headers_and_merged_names():
    def merge_header(workbook):
        workbook["lots"].merge_cells("A1:A2")
        workbook["lots"].merge_cells("B1:C1")

    two_rows = xlsx(merge_header, lots=[["Lot", "Spaces"], [None, "Staff", "Student"], ["North", 4, 9]])
    by_section = [["lot", "permit_types", "spaces"], ["North", "Staff", 4], [None, "Student", 9]]
    for content in (two_rows, xlsx(lambda workbook: workbook["lots"].merge_cells("A2:A3"), lots=by_section)):
        sections = merged(read_sheets("a.xlsx", content)).campus.sections
        assert sections == (Section("North", ("Staff",), 4), Section("North", ("Student",), 9))


def test_ods_errors_are_found_and_trailing_empty_rows_are_free():
    empty = ods_row('<table:table-cell table:number-columns-repeated="16384"/>', repeated=1_048_000)
    error = ods_text("#REF!", 'calcext:value-type="error"')
    content = ods(ods_row(ods_text("lot"), ods_text("spaces")), ods_row(ods_text("A"), error), empty)
    assert rows_of(content, "a.ods") == [["lot", "spaces"], ["A", BadCell("error", "#REF!")]]


def test_ods_repeats_are_measured_before_they_are_expanded():
    cell = ods_text("a", 'table:number-columns-repeated="1000"')
    assert "too large" in refusal(ods(ods_row(cell, repeated=1_000_000)), "a.ods")


def test_xls_keeps_names_numbers_errors_and_dates_apart():
    assert rows_of((Path(__file__).parent / "lots.xls").read_bytes(), "lots.xls") == [
        ["lot", "spaces"],
        ["Côté Nord", 40],
        ["007", BadCell("error", "#DIV/0!")],
        [BadCell("date", "2027-03-04"), 5],
    ]


@pytest.mark.parametrize(
    ("lines", "cars"),
    [('A,8:00,5,"jam\nA,9:00,6,\nA,10:00,7,6"', "567"), ('A,8:00,5,"a jam\nat the gate"\nA,9:00,6,', "56")],
)
def test_stray_quotation_marks_swallow_no_rows_of_a_log(lines, cars):
    _, *rows = read_log("counts", "counts.csv", f"lot,time,cars,note\n{lines}".encode()).all_rows()
    assert [row[2] for row in rows] == list(cars)
