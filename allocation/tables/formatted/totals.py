"""Totals and group headings among lots or buildings, found by their words and by arithmetic."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from allocation.planning.names import name_key
from allocation.tables.cells.numbers import is_none
from allocation.tables.cells.total_words import AVERAGES, PERHAPS_TOTAL, TOTAL, TOTAL_IN_NAME
from allocation.tables.detect.meanings import LOCATING
from allocation.tables.formats.sheet import cell_text
from allocation.tables.formatted.cells import (
    TYPE_CELLS,
    count,
    is_plain,
    key,
    rows_named,
)
from allocation.tables.problems import listed
from allocation.tables.questions import Question
from allocation.tables.readers.table import COUNT_MEANINGS, Row, Table

_GROUP_WORDS = re.compile(
    r"\b(all|overall|combined|whole|entire|campus|zone|region|district|precinct|lots)\b"
)
_MOST_WORDED = 5_000  # each is compared with every run of rows beside it


@dataclass(eq=False)
class _Line:
    row: Row
    index: int
    name: str
    label: str  # its name; or, if it has none, the words that may call it a total
    counts: dict[int, float]  # of the cells that are filled
    types: str
    is_located: bool
    is_place: bool  # something else in the campus says so
    is_bare: bool  # it has only one cell
    reason: str = ""  # to skip it

    @property
    def is_worded(self) -> bool:
        return bool(PERHAPS_TOTAL.fullmatch(self.label)) and not (self.is_place and self.name)


def find_totals(table: Table, name: int) -> dict[int, str]:
    """By row number, why it is skipped: as a "total" or as a "heading" of a group."""
    finder = _Finder(table, name)
    finder.find_headings()
    finder.find_own_totals()
    if not is_plain(table):
        finder.find_unworded()
    finder.find_worded()
    return {line.row.number: line.reason for line in finder.lines if line.reason}


class _Finder:
    def __init__(self, table: Table, name: int) -> None:
        self.table, self.name, self.noun = table, name, table.name.removesuffix("s")
        self.counted, self.typed = table.columns(*COUNT_MEANINGS), table.columns(*TYPE_CELLS)
        self.located = table.columns(*LOCATING)
        self.others = [c for c in range(len(table.headers)) if c != name and c not in self.counted]
        self.lines = [self._line(index, row) for index, row in enumerate(table.rows)]

    def _line(self, index: int, row: Row) -> _Line:
        draft, name = self.table.draft, key(row, self.name)
        counts = {c: count(self.table, row.cells[c]) for c in self.counted if not is_none(row.cells[c])}
        types = "".join(key(row, column) for column in self.typed if not is_none(row.cells[column]))
        if types not in draft.types and (types in ("all", "all types") or TOTAL.fullmatch(types)):
            types = ""
        label = name or next(filter(PERHAPS_TOTAL.fullmatch, (key(row, c) for c in self.others)), "")
        is_located = any(row.cells[column] != "" for column in self.located)
        is_place = is_located or name in draft.records(self.table.name) or name in draft.names_in_distances
        is_bare = not counts and not types and sum(not is_none(cell) for cell in row.cells) == 1
        return _Line(row, index, name, label, counts, types, is_located, is_place and bool(name), is_bare)

    def find_headings(self) -> None:
        """A name alone in its row may head a group, or be a place whose numbers are still to come."""
        bare = [line for line in self.lines[:-1] if line.is_bare and not TOTAL.fullmatch(line.label)]
        if not bare or not any(line.counts for line in self.lines):
            return
        is_plain_table = is_plain(self.table)
        totalled = {_without_total(line.label) for line in self.lines if line.is_worded}
        spanning = {area.top + 1 for area in self.table.sheet.merged if area.right > area.left}
        for line in bare:
            if not line.name:
                is_heading = any(line.row.cells[: self.name])
            elif line.name == self.lines[line.index + 1].name and not is_plain_table:
                is_heading = True
            else:
                is_marked = _without_total(line.name) in totalled or line.row.number in spanning
                is_heading = is_marked and not line.is_place
            line.reason = "heading" * is_heading
        if not is_plain_table:
            self._ask(self._styled_as_headings(bare), "heading", "a name and nothing else", is_assumed=True)

    def _styled_as_headings(self, bare: list[_Line]) -> list[_Line]:
        """Those that each begin a run of rows, are in capitals, end in a colon, or name a type or a group."""
        lines = self.lines
        has_lower_case = any(not self._written(e).isupper() for e in lines if e.counts and not e.is_worded)
        heads_groups = len(bare) > 1 and lines[0].is_bare and all(lines[e.index + 1].counts for e in bare[1:])
        unsettled = {e: self._written(e) for e in bare if e.name and not e.reason and not e.is_place}
        return [
            line
            for line, text in unsettled.items()
            if heads_groups
            or (text.isupper() and len(text) > 4 and has_lower_case)
            or text.endswith(":")
            or line.name in self.table.draft.types
            or _GROUP_WORDS.search(line.name)
        ]

    def find_own_totals(self) -> None:
        """A place's own total has the place's name, and is the first or the last of its rows."""
        by_name = defaultdict[str, list[_Line]](list)
        for line in self.lines:
            if line.name and line.counts:
                by_name[line.name].append(line)
        for group in (group for group in by_name.values() if len(group) > 1):
            for line in (group[0], group[-1]):
                self._judge_own_total(line, [each for each in group if each is not line and not each.reason])

    def _judge_own_total(self, line: _Line, rest: list[_Line]) -> None:
        if line.types and any(other.types != line.types for other in rest):
            return
        texts = [key(line.row, column) for column in self.others]
        says_total = any(map(TOTAL.fullmatch, texts))
        is_hinted = any(re.match(r"all\b", text) for text in texts) or self._lacks_a_label(line, rest)
        if (says_total or (is_hinted and not is_plain(self.table))) and _is_sum(line, rest):
            line.reason = "total"
        elif len(rest) > 1 and any(map(_names_the_whole, texts)):
            line.reason = "total"
            self.table.warn("this row was skipped as a total, but it is not the sum of its parts.", line.row)

    def _lacks_a_label(self, line: _Line, rest: list[_Line]) -> bool:
        """Whether it lacks a permit type or a level that the place's other rows all have."""
        return any(
            not key(line.row, column) and all(key(other.row, column) for other in rest)
            for column in self.others
            if column in self.typed or (len(rest) > 1 and column not in self.located)
        )

    def find_unworded(self) -> None:
        """Rows that add up the group above them, or the group below."""
        for order in (self.lines, self.lines[::-1]):
            sums, is_whole = self._sums(order, shortest=1)
            if not (is_whole and len(sums) > 1 and any(len(run) > 1 for run in sums.values())):
                sums, is_whole = self._sums(order, shortest=2)
            likely = [
                line
                for line, run in sums.items()
                if (is_whole and (len(sums) > 1 or len(run) > 3)) or self._stands_out(line, run)
            ]
            for line in likely:
                line.reason = "" if line.name else "total"
            why = f"the sum of the rows {'above' if order is self.lines else 'below'}"
            self._ask([line for line in likely if line.name], "total", why, is_assumed=True)
            self._ask([line for line in sums if line not in likely], "total", why, is_assumed=False)

    def _sums(self, order: Sequence[_Line], shortest: int) -> tuple[dict[_Line, list[_Line]], bool]:
        """Each sum with the rows that it adds up, and whether no row is left over."""
        sums: dict[_Line, list[_Line]] = {}
        run, every, left_over, previous = _Run(), _Run(), False, None
        for line in order:
            has_gap = previous is not None and abs(line.row.number - previous.row.number) > 1
            previous = line
            if line.reason or line.is_worded:
                run, left_over = _Run(), left_over or bool(run.lines)
                continue
            could_be = not line.is_place and not line.types and any(line.counts.values())
            least = 1 if could_be and run.lines and _have_details(run.lines[-1:]) else shortest
            if could_be and len(run.lines) >= least and run.adds_up_to(line):
                sums[line], run = run.lines, _Run()
            elif could_be and len(every.lines) > 1 and every.adds_up_to(line):
                sums[line], run = list(every.lines), _Run()
            else:
                if has_gap:
                    run, left_over = _Run(), left_over or bool(run.lines)
                run.add(line)
                every.add(line)
        return sums, not left_over and not run.lines

    def _stands_out(self, line: _Line, run: Sequence[_Line]) -> bool:
        """One sum may be chance. This is whether anything else says that the row is no place."""
        above = self.lines[min(line.index, *(other.index for other in run)) - 1]
        groups = {key(run[0].row, column) for column in self.others} | {above.name * bool(above.reason)}
        in_distances = self.table.draft.names_in_distances
        return (
            not line.name
            or line.name in groups
            or _have_details(run)
            or all(other.name in in_distances for other in run)
            or bool(_GROUP_WORDS.search(line.name))
            or (len(run) > 2 and len(set(line.counts.values()) - {0}) > 1)
        )

    def find_worded(self) -> None:
        """Rows that are named like a total, or have no name."""
        worded = [line for line in self.lines if not line.reason and (line.is_worded or not line.name)]
        apart = set(worded)
        rows = [line for line in self.lines if not line.reason and (line not in apart or not line.label)]
        groups = {line.name for line in self.lines if line not in apart} | {
            key(line.row, column) for line in rows[:_MOST_WORDED] for column in self.others[:20]
        }
        self._find_averages()
        self._judge_worded(worded[:_MOST_WORDED], rows, groups - {""})
        self._find_totals_among_places(rows)

    def _find_averages(self) -> None:
        """They are found by name alone, since an average has coordinates too."""
        draft = self.table.draft
        for line in self.lines:
            if line.name in AVERAGES and line.name not in draft.names_in_distances:
                line.reason = "" if line.types or draft.records(self.table.name).get(line.name) else "total"

    def _judge_worded(self, worded: list[_Line], rows: list[_Line], groups: set[str]) -> None:
        """A total adds up the rows beside it, or is plainly called one, as "Total" and "North campus total" are."""
        doubtful = []
        for line in filter(_could_be_total, worded):
            is_called = bool(TOTAL.fullmatch(line.label)) or _without_total(line.label) in groups
            shortest = 1 if is_called or (line.label and not line.types) else 2
            if line.counts and self._adds_up(line, rows, shortest):
                line.reason = "total"
            elif is_called and not line.types:
                line.reason = "total"
                if line.counts:
                    message = "this row was skipped as a total, but it is not the sum of the rows above."
                    self.table.warn(message, line.row)
            elif line.name and line.counts and not line.types:
                doubtful.append(line)
        if not is_plain(self.table):
            self._ask(doubtful, "total", "the name of a total, but another sum", is_assumed=False)

    def _find_totals_among_places(self, rows: list[_Line]) -> None:
        """A "Total" passes for a place if the distances have one too. It is still skipped if it is the sum."""
        for line in self.lines:
            if line.is_place and not line.types and line.counts and TOTAL.fullmatch(line.name):
                is_new = line.name not in self.table.draft.records(self.table.name)
                if is_new and _is_sum(line, [other for other in rows if other.index < line.index]):
                    line.reason = "total"

    def _adds_up(self, line: _Line, rows: Sequence[_Line], shortest: int) -> bool:
        above = (other for other in reversed(rows) if other.index < line.index)
        below = (other for other in rows if other.index > line.index and line.label)
        for side in (above, below):
            run = _Run()
            for other in (other for other in side if line.types in ("", other.types)):
                run.add(other)
                if len(run.lines) >= shortest and run.adds_up_to(line):
                    return True
                if any(run.sums[column] > number for column, number in line.counts.items()):
                    break
        return False

    def _written(self, line: _Line) -> str:
        return cell_text(line.row.cells[self.name])

    def _ask(self, lines: Sequence[_Line], reason: str, holding: str, is_assumed: bool) -> None:
        if not lines:
            return
        names = listed([self._written(line) for line in lines], 5)
        where = rows_named(line.row.number for line in lines)
        is_one = len(lines) == 1
        skipped, kept = (f"a {noun}" if is_one else f"{noun}s" for noun in (reason, self.noun))
        question = Question(
            f"{reason} in row {lines[0].row.number}",
            f"{self.table.sheet.label}: what {'is' if is_one else 'are'} {names}?",
            choices=[(reason, f"{skipped.capitalize()}, to be skipped"), ("place", kept.capitalize())],
            help=f"{where.capitalize()} {'holds' if is_one else 'hold'} {holding}.",
            answer=reason if is_assumed else "place",
        )
        taken = f"skipped as {skipped}" if is_assumed else f"read as {kept}"
        says = f"{names} ({where}), with {holding}, {'was' if is_one else 'were'} {taken}."
        if self.table.ask(question, says, flag=f"{reason} {self._written(lines[0])}") == reason:
            for line in lines:
                line.reason = reason


class _Run:
    def __init__(self) -> None:
        self.lines: list[_Line] = []
        self.sums = defaultdict[int, float](float)

    def add(self, line: _Line) -> None:
        self.lines.append(line)
        for column, number in line.counts.items():
            self.sums[column] += number

    def adds_up_to(self, line: _Line) -> bool:
        return all(self.sums[column] == number for column, number in line.counts.items())


def _have_details(run: Sequence[_Line]) -> bool:
    """Whether they all have permit types, or all coordinates, which a sum of them lacks."""
    return all(line.types for line in run) or all(line.is_located for line in run)


def _could_be_total(line: _Line) -> bool:
    return not (line.reason or line.is_located or (line.types and not line.label))


def _is_sum(line: _Line, lines: Iterable[_Line]) -> bool:
    run = _Run()
    for other in lines:
        run.add(other)
    return bool(run.lines) and run.adds_up_to(line)


def _names_the_whole(text: str) -> bool:
    return bool(
        TOTAL.fullmatch(text) or re.fullmatch(r"all (levels|floors|decks|departments|depts|parts)", text)
    )


def _without_total(label: str) -> str:
    return name_key(re.sub(f"{TOTAL_IN_NAME}|[-–:()]", " ", label))
