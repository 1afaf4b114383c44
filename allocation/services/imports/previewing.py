"""Reading an upload as the user has corrected it, and describing what importing it would do. No writes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from allocation import models
from allocation.geo.features import MapError
from allocation.geo.paths import Paths
from allocation.geo.routing import with_routes
from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.common_sense import long_length, surprises
from allocation.planning.inputs.differences import Differences, cleared, differences
from allocation.planning.inputs.locations import suspects
from allocation.planning.inputs.readiness import gaps
from allocation.planning.phrases import counted, listed
from allocation.planning.progress import Progress, no_progress
from allocation.services.counts import uploads
from allocation.services.counts.losses import lost_with, unlisted_in
from allocation.services.imports.cleaning.left_out import described
from allocation.services.imports.cleaning.memory import Memory, load_memory
from allocation.services.imports.first_rows import first_rows
from allocation.services.imports.map_estimates import marked, with_estimates
from allocation.services.imports.map_sheets import KeptLayer, outlines
from allocation.services.imports.remedies import with_controls
from allocation.services.imports.sheet_choices import SheetChoice
from allocation.services.imports.upload_checks import about_people, ask_encodings, shown_totals
from allocation.services.imports.upload_sheets import default_zone, read_file, settle_choices
from allocation.services.imports.upload_state import OPTIONS, File, Preview, Reading, UploadChoices
from allocation.services.plans.publishing import plan_in_force
from allocation.tables.cleaning.passes import merge_cleaned
from allocation.tables.counts import usual_day
from allocation.tables.counts.read import read_counts
from allocation.tables.detect.layout import Layout
from allocation.tables.merge import BY_STATUS, Imported, Options
from allocation.tables.problems import Problem, TableError
from allocation.tables.questions import Asking

__all__ = ["OPTIONS", "File", "Preview", "Reading", "SheetChoice", "UploadChoices", "preview_import"]


def preview_import(
    base: Campus,
    base_paths: Paths | None,
    files: Sequence[File],
    choices: UploadChoices,
    stored: models.Campus | None = None,
    progress: Progress = no_progress,
) -> Reading:
    """`stored` is the campus that `base` was loaded from, whose counts the files' are compared with."""
    memory = load_memory(stored) if stored else Memory()
    memory.forget(choices.get("forget", []))
    asking = Asking(choices.get("answers", {}), recall=memory.recall)
    reading = Reading(UploadChoices(**choices), asking=asking, memory=memory)
    _read(reading, base, base_paths, files, stored, progress)
    reading.preview.questions = list(map(vars, reading.asking.questions.values()))
    reading.preview.unanswered = len(reading.asking.unanswered)
    reading.preview.names = {table: list(names) for table, names in asking.names.items()}
    if reading.campus:
        memory.learn_answers(asking)
        reading.preview.learnt, reading.preview.left_out = memory.learnt, described(reading.cleaning, base)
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
    _read_files(reading, base, files)
    if preview.problems or not reading.is_whole:
        return
    layouts = settle_choices(reading, base)
    if reading.asking.unanswered or not (imported := _merge(reading, base, layouts, stored)):
        return
    imported, set_aside = _read_counts(reading, imported, layouts, stored, progress)
    if preview.problems or reading.asking.unanswered:
        return

    campus = replace(imported.campus, routes=None if reading.paths else reading.routes or base.routes)
    if paths := reading.paths or base_paths:
        campus = with_routes(campus, paths)
    layers = [
        KeptLayer(reading.layers[sheet], layout, choice["keep"])
        for sheet, layout, choice in zip(reading.sheets, layouts, reading.choices["sheets"], strict=True)
        if sheet in reading.layers
    ]
    campus = with_estimates(reading, base, campus, layers)
    reading.campus, reading.drawing = campus, outlines(campus, layers) if layers else {}
    _describe_changes(reading, base, campus, stored, set_aside)
    for shown, account in zip(preview.sheets, imported.accounts, strict=False):
        shown["first_rows"] = first_rows(campus, imported.issued, account)
    if ended := sum(len(account.skipped.get(BY_STATUS, ())) for account in imported.accounts):
        preview.summary.append(f"{counted(ended, 'row')} left out by status")
    preview.notices, preview.people_not_listed = imported.notices, imported.people_not_listed
    odd = [f"{suspect.message} The Map page will offer a fix." for suspect in suspects(campus)]
    preview.warnings = [*odd[:20], *preview.warnings, *imported.warnings][:100]


def _read_files(reading: Reading, base: Campus, files: Sequence[File]) -> None:
    for file, encoding in zip(files, ask_encodings(files, base, reading.asking), strict=True):
        try:
            read_file(reading, file, encoding, files)
        except TableError as error:
            reading.preview.refuse(error.problems)
        except MapError as error:
            message = f"the file cannot be read, because {error}"
            reading.preview.refuse([Problem.general("unreadable_map", message, source=file.name)])


def _describe_changes(
    reading: Reading, base: Campus, campus: Campus, stored: models.Campus | None, set_aside: int
) -> None:
    preview, found = reading.preview, differences(base, campus, most=50)
    preview.summary, preview.changes, preview.unlisted = found.summary(), [*found.listed], found.unlisted
    preview.tally, preview.people_removed = found.tally(), _people_removed(base, campus, found)
    if preview.estimated:
        preview.changes = [*marked(found.listed, preview.estimated)]
        preview.summary.append(f"spaces of {counted(len(preview.estimated), 'lot')} estimated from outlines")
    preview.totals, preview.surprises = shown_totals(base, campus), surprises(campus, base)
    preview.people = about_people(campus) if campus.people != base.people else ""
    preview.cleared = listed(cleared(base, campus))
    if stored:
        preview.summary += uploads.summary(stored, reading.counts)
        preview.loses = lost_with(unlisted_in(stored, campus))
    if left_out := reading.cleaning.left_out:
        preview.summary.append(f"{counted(len(left_out), 'row')} left out")
    if set_aside:
        preview.summary.append(f"{counted(set_aside, 'unreadable reading')} set aside")
    if reading.paths:
        reading.drawing["paths"] = reading.paths.lines()
        preview.summary.append(f"{long_length(reading.paths.lengths.sum(), campus.unit, 1)} of paths added")
    if found or not reading.counts:  # counts alone change nothing that a run needs
        preview.gaps = [gap.message for gap in gaps(campus)]


def _people_removed(base: Campus, campus: Campus, found: Differences) -> tuple[int, int]:
    """And how many there were. Headcounts name nobody, so for them it is the fall in their sum."""
    if base.people:
        return found.counts["People", "removed"], len(base.people)
    before = sum(base.demand.values())
    return max(0, before - sum(campus.demand.values())), before


def _read_counts(
    reading: Reading,
    imported: Imported,
    layouts: list[Layout],
    stored: models.Campus | None,
    progress: Progress,
) -> tuple[Imported, int]:
    """The import with whatever the counts add to the campus, and how many readings were unreadable."""
    preview, asking = reading.preview, reading.asking
    found = read_counts(
        imported.campus,
        reading.sheets,
        layouts,
        asking,
        default_zone(),
        lambda share: progress("Reading the counts", 0.2 + 0.7 * share),
    )
    issued = uploads.dated(imported.issued, stored, asking, found.series) if stored else imported.issued
    reading.counts = uploads.Staged(found.series, issued)
    preview.counts = usual_day.shown(found.series)
    for number, account in found.accounts.items():
        preview.sheets[number]["account"] = str(account)
    preview.refuse(asking.problems)
    set_aside = sum((account.cells or account.rows)["unreadable"] for account in found.accounts.values())
    return replace(imported, campus=found.campus, warnings=imported.warnings + asking.warnings), set_aside


def _merge(
    reading: Reading, base: Campus, layouts: list[Layout], stored: models.Campus | None
) -> Imported | None:
    preview, choices = reading.preview, reading.choices
    if not any(layout.table for layout in layouts):
        if reading.paths or reading.routes:
            return Imported(base, [], [])
        message = "No table was recognised. Under each sheet below, choose what it holds."
        preview.refuse([Problem.general("no_table", message)])
        return None
    sheets = [
        reading.layers[sheet].kept_sheet(layout, choice["keep"]) if sheet in reading.layers else sheet
        for sheet, layout, choice in zip(reading.sheets, layouts, choices["sheets"], strict=True)
    ]
    ticked: dict[str, Any] = dict.fromkeys(choices["options"], True)
    options = Options(**ticked, wording=with_controls)
    if stored and base.people and (plan := plan_in_force(stored)):
        options = replace(options, plan_in_force=plan.name or f"Run {plan.number}")
    try:
        imported = merge_cleaned(base, sheets, layouts, reading.asking, reading.cleaning, options)
    except TableError as error:
        preview.refuse(error.problems)
        return None
    for shown, account in zip(preview.sheets, imported.accounts, strict=True):
        kept = f"{account.rows_read:,} of {shown['rows'] - 1:,} features kept."
        if account.table:
            shown["account"] = kept if "features" in shown else str(account).rpartition(": ")[2]
    return imported
