"""Web pages and Excel 2003 XML under the name .xls."""

import quopri

import pytest

from allocation.tables.formats.files import read_sheets
from allocation.tables.formats.sheet import BadCell
from tests.tables.helpers import SMALL, contents, merged, problems_of, small

WORKBOOK = (
    '<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>'
    '<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" '
    'xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">{}</Workbook>'
)


def table(text, row="<tr>{}</tr>", cell="<td>{}</td>"):
    return "".join(row.format("".join(map(cell.format, line.split(",")))) for line in text.splitlines())


def html(text):
    return f"<table>{table(text)}</table>"


def rows_of(content):
    [sheet] = read_sheets("lots.xls", content if isinstance(content, bytes) else content.encode())
    return sheet.rows


def test_a_whole_campus_in_either_form():
    page = "".join(f"<h2>{name}</h2><table>{table(text)}</table>" for name, text in SMALL.items())
    cell = '<Cell><Data ss:Type="String">{}</Data></Cell>'
    book = "".join(
        f'<Worksheet ss:Name="{name}"><Table>{table(text, "<Row>{}</Row>", cell)}</Table></Worksheet>'
        for name, text in SMALL.items()
    )
    for text in f"<html><body>{page}</body></html>", WORKBOOK.format(book):
        assert contents(merged(read_sheets("campus.xls", text.encode())).campus) == contents(small().campus)


@pytest.mark.parametrize(
    "content",
    [
        "<TABLE><TR><TH>lot<TH>spaces<TR><TD>Café &amp; <b>Bar</b><TD>&nbsp;40</TABLE>".encode("utf-16"),
        '<meta charset="iso-8859-1"><style>td {}</style><table><tr><td><table><tr><td>lot</td><td>spaces</td>'
        "</tr><tr><td>Café &<br>Bar<script>x()</script></td><td>40</td></tr></table></td></tr></table>".encode(
            "cp1252"
        ),
        b'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\n'
        b"Content-Type: text/html; charset=windows-1252\nContent-Transfer-Encoding: quoted-printable\n\n"
        + quopri.encodestring(html("lot,spaces\nCafé &amp; Bar,40").encode("cp1252"))
        + b"\n--b--",
    ],
    ids=["loose", "nested", "archive"],
)
def test_web_pages_as_systems_write_them(content):
    assert rows_of(content) == [["lot", "spaces"], ["Café & Bar", "40"]]


def test_spans_keep_cells_in_their_columns():
    page = (
        "<table><tr><td colspan=3>Spring<tr><td>lot<td>permit_types<td>spaces"
        '<tr><td rowspan=2>North<td>Dean<td>5<tr><td>Staff<td x:num="1040">1,040</table>'
    )
    [sheet] = read_sheets("lots.xls", page.encode())
    assert sheet.rows[2:] == [["North", "Dean", "5"], ["", "Staff", 1040]]
    assert sheet.merged == ((0, 0, 0, 2), (2, 3, 0, 0))


@pytest.mark.parametrize("page", ["<h1>Walks in feet</h1>{}", "{}<p>Distances are in feet</p><p>Home</p>"])
def test_the_text_around_a_table_may_state_its_unit(page):
    text = page.format(html(",North\nArts,1000"))
    assert merged(read_sheets("distances.xls", text.encode()), small().campus).campus.distances[0, 0] == 304.8


def test_2003_xml_has_gaps_formats_comments_and_errors():
    book = (
        '<Styles><Style ss:ID="a"><NumberFormat ss:Format="000"/></Style></Styles>'
        '<Worksheet ss:Name="x"><Table><Row ss:Index="2">'
        '<Cell ss:Index="2" ss:StyleID="a" ss:MergeAcross="1"><Data ss:Type="Number">7</Data>'
        "<Comment><ss:Data>Ask Jo</ss:Data></Comment></Cell>"
        '<Cell><Data ss:Type="Error">#REF!</Data></Cell><Cell><Data ss:Type="Number">0.5</Data></Cell>'
        "</Row></Table></Worksheet>"
    )
    assert rows_of(WORKBOOK.format(book)) == [[], ["", "007", "", BadCell("error", "#REF!"), 0.5]]


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ('<html><frameset><frame src="lots_files/sheet001.htm"></frameset></html>', "folder beside it"),
        ("<html><body>Please sign in</body></html>", "no table"),
        ("MIME-Version: 1.0\nContent-Type: image/png\n\nabc", "save it as an Excel Workbook"),
        ("<table><tr><td>lot<tr><td>Nor", "cut short"),
        ("<table><tr><td colspan=4000>a<td>b</table>", "too large"),
        (WORKBOOK.format('<Worksheet><Row ss:Index="99999999"/></Worksheet>'), "too large"),
        (WORKBOOK.format("<Worksheet>"), "damaged"),
        (WORKBOOK.format("&a;").replace("<Workbook", '<!DOCTYPE w [<!ENTITY a "b">]><Workbook'), "entities"),
        ('<?xml version="1.0"?><other/>', "not a spreadsheet"),
    ],
)
def test_what_cannot_be_read_gets_advice(text, advice):
    assert advice in problems_of(rows_of, text)[0].message
