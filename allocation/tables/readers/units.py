"""One rule for the unit of a table's numbers: the nearest statement wins, and a contradiction is asked.

From near to far: the cell or its format, its heading, a row of units under the header, the corner, a title
above, a note below, the sheet's name and the file's.
"""

import re
from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import PurePath
from typing import NamedTuple

from allocation.planning.inputs.campus import MAX_DISTANCE, METRES_PER_MINUTE, METRES_PER_UNIT
from allocation.planning.names import name_key
from allocation.tables.cells.numbers import CellError, InThousands, is_none, looks_numeric
from allocation.tables.cells.unit_words import (
    MEASURES,
    MINUTES,
    SECONDS,
    Measure,
    is_only_a_unit,
    measures_in,
    scale_in,
)
from allocation.tables.formats.sheet import BadCell, cell_text, is_empty
from allocation.tables.problems import quoted
from allocation.tables.questions import Question
from allocation.tables.readers.table import COUNTS_AND_PERMITS, Row, Table

NOTES_SEARCHED = 10
_DISTANCES = ("distance", "distance_to", "max_walk")
_DEGREES = ("latitude", "longitude", "coordinates")
_OTHER_UNIT = re.compile(
    r"[(\[]?(%|#|no\.?|number|count|spaces|stalls|people|persons|(decimal )?deg(rees)?\.? ?[nsew]?|° ?[nsew]?|dd|"
    r"(lat|lon|lng)[a-z]*[ ,/]+(lat|lon|lng)[a-z]*)[)\]]?",
    re.IGNORECASE,
)
_UNITS_LABEL = re.compile(r"units?\b|all\b|notes?:|[(\[]", re.IGNORECASE)  # beside the header, and no heading
_ROW_LABEL = re.compile(r"|units?\b.*|name|text|[(\[].*[)\]]|-", re.IGNORECASE)
_ABOUT_DEGREES = re.compile(r"\b(coordinates|longitudes?|lon|lng)\b", re.IGNORECASE)
_CLOCK = re.compile(
    r"(?:1899-12-3\d |1904-01-01 )?(\d{1,2}):([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?(?: ?(?:h|min))?"
)


class Said(NamedTuple):
    """The texts that may state something of a column, the nearest first."""

    own: list[str]
    shared: list[str]  # with the whole table


def rows_about_units(table: Table) -> dict[int, str]:
    """The row of units and the notes that state one, by number, with the reason to skip them."""
    numeric = table.columns(*_DISTANCES, *COUNTS_AND_PERMITS, *_DEGREES)
    if not numeric or table.draft.every_row_is_data:
        return {}
    found = {number: "note" for number, text in _notes(table) if _states_something(table, text)}
    return found | ({number: "units"} if (number := _units_row(table)) else {})


def said_of(
    table: Table, columns: Sequence[int], states: Callable[[str], object], corner: int | None = None
) -> dict[int, Said]:
    """Only the texts in which `states` finds something."""
    sheet, header_row = table.sheet, table.layout.header_row
    units = dict(enumerate(sheet.texts(_units_row(table))))
    own = {column: [table.headers[column], units.get(column, "")] for column in columns}
    shared = [] if corner is None else [table.headers[corner], units.get(corner, "")]
    shared += [table.headers[c] for c in table.columns("") if _UNITS_LABEL.match(table.headers[c])]
    for number in range(header_row - 1, max(header_row - 40, 0), -1):
        titles = {at: text for at, text in enumerate(sheet.texts(number)) if text and states(text)}
        if len(titles) == 1:
            shared += titles.values()
        elif titles:  # each stands over its own columns
            for column in columns:
                own[column].append(titles.get(max((at for at in titles if at <= column), default=-1), ""))
    shared += [*(text for _, text in _notes(table)), sheet.name, PurePath(sheet.source).stem]

    def stating(texts: list[str]) -> list[str]:
        return [text for text in dict.fromkeys(texts) if text and states(text)]

    shared = stating(shared)
    return {column: Said(stating(texts), shared) for column, texts in own.items()}


def distance_units(table: Table, columns: Sequence[int], corner: int | None = None) -> dict[int, float]:
    """The metres in each column's unit."""
    if not all(column in table.metres_in for column in columns):
        places = _places(table)
        found: dict[str, list[Measure]] = {}

        def measures(text: str) -> list[Measure]:
            if text not in found:
                found[text] = measures_in(text, places, table.name == "distances" or text in table.headers)
            return found[text]

        said = said_of(table, columns, measures, corner)
        # A title is not contradicted by one column's own unit, while others go by it.
        all_state = all(each.own for each in said.values())
        for column, (own, shared) in said.items():
            texts = own + shared if all_state else own or shared
            table.metres_in[column] = _settled(table, column, {text: found[text] for text in texts})
    return {column: table.metres_in[column] for column in columns}


def read_distance(table: Table, row: Row, column: int, metres_in_unit: float) -> float | None:
    """A distance in the campus's unit, or None if the cell is faulty."""
    cell, draft = row.cells[column], table.draft
    try:
        if (
            isinstance(cell, str | BadCell)
            and ":" in (text := cell_text(cell))
            and (clock := _CLOCK.fullmatch(text))
        ):
            number = _clock_minutes(table, row, column, *map(int, clock.groups("0")))
            metres_in_unit = MINUTES.metres
        else:
            is_small = metres_in_unit >= 1000 or metres_in_unit == MINUTES.metres
            number, suffix = table.numbers.read(cell, small=is_small)
            if isinstance(cell, InThousands) and metres_in_unit >= 1000:
                number /= 1000  # the heading speaks of what is shown
            metres_in_unit = unit_in_cell(table, row, column, suffix) if suffix else metres_in_unit
        distance = number * (metres_in_unit / METRES_PER_UNIT[draft.unit])
        if distance < 0:
            raise CellError("this is negative; enter 0 or more.", code="out_of_range")
        if distance > MAX_DISTANCE:
            raise CellError(
                f"this is too far; enter at most {MAX_DISTANCE:,} {draft.unit}.", code="out_of_range"
            )
    except CellError as error:
        table.report(row, column, str(error), code=error.code)
        return None
    return distance


def unit_in_cell(table: Table, row: Row, column: int, word: str) -> float:
    """The metres in it. Raises CellError."""
    if not (measure := MEASURES.get(word.lower().rstrip("."))):
        raise CellError(
            f"{quoted(word)} is not a unit of distance; use m, km, ft, yd or mi.", code="unknown_unit"
        )
    if measure.is_time:
        _ask_about_times(table, "times in cells", word, [("walk", "Turn them into distances")], row, column)
    return measure.metres


def note_scales(table: Table) -> None:
    """Counts that are said to be in hundreds or thousands are multiplied only if the user agrees."""
    if not (columns := table.columns(*COUNTS_AND_PERMITS)):
        return
    said = said_of(table, columns, lambda text: not _is_a_name(table, text) and scale_in(text))
    for column, (own, shared) in said.items():
        if texts := own or shared:
            scale = scale_in(texts[0]) or 1
            word = "hundreds" if scale == 100 else "thousands"
            question = Question(
                f"scale of {texts[0]}",
                f"{table.sheet.label}: are the numbers in {word}?",
                choices=[
                    (str(scale), f"Yes: multiply them by {scale:,}"),
                    ("1", "No: take them as they are"),
                ],
                help=f"The sheet says {quoted(texts[0])}.",
                code="scaled_numbers",
            )
            says = f"{quoted(texts[0])} says that these are {word}; write the numbers in full, and take that out."
            table.scales[column] = int(_ask_once(table, question, says, table.header, column) or scale)


def _settled(table: Table, column: int, stated: dict[str, list[Measure]]) -> float:
    plain = Measure(METRES_PER_UNIT[table.draft.file_unit])
    sources = {measure: text for text in reversed(stated) for measure in stated[text]}
    measures = list(dict.fromkeys(measure for each in stated.values() for measure in each))
    measure = measures[0] if measures else plain
    if len(measures) > 1:
        is_tied = len(next(iter(stated.values()))) > 1
        conflict = ", but ".join(f"{quoted(sources[each])} says {each.name}" for each in measures)
        question = Question(
            f"unit: {', '.join(each.name for each in measures)}",
            f"{table.sheet.label}: which unit are the walks in?",
            choices=[(each.name, each.name.capitalize()) for each in measures],
            help=f"{conflict}.",
            answer="" if is_tied else measure.name,
            code="ambiguous_unit",
        )
        outcome = "state one unit" if is_tied else f"the nearer, {measure.name}, was taken"
        answer = _ask_once(table, question, f"{conflict}; {outcome}.", table.header, column)
        measure = next((each for each in measures if each.name == answer), measure)
    if not measure.is_time:
        return measure.metres
    offered = {each.name: each for each in (measure, MINUTES, SECONDS, plain)}
    choices = [
        (name, f"{name.title()}: turn them into distances" if each.is_time else f"They are {name}, not times")
        for name, each in offered.items()
    ]
    answer = _ask_about_times(
        table, f"times in {measure.name}", sources[measure], choices, table.header, column
    )
    return offered.get(answer, measure).metres


def _clock_minutes(table: Table, row: Row, column: int, first: int, second: int, third: int) -> float:
    """A spreadsheet takes 4:30 for hours and minutes, whatever was meant."""
    choices = [
        ("h:mm", "0:05 is five minutes: turn them into distances"),
        ("m:ss", "5:30 is five and a half minutes: turn them into distances"),
    ]
    answer = _ask_about_times(table, "clock times", cell_text(row.cells[column]), choices, row, column)
    minutes = first * 60 + second + third / 60
    return minutes / 60 if answer == "m:ss" and not third else minutes


def _ask_about_times(
    table: Table, key: str, text: str, choices: list[tuple[str, str]], row: Row, column: int
) -> str:
    """Minutes read as metres would give a plan that looks sound and is not."""
    if key in table.answers:
        return table.answers[key]
    unit = table.draft.unit
    speed = f"{METRES_PER_MINUTE / METRES_PER_UNIT[unit]:.0f}"
    name = Measure(METRES_PER_UNIT[unit]).name
    question = Question(
        key,
        f"{table.sheet.label}: the walks are given as times. How should they be read?",
        choices=choices,
        help=f"The sheet says {quoted(text)}. Plans need distances; a minute's walk is taken to be {speed} {unit}.",
        code="walks_as_times",
    )
    says = (
        f"{quoted(text)} says that these are times, and distances are needed; "
        f"multiply minutes by {speed} for {name}, and change the heading to say {name}."
    )
    return _ask_once(table, question, says, row, column)


def _ask_once(table: Table, question: Question, says: str, row: Row, column: int) -> str:
    if question.key not in table.answers:
        table.answers[question.key] = table.ask(question, says, row if row.number else None, column)
    return table.answers[question.key]


def _places(table: Table) -> set[str]:
    return {*table.draft.lots, *table.draft.buildings, *table.draft.types}


def _is_a_name(table: Table, text: str) -> bool:
    key, draft = name_key(text), table.draft
    return key in draft.lots or key in draft.buildings or key in draft.types


def _units_row(table: Table) -> int:
    """Its number, or 0. It has no numbers, units over columns of numbers, and no name of its own."""
    number, cells = next(table.sheet.filled_rows(after=table.layout.header_row), (0, []))
    if not all(isinstance(cell, str) for cell in cells) or any(looks_numeric(str(cell)) for cell in cells):
        return 0
    texts = dict(enumerate(map(cell_text, cells)))
    units = [
        texts[c]
        for c in table.columns(*_DISTANCES, *COUNTS_AND_PERMITS, *_DEGREES)
        if not is_none(texts.get(c, ""))
    ]
    names = [texts.get(c, "") for c in table.columns("building", "lot", "permit_type")]
    are_units = all(is_only_a_unit(text) or _OTHER_UNIT.fullmatch(text) for text in units)
    is_dashes = not any(names) and all(map(is_none, cells))
    return number if (units or is_dashes) and are_units and all(map(_ROW_LABEL.fullmatch, names)) else 0


def _notes(table: Table) -> list[tuple[int, str]]:
    """Rows of a sentence, or of a label and a word, just under the header or at the end."""
    rows, header_row, notes = table.sheet.rows, table.layout.header_row, {}
    for numbers in range(header_row + 1, len(rows) + 1), range(len(rows), header_row, -1):
        for number in islice((n for n in numbers if not is_empty(rows[n - 1])), NOTES_SEARCHED):
            texts = list(islice(filter(None, map(cell_text, rows[number - 1])), 3))
            is_labelled = len(texts) == 2 and re.fullmatch(r"(?i)(units?|notes?):?|.*:|\*+", texts[0])
            if len(texts) > 1 and not is_labelled:
                break
            if len((text := " ".join(texts)).split()) > 1 or text[0] in "([":
                notes[number] = text
    return sorted(notes.items())


def _states_something(table: Table, text: str) -> bool:
    if _is_a_name(table, text):
        return False
    return bool(
        (table.columns(*_DISTANCES) and measures_in(text, _places(table), table.name == "distances"))
        or (table.columns(*COUNTS_AND_PERMITS) and scale_in(text))
        or (table.columns(*_DEGREES) and _ABOUT_DEGREES.search(text))
    )
