"""Outlines in one column: a compact pivot table, or headings that name the permit type of the rows below."""

import re

from allocation.tables.cells.total_words import TOTAL
from allocation.tables.detect.meanings import type_in_heading
from allocation.tables.formats.sheet import Cell, cell_text
from allocation.tables.formatted.cells import TYPE_CELLS, changed, count, key, rows_named
from allocation.tables.questions import Question
from allocation.tables.readers.table import COUNT_MEANINGS, Row, Table

_ROW_LABELS = ("row labels", "zeilenbeschriftungen", "étiquettes de lignes", "etiquetas de fila")
_BLANK = re.compile(r"\((blank|empty|leer|vide|en blanco)\)")
_PART = re.compile(r"(level|floor|deck|lvl|l|p) ?-?\d+|roof(top)?|ground|basement|upper|lower")


def drop_blank_labels(table: Table, name: int) -> dict[int, str]:
    """ "(blank)" is what a pivot table calls the records that have no such value."""
    labels = [name, *table.columns(*TYPE_CELLS)]
    blank = [row for row in table.rows if any(_BLANK.fullmatch(key(row, column)) for column in labels)]
    counted = table.columns(*COUNT_MEANINGS)
    if lost := [row.number for row in blank if any(count(table, row.cells[column]) for column in counted)]:
        table.warn(f'what is counted under "(blank)" was left out: {rows_named(lost)}.')
    return dict.fromkeys((row.number for row in blank), "blank")


def unfold(table: Table, name: int) -> dict[int, str]:
    """Gives each innermost row its place and its type. Returns the outer rows, which are totals."""
    if table.headers[name].casefold() not in _ROW_LABELS or table.columns(*TYPE_CELLS):
        return {}
    rows = [row for row in table.rows if not TOTAL.fullmatch(key(row, name))]
    if not (paths := _outline(table, name, rows)):
        return {}
    levels = [[cell_text(row.cells[name]) for row in level] for level in zip(*paths, strict=True)]
    typed = _level_of_types(table, levels)
    place = _level_of_places(table, {level: levels[level] for level in range(len(levels)) if level != typed})
    part = table.add_column(table.headers[name], "")
    labels = {name: levels[place], part: list(map(" / ".join, zip(*levels, strict=True)))}  # by column
    if typed is not None:
        labels[_add_types(table)] = levels[typed]
    cells: dict[int, dict[int, Cell]] = {
        path[-1].number: {column: texts[index] for column, texts in labels.items()}
        for index, path in enumerate(paths)
    }
    table.rows = [changed(row, cells.get(row.number, {})) for row in table.rows]
    return {row.number: "total" for row in rows if row.number not in cells}


def _outline(table: Table, name: int, rows: list[Row]) -> list[list[Row]] | None:
    """The `_paths`, if the rows are an outline. Each level adds up to the grand total, which so gives the depth."""
    grand = [row for row in table.rows[-1:] if TOTAL.fullmatch(key(row, name))]
    counted = table.columns(*COUNT_MEANINGS)
    numbers = {row.number: [count(table, row.cells[column]) for column in counted] for row in table.rows}
    whole = sum(sum(numbers[row.number]) for row in rows)
    depths = [round(whole / size)] if grand and (size := sum(numbers[grand[0].number])) else [3, 2]
    paths = next(filter(None, (_paths(rows, numbers, depth) for depth in depths if 1 < depth < 5)), None)
    if paths and not grand and len(paths) == len({path[0].number for path in paths}):
        return None  # no row has two under it, so neighbours may be equal by chance
    return paths


def types_from_headings(table: Table, name: int, skipped: dict[int, str]) -> None:
    headings = [row for row in table.rows if skipped.get(row.number) == "heading"]
    names = [each.name for each in table.draft.types.values()]
    types = {row.number: type_in_heading(cell_text(row.cells[name]), names) for row in headings}
    if types and all(types.values()) and _needs_types(table):
        column, current = _add_types(table), ""
        for index, row in enumerate(table.rows):
            current = types.get(row.number) or current
            table.rows[index] = changed(row, {column: current})


def _paths(rows: list[Row], numbers: dict[int, list[float]], depth: int) -> list[list[Row]] | None:
    """Each innermost row after the rows that it stands under; None unless every sum is right."""
    position = 0

    def read(level: int) -> list[list[Row]] | None:
        nonlocal position
        row, position = rows[position], position + 1
        if level == depth:
            return [[row]]
        left, found = numbers[row.number], list[list[Row]]()
        while position < len(rows) and (
            not found or any(left) or (level == depth - 1 and not any(numbers[rows[position].number]))
        ):
            left = [a - b for a, b in zip(left, numbers[rows[position].number], strict=True)]
            if min(left, default=0) < 0 or not (below := read(level + 1)):
                return None
            found += [[row, *path] for path in below]
        return None if any(left) else found

    paths = []
    while position < len(rows):
        if not (group := read(1)):
            return None
        paths += group
    return paths


def _needs_types(table: Table) -> bool:
    return not table.columns(*TYPE_CELLS, "spaces_for", "headcount_for", "accepts")


def _add_types(table: Table) -> int:
    return table.add_column("Permit type", "permit_types" if table.name == "lots" else "permit_type")


def _level_of_types(table: Table, levels: list[list[str]]) -> int | None:
    if not _needs_types(table):
        return None
    known = [each.name for each in table.draft.types.values()]
    for level, labels in enumerate(levels):
        if 2 * sum(bool(type_in_heading(label, known)) for label in set(labels)) >= len(set(labels)):
            return level
    if known:
        return None
    repeats = len(set(levels[-1])) < len(levels[-1]) and not _are_parts(levels[-1])
    choices = [
        *((str(level), _some(labels)) for level, labels in enumerate(levels)),
        ("none", "None of them"),
    ]
    label = f"{table.sheet.label}: which of the row labels are permit types?"
    question = Question(
        "level of types", label, choices=choices, answer=str(len(levels) - 1) if repeats else "none"
    )
    answer = table.ask(question, f"permit types among the row labels: {dict(choices)[question.answer]}.")
    return None if answer == "none" else int(answer)


def _level_of_places(table: Table, levels: dict[int, list[str]]) -> int:
    known = {*table.draft.records(table.name), *table.draft.names_in_distances}
    named = [level for level, labels in levels.items() if any(each.casefold() in known for each in labels)]
    if len(named) == 1 or len(levels) == 1:
        return (named or list(levels))[0]
    inner = max(levels)
    has_parts = table.name == "buildings" or _are_parts(levels[inner])
    choices = [(str(level), _some(labels)) for level, labels in levels.items()]
    question = Question(
        "level of places",
        f"{table.sheet.label}: which of the row labels are the {table.name}?",
        choices=choices,
        answer=str(sorted(levels)[-2] if has_parts else inner),
    )
    return int(table.ask(question, f"the {table.name} were taken to be {dict(choices)[question.answer]}."))


def _are_parts(labels: list[str]) -> bool:
    return 2 * sum(bool(_PART.fullmatch(label.casefold())) for label in labels) > len(labels)


def _some(labels: list[str]) -> str:
    distinct = list(dict.fromkeys(labels))
    return ", ".join(distinct[:3]) + "…" * (len(distinct) > 3)
