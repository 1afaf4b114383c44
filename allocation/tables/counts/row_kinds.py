"""Unused columns that sort a log's rows into kinds: a status, or a kind of measure."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from allocation.planning.phrases import counted
from allocation.tables.cells.numbers import is_none, looks_numeric
from allocation.tables.cells.status_words import CLOSED, OPEN, SAYS_STATUS
from allocation.tables.counts.account import Fate, rows_text
from allocation.tables.counts.cells import Array, Cells, Holds, Source
from allocation.tables.counts.headings import (
    NEEDS_CARS_PARKED,
    measure_in,
    says_flow,
    says_occupancy,
    without_measure,
)
from allocation.tables.detect.meanings import NO_WORDS, YES_WORDS, plain, words
from allocation.tables.only import MOST_OFFERED, only_key, which_rows
from allocation.tables.problems import Problem, listed, quoted
from allocation.tables.questions import Asking, Question

_DOWN = rf"{CLOSED}|fault\w*|error|fail\w*|maintenance|invalid|disabled|no ?data|stale|storung|storing"
_NOT_COUNTED = re.compile(r"(is )?(forecast|predict|simulat|prognos)\w*|capacity")
_FULLNESS = re.compile(
    rf"{OPEN}|normal|good|working|(almost |nearly |not |lot )?full|(spaces? )?(available|free)|spaces|empty|busy|quiet|"
    r"limited|low|medium|moderate|high|filling|emptying|static|rising|falling|green|amber|yellow|red|"
    r"frei|besetzt|libre|complet|completo|vrij|vol"
)
MOST_STATES = 4  # in a column that only its zeros show to be a status
_MAY_BE_FLOW = re.compile(r"(?i)((car|vehicle)s?[ _]?)?(count|value|number)?")
_STATUS = re.compile(rf"\b({SAYS_STATUS}|state|quality|validity|health)\b")
_MEASURE = re.compile(
    r"\b(measure\w*|metric|variable|indicator|parameter|series|statistic|units?|kind|type)\b"
)


def settle_kinds(
    source: Source, cells: Cells, fates: Array, measures: dict[int, str], asking: Asking
) -> bool:
    """Takes out the readings of closed lots. False while a question about which rows to keep is open."""
    is_settled, chosen = True, dict(source.layout.only)
    for column, values in _categories(source, cells):
        if values and all(map(says_flow, values)):
            is_settled &= _are_parked(source, column, values, asking)
        if column in chosen:
            continue
        name = plain(source.headers[column])
        if closed := [text for text in values if _is_closed(name, text)]:
            _close(source, cells, fates, column, closed, asking)
        if doubt := _doubt(source, cells, column, [text for text in values if text not in closed], measures):
            why = f"{quoted(source.headers[column])} {doubt}"
            problem = source.problem(
                f"{why} Delete the rows that are not wanted.", code="rows_of_several_kinds"
            )
            is_settled &= ask_which_rows(source, column, why, problem, asking)
    return is_settled


def _doubt(source: Source, cells: Cells, column: int, values: list[str], measures: dict[int, str]) -> str:
    """How these values of the column might change what the rows mean, or ""."""
    name, counts = plain(source.headers[column]), source.value_columns
    if len(set(_measures(name, values))) > 1:
        return f"says that the rows count different things: {listed(values, 5)}."
    odd = [text for text in values if not _is_open(text)]
    if not _STATUS.search(name):
        is_figure = measure_in(name) or says_occupancy(name) or says_flow(name)
        may_be_status = len(values) <= MOST_STATES and list(measures.values()) == ["free"] and not is_figure
        odd = [text for text in odd if may_be_status and _marks_zeros(cells, column, text, counts[0])]
        odd += [
            text
            for text in values
            if _NOT_COUNTED.fullmatch(name if text.lower() in YES_WORDS else text.lower())
        ]
    elif name == "state" and len(np.unique(cells["name"] << 16 | cells.codes(column))) == len(cells.names):
        return ""  # it never changes for a lot, and so is part of the address
    if odd and len(cells.values[column]) > 1:
        return f"has {listed(odd, 5)}, which may mean that a row is no true reading."
    return ""


def _are_parked(source: Source, column: int, events: list[str], asking: Asking) -> bool:
    """Beside In and Out, the numbers may be the cars that passed, or those parked after each."""
    if not _MAY_BE_FLOW.fullmatch(source.headers[source.value_columns[0]]):
        return True
    why = f"with only {listed(events, 5)} under {quoted(source.headers[column])}, it"
    question = Question(
        "events",
        f"Are the numbers in {source.sheet.label} the cars parked after each entry or exit?",
        choices=[("parked", "Yes, they are the cars parked")],
        help=f"Otherwise the file {NEEDS_CARS_PARKED}",
    )
    refusal = source.problem(f"{why} {NEEDS_CARS_PARKED}", code="entries_and_exits")
    return bool(source.ask(asking, question, refusal, lasts=True))


def _marks_zeros(cells: Cells, column: int, text: str, counted: int) -> bool:
    """In any language: the rows with this value, and hardly any others, have no free spaces."""
    has_it, is_number = (
        cells.codes(column) == cells.values[column][text],
        cells.holds(counted) == Holds.NUMBER,
    )
    own, others = (cells.numbers(counted)[is_number & rows] <= 0 for rows in (has_it, ~has_it))
    return min(len(own), len(others)) >= 3 and bool(own.all() and others.mean() < 0.5)


def ask_which_rows(source: Source, column: int, why: str, refusal: Problem, asking: Asking) -> bool:
    """Whether it has been answered."""
    key = only_key("counts", source.headers[column])
    if key not in asking.questions:
        question = which_rows(source.sheet, source.layout, column, f"In {source.sheet.label}, {why}")
        likely = (text for text, _ in question.choices if measure_in(text) or _is_open(text))
        asking.ask(replace(question, suggested=next(likely, "")), refusal)
    return not asking.questions[key].refusal


def measure_of_rows(source: Source, cells: Cells) -> str:
    """What a column such as Measure says that all the rows count, or ""."""
    for column, values in _categories(source, cells):
        is_one = len(values) == 1 and _MEASURE.search(plain(source.headers[column]))
        is_percent = is_one and re.fullmatch(r"(?i)%|percent\w*|pct", values[0])
        said = f"% {source.headers[source.value_columns[0]]}" if is_percent else "".join(values[:1])
        if is_one and (measure := measure_in(said)):
            return measure
    return ""


def _categories(source: Source, cells: Cells) -> Iterator[tuple[int, list[str]]]:
    for column, codes in cells.values.items():
        if source.headers[column] and not source.meanings[column] and len(codes) <= MOST_OFFERED:
            yield column, [text for text in codes if not is_none(text)]


def _measures(name: str, values: list[str]) -> list[str]:
    """What each value says was counted. "Full" and "Available" are states of a lot, and "In" and "Out" events."""
    said = [
        "flow" if says_flow(text) else measure_in(text) or "occupancy" * says_occupancy(text)
        for text in values
    ]
    if _STATUS.search(name) or all(_is_open(text) for text in values) or not set(said) - {"", "flow"}:
        return []
    return said if _MEASURE.search(name) else list(filter(None, said))


def _is_closed(name: str, text: str) -> bool:
    """By the cell's own words, or by a yes under Closed or a no under Open."""
    said = plain(text)
    if said in YES_WORDS | NO_WORDS:
        subject = re.sub(r"^((is|has|lot|sensor) )+| (flag|now)$", "", name)
        return bool(re.fullmatch(_DOWN if said in YES_WORDS else OPEN, subject))
    if _STATUS.search(name):
        return bool(re.search(rf"(?<!no )(?<!not )\b({_DOWN})\b", said))
    # Elsewhere "Disabled" may be a kind of space, and "Top level closed" a remark.
    whole = rf"((lot|garage|sensor|temporarily) )*({_DOWN})( (for|due to|until|today|all day)\b.*)?"
    return said != "disabled" and bool(re.fullmatch(whole, said))


def _is_open(text: str) -> bool:
    return bool(_FULLNESS.fullmatch(plain(text))) or (text.endswith("%") and looks_numeric(text))


def _close(
    source: Source, cells: Cells, fates: Array, column: int, closed: list[str], asking: Asking
) -> None:
    is_closed = np.isin(cells.codes(column), [cells.values[column][text] for text in closed])
    # With lots across, "North status" speaks only of North.
    subject = [word for word in words(source.headers[column]) if not _STATUS.match(word)]
    own = [words(without_measure(source.headers[c])) == subject for c in source.value_columns]
    taken = is_closed & (fates == Fate.READ) & np.array(own if any(own) else [True])[:, None]
    fates[taken] = Fate.CLOSED
    source.heeded.add(column)
    if len(rows := cells["row"][taken.any(axis=0)]):
        message = (
            f"{counted(len(rows), 'row')} with {listed(closed, 3)} under {quoted(source.headers[column])} "
            f"gave no reading: {rows_text(rows)}."
        )
        asking.warnings.append(source.warning(message))
