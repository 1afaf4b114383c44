"""Where a sheet of counts has its header, and what its columns mean. Only a sample of its rows is read."""

import re
from collections.abc import Hashable, Mapping
from itertools import islice

from allocation.planning.names import name_key
from allocation.tables.cells.numbers import NONE_WORDS, looks_numeric
from allocation.tables.cells.timestamps import (
    NONE,
    Timestamp,
    is_timestamp,
    read_day,
    split_time,
    split_timestamp,
)
from allocation.tables.cells.total_words import ACROSS_LOTS, ACROSS_TIMES
from allocation.tables.counts.headings import (
    is_only_measure,
    measure_in,
    says_capacity,
    says_flow,
    without_measure,
)
from allocation.tables.counts.time_columns import find_times
from allocation.tables.detect.column_values import mostly
from allocation.tables.detect.guess_columns import ROWS_SAMPLED, ROWS_SEARCHED_FOR_HEADER, KnownNames, samples
from allocation.tables.detect.meanings import plain, spelled_meaning, type_in_heading, words
from allocation.tables.formats.sheet import Sheet, cell_text

ROW_MEASURES = ("cars", "free", "percent_full", "percent_free", "count")  # best first
VALUE_MEANINGS = (*ROW_MEASURES, "count_of", "count_at", "count_for")
FULL_WORDS = frozenset({"full", "lot full", "complet", "completo", "besetzt"})

_LEVEL = re.compile(
    r"((parking|garage|lot) )?(level|floor|storey|deck|(area|row|section|zone|aisle))( (name|no|number|id))?"
)
_SUMMARY = re.compile(rf"(?i)({ACROSS_TIMES})\b")
_NOT_A_LOT = re.compile(
    rf"({ACROSS_LOTS}|notes?|comments?|id|index|row|unnamed \d+|year|month|week|"
    r"temp(erature)?|weather|latitude|longitude)$"
)


def flow_headings(sheet: Sheet, header_row: int) -> list[str]:
    headers = enumerate(sheet.headers(header_row))
    return [h for c, h in headers if says_flow(h) and mostly(_is_amount, samples(sheet, header_row, c, 40))]


def is_of_one_lot(sheet: Sheet, known: KnownNames) -> bool:
    """Some sensors write a file for each lot, named after it."""
    return name_key(sheet.name) in known.lots


def guess_header_row(sheet: Sheet, known: KnownNames) -> int:
    """The row with the most headings of counts, above the first row of numbers. 0 if there is none."""
    best, best_score = 0, (0, 0)
    for number, _ in islice(sheet.filled_rows(), ROWS_SEARCHED_FOR_HEADER):
        texts = list(filter(None, sheet.texts(number)[:60]))
        spelled, times = _meanings_among(texts), sum(map(_is_time_heading, texts))
        # Lots may be called 1, 2 and 3, and times 8, 10 and 12.
        may_be_header = bool(spelled & {"lot", "time", "date"}) and len(texts) > best_score[1]
        if any(map(_is_amount, texts)) and not may_be_header:
            if best_score[0] or len(texts) <= best_score[1] or (times and len(texts) > 2):
                return number if _is_row_of_hours(sheet, best, number) else best
            continue
        score = len(spelled) + times + sum(name_key(text) in known.lots for text in texts), len(texts)
        is_lower_half = best == number - 1 and _is_lower_half(texts, sheet.texts(best))
        if is_lower_half and all(map(is_only_measure, texts)):
            score = best_score
        if len(texts) > 1 and (score > best_score or is_lower_half):
            best, best_score = number, score
    return best or next((number for number, _ in sheet.filled_rows()), 1)


def _meanings_among(texts: list[str]) -> set[str]:
    return {match[0] for text in texts if (match := spelled_meaning("counts", text))}


def _is_time_heading(text: str) -> bool:
    return is_timestamp(text) or ("-" in text and split_time(text).clock != NONE)


def _is_lower_half(texts: list[str], above: list[str]) -> bool:
    """Whether the row completes a header of two rows: "Cars" and "%" under times, or times under anything."""
    if texts and all(map(is_only_measure, texts)):
        return any(map(is_timestamp, above[1:]))
    return sum(map(_is_time_heading, texts)) >= max(2, len(texts) - 2)


def _is_row_of_hours(sheet: Sheet, upper: int, row: int) -> bool:
    """Whether it holds 8, 10 and 12 under a merged Monday."""
    above, texts = sheet.texts(upper), sheet.texts(row)
    return 0 < upper == row - 1 and not texts[0] and any(map(is_timestamp, above)) and "" in above[1:]


def guess_meanings(sheet: Sheet, header_row: int, known: KnownNames) -> tuple[str, ...]:
    """First the columns that say when and where. Then the counts, by the first of four layouts that fits."""
    columns = _Columns(sheet, header_row, known)
    columns.find_keys()
    unused = columns.could_hold_counts()
    if meanings := columns.one_per_time(unused):
        return meanings
    unused = columns.without_capacities(unused)
    return columns.one_per_type(unused) or columns.one_per_lot(unused) or columns.only_one(unused)


class _Columns:
    """A sheet's columns, with the meanings found so far. A layout that fits returns the finished meanings."""

    def __init__(self, sheet: Sheet, header_row: int, known: KnownNames) -> None:
        self.sheet, self.header_row, self.known = sheet, header_row, known
        self.headers = sheet.headers(header_row)
        rows = sheet.sample(sheet.last_heading_row(header_row))
        filled = (
            filter(None, (cell_text(r[c]) for r in rows if c < len(r))) for c in range(len(self.headers))
        )
        self.values = [list(islice(texts, 40)) for texts in filled]
        self.matches = [spelled_meaning("counts", heading) if heading else None for heading in self.headers]
        self.spelled = [match[0] if match else "" for match in self.matches]
        self.meanings = [""] * len(self.headers)

    def find_keys(self) -> None:
        find_times(self.meanings, self.spelled, self.values, self.headers)
        for meaning in "lot", "permit_type", "capacity":
            if (column := self._best_spelled(meaning, self._free())) is not None:
                self.meanings[column] = meaning
        texts = [column for column in range(len(self.headers)) if self._could_name_lots(column)]
        self._find_lot(texts)
        if "lot" in self.meanings:
            self._find_other_lot(texts)
        _find_levels(self.sheet, self.header_row, self.meanings, self.values, self.known)

    def could_hold_counts(self) -> list[int]:
        """Columns of numbers, and empty ones that have a heading. Entries and exits are no counts."""
        return [
            column
            for column in self._free()
            if (self._has_readings(column) if self.values[column] else self.headers[column])
            and not self._is_flow(column)
        ]

    def one_per_time(self, unused: list[int]) -> tuple[str, ...] | None:
        """A survey: lots down the side, and days or times across."""
        if "lot" not in self.meanings:
            return None
        headers, known = self.headers, self.known
        # A permit type may be called FR, and a building 12.
        unnamed = [
            c
            for c in unused
            if not known.is_place(headers[c]) and not type_in_heading(headers[c], known.types)
        ]
        found = heading_timestamps(
            self.sheet, self.header_row, _with([""] * len(headers), unnamed, "count_at")
        )
        across = {column: timestamp for column, timestamp in enumerate(found) if timestamp}
        if len(across) > 2 or len(across) * 2 > sum(not _SUMMARY.match(headers[c]) for c in unused):
            return _with(self.meanings, _best_of_each(across, headers), "count_at")
        return None

    def without_capacities(self, unused: list[int]) -> list[int]:
        subjects = self._subjects(unused)
        return [
            column
            for column, subject in subjects.items()
            if self.known.is_place(subject) or not says_capacity(self.headers[column], subjects.values())
        ]

    def one_per_type(self, unused: list[int]) -> tuple[str, ...] | None:
        """Lots down the side, and permit types across."""
        typed = [c for c in unused if type_in_heading(without_measure(self.headers[c]), self.known.types)]
        if not typed or "lot" not in self.meanings or "permit_type" in self.meanings:
            return None
        return _with(self.meanings, _best_of_each(self._subjects(typed), self.headers), "count_for")

    def one_per_lot(self, unused: list[int]) -> tuple[str, ...] | None:
        """Times down the side, and lots across."""
        headers, others = self.headers, self._without_asides(unused)
        if "lot" in self.meanings or not any(
            headers[c] and self.spelled[c] not in ROW_MEASURES for c in others
        ):
            return None
        if is_of_one_lot(self.sheet, self.known) and not any(
            map(self.known.is_place, self._subjects(unused).values())
        ):
            return None
        lots = [c for c in unused if headers[c] and (c in others or name_key(headers[c]) in self.known.lots)]
        lots = _best_of_each(self._subjects(lots), headers)
        return _with(self.meanings, lots if {"time", "date"} & set(self.meanings) else [], "count_of")

    def only_one(self, unused: list[int]) -> tuple[str, ...]:
        """A log with one count in each row: the column with the best measure, or else the only one left."""
        said = self._measures(unused)
        for meaning in ROW_MEASURES:
            if columns := [column for column, measure in said.items() if measure == meaning]:
                best = self._best_spelled(meaning, columns)
                return _with(self.meanings, [columns[0] if best is None else best], meaning)
        others = self._without_asides(unused) or [
            column
            for column, meaning in enumerate(self.meanings)
            if meaning == "capacity" and words(self.headers[column]) == ["spaces"]
        ]
        return _with(self.meanings, others if len(others) == 1 else [], "count")

    def _find_lot(self, texts: list[int]) -> None:
        """A column that holds known lots beats one that is only headed as theirs."""
        meanings, lots = self.meanings, self.known.lots
        naming = [c for c in texts if mostly(lambda text: name_key(text) in lots, self.values[c])]
        if "lot" in meanings and naming and meanings.index("lot") not in naming:
            meanings[meanings.index("lot")] = ""
        if "lot" not in meanings and (candidates := naming or self._before_the_counts(texts)):
            meanings[candidates[0]] = "lot"

    def _before_the_counts(self, texts: list[int]) -> list[int]:
        """Words after several columns of numbers are remarks. So are all words, if lots head the numbers."""
        if is_of_one_lot(self.sheet, self.known):
            return []
        numbers = list(filter(self._has_readings, self._free()))
        if any(name_key(without_measure(self.headers[column])) in self.known.lots for column in numbers):
            return []
        return [column for column in texts if len(numbers) < 2 or column < numbers[0]]

    def _find_other_lot(self, texts: list[int]) -> None:
        """A second column of lots, which is filled where the first is empty."""
        lot, sheet = self.meanings.index("lot"), self.sheet
        rows = [sheet.texts(number) for number, _ in islice(sheet.filled_rows(self.header_row), ROWS_SAMPLED)]
        unnamed = [row for row in rows if not "".join(row[lot : lot + 1])]
        for column in texts:
            cells = ["".join(row[column : column + 1]) for row in unnamed]
            if column != lot and self.spelled[column] == "lot" and mostly(bool, cells):
                self.meanings[column] = "other_lot"
                return

    def _measures(self, unused: list[int]) -> dict[int, str]:
        """What each heading says was counted. A column full of words counts too, so that they are reported."""
        said = {column: measure_in(self.headers[column]) or self.spelled[column] for column in unused}
        return said | {c: self.spelled[c] for c in self._free() if c not in said and not self._is_flow(c)}

    def _subjects(self, columns: list[int]) -> dict[int, str]:
        """The lot or permit type in each heading: "North" in "North free"."""
        headings = {column: self.headers[column] for column in columns}
        return {
            c: text if self.known.is_place(text) else without_measure(text) for c, text in headings.items()
        }

    def _without_asides(self, columns: list[int]) -> list[int]:
        return [column for column in columns if not _NOT_A_LOT.match(plain(self.headers[column]))]

    def _best_spelled(self, meaning: str, columns: list[int]) -> int | None:
        ranked = [(match[1], c) for c in columns if (match := self.matches[c]) and match[0] == meaning]
        return min(ranked)[1] if ranked else None

    def _free(self) -> list[int]:
        return [column for column, meaning in enumerate(self.meanings) if not meaning]

    def _could_name_lots(self, column: int) -> bool:
        meaning = self.meanings[column]
        return bool(self.values[column]) and (meaning == "lot" or not (meaning or self._has_readings(column)))

    def _has_readings(self, column: int) -> bool:
        return mostly(_is_reading, self.values[column])

    def _is_flow(self, column: int) -> bool:
        return bool(says_flow(self.headers[column])) and not self.known.is_place(self.headers[column])


def _best_of_each(subjects: Mapping[int, Hashable], headers: list[str]) -> list[int]:
    """Where a time, lot or type has several columns, such as cars and a percentage, those of the best measure."""

    def rank(column: int) -> float:
        if measure := measure_in(headers[column]):
            return ROW_MEASURES.index(measure)
        return len(ROW_MEASURES) if re.search(r"(?i)%|percent|spaces|stalls", headers[column]) else 1.5

    best: dict[Hashable, float] = {}
    for column, subject in subjects.items():
        best[subject] = min(rank(column), best.get(subject, rank(column)))
    return [column for column, subject in subjects.items() if rank(column) == best[subject]]


def heading_timestamps(
    sheet: Sheet, header_row: int, meanings: tuple[str, ...] | list[str]
) -> list[Timestamp | None]:
    """When each `count_at` column was counted. A day or time above several columns serves for them all."""
    headers, found = sheet.headers(header_row), list[Timestamp | None]()
    above, top = (sheet.texts(header_row - up) + [""] * len(headers) for up in (1, 2))
    day, upper = "", ""
    for column, (heading, meaning) in enumerate(zip(headers, meanings, strict=False)):
        upper = above[column] or upper
        is_under_a_time = is_only_measure(heading) and is_timestamp(upper)
        if is_under_a_time and column and is_timestamp(top[column]):
            day = split_timestamp(top[column]).day
        if is_timestamp(above[column]):
            day = split_timestamp(above[column]).day or (day if is_under_a_time else "")
        text = upper if is_under_a_time else without_measure(heading)
        timestamp = split_time(text) if meaning == "count_at" else Timestamp("")
        is_year = bool(re.fullmatch(r"(19|20)\d\d", heading)) and heading not in ("1900", "2000")
        is_sound = (
            read_day(timestamp.day).is_sound if timestamp.day else timestamp.clock != NONE and not is_year
        )
        found.append(timestamp._replace(day=timestamp.day or day) if is_sound else None)
    return found


def _find_levels(
    sheet: Sheet, header_row: int, meanings: list[str], values: list[list[str]], known: KnownNames
) -> None:
    """A floor is a level. An "Area" or a "Row" is one only if it tells apart rows of the same lot and time."""
    keys = [c for c, meaning in enumerate(meanings) if meaning not in ("", "capacity", "other_lot")]
    for column, heading in enumerate(sheet.headers(header_row)):
        match = _LEVEL.fullmatch(plain(heading))
        if not match or meanings[column] or not values[column] or known.is_place(heading):
            continue
        rows = [dict(enumerate(sheet.texts(n))) for n, _ in islice(sheet.filled_rows(header_row), 5000)]
        rounds = {tuple(map(row.get, keys)) for row in rows}
        parts = {tuple(map(row.get, [*keys, column])) for row in rows}
        is_fullness = bool({"low", "medium", "high", "full"} & {text.lower() for text in values[column]})
        is_numbering = len({row.get(column) for row in rows}) == len(rows) and len(parts) < 1.5 * len(rounds)
        is_storey = not match[4] and not is_fullness and "lot" in meanings
        if is_storey or (len(parts) > len(rounds) and not is_numbering):
            meanings[column] = "level"


def _with(meanings: list[str], columns: list[int], meaning: str) -> tuple[str, ...]:
    chosen = set(columns)
    return tuple(meaning if column in chosen else old for column, old in enumerate(meanings))


def _is_amount(text: str) -> bool:
    return looks_numeric(text) or text.lower() in FULL_WORDS


def _is_reading(text: str) -> bool:
    return _is_amount(text) or text.lower() in NONE_WORDS
