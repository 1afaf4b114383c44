"""The report for a committee, typeset by typst from report.typ. It names no person."""

import json
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import typst

from allocation.planning.phrases import listed
from allocation.reports import formats, outline, overflow
from allocation.reports.isolating import isolated
from allocation.reports.report import Report
from allocation.reports.sections import accessible, explanations, periods, shuttles, words
from allocation.reports.sections.buildings import by_building
from allocation.reports.sections.lots import (
    row_names,
)
from allocation.reports.sections.today import against_today
from allocation.reports.table import Table, Under
from allocation.tables.writing.workbook import PAPERS

LOTS_CHARTED = 14
ROWS_LISTED = 40
PERIODS_ACROSS, TYPES_ACROSS = 21, 6
NO_FONT_HAS = "\U0010fffd"
ONE_PAGE_EACH = (
    b"#set page(width: auto, height: auto)\n#for each in json(bytes(sys.inputs.characters)) { page(each) }"
)


class Pdf(NamedTuple):
    content: bytes
    warning: str  # about characters that no font has


def report_pdf(report: Report) -> Pdf:
    text = json.dumps(_content(report), ensure_ascii=False)
    missing = missing_characters(text)
    text = isolated(text.translate({ord(character): f"[{ord(character):04X}]" for character in missing}))
    warning = ""
    if missing:
        codes = listed([f"U+{ord(character):04X}" for character in missing], 6)
        warning = (
            f"No font on the server has some characters in the names ({codes}), so the PDF shows their codes in "
            "brackets. Installing a font that has them, such as Noto, and restarting Parking Admin puts this right."
        )
    template = files("allocation.reports.renderers").joinpath("report.typ").read_bytes()
    content = typst.compile(template, font_paths=_fonts(), sys_inputs={"report": text, "warning": warning})
    assert isinstance(content, bytes)
    return Pdf(content, warning)


def missing_characters(text: str) -> list[str]:
    """Those that typst draws just as it draws one that no font has: as an empty box."""
    characters = sorted(character for character in set(text) if not " " <= character <= "~")
    if not characters:
        return []
    inputs = {"characters": json.dumps([NO_FONT_HAS, *characters])}
    pages = typst.compile(ONE_PAGE_EACH, format="svg", font_paths=_fonts(), sys_inputs=inputs)
    return [character for character, page in zip(characters, pages[1:], strict=True) if page == pages[0]]


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts()


def _content(report: Report) -> dict[str, Any]:
    plan, unit, names = report.plan, report.campus.unit, row_names(report)
    lots = [lot for lot in report.place_totals if lot.permit_spaces]
    largest = {lot.name for lot in sorted(lots, key=lambda lot: -lot.permits)[:LOTS_CHARTED]}
    sensitivity, worst = explanations.sensitivity_table(report), by_building(report, worst_first=True)
    has_walks = report.campus.has_walks
    trade_off = [] if plan.options.rehouse else explanations.trade_off_table(report).rows
    made = [
        report.title,
        words.options_label(plan.options),
        f"{report.created_at.day} {report.created_at:%B %Y}" if report.created_at else "",
    ]
    return {
        "campus": report.campus.name,
        "paper": PAPERS[unit].typst,
        "subtitle": " · ".join(filter(None, made)),
        "summary": list(map(_passage, outline.summary_of(report, outline.PDF))),
        "figures": [
            ["People placed", f"{plan.placed:,}", ""],
            ["Waiting", f"{plan.waiting:,}", ""],
            *[["Average walk", formats.length(plan.average_walk, unit) if plan.placed else "–", ""]]
            * has_walks,
            ["Worst overflow risk", formats.percent(plan.worst_risk), overflow.level(plan.worst_risk)],
        ],
        "level": overflow.level(plan.worst_risk),
        "lots": [
            [names.get(lot.name, lot.name), lot.permit_spaces, lot.permits]
            for lot in lots
            if lot.name in largest
        ],
        "lots_note": _lots_note(report, len(lots)),
        "place": report.place_heading,
        "today": _today(report),
        "after_walks": [
            _short_part(shuttles.rider_table(report), *shuttles.sentences(report)),
            _short_part(accessible.holder_table(report), *accessible.holder_sentences(report)),
            _part(accessible.check_table(report.campus), *accessible.check_sentences(report.campus)),
        ],
        "walks": [[f"{row[0]} {unit}", row[2]] for row in explanations.walk_table(report).rows if has_walks],
        "worst": _table(Table(worst.title, worst.columns, worst.rows[:5], worst.totals)),
        "sensitivity": sensitivity.rows,
        "trade_off": [[row[0], row[2]] for row in trade_off],
        "gains": [] if report.gains is None else explanations.best_gains(report, report.gains),
        "types": _table(explanations.type_table(report)),
        "assumptions": explanations.assumptions(report),
        "heat": _heat(report),
        "rates": [_table(part) for part in periods.rate_table(report).in_parts(TYPES_ACROSS) if part.rows],
    }


def _passage(passage: outline.Passage) -> dict[str, Any]:
    """Without a title of its own it takes its table's. A drawing gets its data from the rest of `_content`."""
    tables = [block.content for block in passage.blocks if block.look == outline.TABLE]
    return {
        "title": passage.title or (tables[0].title if tables else ""),
        "style": passage.style,
        "blocks": [[look, _block(content)] for look, content in passage.blocks],
    }


def _block(content: object) -> object:
    if isinstance(content, Table):
        return _table(content)
    return content if isinstance(content, list | tuple) else None


def _lots_note(report: Report, count: int) -> str:
    left_out = ", without those that are set aside" * any(place.set_aside for place in report.place_totals)
    most = f" The {LOTS_CHARTED} {'zones and ' * bool(report.zones)}lots with the most permits."
    return f"Upper bar (grey): spaces{left_out}. Lower bar (blue): permits.{most * (count > LOTS_CHARTED)}"


def _today(report: Report) -> dict[str, Any] | None:
    if not (against := against_today(report)):
        return None
    largest = against.largest(outline.CHANGES_FIRST)
    return {"figures": against.figures(), "largest": _table(largest), "is_all": bool(largest.totals)}


def _part(table: Table, *notes: str) -> dict[str, Any]:
    return {"title": table.title, "notes": notes, "table": _table(table)}


def _short_part(table: Table, *notes: str) -> dict[str, Any]:
    """For lists by building and lot, which on a large campus would fill many pages."""
    if len(table.rows) > ROWS_LISTED:
        notes += (
            f"These are the first {ROWS_LISTED} of {len(table.rows):,} rows. The workbook has them all.",
        )
    return _part(replace(table, rows=table.rows[:ROWS_LISTED]), *notes)


def _heat(report: Report) -> dict[str, Any] | None:
    if not (heat := periods.heat_map(report)):
        return None
    across = [slice(at, at + PERIODS_ACROSS) for at in range(0, len(heat.periods), PERIODS_ACROSS)]
    rows = heat.patches()
    return {
        "sentence": heat.sentence(),
        "key": periods.HOW_TO_READ,
        "parts": [[heat.periods[some], [[lot, patches[some]] for lot, patches in rows]] for some in across],
        "sections": _table(periods.worst_periods(report)),
    }


def _table(table: Table) -> dict[str, Any]:
    rows = [table.display(row) for row in table.rows]
    lengths = [[len(row[index]) for row in rows] for index in range(len(table.columns))]
    return {
        "columns": [
            [column.label, column.numeric, max(each, default=0), sum(each) / max(len(each), 1)]
            for column, each in zip(table.columns, lengths, strict=True)
        ],
        "rows": rows,
        "styles": [["under" * isinstance(row[0], Under), *table.levels(row)[1:]] for row in table.rows],
        "totals": table.display(table.totals) if table.totals else [],
    }
