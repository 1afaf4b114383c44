"""Whether a column that was given no meaning would change those in use: a second clock, or a capacity.

A sample of the rows is read, from all through the sheet. Columns that sort the rows into kinds are left to `row_kinds`.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

from allocation.planning.inputs.campus import MAX_SPACES, MINUTES_A_DAY
from allocation.planning.names import name_key
from allocation.tables.cells.numbers import CellError, NumberReader
from allocation.tables.cells.time_zones import minutes_ahead, read_zone
from allocation.tables.cells.timestamps import NONE, is_timestamp, part_of_day, read_day, split_time
from allocation.tables.counts.columns import ROW_MEASURES, VALUE_MEANINGS
from allocation.tables.counts.headings import measure_in, says_flow, says_occupancy
from allocation.tables.counts.time_columns import UNIX_TIME, names_the_count
from allocation.tables.counts.time_parts import offset_in, offset_text, says_local
from allocation.tables.detect.ambiguities import Ambiguity, ColumnChoice
from allocation.tables.detect.meanings import REPEATABLE_MEANINGS, plain
from allocation.tables.formats.sheet import Sheet, cell_text
from allocation.tables.problems import quoted

SAME_TIME = 25  # minutes; clocks that are nearer than this give the same peaks
_OTHER_EVENT = re.compile(
    r"\b(end\w*|until|to|stop|finish\w*|clos\w+|open\w*|sun\w+|next|prev\w*|duration|stay|"
    r"upload\w*|download\w*|export\w*|import\w*|ingest\w*|insert\w*|creat\w*|modif\w*|sent|submi\w+|complet\w+)\b"
)
_SAYS_ALL = re.compile(r"\b(total\w*|max\w*|cap|size|capac\w+|kapazit\w+|gesamt\w*|places|plazas|spots)\b")
_LABEL = re.compile(
    r"\b(\w*id|code|(no|nr|num|number)$|key|ref|zip|post\w*|year|week|month|day|floor|level|height|price|rate|fee|"
    r"sensor|device|version|interval|temp\w*|x|y)\b"
)


def settled(
    sheet: Sheet, header_row: int, guessed: Sequence[str], chosen: Sequence[ColumnChoice] = (), zone: str = ""
) -> tuple[tuple[str, ...], tuple[Ambiguity, ...]]:
    """The meanings with the user's choices and any plain capacity, and what is still in doubt."""
    columns = _Columns(sheet, header_row, guessed)
    own = [each for each in chosen if each.table == "counts"]
    campus_zone = ""
    with suppress(CellError):  # reading the campus table reports it
        campus_zone = zone and read_zone(zone)
    said = {each.meaning for each in own if columns.choose(each)}
    doubts = [
        *(() if "time" in said else columns.second_clocks(campus_zone)),
        *(() if "capacity" in said else columns.capacities()),
    ]
    return tuple(columns.meanings), tuple(doubts)


class _Columns:
    def __init__(self, sheet: Sheet, header_row: int, meanings: Sequence[str]) -> None:
        self.headers, self.meanings = sheet.headers(header_row), list(meanings)
        self.rows = [[*map(cell_text, row), *[""] * len(self.headers)] for row in sheet.sample(header_row)]
        self.keys = sheet.column_keys(header_row)
        self.numbers = NumberReader(sheet.delimiter, lambda: "")
        self.ignored: set[int] = set()

    def choose(self, choice: ColumnChoice) -> bool:
        """False if the sheet has no such heading."""
        at = [c for c, key in enumerate(self.keys) if key == name_key(choice.heading)]
        if choice.heading and not at:
            return False
        rivals = {choice.meaning} - REPEATABLE_MEANINGS if at else {choice.meaning}
        if choice.meaning in ROW_MEASURES and at:
            rivals = set(VALUE_MEANINGS)
        self.meanings = ["" if meaning in rivals else meaning for meaning in self.meanings]
        for column in at[:1] if choice.meaning else at:
            self.meanings[column] = choice.meaning
            self.ignored.add(column)
        return True

    def second_clocks(self, zone: str) -> Iterator[Ambiguity]:
        if "time" not in self.meanings or says_local(self.headers[used := self.meanings.index("time")]):
            return
        for column in self._unused():
            rows = self._filled(column)
            are_times = 2 * sum(self._is_time(row, column) for row in rows[:20]) > len(rows[:20])
            if not are_times or _OTHER_EVENT.search(plain(self.headers[column])):
                continue
            if self._is_twin(used, column, rows, zone):
                used = self.meanings.index("time")
            elif doubt := self._doubt(used, column, self._gaps(used, column, rows, zone), zone):
                yield doubt
                return

    def _is_twin(self, used: int, column: int, rows: list[list[str]], zone: str) -> bool:
        """Of two columns with the same times as written, the one that names their zone is read.

        Some systems write their own clock as a Unix time, so that is asked about where it would move the times.
        """
        if any(_as_written(row[used]) != _as_written(row[column]) for row in rows):
            return False
        if self._has_offset(column) and not self._has_offset(used):
            if len(rows) < 0.9 * len(self.rows) or (zone and UNIX_TIME.fullmatch(rows[0][column])):
                return False
            self.meanings[used], self.meanings[column] = "", "time"
        return self._has_offset(column) != self._has_offset(used)

    def _doubt(self, used: int, column: int, gaps: list[int], zone: str) -> Ambiguity | None:
        heading, other = self.headers[used], self.headers[column]
        # Two zones are whole quarters of an hour apart, by an amount that only summer time changes.
        is_steady = len({round(gap / 15) for gap in gaps}) <= 2 < len(gaps)
        is_form = names_the_count(heading) or ("date" in self.meanings and not is_steady)
        if not gaps or (is_form and not says_local(other)):
            return None
        why = f"{quoted(heading)} and {quoted(other)} give different times for the same rows"
        if is_steady and self._has_offset(used):
            return Ambiguity("time", (used, column), f"{why}; the first was read, since it names its zone.")
        if is_steady and not zone and self._has_offset(column):
            return None  # the same moments in UTC, beside what can only be taken for the campus's own times
        return Ambiguity("time", (used, column), f"{why}; only one can be the campus's clock.", True)

    def _gaps(self, used: int, column: int, rows: list[list[str]], zone: str) -> list[int]:
        """In minutes, row by row. Nothing unless most of the times differ, or a tenth of them by one amount."""
        pairs = [(self._clock(row, used, zone), self._clock(row, column, zone)) for row in rows]
        pairs = [pair for pair in pairs if NONE not in pair]
        gaps = [(other - own) % MINUTES_A_DAY for own, other in pairs]
        if len({other for _, other in pairs}) == 1 and (len(set(gaps)) > 1 or not pairs[0][1]):
            return []  # a date at midnight, or when the file was made
        if all(other == own - own % 60 for own, other in pairs):
            return []  # an hour worked out from the time
        wide = Counter(gap for gap in gaps if SAME_TIME < gap < MINUTES_A_DAY - SAME_TIME)
        is_shifted = max(wide.values(), default=0) > max(len(gaps) / 10, 2)
        return gaps if is_shifted or 2 * wide.total() > len(gaps) else []

    def _is_time(self, row: list[str], column: int) -> bool:
        """Ten digits are a Unix time, and no serial number, if they fall within a day of the row's date."""
        if not UNIX_TIME.fullmatch(text := row[column]):
            return is_timestamp(text) and not part_of_day(text)
        dates = (
            split_time(row[c]).day for c, meaning in enumerate(self.meanings) if meaning in ("time", "date")
        )
        return any(abs(int(text[:10]) // 86400 - day) < 2 for each in dates for day in read_day(each)[:2])

    def _clock(self, row: list[str], column: int, zone: str) -> int:
        """On the campus's clocks, if both its zone and the time's are known."""
        day, clock, offset, _ = split_time(row[column])
        offset = offset_in(offset_text(self.headers[column])) if offset == NONE else offset
        if not day and "date" in self.meanings:
            day = split_time(row[self.meanings.index("date")]).day
        days = set(read_day(day)[:2]) - {NONE}
        if not zone or not days or NONE in (clock, offset):
            return clock
        ahead = {minutes_ahead(zone, each * MINUTES_A_DAY + clock - offset) for each in days}
        # 3/7 may be in March or in July, which differ by summer time.
        return (clock - offset + ahead.pop()) % MINUTES_A_DAY if len(ahead) == 1 else NONE

    def _has_offset(self, column: int) -> bool:
        in_cells = any(split_time(row[column]).offset != NONE for row in self.rows)
        return in_cells or bool(offset_text(self.headers[column]))

    def capacities(self) -> Iterator[Ambiguity]:
        """Free spaces and percentages are turned into cars by the spaces in all."""
        counted = [c for c, meaning in enumerate(self.meanings) if meaning in ROW_MEASURES]
        if len(counted) != 1 or self.meanings[counted[0]] == "cars" or "capacity" in self.meanings:
            return
        found = {
            c: is_sure for c in self._unused() if (is_sure := self._as_capacity(c, counted[0])) is not None
        }
        sure = [column for column in found if found[column]]
        if len(sure) == 1:
            self.meanings[sure[0]] = "capacity"
        elif found:
            choices = sure or list(found)
            why = (
                f"{quoted(self.headers[choices[0]])} may be the spaces in all, which would change the cars "
                f"worked out from {quoted(self.headers[counted[0]])}. If it is not, ignore it."
            )
            yield Ambiguity("capacity", choices, why, True)

    def _as_capacity(self, column: int, counted: int) -> bool | None:
        """True if it surely is one, False if it may be, and None if not."""
        heading, name = self.headers[column], plain(self.headers[column])
        if not heading or measure_in(heading) or says_flow(heading) or says_occupancy(heading):
            return None
        filled = self._filled(column)
        rows = [row for row in filled if None not in (self._whole(row[counted]), self._whole(row[column]))]
        pairs = [(self._whole(row[counted]) or 0, self._whole(row[column]) or 0) for row in rows]
        is_share = self.meanings[counted].startswith("percent")
        fitting = sum(0 < spaces <= MAX_SPACES and (is_share or count <= spaces) for count, spaces in pairs)
        if not pairs or 2 * len(rows) < len(filled) or fitting < 0.9 * len(pairs):
            return None
        if _SAYS_ALL.search(name):
            return self._is_steady(rows, column, 0)
        is_near = not is_share and any(10 * count >= spaces for count, spaces in pairs)
        return False if is_near and not _LABEL.search(name) and self._is_steady(rows, column, 1) else None

    def _whole(self, text: str) -> int | None:
        try:
            number, suffix = self.numbers.read(text, whole=True)
        except CellError:
            return None
        return None if suffix or number % 1 else int(number)

    def _is_steady(self, rows: list[list[str]], column: int, repeats: int) -> bool:
        """Whether it hardly changes for a lot, in rows of which at least so many repeat a lot."""
        keys = [c for c, meaning in enumerate(self.meanings) if meaning in ("lot", "permit_type", "level")]
        places, sizes = ({tuple(row[c] for c in each) for row in rows} for each in (keys, [*keys, column]))
        return len(sizes) <= len(places) + len(rows) // 10 and len(places) + repeats <= len(rows)

    def _filled(self, column: int) -> list[list[str]]:
        """A column may start or stop partway through a log. One that is filled now and then has no rows."""
        at = [number for number, row in enumerate(self.rows) if row[column]]
        return [self.rows[number] for number in at] if at and 2 * len(at) > at[-1] - at[0] else []

    def _unused(self) -> list[int]:
        return [c for c, meaning in enumerate(self.meanings[:200]) if not meaning and c not in self.ignored]


def _as_written(text: str) -> tuple[int, bool]:
    day, clock, *_ = split_time(text)
    return clock, bool(day)
