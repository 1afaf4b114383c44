"""Sheets of counts into series. A dirty row is set aside and reported; what a file leaves open is asked."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise

import numpy as np

from allocation.counts.readings import Series
from allocation.planning.inputs.campus import MAX_READINGS, MINUTES_A_DAY, Campus
from allocation.planning.inputs.zone_names import zones_by_key
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import name_key
from allocation.planning.phrases import counted
from allocation.tables.cells.timestamps import NONE, read_day
from allocation.tables.codes import Code
from allocation.tables.counts.account import Account, Fate, by_cause, rows_text, tally
from allocation.tables.counts.amounts import cars_of, measures, settle_none, whole_of
from allocation.tables.counts.cells import TOO_MANY, Array, Cells, Holds, Source, read_cells
from allocation.tables.counts.clashes import Readings, ask_about_sheets, settle_clashes
from allocation.tables.counts.columns import flow_headings
from allocation.tables.counts.headings import NEEDS_CARS_PARKED, core_of
from allocation.tables.counts.levels import LACKS_A_LEVEL, LACKS_A_NAME, LACKS_SPACES, Levels, name_lots_below
from allocation.tables.counts.matching import Matching, Name, Seen, add_seen
from allocation.tables.counts.row_kinds import settle_kinds
from allocation.tables.counts.timing import Timing
from allocation.tables.detect.layout import Layout
from allocation.tables.detect.meanings import MEANINGS, REPEATABLE_MEANINGS
from allocation.tables.formats.sheet import Sheet, column_letter
from allocation.tables.problems import Problem, TableError, listed, quoted
from allocation.tables.questions import Asking
from allocation.tables.readers.rows import is_total

MOST_NAMES = 20_000
MOST_SPELLINGS = 50  # of one lot, compared in pairs
_NO_TIME = "this is not a date and time; write it like 2027-03-01 14:30."
_NO_NUMBER = 'this is not a number; enter one in digits, or "full".'
_NO_LOT = "the row names no lot."
_OVERFLOWS = (
    "the row has more cells than the header; put quotation marks around values with separators in them."
)
_CODES: dict[str, Code] = {
    _NO_TIME: "not_a_time",
    _NO_NUMBER: "not_a_number",
    _NO_LOT: "missing_name",
    _OVERFLOWS: "too_many_cells_in_row",
    LACKS_A_LEVEL: "missing_level",
    LACKS_A_NAME: "missing_name",
    LACKS_SPACES: "missing_spaces",
}


@dataclass
class CountsRead:
    campus: Campus  # with any lots, spaces and time zone that the answers gave it
    series: list[Series] = field(default_factory=list)  # complete only once nothing is left to settle
    accounts: dict[int, Account] = field(default_factory=dict)  # by the sheet's number


@dataclass
class _Sheet:
    """On its way through the steps below. Its matrices have a row for each column of counts."""

    source: Source
    cells: Cells
    timing: Timing
    measures: dict[int, str]
    fates: Array
    names: list[Name] = field(default_factory=list)  # as written, by code
    codes: list[Array] = field(default_factory=list)
    # By message, the rows at fault in each column.
    faults: dict[str, list[tuple[Array, int | None]]] = field(default_factory=dict)
    overruled_in_file: list[Array] = field(default_factory=list)  # the rows that another sheet overrules


def read_counts(
    campus: Campus,
    sheets: Sequence[Sheet],
    layouts: Sequence[Layout],
    asking: Asking,
    zone: str = "",
    progress: Callable[[float], None] = lambda share: None,
) -> CountsRead:
    """Reads the sheets that are laid out as counts. `zone` serves for a campus that has none.

    Problems, warnings and questions go to `asking`.
    """
    held = {at: sheets[at] for at, layout in enumerate(layouts) if layout.table == "counts"}
    sources = [Source(sheet, layouts[at], at, _called(sheet, [*held.values()])) for at, sheet in held.items()]
    read: list[_Sheet] = []
    for done, source in enumerate(sources):
        try:
            _check_columns(source, asking)
            cells = read_cells(source, lambda share: progress((done + share) / len(sources)))  # noqa: B023
            if cells.arrays:
                read.append(_interpret(source, cells, campus, asking, campus.time_zone or zone))
            else:
                asking.warnings.append(source.warning("it has no rows below its header."))
        except TableError as error:
            asking.problems += error.problems
        if sum(int((sheet.fates == Fate.READ).sum()) for sheet in read) > MAX_READINGS:
            asking.problems.append(source.problem(TOO_MANY, code="too_many_readings"))
            return CountsRead(campus)
    matching = Matching(campus, asking)
    targets, spaces = matching.targets(_survey(read))
    for sheet in read:
        asking.problems += _parts_under_two_names(sheet, targets)
    series = matching.zones.shared_out(_series(read, targets, spaces), asking.warnings)
    for sheet in (sheet for sheet in read if sheet.overruled_in_file):
        rows = np.unique(np.concatenate(sheet.overruled_in_file))
        ask_about_sheets(sheet.source, rows, len(sheet.cells["row"]), asking)
    result = CountsRead(matching.completed(), series)
    if (answer := asking.questions.get("zone")) and answer.answer != (campus.time_zone or zone):
        result.campus = replace(result.campus, time_zone=answer.answer)
    result.accounts = {sheet.source.number: _account(sheet, asking) for sheet in read}
    return result


def _called(sheet: Sheet, of_counts: list[Sheet]) -> str:
    names = ["counts", *(name_key(each.name) for each in of_counts)]
    own = sheet.name if names.count(name_key(sheet.name)) == 1 else f"{sheet.source} {sheet.name}"
    return own if len(of_counts) > 1 else "counts"


def _check_columns(source: Source, asking: Asking) -> None:
    if faults := list(_faults_in_header(source)):
        row = source.layout.header_row or None
        raise TableError(source.problem(message, row, code=code) for code, message in faults)
    asking.warnings += (f"{source.sheet.label}: {warning}" for warning in source.sheet.warnings)


def _faults_in_header(source: Source) -> Iterator[tuple[Code, str]]:
    found, labels = set(source.meanings), dict(MEANINGS["counts"])
    for meaning in found - {"", *REPEATABLE_MEANINGS}:
        if len(columns := [c for c, each in enumerate(source.meanings) if each == meaning]) > 1:
            letters = " and ".join(map(column_letter, columns))
            yield "repeated_column", f'columns {letters} both mean "{labels[meaning]}"; remove or ignore one.'
    among = f"among {listed([heading for heading in source.headers if heading])}"
    if not source.value_columns and (flows := flow_headings(source.sheet, source.layout.header_row)):
        yield "entries_and_exits", f"{quoted(flows[0])} {NEEDS_CARS_PARKED}"
    elif not source.value_columns:
        advice = 'call it "cars", "free" or "percent_full".'
        yield "missing_column", f"there is no column of counts {among}; {advice}"
    elif len({source.meanings[column] for column in source.value_columns}) > 1:
        advice = "keep one kind, and ignore the others."
        yield "conflicting_columns", f"its columns of counts are of several kinds; {advice}"
    if not found & {"time", "date", "count_at"} and source.column("lot") is None:
        advice = "add it, or give that heading to the right column."
        yield "missing_column", f'there is no "time" column {among}; {advice}'


def _interpret(source: Source, cells: Cells, campus: Campus, asking: Asking, zone: str) -> _Sheet:
    if len(cells.names) > MOST_NAMES:
        message = f"it names {len(cells.names):,} different lots; check which column holds their names."
        raise TableError([source.problem(message, code="too_many_records")])
    known = set(map(name_key, [*campus.lot_index, *campus.type_by_name, *zones_by_key(Zones(campus))]))
    fates = np.zeros((len(source.value_columns), len(cells["row"])), np.int8)
    if source.column("level") is not None:
        name_lots_below(cells)
    sheet = _Sheet(
        source, cells, Timing(source, cells, asking, zone), measures(source, cells, asking, known), fates
    )
    settle_none(source, cells, sheet.measures, asking)
    for fate, column in zip(fates, source.value_columns, strict=True):
        fate[cells.holds(column) == Holds.NOTHING] = Fate.EMPTY
    fates[:, np.array(list(map(is_total, cells.days)))[cells["day"]]] = Fate.TOTAL
    is_one_kind = settle_kinds(source, cells, fates, sheet.measures, asking)
    written: dict[Name, int] = {}
    for fate, column in zip(fates, source.value_columns, strict=True):
        names = [_name_in(source, column, *name) for name in cells.names]
        sheet.codes.append(np.array([written.setdefault(name, len(written)) for name in names], np.int32))
        holds = cells.holds(column)
        is_unnamed = np.array([not lot for lot, _ in names])[cells["name"]]
        _set_aside(sheet, fate, cells["overflows"], None, _OVERFLOWS)
        _set_aside(sheet, fate, is_unnamed, source.column("lot"), _NO_LOT)
        is_timeless = sheet.timing.minutes(column) == NONE
        if is_timeless.any():
            is_dated = np.array([read_day(text).is_sound for text in cells.days])[cells["day"]]
            is_date_at_fault = is_timeless & ((cells["clock"] != NONE) | (source.column("time") is None))
            if source.column("date") is not None:
                _set_aside(sheet, fate, is_date_at_fault & ~is_dated, source.column("date"), _NO_TIME)
            _set_aside(sheet, fate, is_timeless, source.column("time"), _NO_TIME)
        _set_aside(sheet, fate, holds == Holds.OTHER, column, _NO_NUMBER)
    sheet.names = list(written)
    if is_one_kind:
        settle_clashes(source, cells, _readings(sheet), asking)
    if "level" in cells.arrays:
        _add_levels(sheet, source.column("level"), campus, asking)
    return sheet


def _readings(sheet: _Sheet) -> Readings:
    keys = [tuple(map(name_key, name)) for name in sheet.names]
    places = np.array(list(map({key: code for code, key in enumerate(keys)}.get, keys)), np.int32)
    cells, parts = sheet.cells, []
    for column, _, at, codes in _columns(sheet):
        figures = np.where(cells.holds(column)[at] == Holds.FULL, np.inf, cells.numbers(column)[at])
        parts.append((at, places[codes], sheet.timing.minutes(column)[at], figures))
    return Readings(*map(np.concatenate, zip(*parts, strict=True)))


def _add_levels(sheet: _Sheet, level: int | None, campus: Campus, asking: Asking) -> None:
    source, spaces = sheet.source, Counter[str]()
    for section in campus.sections:
        spaces[core_of(section.lot)] += section.spaces or 0
    levels = Levels(sheet.cells, np.array([spaces[core_of(lot)] or np.nan for lot, _ in sheet.cells.names]))
    for fate, column in zip(sheet.fates, source.value_columns, strict=True):
        # Until the measure is answered, take the one that finds the fewest faults.
        faults = levels.add_up(column, sheet.measures[column] or "free", sheet.timing.minutes(column), fate)
        for message, faulty in faults.items():
            _set_aside(sheet, fate, faulty, level, message)
    if (sheet.fates == Fate.ADDED).any():
        which = "" if level is None else f" that differ in {quoted(source.heading(level))}"
        asking.warnings.append(source.warning(f"rows of one lot and time{which} were added together."))


def _name_in(source: Source, column: int, lot: str, permit_type: str) -> Name:
    meaning, heading = source.meanings[column], source.heading(column)
    if meaning == "count_of":
        return heading, permit_type
    # A file for each lot, as some sensors write them.
    lot = lot if {"lot", "other_lot"} & set(source.meanings) else source.sheet.name
    return lot, heading if meaning == "count_for" else permit_type


def _set_aside(sheet: _Sheet, fate: Array, faulty: Array, column: int | None, message: str) -> None:
    at = np.flatnonzero(faulty & (fate == Fate.READ))
    fate[at] = Fate.UNREADABLE
    if len(at):
        sheet.faults.setdefault(message, []).append((sheet.cells["row"][at], column))


def _columns(sheet: _Sheet) -> Iterator[tuple[int, Array, Array, Array]]:
    """Each column of counts, its fates, and the positions and name codes of the readings that still stand."""
    for column, fate, codes in zip(sheet.source.value_columns, sheet.fates, sheet.codes, strict=True):
        at = np.flatnonzero(fate == Fate.READ)
        yield column, fate, at, codes[sheet.cells["name"][at]]


def _survey(read: list[_Sheet]) -> dict[Name, Seen]:
    seen: dict[Name, Seen] = {}
    for sheet in read:
        cells, size = sheet.cells, len(sheet.names)
        for column, _, at, codes in _columns(sheet):
            measure, holds, capacity = (
                sheet.measures[column],
                cells.holds(column)[at],
                cells.capacity(column)[at],
            )
            lacks = np.isnan(capacity) & ((measure not in ("cars", "")) | (holds != Holds.NUMBER))
            largest, most_free = np.zeros(size), np.zeros(size)
            np.fmax.at(largest, codes, capacity)
            if measure == "free":
                np.maximum.at(most_free, codes, cells.numbers(column)[at])
            lacking = np.bincount(codes[lacks], minlength=size)
            is_heading = sheet.source.meanings[column] == "count_of" or sheet.source.column("lot") is None
            for code, first, count in zip(
                *np.unique(codes, return_index=True, return_counts=True), strict=True
            ):
                row = sheet.source.layout.header_row if is_heading else int(cells["row"][at[first]])
                here = Seen(
                    sheet.source,
                    row,
                    int(count),
                    largest[code],
                    most_free[code],
                    bool(lacking[code]),
                    is_heading,
                )
                add_seen(seen, sheet.names[code], here)
    return seen


def _parts_under_two_names(sheet: _Sheet, targets: dict[Name, Name]) -> Iterator[Problem]:
    """Two names for one lot, counted side by side, may be its halves or the same cars twice."""
    codes_of = defaultdict(list)
    for code, name in enumerate(sheet.names):
        if name in targets:
            codes_of[targets[name]].append(code)
    for (lot, _), shared in codes_of.items():
        if len({core_of(sheet.names[code][0]) for code in shared}) < 2 or len(shared) > MOST_SPELLINGS:
            continue
        minutes = {
            code: np.concatenate(
                [sheet.timing.minutes(c)[at[codes == code]] for c, _, at, codes in _columns(sheet)]
            )
            for code in shared
        }
        for pair in combinations(shared, 2):
            first, second = (sheet.names[code][0] for code in pair)
            one, other = (minutes[code] for code in pair)
            is_side_by_side = len(np.intersect1d(one, other)) * 2 > max(len(one), len(other))
            if is_side_by_side and core_of(first) != core_of(second):
                yield sheet.source.problem(
                    f"{quoted(first)} and {quoted(second)} both mean {quoted(lot)}, and were counted at the same "
                    'times. Leave one out, or to add them up, call both by the lot\'s name and add a "Level" column.',
                    code="lot_counted_twice",
                )
                break


def _series(read: list[_Sheet], targets: dict[Name, Name], spaces: dict[Name, float]) -> list[Series]:
    """Of several readings for one minute, the last is kept."""
    numbered = {target: number for number, target in enumerate(spaces)}
    usual = np.array(list(spaces.values()), float)
    parts, origins = [], []
    for sheet in read:
        cells = sheet.cells
        meant = np.array([numbered.get(targets.get(name, ("", "")), -1) for name in sheet.names], np.int32)
        whole = whole_of(cells, [c for c, measure in sheet.measures.items() if measure.startswith("percent")])
        for column, fate, at, codes in _columns(sheet):
            fate[at[meant[codes] < 0]] = Fate.LEFT_OUT
            at, target = at[meant[codes] >= 0], meant[codes][meant[codes] >= 0]
            capacity, holds = cells.capacity(column)[at], cells.holds(column)[at]
            out_of = np.where(np.isnan(capacity), usual[target], capacity)
            cars = cars_of(sheet.measures[column], cells.numbers(column)[at], holds, out_of, whole)
            key = (target.astype(np.int64) << 32) + sheet.timing.minutes(column)[at]
            parts.append((key, cars, out_of, holds == Holds.FULL))
            origins.append((sheet, fate, at))
    if not parts:
        return []
    key, cars, out_of, said_full = map(np.concatenate, zip(*parts, strict=True))
    del parts
    order = np.argsort(key, kind="stable")
    key, cars = key[order], cars[order]
    is_last = np.append(key[1:] != key[:-1], True)[: len(key)]
    kept = np.flatnonzero(is_last)
    extra = np.flatnonzero(~is_last)
    winners = kept[np.searchsorted(kept, extra)]
    is_same = np.isclose(cars[extra], cars[winners], equal_nan=True)
    fates = np.zeros(len(key), np.int8)
    fates[order[extra]] = np.where(is_same, Fate.REPEATED, Fate.OVERRULED)
    start = 0
    losing, ends = order[extra[~is_same]], np.cumsum([len(at) for _, _, at in origins])
    winning = np.searchsorted(ends, order[winners[~is_same]], "right")
    for sheet, fate, at in origins:
        fate[at] = fates[start : start + len(at)]
        if len(losing) and len(read) > 1:
            file = sheet.source.sheet.source
            is_sibling = np.array([s is not sheet and s.source.sheet.source == file for s, _, _ in origins])
            lost = losing[is_sibling[winning] & (losing >= start) & (losing < start + len(at))]
            sheet.overruled_in_file.append(sheet.cells["row"][at[lost - start]])
        start += len(at)
    key, cars, out_of, said_full = key[kept], cars[kept], out_of[order[kept]], said_full[order[kept]]
    bounds = np.searchsorted(key, np.arange(len(numbered) + 1) << 32).tolist()
    return [
        Series(*target, key[a:b] & (2**32 - 1), cars[a:b], out_of[a:b], said_full[a:b])
        for target, (a, b) in zip(numbered, pairwise(bounds), strict=True)
    ]


def _account(sheet: _Sheet, asking: Asking) -> Account:
    source, cells = sheet.source, tally(sheet.fates)
    rows = tally(sheet.fates.min(axis=0)) + sheet.cells.skipped
    account = Account(rows, cells) if len(sheet.fates) > 1 else Account(rows)
    if asking.unanswered:
        account = Account(Counter({"waiting for your answers": rows.total()}))
    minutes = [sheet.timing.minutes(column)[at] for column, _, at, _ in _columns(sheet) if len(at)]
    if minutes and not asking.unanswered:
        first, last = min(each.min() for each in minutes), max(each.max() for each in minutes)
        account.days = int(first) // MINUTES_A_DAY, int(last) // MINUTES_A_DAY
    unused = (c for c, meaning in enumerate(source.meanings) if not meaning and c not in source.heeded)
    if ignored := list(filter(None, map(source.headers.__getitem__, unused))):
        asking.warnings.append(source.warning(f"columns ignored: {listed(ignored, 30)}."))
    asking.warnings += (source.warning(note) for note in sheet.timing.notes)
    overruled = sheet.cells["row"][(sheet.fates == Fate.OVERRULED).any(axis=0)]
    if len(overruled):
        message = (
            f"{counted(len(overruled), 'row')} gave way to a later one with another figure for the same lot "
            f"and minute: {rows_text(overruled)}."
        )
        asking.warnings.append(source.warning(message))
    problems, unreadable = by_cause(source, sheet.faults, _CODES), cells["unreadable"]
    if unreadable * 2 > cells.total() - cells["empty"]:
        asking.problems += [
            source.problem("most of its counts cannot be read.", code="mostly_unreadable"),
            *problems,
        ]
    else:
        asking.warnings += map(str, problems)
    return account
