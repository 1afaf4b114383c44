"""Reading an upload as the user has corrected it, and describing what importing it would do. No writes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypedDict

from allocation.planning.campus import Campus
from allocation.planning.differences import differences
from allocation.planning.readiness import gaps
from allocation.tables.files import Sheet, read_sheets
from allocation.tables.layout import Layout, column_previews, guess_layout, guess_layouts
from allocation.tables.merge import merge
from allocation.tables.problems import Problem, TableError

MATRIX_COLUMNS_SHOWN = 8
OPTIONS = ("remove_missing", "swap_coordinates", "number_duplicates")


class SheetChoice(TypedDict, total=False):
    """What is left out is guessed."""

    table: str | None
    header_row: int
    meanings: list[str]
    type_names: list[str]


class Choices(TypedDict, total=False):
    sheets: list[SheetChoice]
    options: list[str]


class File(NamedTuple):
    name: str
    content: bytes


@dataclass
class Preview:
    """Stored as JSON, so that showing it again costs nothing."""

    sheets: list[dict[str, Any]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    fixes: list[str] = field(default_factory=list)  # the options that would settle some problem
    warnings: list[str] = field(default_factory=list)
    summary: list[str] = field(default_factory=list)
    changes: list[Sequence[str]] = field(default_factory=list)
    unlisted: int = 0
    gaps: list[str] = field(default_factory=list)

    def refuse(self, problems: Sequence[Problem]) -> None:
        self.problems += map(str, problems)
        self.fixes = sorted({*self.fixes, *(problem.fix for problem in problems if problem.fix)})


def preview_import(
    base: Campus, files: Sequence[File], choices: Choices
) -> tuple[Preview, Choices, Campus | None]:
    """Also returns the choices with every guess filled in, and the new campus if nothing is wrong."""
    preview, sheets = Preview(), []
    for file in files:
        try:
            sheets += read_sheets(*file)
        except TableError as error:
            preview.refuse(error.problems)
    if preview.problems:
        return preview, choices, None

    layouts, options = _layouts(base, sheets, choices.get("sheets")), choices.get("options", [])
    preview.sheets = [_describe(sheet, layout) for sheet, layout in zip(sheets, layouts, strict=True)]
    choices = {"sheets": [_as_choice(layout) for layout in layouts], "options": options}
    if not any(layout.table for layout in layouts):
        preview.problems.append("No table was recognised. Under each sheet below, choose what it holds.")
        return preview, choices, None
    try:
        imported = merge(base, sheets, layouts, **dict.fromkeys(options, True))
    except TableError as error:
        preview.refuse(error.problems)
        return preview, choices, None

    for described, account in zip(preview.sheets, imported.accounts, strict=True):
        described["account"] = str(account).rpartition(": ")[2]
    found = differences(base, imported.campus, most=50)
    preview.warnings, preview.gaps = imported.warnings[:100], [gap.message for gap in gaps(imported.campus)]
    preview.summary, preview.changes, preview.unlisted = found.summary(), [*found.listed], found.unlisted
    return preview, choices, imported.campus


def _layouts(base: Campus, sheets: list[Sheet], chosen: list[SheetChoice] | None) -> list[Layout]:
    if not chosen:
        return guess_layouts(sheets, base)
    return [
        Layout(choice["table"], choice["header_row"], tuple(choice["meanings"]), tuple(choice["type_names"]))
        if "meanings" in choice
        else guess_layout(sheet, sheets, base, choice["table"], choice.get("header_row"))
        for sheet, choice in zip(sheets, chosen, strict=True)
    ]


def _as_choice(layout: Layout) -> SheetChoice:
    return {
        "table": layout.table,
        "header_row": layout.header_row,
        "meanings": list(layout.meanings),
        "type_names": list(layout.type_names or [""] * len(layout.meanings)),
    }


def _describe(sheet: Sheet, layout: Layout) -> dict[str, Any]:
    in_matrix = [index for index, meaning in enumerate(layout.meanings) if meaning == "distance_to"]
    alike = set(in_matrix[MATRIX_COLUMNS_SHOWN:])
    columns = [
        {"index": index, "heading": heading, "samples": [sample[:40] for sample in samples]}
        for index, (heading, samples) in enumerate(column_previews(sheet, layout) if layout.table else [])
        if index not in alike
    ]
    return {"label": sheet.label, "rows": len(sheet.rows), "columns": columns[:200], "alike": len(alike)}
