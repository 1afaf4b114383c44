"""A whole campus from disk, ready to plan."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from allocation.planning.inputs.campus import MAX_COUNTS_BYTES, Campus, Unit
from allocation.planning.names import name_key
from allocation.tables.detect.ambiguities import Chosen
from allocation.tables.detect.guess_tables import is_called
from allocation.tables.detect.layout import NOTHING_CHOSEN, Layout, guess_layouts
from allocation.tables.detect.meanings import NEEDED_TABLES, TABLE_LABELS, as_table_name
from allocation.tables.formats.decoding import possible_readings
from allocation.tables.formats.files import EXTENSIONS, START_BYTES, Sheet, begins_as_counts, read_sheets
from allocation.tables.merge import Imported, merge
from allocation.tables.problems import Problem, TableError, listed, quoted
from allocation.tables.writing.routes import split_routes


def read_campus(path: Path, unit: Unit | None = None, chosen: Chosen = NOTHING_CHOSEN) -> Imported:
    """Reads a folder of files or one workbook. Raises TableError with every problem."""
    base, sheets, warnings = read_path(path, unit, chosen=chosen)
    layouts = chosen_layouts(sheets, base, chosen)
    imported = merge(base, sheets, layouts, allow_incomplete=False, keep_unit=unit is not None)
    return replace(imported, warnings=warnings + imported.warnings)


def chosen_layouts(sheets: list[Sheet], base: Campus, chosen: Chosen) -> list[Layout]:
    """Raises TableError for a choice that names no sheet or no heading."""
    layouts, messages = guess_layouts(sheets, base, chosen), []
    for name in (name for name, _ in chosen.sheets if not any(is_called(sheet, name) for sheet in sheets)):
        messages.append(
            f"--sheet: there is no sheet called {quoted(name)}; use one of {listed([s.name for s in sheets], 20)}."
        )
    for table, _, heading, _ in chosen.columns:
        holding = (pair for pair in zip(sheets, layouts, strict=True) if pair[1].table == table)
        headings = [text for sheet, layout in holding for text in sheet.headers(layout.header_row) if text]
        if not headings:
            messages.append(
                f"--column: no sheet was read as {table}; say which holds them, with --sheet NAME={table}."
            )
        elif heading and name_key(heading) not in map(name_key, headings):
            messages.append(
                f"--column: {table} has no heading {quoted(heading)}; use one of {listed(headings, 20)}."
            )
    if messages:
        raise TableError(Problem("", None, "", "", message) for message in messages)
    return layouts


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
    files, others = [path], []
    if path.is_dir():
        # Names that begin with "." or "~$" are the system's own, or Excel's lock files.
        found = sorted(f for f in path.iterdir() if f.is_file() and not f.name.startswith((".", "~$")))
        files = [file for file in found if file.suffix.lower() in EXTENSIONS]
        others = [file.name for file in found if file not in files]
    given = _given_encodings(files, chosen)
    contents: dict[Path, bytes] = {}
    unreadable: dict[Path, list[Problem]] = {}
    for file in files:
        try:
            if (content := _content(file, counts)) is not None:
                contents[file] = content
        except OSError as error:
            unreadable[file] = _unreadable(file, error).problems
    sheets: list[Sheet] = []
    skip = None if counts else _counts_beside_a_campus
    every_reading = possible_readings([*contents.values()])
    for (file, content), readings in zip(contents.items(), every_reading, strict=True):
        guess = readings[0] if readings and not given[file] else None
        try:
            read = read_sheets(file.name, content, skip, guess.encoding if guess else given[file])
            sheets += [replace(s, warnings=(guess.warning, *s.warnings)) for s in read] if guess else read
        except TableError as error:
            unreadable[file] = error.problems
    # A stray file that cannot be read matters only if it may hold a table.
    has_tables = _name_a_campus(sheet.name for sheet in sheets)
    if unreadable and (not has_tables or any(_is_meant_as_table(file, counts) for file in unreadable)):
        raise TableError(problem for problems in unreadable.values() for problem in problems)
    warnings = [f"{problem} It was skipped." for problems in unreadable.values() for problem in problems]
    if others:
        warnings.append(f"Files skipped because they are not spreadsheets: {listed(others)}.")
    return sheets, warnings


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
        raise TableError([Problem("", None, "", "", f"{message}{listed([f.name for f in files], 20)}.")])
    return {file: next((given[name] for name in names[file] if name in given), "") for file in files}


def _content(path: Path, counts: bool) -> bytes | None:
    """None for a long log of counts that is not wanted."""
    with path.open("rb") as file:
        start = file.read(START_BYTES)
        if not counts and len(start) == START_BYTES and begins_as_counts(path.name, start):
            return None
        return start + file.read(MAX_COUNTS_BYTES)


def _counts_beside_a_campus(names: list[str]) -> set[str]:
    """Only then is it sure, unread, that a sheet called counts does not hold headcounts."""
    return {name for name in names if as_table_name(name) == "counts" and _name_a_campus(names)}


def _name_a_campus(names: Iterable[str]) -> bool:
    return set(map(as_table_name, names)).issuperset(NEEDED_TABLES)


def _unreadable(path: Path, error: OSError) -> TableError:
    message = f"it cannot be opened ({error.strerror}); give a folder of CSV files or a workbook."
    return TableError([Problem("", None, "", "", message, source=str(path))])
