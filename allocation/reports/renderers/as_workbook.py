"""The Excel report: the answer, the tables behind it, and the inputs in a form that imports again."""

import io
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from allocation.counts.readings import Issued
from allocation.planning.inputs.campus import USUAL_SWING
from allocation.planning.inputs.options import reported_switches
from allocation.planning.plan import OVERFLOWS_MOST_DAYS
from allocation.planning.progress import Progress, no_progress, rest_of
from allocation.reports import outline, overflow
from allocation.reports.renderers import front_sheet
from allocation.reports.report import Report
from allocation.reports.sections import explanations, periods, permit_types, shuttles, words
from allocation.reports.sections.buildings import allocation_table, by_building, waiting_table, waiting_totals
from allocation.reports.sections.extras import riders_and_accessible
from allocation.reports.sections.figures import policy_rows, policy_table
from allocation.reports.sections.lots import section_table
from allocation.reports.sections.outcomes import outcomes
from allocation.reports.sections.people import OFFER_COLUMNS, moves, people_table, to_review, waiting_list
from allocation.reports.table import Table
from allocation.tables.writing.export import beyond_people, campus_tables
from allocation.tables.writing.workbook import new_workbook, set_paper, write_table, write_text

RISK_FILLS = (OVERFLOWS_MOST_DAYS, "#f5b5b0"), (overflow.OFTEN, "#ffe9b3")


def report_workbook(report: Report, progress: Progress = no_progress) -> bytes:
    progress("Working out the tables", 0)
    buffer = io.BytesIO()
    with new_workbook(buffer, rest_of(progress, 0.35)) as workbook:
        front = workbook.add_worksheet(front_sheet.NAME)
        summary = outline.summary_of(report, outline.WORKBOOK)
        _write_summary(workbook, report, summary)
        for table in chain(_contents(summary, outline.TABLE), _detail(report)):
            write_report_table(workbook, table.walks_if(report.campus.has_walks))
        if heat := periods.heat_map(report):
            _write_heat_map(workbook, heat)
        results = [sheet.get_name() for sheet in workbook.worksheets()[1:]]
        inputs = campus_tables(report.campus, _permits_out(report))
        for name, rows in inputs.items():
            write_table(workbook, name, rows, freeze_columns=1).set_tab_color("#b6bfcc")
        front_sheet.write_front_sheet(workbook, front, report, {"Results": results, "Inputs": list(inputs)})
        set_paper(workbook, report.campus.unit)
    return buffer.getvalue()


def _permits_out(report: Report) -> Sequence[Issued]:
    if not report.today:
        return ()
    out: Counter[tuple[str, str]] = Counter()
    for section in report.today.sections:
        out.update({(section.lot, name): count for name, count in section.holders.items()})
    for stray in report.today.strays:
        out[stray.lot, stray.permit_type] += stray.permits
    return beyond_people(report.campus, [Issued(None, dict(+out))])


def tables_workbook(tables: Iterable[Table], unit: str, progress: Progress = no_progress) -> bytes:
    buffer = io.BytesIO()
    with new_workbook(buffer, progress) as workbook:
        for table in tables:
            write_report_table(workbook, table)
        set_paper(workbook, unit)
    return buffer.getvalue()


def write_report_table(workbook: Any, table: Table) -> Any:
    formats = {index: column.kind.excel for index, column in enumerate(table.columns) if column.numeric}
    sheet = write_table(workbook, table.title, table.plain_rows(), number_formats=formats, freeze_columns=1)
    above_numbers = workbook.add_format({"bold": True, "bottom": 1, "align": "right"})
    for index in formats:
        write_text(sheet, 0, index, table.columns[index].label, above_numbers)
    for index in (index for index, column in enumerate(table.columns) if column.kind.is_risk and table.rows):
        for least, colour in RISK_FILLS:
            above = f"=N({xl_rowcol_to_cell(1, index)})>{least}"  # Excel ranks any text above any number
            rule = {"type": "formula", "criteria": above, "stop_if_true": True}
            fill = workbook.add_format({"bold": True, "bg_color": colour})
            sheet.conditional_format(1, index, len(table.rows), index, rule | {"format": fill})
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    return sheet


def _write_heat_map(workbook: Any, heat: periods.HeatMap) -> None:
    sheet, lots = write_report_table(workbook, heat.table()), len(heat.fullness)
    scale = {"type": "2_color_scale", "min_color": "#ffffff", "max_color": "#7fa6d9"}
    scale_ends = {"min_type": "num", "min_value": 0.3, "max_type": "num", "max_value": 1}
    sheet.conditional_format(1, 1, lots, len(heat.periods), scale | scale_ends)
    sheet.write_string(lots + 2, 0, heat.sentence())
    sheet.write_string(lots + 3, 0, periods.HOW_TO_READ)


def _contents(summary: list[outline.Passage], look: str) -> list[Any]:
    return [block.content for passage in summary for block in passage if block.look == look]


def _sentences(passage: outline.Passage) -> list[str]:
    blocks = (block for block in passage if block.look not in (outline.TABLE, outline.NOTES))
    return [text for block in blocks for text in block.content]


def _detail(report: Report) -> Iterator[Table]:
    plan, has_walks = report.plan, report.campus.has_walks
    yield section_table(report)
    yield allocation_table(report, "Allocation", plan.assignments)
    if has_walks:
        yield by_building(report, worst_first=True)
        yield explanations.walk_table(report)
    yield from riders_and_accessible(report)
    if plan.waitlist:
        yield waiting_totals(report)
    if plan.waitlist and has_walks:
        yield waiting_table(report)
    if rows := outcomes(report):
        # The longest sheet by far, so it leaves out what "Why" and the sheet of people already say.
        holders = people_table(report, "Permit holders", [row for row in rows if row.lot])
        yield holders.only(
            "ID",
            "Name",
            "Building",
            "Permit type",
            "Lot",
            "Section",
            "Why",
            "Permit zone",
            "Shuttle",
            *OFFER_COLUMNS,
        )
        yield people_table(report, "Waiting list", waiting_list(rows))
        yield people_table(report, "Moves", moves(rows))
        if reviewed := to_review(report.campus, rows):
            yield people_table(report, "Accessible permits by name", reviewed)
    yield explanations.sensitivity_table(report)
    if not plan.options.rehouse:
        yield explanations.trade_off_table(report)
    if report.gains is not None:
        yield explanations.gains_table(report, report.gains)
    if has_walks:
        yield policy_table(policy_rows(report))
        yield allocation_table(report, "Without the rule", plan.without_reserved)


def _write_summary(workbook: Any, report: Report, summary: list[outline.Passage]) -> None:
    """The summary's sentences, then the run's figures, then the notes. Its tables have sheets of their own."""
    plan, unit = report.plan, report.campus.unit
    sheet = workbook.add_worksheet("Summary")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 46)
    sheet.set_column(1, 1, 48)
    sheet.fit_to_pages(1, 0)
    sheet.freeze_panes(1, 0)
    title = f"Parking plan for {report.campus.name}" + (f" ({report.title})" if report.title else "")
    sheet.write_string(0, 0, title, workbook.add_format({"bold": True, "font_size": 15}))
    wrapped = workbook.add_format({"text_wrap": True, "valign": "top"})

    def write_paragraphs(first_row: int, paragraphs: list[str]) -> int:
        for row, text in enumerate(paragraphs, first_row):
            sheet.merge_range(row, 0, row, 1, "", wrapped)
            sheet.write_string(row, 0, text, wrapped)
            sheet.set_row(row, 15 * (len(text) // 95 + 1) + 4)
        return first_row + len(paragraphs) + 1

    row, said = 2, []
    for sentences in filter(None, map(_sentences, summary)):
        row = write_paragraphs(row, sentences)
        said += sentences
    if not words.explanation(report):  # its gap stays, so that the figures are in the same cells as ever
        row += 1
    riders = sum(shuttles.riders(report).values())
    made = report.created_at.replace(tzinfo=None) if report.created_at else None
    switches = [
        (switch.phrase.capitalize(), "yes" if is_on else None, "@")
        for switch, is_on in reported_switches(plan.options).items()
    ]
    figures = [
        ("Method", words.method_label(plan.options), "@"),
        ("People with a permit", plan.placed, "#,##0"),
        ("People waiting", plan.waiting, "#,##0"),
        (f"Total walk ({unit})", plan.total_walk, "#,##0"),
        (f"Average walk ({unit})", plan.average_walk, "#,##0.0"),
        (f"Longest walk ({unit})", plan.longest_walk, "#,##0"),
        (f"Total walk without the reserved rule ({unit})", plan.walk_without_reserved, "#,##0"),
        ("Worst overflow risk", plan.worst_risk, "0.0%"),
        ("Cars turned away a day", plan.turned_away, "#,##0.0"),
        ("Safety factor Ψ", plan.psi, "0.000"),
        ("Holders moved", plan.moved, "#,##0"),
        ("Holders who lose their permit", None if plan.moved is None else plan.lost, "#,##0"),
        ("Lottery seed", None if plan.moved is None else plan.options.seed, "0"),
        ("Run by", report.author or None, "@"),
        ("Run at", made, "d mmm yyyy hh:mm"),
        switches[0],  # apart from the others, where release 1.1 put it
        ("Daily swing", report.campus.swing or None, "0.0%"),
        (f"Worst risk at a daily swing of {USUAL_SWING:.0%}", plan.risk_with_swing, "0.0%"),
        *switches[1:],
        ("Shuttle riders", riders or None, "#,##0"),
        (
            f"Average walk without riders ({unit})",
            shuttles.walk_without_riders(report) if riders else None,
            "#,##0.0",
        ),
        ("Revenue", permit_types.revenue(report), permit_types.money(report).excel),
        (f"Total walk without choices ({unit})", plan.walk_without_choices, "#,##0"),
    ]
    bold = workbook.add_format({"bold": True})
    for label, value, number_format in figures:
        if value is not None and (report.campus.has_walks or " walk " not in label):
            write = sheet.write_string if isinstance(value, str) else sheet.write
            sheet.write_string(row, 0, label, bold)
            write(row, 1, value, workbook.add_format({"num_format": number_format, "align": "left"}))
            row += 1
    notes = [
        *chain(*_contents(summary, outline.NOTES)),
        *(text for text in explanations.assumptions(report) if text not in said),
        *[words.comparison_rule(report)] * report.campus.has_walks,
        "The sheets with grey tabs hold this run's inputs.",
    ]
    if report.gains is not None:
        notes.append(f"Ten more spaces: {explanations.gains_method(report, report.gains)}")
    write_paragraphs(row + 1, notes)
