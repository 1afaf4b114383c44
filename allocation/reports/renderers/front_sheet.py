"""The sheet that the workbook opens on: the verdict, the figures, Excel's own charts, and links to the other sheets."""

from collections.abc import Mapping, Sequence
from typing import Any

from xlsxwriter.utility import quote_sheetname

from allocation.reports import overflow
from allocation.reports.bars import Bar, Bars, Part, Tone
from allocation.reports.brief import figures, pictures, selling
from allocation.reports.report import Report
from allocation.reports.sections import words
from allocation.tables.writing.workbook import write_text

NAME = "At a glance"
NAVY, MUTED, GREY = "#1f4e8c", "#556173", "#b6bfcc"
TONES: dict[Tone, str] = {"main": NAVY, "light": "#a9c3e6", "other": "#e0a030", "bad": "#b3261e"}
INKS = {"": NAVY, "raised": "#8a4b00", "high": "#b3261e"}  # by how serious a risk is
TINTS = {"": "#f2f5f9", "raised": "#ffefc7", "high": "#fbd9d6"}
COLUMNS, COLUMN_PIXELS, ROW_PIXELS = 6, 145, 20
LETTERS_ACROSS = 1250  # in a line, times the size of the text

Series = tuple[str, str, Sequence[float]]  # a name, a colour, and a number for each bar


def write_front_sheet(
    workbook: Any, sheet: Any, report: Report, contents: Mapping[str, Sequence[str]]
) -> None:
    """`contents` has the other sheets' names, under their headings."""
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)
    sheet.set_column_pixels(0, COLUMNS - 1, COLUMN_PIXELS)
    sheet.ignore_errors({"number_stored_as_text": "A1:F20"})  # the figures are worded as on the page
    row = _write_figures(workbook, sheet, report)
    _write_contents(workbook, sheet, row - 4, contents)
    made = (
        pictures.fullness(report),
        _by_type(report),
        pictures.reserved_rule(report),
        pictures.choices_met(report),
    )
    charts = [bars for bars in made if bars and bars.bars]
    # Their numbers go under the last of them.
    numbers_row = row + sum(_rows_taken(bars) + 1 for bars in charts)
    for bars in charts:
        series = _series(bars)
        _write_numbers(workbook, sheet, numbers_row, bars, series)
        sheet.insert_chart(
            row, 0, _chart(workbook, numbers_row + 1, bars, series), {"description": bars.table.title}
        )
        row, numbers_row = row + _rows_taken(bars) + 1, numbers_row + len(bars.bars) + 3


def _write_figures(workbook: Any, sheet: Any, report: Report) -> int:
    """Returns the first row that is free."""
    shown, ink = figures.figures(report), INKS[overflow.level(report.plan.worst_risk)]
    lines = [
        (f"Parking plan for {report.campus.name}", 18, NAVY),
        (" · ".join(filter(None, [report.title, words.options_label(report.plan.options)])), 11, MUTED),
        (" ".join(words.what_if(report)), 11, INKS["raised"]),
        (words.headline(report), 14, ink),
        (figures.steps(report), 11, "black"),
        (shown.baseline, 10, MUTED),
    ]
    lines = [line for line in lines if line[0]]
    for row, (text, size, colour) in enumerate(lines):
        style = workbook.add_format(
            {"font_size": size, "font_color": colour, "bold": size > 11, "text_wrap": True}
        )
        sheet.merge_range(row, 0, row, COLUMNS - 1, "", style)
        write_text(sheet, row, 0, text, style)
        sheet.set_row(row, 1.35 * size * (len(text) * size // LETTERS_ACROSS + 1) + 6)
    for column, figure in enumerate(shown.figures):
        tile = {
            "bg_color": TINTS[figure.level],
            "right": 5,
            "right_color": "white",
            "indent": 1,
            "shrink": True,
        }
        styles: tuple[dict[str, Any], ...] = (
            {},
            {"bold": True, "font_size": 16, "font_color": INKS[figure.level]},
            {"font_color": MUTED},
        )
        for row, (text, style) in enumerate(zip(figure, styles, strict=False), len(lines)):
            sheet.write_string(row, column, text, workbook.add_format(tile | style))
    sheet.set_row(len(lines) + 1, 26)
    return len(lines) + 4


def _write_contents(workbook: Any, sheet: Any, first_row: int, contents: Mapping[str, Sequence[str]]) -> None:
    column, row, bold = (
        COLUMNS + 1,
        first_row,
        workbook.add_format({"bold": True, "font_color": NAVY, "bottom": 1}),
    )
    sheet.set_column(COLUMNS, COLUMNS, 2)
    sheet.set_column(column, column, 30)
    for heading, names in contents.items():
        sheet.write_string(row, column, heading, bold)
        for at, name in enumerate(names, row + 1):
            sheet.write_url(at, column, f"internal:{quote_sheetname(name)}!A1", string=name)
        row += len(names) + 2


def _by_type(report: Report) -> Bars:
    table = selling.to_sell(report).only("Permit type", "To issue", "Waiting")
    parts = [Part(table.columns[1].label, "main"), Part(table.columns[2].label, "other")]
    return Bars(table, parts, [Bar([float(count or 0) for count in row[1:]]) for row in table.rows])


def _series(bars: Bars) -> list[Series]:
    """An Excel bar has no mark across it, so marks that differ are bars of their own."""
    if not bars.key:
        return [(bars.table.columns[1].label, NAVY, [sum(bar.lengths) for bar in bars.bars])]
    marks: list[Series] = [(bars.mark_label, GREY, [bar.mark or 0 for bar in bars.bars])] * bars.is_grouped
    lengths = zip(bars.parts, zip(*(bar.lengths for bar in bars.bars), strict=True), strict=True)
    return marks + [(part.label, TONES[part.tone], each) for part, each in lengths if part in bars.key]


def _are_shares(bars: Bars) -> bool:
    return not bars.is_grouped and all(bar.mark == 1 for bar in bars.bars)


def _rows_taken(bars: Bars) -> int:
    return len(bars.bars) * (1 + bars.is_grouped) + 6


def _write_numbers(workbook: Any, sheet: Any, row: int, bars: Bars, series: list[Series]) -> None:
    """The names take two columns."""
    heading = {"bold": True, "bottom": 1}
    numbers = workbook.add_format({"num_format": "0.0%" if _are_shares(bars) else "#,##0"})
    title = bars.table.title + ": each share adds to those on its left" * _are_shares(bars)
    sheet.write_string(row, 0, title, workbook.add_format({"bold": True, "font_color": NAVY}))
    sheet.write_row(row + 1, 0, [bars.table.columns[0].label, ""], workbook.add_format(heading))
    for at, cells in enumerate(bars.table.rows, row + 2):
        write_text(sheet, at, 0, str(cells[0]))
    for column, (name, _, values) in enumerate(series, 2):
        sheet.write_string(
            row + 1, column, name, workbook.add_format(heading | {"align": "right", "shrink": True})
        )
        sheet.write_column(row + 2, column, values, numbers)


def _chart(workbook: Any, heading_row: int, bars: Bars, series: list[Series]) -> Any:
    chart = workbook.add_chart({"type": "bar"} | ({} if bars.is_grouped else {"subtype": "stacked"}))
    first, last = heading_row + 1, heading_row + len(bars.bars)
    for column, (_, colour, _) in enumerate(series, 2):
        chart.add_series(
            {
                "name": [NAME, heading_row, column],
                "categories": [NAME, first, 0, last, 0],
                "values": [NAME, first, column, last, column],
                "fill": {"color": colour},
                "gap": 45,
            }
        )
    title = bars.table.title + ", as a share of its spaces" * _are_shares(bars)
    chart.set_title({"name": title, "name_font": {"size": 12, "color": NAVY}})
    chart.set_y_axis({"reverse": True, "interval_unit": 1, "line": {"color": GREY}})
    scale = {"num_format": "0%", "major_unit": 0.25} if _are_shares(bars) else {"num_format": "#,##0"}
    rules = {"visible": True, "line": {"color": "#dde2ea"}}
    chart.set_x_axis(scale | {"min": 0, "major_gridlines": rules, "line": {"none": True}})
    chart.set_legend({"position": "bottom", "none": len(series) == 1})
    chart.set_chartarea({"border": {"color": "#dde2ea"}})
    chart.set_size({"width": COLUMNS * COLUMN_PIXELS, "height": _rows_taken(bars) * ROW_PIXELS})
    return chart
