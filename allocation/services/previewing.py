"""Reading an upload as the user has corrected it, and describing what importing it would do. No writes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypedDict

from django.conf import settings

from allocation import models
from allocation.geo.features import MapError
from allocation.geo.files import is_map_file, read_map_file
from allocation.geo.paths import Paths
from allocation.geo.routing import with_routes
from allocation.planning.campus import Campus, Routes
from allocation.planning.differences import cleared, differences
from allocation.planning.locations import suspects
from allocation.planning.names import name_key
from allocation.planning.phrases import counted, listed
from allocation.planning.planner import Progress, no_progress
from allocation.planning.readiness import gaps
from allocation.services.counts import uploads
from allocation.services.counts.losses import lost_with, unlisted_in
from allocation.services.map_sheets import MapSheet, map_sheet, outlines
from allocation.tables.questions import Asking
from allocation.tables.counts.read import read_counts
from allocation.tables.files import Sheet, read_sheets
from allocation.tables.layout import Layout, column_previews, guess_layout, guess_layouts
from allocation.tables.merge import Imported, merge
from allocation.tables.problems import Problem, TableError
from allocation.tables.routes import split_routes

MATRIX_COLUMNS_SHOWN = 8
OPTIONS = ("remove_missing", "swap_coordinates", "number_duplicates")


class SheetChoice(TypedDict, total=False):
    """What is left out is guessed."""

    table: str | None
    header_row: int
    meanings: list[str]
    type_names: list[str]
    keep: list[int]  # of a map's layer: which features


class Choices(TypedDict, total=False):
    sheets: list[SheetChoice]
    options: list[str]
    answers: dict[str, str]  # by the key of a question about counts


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
    cleared: str = ""
    gaps: list[str] = field(default_factory=list)
    questions: list[dict[str, Any]] = field(default_factory=list)
    unanswered: int = 0
    loses: str = ""  # the counts that go with removed lots and types

    def refuse(self, problems: Sequence[Problem]) -> None:
        self.problems += map(str, problems)
        self.fixes = sorted({*self.fixes, *(problem.fix for problem in problems if problem.fix)})


@dataclass
class Reading:
    """An upload on its way through the steps below. `campus` is set at the end if nothing is wrong."""

    choices: Choices  # afterwards with every guess filled in
    preview: Preview = field(default_factory=Preview)
    sheets: list[Sheet] = field(default_factory=list)
    layers: dict[Sheet, MapSheet] = field(default_factory=dict)
    routes: Routes | None = None
    paths: Paths | None = None
    credit: str = ""
    drawing: dict[str, Any] = field(default_factory=dict)
    campus: Campus | None = None
    counts: uploads.Staged = field(default_factory=uploads.Staged)


def preview_import(
    base: Campus,
    base_paths: Paths | None,
    files: Sequence[File],
    choices: Choices,
    stored: models.Campus | None = None,
    progress: Progress = no_progress,
) -> Reading:
    """`stored` is the campus that `base` was loaded from, whose counts the files' are compared with."""
    reading = Reading(choices)
    preview = reading.preview
    for file in files:
        try:
            _read_file(reading, file)
        except TableError as error:
            preview.refuse(error.problems)
        except MapError as error:
            preview.problems.append(f"{file.name}: the file cannot be read, because {error}")
    if preview.problems:
        return reading
    layouts = _settle_choices(reading, base)
    if not (imported := _merge(reading, base, layouts)):
        return reading
    imported, set_aside = _read_counts(reading, imported, layouts, stored, progress)
    if preview.problems or preview.unanswered:
        return reading

    campus = replace(imported.campus, routes=None if reading.paths else reading.routes or base.routes)
    if paths := reading.paths or base_paths:
        campus = with_routes(campus, paths)
    layers = [
        (reading.layers[s], layout)
        for s, layout in zip(reading.sheets, layouts, strict=True)
        if s in reading.layers
    ]
    reading.campus, reading.drawing = campus, outlines(campus, layers) if layers else {}
    found = differences(base, campus, most=50)
    preview.summary, preview.changes, preview.unlisted = found.summary(), [*found.listed], found.unlisted
    preview.cleared = listed(cleared(base, campus))
    if stored:
        preview.summary += uploads.summary(stored, reading.counts)
        preview.loses = lost_with(unlisted_in(stored, campus))
    if set_aside:
        preview.summary.append(f"{counted(set_aside, 'unreadable reading')} set aside")
    if reading.paths:
        reading.drawing["paths"] = reading.paths.lines()
        preview.summary.append(f"{reading.paths.lengths.sum() / 1000:,.1f} km of paths added")
    odd = [f"{suspect.message} The Map page will offer a fix." for suspect in suspects(campus)]
    preview.warnings = [*odd[:20], *preview.warnings, *imported.warnings][:100]
    if found or not reading.counts:  # counts alone change nothing that a run needs
        preview.gaps = [gap.message for gap in gaps(campus)]
    return reading


def _read_counts(
    reading: Reading,
    imported: Imported,
    layouts: list[Layout],
    stored: models.Campus | None,
    progress: Progress,
) -> tuple[Imported, int]:
    """The import with whatever the counts add to the campus, and how many readings were unreadable."""
    preview, asking = reading.preview, Asking(reading.choices.get("answers", {}))
    # UTC is what an installation has when nobody has chosen a zone.
    zone = "" if settings.TIME_ZONE == "UTC" else settings.TIME_ZONE
    found = read_counts(
        imported.campus,
        reading.sheets,
        layouts,
        asking,
        zone,
        lambda share: progress("Reading the counts", 0.2 + 0.7 * share),
    )
    issued = uploads.dated(imported.issued, stored, asking) if stored else imported.issued
    reading.counts = uploads.Staged(found.series, issued)
    for number, account in found.accounts.items():
        preview.sheets[number]["account"] = str(account)
    preview.refuse(asking.problems)
    preview.questions, preview.unanswered = list(map(vars, asking.questions.values())), len(asking.unanswered)
    set_aside = sum((account.cells or account.rows)["unreadable"] for account in found.accounts.values())
    return replace(imported, campus=found.campus, warnings=imported.warnings + asking.warnings), set_aside


def _read_file(reading: Reading, file: File) -> None:
    if not is_map_file(file.name):
        sheets, routes = split_routes(read_sheets(*file))
        reading.sheets += sheets
        reading.routes = routes or reading.routes
        return
    map_file = read_map_file(*file)
    if map_file.paths and reading.paths:
        raise MapError("a campus has one network of paths. Upload a single extract that covers all of it.")
    reading.paths, reading.credit = map_file.paths or reading.paths, map_file.credit or reading.credit
    reading.preview.warnings += (f"{file.name}: {warning}" for warning in map_file.warnings)
    for layer in map_file.layers:
        as_sheet, warnings = map_sheet(file.name, layer)
        reading.sheets.append(as_sheet.sheet)
        reading.layers[as_sheet.sheet] = as_sheet
        reading.preview.warnings += warnings


def _settle_choices(reading: Reading, base: Campus) -> list[Layout]:
    """Guess whatever the user has not chosen, and describe each sheet."""
    spreadsheets = [sheet for sheet in reading.sheets if sheet not in reading.layers]
    chosen = reading.choices.get("sheets") or [SheetChoice() for _ in reading.sheets]
    guessed = {} if all(chosen) else dict(zip(spreadsheets, guess_layouts(spreadsheets, base), strict=True))
    layouts, settled = [], []
    for sheet, choice in zip(reading.sheets, chosen, strict=True):
        layer = reading.layers.get(sheet)
        if "meanings" in choice:
            layout = Layout(
                choice["table"], choice["header_row"], tuple(choice["meanings"]), tuple(choice["type_names"])
            )
        elif layer:
            layout = layer.guess(base, choice.get("table", layer.holds))
        elif choice:
            layout = guess_layout(sheet, spreadsheets, base, choice["table"], choice.get("header_row"))
        else:
            layout = guessed[sheet]
        layouts.append(layout)
        settled.append(_as_choice(layout))
        reading.preview.sheets.append(_describe(sheet, layout))
        if layer:
            existing = set(map(name_key, base.lot_index if layout.table == "lots" else base.building_index))
            settled[-1]["keep"] = choice.get("keep", layer.kept_at_first(layout, existing))
            labels = layer.labels(layout) if layout.table else []
            reading.preview.sheets[-1]["features"] = [[name, name_key(name) in existing] for name in labels]
    reading.choices = {
        "sheets": settled,
        "options": reading.choices.get("options", []),
        "answers": reading.choices.get("answers", {}),
    }
    return layouts


def _merge(reading: Reading, base: Campus, layouts: list[Layout]) -> Imported | None:
    preview, choices = reading.preview, reading.choices
    if not any(layout.table for layout in layouts):
        if reading.paths or reading.routes:
            return Imported(base, [], [])
        preview.problems.append("No table was recognised. Under each sheet below, choose what it holds.")
        return None
    sheets = [
        reading.layers[sheet].kept_sheet(layout, choice["keep"]) if sheet in reading.layers else sheet
        for sheet, layout, choice in zip(reading.sheets, layouts, choices["sheets"], strict=True)
    ]
    try:
        imported = merge(base, sheets, layouts, **dict.fromkeys(choices["options"], True))
    except TableError as error:
        preview.refuse(error.problems)
        return None
    for described, account in zip(preview.sheets, imported.accounts, strict=True):
        kept = f"{account.rows_read:,} of {described['rows'] - 1:,} features kept."
        if account.table:
            described["account"] = kept if "features" in described else str(account).rpartition(": ")[2]
    return imported


def _as_choice(layout: Layout) -> SheetChoice:
    return {
        "table": layout.table,
        "header_row": layout.header_row,
        "meanings": list(layout.meanings),
        "type_names": list(layout.type_names or [""] * len(layout.meanings)),
    }


def _describe(sheet: Sheet, layout: Layout) -> dict[str, Any]:
    in_matrix = [
        index for index, meaning in enumerate(layout.meanings) if meaning in ("distance_to", "count_at")
    ]
    alike = set(in_matrix[MATRIX_COLUMNS_SHOWN:])
    columns = [
        {"index": index, "heading": heading, "samples": [sample[:40] for sample in samples]}
        for index, (heading, samples) in enumerate(column_previews(sheet, layout) if layout.table else [])
        if index not in alike
    ]
    described = {"label": sheet.label, "rows": len(sheet.rows), "columns": columns[:200], "alike": len(alike)}
    return described | {"is_counts": layout.table == "counts"}
