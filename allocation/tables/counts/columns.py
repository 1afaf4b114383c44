"""Where a sheet of counts has its header, and what its columns mean. Only its first rows are read."""

import re
from collections.abc import Callable, Hashable, Mapping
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
from allocation.tables.counts.headings import (
    is_only_measure,
    measure_in,
    says_capacity,
    says_flow,
    without_measure,
)
from allocation.tables.counts.time_columns import find_times
from allocation.tables.detect.guess_columns import ROWS_SAMPLED, ROWS_SEARCHED_FOR_HEADER, KnownNames, samples
from allocation.tables.detect.meanings import spelled_meaning, type_in_heading, words
from allocation.tables.formats.sheet import Sheet

ROW_MEASURES = ("cars", "free", "percent_full", "percent_free", "count")  # best first
VALUE_MEANINGS = (*ROW_MEASURES, "count_of", "count_at", "count_for")
FULL_WORDS = frozenset({"full", "lot full", "complet", "completo", "besetzt"})

_LEVEL = re.compile(
    r"((parking|garage|lot) )?(level|floor|storey|deck|(area|row|section|zone|aisle))( (name|no|number|id))?"
)
_SUMMARY = re.compile(r"(?i)(total|average|avg|mean|peak|max(imum)?|min(imum)?)\b")
_NOT_A_LOT = re.compile(
    r"((grand )?totals?|sum|average|mean|all lots|notes?|comments?|id|index|row|unnamed \d+|year|month|week|"
    r"temp(erature)?|weather|latitude|longitude)$"
)


def flow_headings(sheet: Sheet, header_row: int) -> list[str]:
    headers = enumerate(sheet.headers(header_row))
    return [h for c, h in headers if says_flow(h) and mostly(_is_amount, samples(sheet, header_row, c, 40))]


def guess_header_row(sheet: Sheet, known: KnownNames) -> int:
    """The row with the most headings of counts, above the first row of numbers. 0 if there is none."""
    best, best_score = 0, (0, 0)
    for number, _ in islice(sheet.filled_rows(), ROWS_SEARCHED_FOR_HEADER):
        texts = [text for text in sheet.texts(number)[:60] if text]
        spelled = {match[0] for text in texts if (match := spelled_meaning("counts", text))}
        timestamps = sum(
            is_timestamp(text) or ("-" in text and split_time(text).clock != NONE) for text in texts
        )
        # Lots may be called 1, 2 and 3, and times 8, 10 and 12.
        may_be_header = bool(spelled & {"lot", "time", "date"}) and len(texts) > best_score[1]
        if any(map(_is_amount, texts)) and not may_be_header:
            if best_score[0] or len(texts) <= best_score[1] or (timestamps and len(texts) > 2):
                is_hours = best and _is_row_of_hours(sheet, best, number)
                return number if is_hours else best
            continue
        score = len(spelled) + timestamps + sum(name_key(text) in known.lots for text in texts), len(texts)
        is_lower_half = best == number - 1 and timestamps > 1 and timestamps >= len(texts) - 2
        if best == number - 1 and texts and all(map(is_only_measure, texts)):
            is_lower_half = any(map(is_timestamp, sheet.texts(best)[1:]))
            score = best_score if is_lower_half else score
        if len(texts) > 1 and (score > best_score or is_lower_half):
            best, best_score = number, score
    return best or next((number for number, _ in sheet.filled_rows()), 1)


def _is_row_of_hours(sheet: Sheet, upper: int, row: int) -> bool:
    """Whether it holds 8, 10 and 12 under a merged Monday."""
    above, texts = sheet.texts(upper), sheet.texts(row)
    return row == upper + 1 and not texts[0] and any(map(is_timestamp, above)) and "" in above[1:]


def guess_meanings(sheet: Sheet, header_row: int, known: KnownNames) -> tuple[str, ...]:
    headers = sheet.headers(header_row)
    values = [samples(sheet, header_row, column, 40) for column in range(len(headers))]
    matches = [spelled_meaning("counts", heading) if heading else None for heading in headers]
    spelled = [match[0] if match else "" for match in matches]
    meanings = [""] * len(headers)
    find_times(meanings, spelled, values, headers)
    numeric = [c for c, texts in enumerate(values) if not meanings[c] and mostly(_is_reading, texts)]

    def best(meaning: str, columns: list[int]) -> int | None:
        ranked = [(match[1], c) for c in columns if (match := matches[c]) and match[0] == meaning]
        return min(ranked)[1] if ranked else None

    free = [column for column, meaning in enumerate(meanings) if not meaning]
    for meaning in "lot", "permit_type", "capacity":
        if (column := best(meaning, free)) is not None:
            meanings[column] = meaning
    _find_lots(sheet, header_row, meanings, values, known)
    _find_levels(sheet, header_row, meanings, values, known)
    unused = [c for c, heading in enumerate(headers) if not meanings[c] and (c in numeric or not values[c])]
    flows = {c for c, heading in enumerate(headers) if says_flow(heading) and not known.is_place(heading)}
    unused = [c for c in unused if (values[c] or headers[c]) and c not in flows]
    free = [column for column in free if column not in flows]
    if "lot" in meanings:
        # A permit type may be called FR, and a building 12.
        unnamed = {
            c
            for c in unused
            if not known.is_place(headers[c]) and not type_in_heading(headers[c], known.types)
        }
        trial = ["count_at" if column in unnamed else "" for column in range(len(headers))]
        across = {
            c: timestamp
            for c, timestamp in enumerate(heading_timestamps(sheet, header_row, trial))
            if timestamp
        }
        if len(across) > 2 or len(across) * 2 > sum(not _SUMMARY.match(headers[c]) for c in unused):
            return _with(meanings, _best_of_each(across, headers), "count_at")
    subjects = {c: headers[c] if known.is_place(headers[c]) else without_measure(headers[c]) for c in unused}
    unused = [
        c for c in unused if known.is_place(subjects[c]) or not says_capacity(headers[c], subjects.values())
    ]
    said = {c: measure_in(headers[c]) or spelled[c] for c in unused}
    typed = [c for c in unused if type_in_heading(without_measure(headers[c]), known.types)]
    if "lot" in meanings and typed and "permit_type" not in meanings:
        return _with(meanings, _best_of_each({c: subjects[c] for c in typed}, headers), "count_for")
    others = [c for c in unused if not _NOT_A_LOT.match(" ".join(words(headers[c])))]
    if "lot" not in meanings and any(spelled[c] not in ROW_MEASURES and headers[c] for c in others):
        lots = [c for c in unused if headers[c] and (c in others or name_key(headers[c]) in known.lots)]
        lots = _best_of_each({c: subjects[c] for c in lots}, headers)
        return _with(meanings, lots if {"time", "date"} & set(meanings) else [], "count_of")
    # Cells with words in them must be reported, not hide the column.
    said |= {c: spelled[c] for c in free if spelled[c] in ROW_MEASURES and not meanings[c] and c not in said}
    for meaning in ROW_MEASURES:
        if columns := [c for c, measure in said.items() if measure == meaning]:
            chosen = best(meaning, columns)
            return _with(meanings, [columns[0] if chosen is None else chosen], meaning)
    if not others and "capacity" in meanings and words(headers[meanings.index("capacity")]) == ["spaces"]:
        others = [meanings.index("capacity")]
    return _with(meanings, others if len(others) == 1 else [], "count")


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
    """An area may be where the lot lies, and a row a row's number, so those must divide some count."""
    keys = [c for c, meaning in enumerate(meanings) if meaning in ("lot", "date", "time", "permit_type")]
    for column, heading in enumerate(sheet.headers(header_row)):
        match = _LEVEL.fullmatch(" ".join(words(heading)))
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


def _find_lots(
    sheet: Sheet, header_row: int, meanings: list[str], values: list[list[str]], known: KnownNames
) -> None:
    texts = [c for c, each in enumerate(values) if each and meanings[c] in ("", "lot")]
    texts = [c for c in texts if meanings[c] or not mostly(_is_reading, values[c])]
    naming = [c for c in texts if mostly(lambda text: name_key(text) in known.lots, values[c])]
    if "lot" in meanings and naming and meanings.index("lot") not in naming:
        meanings[meanings.index("lot")] = ""
    if "lot" not in meanings:
        numbers = [c for c, each in enumerate(values) if not meanings[c] and mostly(_is_reading, each)]
        # In a column per lot, words after the numbers are remarks.
        leading = [c for c in texts if len(numbers) < 2 or c < numbers[0]]
        headers = sheet.headers(header_row)
        if not naming and any(name_key(without_measure(headers[c])) in known.lots for c in numbers):
            return
        if not (candidates := naming or leading):
            return
        meanings[candidates[0]] = "lot"
    lot = meanings.index("lot")
    rows = [sheet.texts(number) for number, _ in islice(sheet.filled_rows(header_row), ROWS_SAMPLED)]
    unnamed = [row for row in rows if not "".join(row[lot : lot + 1])]
    for column in texts:
        if column != lot and unnamed and mostly(bool, ["".join(row[column : column + 1]) for row in unnamed]):
            match = spelled_meaning("counts", sheet.headers(header_row)[column])
            if match and match[0] == "lot":
                meanings[column] = "other_lot"
                return


def _with(meanings: list[str], columns: list[int], meaning: str) -> tuple[str, ...]:
    chosen = set(columns)
    return tuple(meaning if column in chosen else old for column, old in enumerate(meanings))


def _is_amount(text: str) -> bool:
    return looks_numeric(text) or text.lower() in FULL_WORDS


def _is_reading(text: str) -> bool:
    return _is_amount(text) or text.lower() in NONE_WORDS


def mostly(test: Callable[[str], bool], texts: list[str]) -> bool:
    return sum(map(test, texts)) * 2 > len(texts)
