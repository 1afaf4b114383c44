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
from allocation.services.sheet_choices import SheetChoice as SheetChoice
from allocation.services.sheet_choices import answered, as_choice, as_layout, questions
from allocation.tables.counts.read import read_counts
from allocation.tables.doubts import Chosen
from allocation.tables.files import Sheet, read_sheets
from allocation.tables.layout import Layout, column_previews, guess_layout, guess_layouts
from allocation.tables.merge import Imported, merge
from allocation.tables.problems import Problem, TableError
from allocation.tables.questions import Asking
from allocation.tables.routes import split_routes

MATRIX_COLUMNS_SHOWN = 8
OPTIONS = ("remove_missing", "swap_coordinates", "number_duplicates")


class Choices(TypedDict, total=False):
    sheets: list[SheetChoice]
    options: list[str]
    answers: dict[str, str]  # by the key of a question
    expected: str  # the table that the user set out to import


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
    asking: Asking = field(default_factory=Asking)


def preview_import(
    base: Campus,
    base_paths: Paths | None,
    files: Sequence[File],
    choices: Choices,
    stored: models.Campus | None = None,
    progress: Progress = no_progress,
) -> Reading:
    """`stored` is the campus that `base` was loaded from, whose counts the files' are compared with."""
    reading = Reading(Choices(**choices), asking=Asking(choices.get("answers", {})))
    _read(reading, base, base_paths, files, stored, progress)
    reading.preview.questions = list(map(vars, reading.asking.questions.values()))
    reading.preview.unanswered = len(reading.asking.unanswered)
    return reading


def _read(
    reading: Reading,
    base: Campus,
    base_paths: Paths | None,
    files: Sequence[File],
    stored: models.Campus | None,
    progress: Progress,
) -> None:
    preview = reading.preview
    for file in files:
        try:
            _read_file(reading, file)
        except TableError as error:
            preview.refuse(error.problems)
        except MapError as error:
            preview.problems.append(f"{file.name}: the file cannot be read, because {error}")
    if preview.problems:
        return
    layouts = _settle_choices(reading, base)
    if reading.asking.unanswered or not (imported := _merge(reading, base, layouts)):
        return
    imported, set_aside = _read_counts(reading, imported, layouts, stored, progress)
    if preview.problems or reading.asking.unanswered:
        return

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


def _read_counts(
    reading: Reading,
    imported: Imported,
    layouts: list[Layout],
    stored: models.Campus | None,
    progress: Progress,
) -> tuple[Imported, int]:
    """The import with whatever the counts add to the campus, and how many readings were unreadable."""
    preview, asking = reading.preview, reading.asking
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
    """Guess whatever the user has not chosen, describe each sheet, and ask what is in doubt."""
    spreadsheets = [sheet for sheet in reading.sheets if sheet not in reading.layers]
    chosen = reading.choices.get("sheets") or [SheetChoice() for _ in reading.sheets]
    said, answers = (
        Chosen(expected=reading.choices.get("expected", "")),
        dict(reading.choices.get("answers", {})),
    )
    guessed = (
        {} if all(chosen) else dict(zip(spreadsheets, guess_layouts(spreadsheets, base, said), strict=True))
    )
    settled = []
    for number, (sheet, choice) in enumerate(zip(reading.sheets, chosen, strict=True)):
        layer, choice = reading.layers.get(sheet), answered(number, choice, answers)
        if "meanings" not in choice:
            if layer:
                layout = layer.guess(base, choice["table"]) if choice else layer.first_guess(base)
            elif choice:
                layout = guess_layout(
                    sheet, spreadsheets, base, choice["table"], choice.get("header_row"), said
                )
            else:
                layout = guessed[sheet]
            earlier, choice = choice.get("doubts", []), as_choice(layout)
            choice["doubts"][:0] = earlier
        layout = as_layout(choice)
        settled.append(choice)
        reading.preview.sheets.append(_describe(sheet, layout))
        reading.asking.questions |= {each.key: each for each in questions(number, sheet, choice)}
        if layer:
            existing = set(map(name_key, base.lot_index if layout.table == "lots" else base.building_index))
            choice.setdefault("keep", layer.kept_at_first(layout, existing))
            labels = layer.labels(layout) if layout.table else []
            reading.preview.sheets[-1]["features"] = [[name, name_key(name) in existing] for name in labels]
    reading.choices |= {"sheets": settled, "options": reading.choices.get("options", []), "answers": answers}
    return list(map(as_layout, settled))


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
        imported = merge(
            base, sheets, layouts, asking=reading.asking, **dict.fromkeys(choices["options"], True)
        )
    except TableError as error:
        preview.refuse(error.problems)
        return None
    for described, account in zip(preview.sheets, imported.accounts, strict=True):
        kept = f"{account.rows_read:,} of {described['rows'] - 1:,} features kept."
        if account.table:
            described["account"] = kept if "features" in described else str(account).rpartition(": ")[2]
    return imported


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
