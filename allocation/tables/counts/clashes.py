"""Rows that give different figures for one lot, permit type and time. Unless they are few, that is a question."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from allocation.counts.readings import date_of
from allocation.planning.inputs.campus import MINUTES_A_DAY
from allocation.planning.phrases import counted
from allocation.tables.cells.numbers import looks_numeric
from allocation.tables.counts.account import rows_text
from allocation.tables.counts.cells import ALL_LEVELS, Array, Cells, Source, is_all_levels
from allocation.tables.counts.headings import measure_in, says_flow, says_occupancy
from allocation.tables.counts.row_kinds import ask_which_rows
from allocation.tables.detect.meanings import words
from allocation.tables.only import MOST_OFFERED
from allocation.tables.problems import listed, quoted
from allocation.tables.questions import Asking, Question

ADD_UP, LATER = "add", "later"
HANDFUL, RARE_SHARE = 5, 0.001  # so few rows of a sheet are corrections, or dirt
LARGE_SHARE = 0.2  # of one lot's rows; from here, even a handful are too many
SOON, JUMP = 10, 0.2  # minutes, and a change that no lot keeps making in that time
TELLS_APART = 0.9  # the share of clashes in which a column must differ


@dataclass
class Readings:
    """An entry for each cell of a sheet that was read."""

    at: Array  # among the sheet's rows
    place: Array  # a code for the lot and permit type
    minute: Array
    figure: Array


def settle_clashes(source: Source, cells: Cells, readings: Readings, asking: Asking) -> None:
    """If they are parts of their lot, they are numbered as its levels, to be added up."""
    levels = cells.arrays.get("level")
    place = readings.place.astype(np.int64)
    if levels is not None:
        place = np.unique((place << 32) + levels[readings.at], return_inverse=True)[1]
    keys = (place << 32) + readings.minute
    order = np.argsort(keys, kind="stable")
    steps, neighbours = np.diff(keys[order]), np.array([order[:-1], order[1:]])
    is_again = steps == 0
    pairs = neighbours[:, is_again]
    pairs = pairs[:, readings.figure[pairs[0]] != readings.figure[pairs[1]]]
    pairs = pairs[:, ~_in_repeated_hour(readings.minute[pairs[0]])]
    # A survey whose headings come again has blocks, and so no corrections.
    few = partial(_are_few, places=place, most=0 if _has_blocks(source, cells) else HANDFUL)
    if few(place[pairs[0]]):
        return _ask_about_turns(source, cells, readings, neighbours[:, steps <= SOON], asking)
    # A sensor may report several times a minute. Then the last stands, unless a column sorts the rows.
    is_same_moment = _at_same_moment(source, cells, readings.at[pairs])
    are_few = few(place[pairs[0, is_same_moment]])
    if not are_few:
        pairs = pairs[:, is_same_moment]
    only_words = are_few and not _jump(readings, pairs)
    column = _telling_column(source, cells, readings.at[pairs], only_words, only_few=are_few)
    if are_few and column is None:
        return
    can_add = levels is None and bool((readings.at[pairs[0]] != readings.at[pairs[1]]).all())
    if _ask(source, cells, np.unique(readings.at[pairs]), column, can_add, asking) != ADD_UP:
        return
    cells.arrays["level"] = np.zeros(len(cells["row"]), np.int32)
    if column is None:
        starts = np.maximum.accumulate(np.where(np.append(False, is_again), 0, np.arange(len(order))))
        cells["level"][readings.at[order]] = 1 + np.arange(len(order)) - starts
    else:
        source.heeded.add(column)
        cells["level"][:] = 1 + cells.codes(column)
        for text, code in cells.values[column].items():
            if is_all_levels(text):
                cells["level"][cells.codes(column) == code] = ALL_LEVELS


def _ask_about_turns(source: Source, cells: Cells, readings: Readings, pairs: Array, asking: Asking) -> None:
    """Rows of two kinds need not share a minute: a lot's figure then jumps to and fro, in step with a column."""
    if pairs.shape[1] < max(3, len(readings.at) / 4) or not _jump(readings, pairs):
        return
    column = _telling_column(source, cells, readings.at[pairs], only_words=False, only_few=True)
    if column is not None and column not in source.heeded:
        why = f"a lot's figure jumps within minutes as {quoted(source.headers[column])} changes: "
        why += f"{listed([*cells.values[column]], 3)}."
        refusal = source.problem(f"{why} Keep one kind of row.", code="rows_of_several_kinds")
        ask_which_rows(source, column, why, refusal, asking)


def _jump(readings: Readings, pairs: Array) -> bool:
    low, high = np.sort(readings.figure[pairs], axis=0)
    is_jump = low < np.minimum((1 - JUMP) * high, high - 2)  # two cars may come or go at once
    return bool(is_jump.mean() > 0.7)


def ask_about_sheets(source: Source, rows: Array, of_all: int, asking: Asking) -> None:
    """For the `rows` that a later sheet of the same workbook overrules."""
    if len(rows) <= 1 or len(rows) <= min(max(HANDFUL, RARE_SHARE * of_all), LARGE_SHARE * of_all):
        return
    why = f"a later sheet has other figures for the lots and times of {counted(len(rows), 'row')}"
    question = Question(
        "overlap",
        f"In {source.sheet.label}, {why}. Which count?",
        choices=[(LATER, "The later sheet corrects this one")],
        help="If the sheets count different things, skip one of them below.",
    )
    message = f"{why} ({rows_text(rows)}); delete one of the sheets."
    source.ask(asking, question, source.problem(message, code="conflicting_values"))


def _has_blocks(source: Source, cells: Cells) -> bool:
    return "count_at" in source.meanings and bool(cells.blocks or cells.skipped["repeated headings"])


def _are_few(clashing: Array, places: Array, most: int) -> bool:
    if len(clashing) > max(most, RARE_SHARE * len(places)) or 2 < len(places) <= 2 * len(clashing):
        return False
    by_place = np.bincount(clashing, minlength=places.max(initial=0) + 1)
    return not ((by_place > 1) & (by_place > LARGE_SHARE * np.bincount(places, minlength=1))).any()


def _in_repeated_hour(minutes: Array) -> Array:
    """Clocks go back early on a Sunday: in October or November, and south of the equator in April."""
    days, index = np.unique(minutes // MINUTES_A_DAY, return_inverse=True)
    is_such = [day.weekday() == 6 and day.month in (4, 10, 11) for day in map(date_of, days.tolist())]
    return np.array(is_such, bool)[index] & (minutes % MINUTES_A_DAY <= 4 * 60)


def _at_same_moment(source: Source, cells: Cells, rows: Array) -> Array:
    seconds = [c for c in cells.values if words(source.headers[c]) in (["second"], ["seconds"], ["sec"])]
    marks = [cells["stamp"], *map(cells.codes, seconds)]
    return np.logical_and.reduce([mark[rows[0]] == mark[rows[1]] for mark in marks])


def _telling_column(
    source: Source, cells: Cells, rows: Array, only_words: bool, only_few: bool
) -> int | None:
    """Of the unused columns that differ where the figures do: words before numbers, and then the fewest values."""
    ranked = []
    for column, values in cells.values.items():
        heading, codes = source.headers[column], cells.codes(column)
        are_numbers = all(looks_numeric(text) for text in values if text)
        is_figure = are_numbers and (measure_in(heading) or says_flow(heading) or says_occupancy(heading))
        is_serial = len(values) == len(codes) > 2
        is_fine = len(values) > MOST_OFFERED or (are_numbers and (only_words or len(values) > HANDFUL))
        if not heading or is_figure or is_serial or (only_few and is_fine):
            continue
        if (codes[rows[0]] != codes[rows[1]]).mean() >= TELLS_APART:
            ranked.append((len(values) > MOST_OFFERED, are_numbers, len(values), column))
    return min(ranked)[-1] if ranked else None


def _ask(source: Source, cells: Cells, at: Array, column: int | None, can_add: bool, asking: Asking) -> str:
    why = f"{counted(len(at), 'row')} give different figures for the same lot and time"
    why += f" ({rows_text(cells['row'][at])})"
    if column is None:
        why += ", and no column tells them apart."
        if "count_at" in source.meanings and "date" not in source.meanings:
            why += " If they are of other days, put each block's day alone in a row above it."
    else:
        texts = list(cells.values[column])
        values = [texts[code] for code in dict.fromkeys(cells.codes(column)[at[:1000]].tolist())]
        why += f". The column {quoted(source.headers[column])} tells them apart: {listed(values, 3)}."
    ways = [(ADD_UP, "Parts of the lot: add them up")] * can_add + [(LATER, "Corrections: keep the last")]
    question = Question(
        "repeats",
        f"What are the rows that repeat a lot and time in {source.sheet.label}?",
        choices=ways,
        help=why
        if column is None
        else f"Leave this open if you keep only some by “{source.headers[column]}”.",
    )
    refusal = source.problem(f"{why} Keep one row for each.", code="conflicting_values")
    if not (answer := source.ask(asking, question, refusal, lasts=True)) and column is not None:
        key = next(reversed(asking.questions))
        ask_which_rows(source, column, why, refusal, asking)
        asking.questions[key] = asking.questions.pop(key)  # after that one
    return answer
