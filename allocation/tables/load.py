"""A whole campus from disk, ready to plan. This is the command's way in, so its messages name the flags."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from allocation.planning.inputs.campus import MAX_COUNTS_BYTES, Campus, Unit
from allocation.planning.names import name_key
from allocation.tables.cleaning.passes import merge_cleaned
from allocation.tables.cleaning.state import Cleaning
from allocation.tables.detect.ambiguities import Chosen
from allocation.tables.detect.layout import NOTHING_CHOSEN, Layout, guess_layouts
from allocation.tables.detect.meanings import NEEDED_TABLES, TABLE_LABELS, as_table_name
from allocation.tables.detect.sheet_names import chosen_header, is_called
from allocation.tables.flags import (
    SWITCHES,
    left_out_by_answers,
    scripted,
    unused_answers,
    with_answers,
    wrong_answers,
)
from allocation.tables.flags import with_flags as with_flags
from allocation.tables.formats.decoding import possible_readings
from allocation.tables.formats.files import EXTENSIONS, START_BYTES, Sheet, begins_as_counts, read_sheets
from allocation.tables.formats.sheet import column_letter
from allocation.tables.merge import Imported, Options, why_skipped
from allocation.tables.only import unmatched, with_only
from allocation.tables.problems import Problem, TableError, listed, quoted
from allocation.tables.questions import Asking
from allocation.tables.writing.routes import split_routes

_FOR_LEARN = "skipped; it holds lot counts, which only learn reads."


def read_campus(path: Path, unit: Unit | None = None, chosen: Chosen = NOTHING_CHOSEN) -> Imported:
    """Reads a folder of files or one workbook. Raises TableError with every problem."""
    base, sheets, warnings = read_path(path, unit, chosen=chosen)
    layouts = chosen_layouts(sheets, base, chosen)
    asking = scripted(chosen.answers)
    pairs = zip(sheets, layouts, strict=True)
    warnings += (f"{sheet.label}: {_FOR_LEARN}" for sheet, layout in pairs if layout.table == "counts")
    # A plan needs no counts, so nothing about them has to be settled.
    layouts = [replace(each, ambiguities=()) if each.table == "counts" else each for each in layouts]
    with told_to_a_script(asking, warnings + skipped_sheets(sheets, layouts)):
        options = Options(allow_incomplete=False, keep_unit=unit is not None)
        imported = merge_for_a_script(base, sheets, layouts, options, asking)
    return replace(imported, warnings=warnings + imported.warnings + unused_answers(asking))


def merge_for_a_script(
    base: Campus, sheets: list[Sheet], layouts: list[Layout], options: Options, asking: Asking
) -> Imported:
    switches: dict[str, Any] = {name: asking.answers.get(name) == "yes" for name in SWITCHES}
    options, cleaning = replace(options, **switches, wording=with_answers), Cleaning()
    imported = merge_cleaned(base, sheets, layouts, asking, cleaning, options)
    return replace(imported, warnings=imported.warnings + left_out_by_answers(cleaning))


@contextmanager
def told_to_a_script(asking: Asking, passed_over: list[str]) -> Iterator[None]:
    """Raises TableError with whatever is left open, and the flags for it. `passed_over` may explain a missing table."""
    problems = []
    try:
        yield
    except TableError as error:
        problems = error.problems
    refusals = [replace(each, message=with_answers(each)) for each in asking.refusals()]
    if problems := wrong_answers(asking) or refusals + problems:
        missing = [at for at, each in enumerate(problems) if each.code in ("missing_table", "no_table")]
        if missing and passed_over:
            last = problems[missing[-1]]
            problems[missing[-1]] = replace(last, message="\n  ".join([last.message, *passed_over]))
        raise TableError(problems)


def skipped_sheets(sheets: list[Sheet], layouts: list[Layout]) -> list[str]:
    skipped = (s for s, each in zip(sheets, layouts, strict=True) if not each.table and any(s.filled_rows()))
    return [
        f"{why_skipped(each)} If it holds one, give --sheet {quoted(each.name)}=TABLE" for each in skipped
    ]


def chosen_layouts(sheets: list[Sheet], base: Campus, chosen: Chosen) -> list[Layout]:
    """Raises TableError for a choice that names no sheet or no heading."""
    if problems := [*_unknown_sheets(sheets, chosen), *_missing_rows(sheets, chosen)]:
        raise TableError(problems)
    layouts = guess_layouts(sheets, base, chosen)
    if problems := [*_unknown_headings(sheets, layouts, chosen), *unmatched(sheets, layouts, chosen.only)]:
        raise TableError(problems)
    return with_only(sheets, layouts, chosen.only)


def _unknown_sheets(sheets: list[Sheet], chosen: Chosen) -> Iterator[Problem]:
    for flag, pairs in ("--sheet", chosen.sheets), ("--header", chosen.headers):
        for name in (name for name, _ in pairs if not any(is_called(sheet, name) for sheet in sheets)):
            names = listed([sheet.name for sheet in sheets], 20)
            yield Problem.general(
                "unknown_sheet", f"{flag}: there is no sheet called {quoted(name)}; use one of {names}."
            )


def _missing_rows(sheets: list[Sheet], chosen: Chosen) -> list[Problem]:
    rows = ((sheet, chosen_header(sheet, chosen) or 0) for sheet in sheets)
    faults = (f"--header: {sheet.label} has no row {row:,}." for sheet, row in rows if row > len(sheet.rows))
    return [Problem.general("no_header_row", fault) for fault in faults]


def _unknown_headings(sheets: list[Sheet], layouts: list[Layout], chosen: Chosen) -> Iterator[Problem]:
    named = [("--column", each.table, each.heading) for each in chosen.columns]
    for flag, table, heading in dict.fromkeys([*named, *(("--only", *each[:2]) for each in chosen.only)]):
        holding = (pair for pair in zip(sheets, layouts, strict=True) if pair[1].table == table)
        headings = [
            text or column_letter(at) * (flag == "--column")
            for sheet, layout in holding
            for at, text in enumerate(sheet.headers(layout.header_row))
        ]
        if not headings:
            message = (
                f"{flag}: no sheet was read as {table}; say which holds them, with --sheet NAME={table}."
            )
            yield Problem.general("missing_table", message)
        elif heading and name_key(heading) not in map(name_key, headings):
            known = listed([*filter(None, headings)], 20)
            message = f"{flag}: {table} has no heading {quoted(heading)}; use one of {known}."
            yield Problem.general("unknown_heading", message)


def read_path(
    path: Path, unit: Unit | None, counts: bool = False, chosen: Chosen = NOTHING_CHOSEN
) -> tuple[Campus, list[Sheet], list[str]]:
    """An empty campus, the sheets to merge into it, and warnings. Without `counts`, long ones are not read."""
    try:
        is_folder = path.is_dir()
        sheets, warnings = _read_files(path, counts, chosen)
    except OSError as error:
        raise _unreadable(path, error) from error
    sheets, routes = split_routes(sheets)
    base = Campus(name=path.resolve().name if is_folder else path.stem, unit=unit or "m", routes=routes)
    return base, sheets, warnings


def _read_files(path: Path, counts: bool, chosen: Chosen) -> tuple[list[Sheet], list[str]]:
    files, warnings = _spreadsheets_and_others(path)
    given = _given_encodings(files, chosen)
    contents: dict[Path, bytes] = {}
    unreadable: dict[Path, list[Problem]] = {}
    for file in files:
        try:
            if (content := _content(file, counts)) is None:
                warnings.append(f"{file.name}: {_FOR_LEARN}")
            else:
                contents[file] = content
        except OSError as error:
            unreadable[file] = _unreadable(file, error).problems
    sheets: list[Sheet] = []
    for file, readings in zip(contents, possible_readings([*contents.values()]), strict=True):
        skip = None if counts else partial(_counts_beside_a_campus, file.name, warnings)
        # With no encoding given, the likeliest is taken, with a warning.
        guess = None if given[file] else next(iter(readings), None)
        try:
            read = read_sheets(file.name, contents[file], skip, guess.encoding if guess else given[file])
            sheets += (
                [replace(each, warnings=(guess.warning, *each.warnings)) for each in read] if guess else read
            )
        except TableError as error:
            unreadable[file] = error.problems
    problems = [problem for each in unreadable.values() for problem in each]
    # A stray file that cannot be read matters only if it may hold a table.
    has_tables = _name_a_campus(sheet.name for sheet in sheets)
    if problems and (not has_tables or any(_is_meant_as_table(file, counts) for file in unreadable)):
        raise TableError(problems)
    return sheets, [f"{problem} It was skipped." for problem in problems] + warnings


def _spreadsheets_and_others(path: Path) -> tuple[list[Path], list[str]]:
    """The others are named in a warning."""
    if not path.is_dir():
        return [path], []
    # Names that begin with "." or "~$" are the system's own, or Excel's lock files.
    found = sorted(f for f in path.iterdir() if f.is_file() and not f.name.startswith((".", "~$")))
    files = [file for file in found if file.suffix.lower() in EXTENSIONS]
    others = [file.name for file in found if file not in files]
    return files, [f"Files skipped because they are not spreadsheets: {listed(others, 100)}."] * bool(others)


def _is_meant_as_table(file: Path, counts: bool) -> bool:
    name = as_table_name(file.stem)
    if name in ("counts", "issued"):
        return counts
    return name in TABLE_LABELS and (name != "periods" or file.stat().st_size > 0)  # an empty one has none


def _given_encodings(files: list[Path], chosen: Chosen) -> dict[Path, str]:
    given = {name.casefold(): encoding for name, encoding in chosen.encodings}
    names = {file: (file.name.casefold(), file.stem.casefold(), "") for file in files}
    if unknown := given.keys() - {"", *(name for each in names.values() for name in each)}:
        message = f"--encoding: there is no file called {listed(sorted(unknown))}; use one of "
        raise TableError(
            [Problem.general("unknown_file", f"{message}{listed([f.name for f in files], 20)}.")]
        )
    return {file: next((given[name] for name in names[file] if name in given), "") for file in files}


def _content(path: Path, counts: bool) -> bytes | None:
    """None for a long log of counts that is not wanted."""
    with path.open("rb") as file:
        start = file.read(START_BYTES)
        if not counts and len(start) == START_BYTES and begins_as_counts(path.name, start):
            return None
        return start + file.read(MAX_COUNTS_BYTES)


def _counts_beside_a_campus(source: str, warnings: list[str], names: list[str]) -> set[str]:
    """The sheets to leave unread. Unless every table has its own sheet, one called counts may hold headcounts."""
    unread = {name for name in names if as_table_name(name) == "counts" and _name_a_campus(names)}
    warnings += (f"{source}, sheet {quoted(name)}: {_FOR_LEARN}" for name in unread)
    return unread


def _name_a_campus(names: Iterable[str]) -> bool:
    return set(map(as_table_name, names)).issuperset(NEEDED_TABLES)


def _unreadable(path: Path, error: OSError) -> TableError:
    message = f"it cannot be opened ({error.strerror}); give a folder of CSV files or a workbook."
    return TableError([Problem.general("cannot_open", message, source=str(path))])
