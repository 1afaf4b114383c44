"""Keeping only the rows in which a column has chosen values: `--only` in the command, a question in the preview.

A reader that finds rows of several kinds asks `which_rows`. The answer reaches it next time, as `Layout.only`.
"""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import islice

from allocation.planning.names import name_key
from allocation.planning.phrases import counted
from allocation.tables.cells.total_words import TOTAL
from allocation.tables.detect.ambiguities import RowChoice
from allocation.tables.detect.layout import Layout
from allocation.tables.formats.sheet import Cell, Sheet, cell_text
from allocation.tables.problems import Problem, listed, quoted
from allocation.tables.questions import Asking, Question

ONLY = "only:"  # begins the key of a question, whose answer is a JSON list of values
EVERY_ROW = "all"  # the answer that leaves nothing out
MOST_OFFERED = 60


def only_key(table: str, heading: str) -> str:
    return f"{ONLY}{table}:{name_key(heading)}"


def left_out_by(sheet: Sheet, layout: Layout) -> Callable[[Sequence[Cell]], str]:
    """Gives the reason for which a row is left out, or ""."""
    headers = sheet.headers(layout.header_row)
    tests = [(at, {*map(name_key, kept)}, f"with another {quoted(headers[at])}") for at, kept in layout.only]
    key = lru_cache(4096)(lambda cell: name_key(cell_text(cell)))

    def reason(cells: Sequence[Cell]) -> str:
        for column, keys, why in tests:
            if key(cells[column] if column < len(cells) else "") not in keys:
                return why
        return ""

    return reason


def values_in(sheet: Sheet, layout: Layout, column: int) -> Counter[str]:
    """The rows with each value. A long log is read to its end."""
    rows = islice(sheet.all_rows(), sheet.last_heading_row(layout.header_row), None)
    cells = ((row[column] if column < len(row) else "", row) for row in rows)
    return tallied(cell for cell, row in cells if cell != "" or _is_data(row))


def _is_data(row: Sequence[Cell]) -> bool:
    first = next(filter(None, map(cell_text, row)), "")
    return bool(first) and not TOTAL.fullmatch(name_key(first))


def tallied(cells: Iterable[Cell]) -> Counter[str]:
    """Under each value's first spelling."""
    found, spelt = Counter[str](), dict[str, str]()
    for cell, count in Counter(cells).items():
        found[spelt.setdefault(name_key(text := cell_text(cell)), text)] += count
    return found


def which_rows(sheet: Sheet, layout: Layout, column: int, why: str = "") -> Question:
    heading = sheet.headers(layout.header_row)[column]
    return _question(layout.table or "", heading, values_in(sheet, layout, column), why)


def _question(table: str, heading: str, values: Counter[str], why: str = "") -> Question:
    choices = [
        (text, f"{text[:60] or '(empty)'} ({counted(rows, 'row')})")
        for text, rows in values.most_common(MOST_OFFERED)
    ]
    label = f"Keep only the rows whose “{heading}” is"
    return Question(only_key(table, heading), label, "several", choices, why, column=heading)


def with_answers(sheets: Sequence[Sheet], layouts: Sequence[Layout], asking: Asking) -> list[Layout]:
    """Applies what has been answered or is remembered, and keeps those questions on the page."""
    chosen = []
    for (table, heading), places in _columns(sheets, layouts).items():
        key = only_key(table, heading)
        if not (answer := asking.answers.get(key) or asking.recall(key)):
            continue
        values = sum((values_in(*place) for place in places), Counter[str]())
        wanted = [] if answer == EVERY_ROW else json.loads(answer)
        present = [text for text in values if name_key(text) in map(name_key, wanted)]
        question = _question(table, places[0][0].headers(places[0][1].header_row)[places[0][2]], values)
        question = replace(question, is_remembered=not asking.answers.get(key))
        if wanted and not present:
            why = f"No row has {listed(wanted)}, which was chosen before."
            asking.questions[key] = replace(question, help=why, refusal=why, code="unknown_value")
        else:
            asking.questions[key] = replace(question, answer=json.dumps(present) if wanted else answer)
            chosen += [RowChoice(table, heading, value) for value in present]
    return with_only(sheets, layouts, chosen)


def with_only(
    sheets: Sequence[Sheet], layouts: Sequence[Layout], chosen: Sequence[RowChoice]
) -> list[Layout]:
    """Several values of one column are alternatives. Several columns must all agree."""
    kept: dict[tuple[str, str], tuple[str, ...]] = {}
    for table, heading, value in chosen:
        kept[table, name_key(heading)] = (*kept.get((table, name_key(heading)), ()), value)
    result = []
    for sheet, layout in zip(sheets, layouts, strict=True):
        keys = [(layout.table or "", name_key(heading)) for heading in sheet.headers(layout.header_row)]
        result.append(replace(layout, only=tuple((keys.index(k), kept[k]) for k in kept if k in keys)))
    return result


def unmatched(
    sheets: Sequence[Sheet], layouts: Sequence[Layout], chosen: Sequence[RowChoice]
) -> list[Problem]:
    """For each value that no row has. Unknown headings are left to the caller."""
    problems, columns = [], _columns(sheets, layouts) if chosen else {}
    for table, heading, value in chosen:
        if places := columns.get((table, name_key(heading))):
            values = sum((values_in(*place) for place in places), Counter[str]())
            if name_key(value) not in map(name_key, values):
                common = listed([text for text, _ in values.most_common()], 20) or "no rows"
                message = (
                    f"--only: no row of {table} has {quoted(value)} under {quoted(heading)}; it has {common}."
                )
                problems.append(Problem.general("unknown_value", message))
    return problems


def _columns(
    sheets: Sequence[Sheet], layouts: Sequence[Layout]
) -> dict[tuple[str, str], list[tuple[Sheet, Layout, int]]]:
    """By table and heading, since the sheets of one table share a choice."""
    found: dict[tuple[str, str], list[tuple[Sheet, Layout, int]]] = {}
    for sheet, layout in zip(sheets, layouts, strict=True):
        keys = list(map(name_key, sheet.headers(layout.header_row))) if layout.table else []
        for key in filter(None, dict.fromkeys(keys)):
            found.setdefault((layout.table or "", key), []).append((sheet, layout, keys.index(key)))
    return found
