"""Whether a column that was given no meaning would change those in use: a second clock, or a capacity.

Only a sheet's first rows are read. Columns that sort the rows into kinds are left to `row_kinds`.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from allocation.planning.inputs.campus import MAX_SPACES, MINUTES_A_DAY
from allocation.planning.names import name_key
from allocation.tables.cells.timestamps import NONE, is_timestamp, part_of_day, split_time
from allocation.tables.counts.columns import ROW_MEASURES, VALUE_MEANINGS
from allocation.tables.counts.headings import measure_in, says_flow, says_occupancy
from allocation.tables.counts.time_columns import names_the_count
from allocation.tables.counts.time_parts import offset_in_heading, says_local
from allocation.tables.detect.ambiguities import Ambiguity, ColumnChoice
from allocation.tables.detect.column_values import ROWS_SAMPLED, mostly
from allocation.tables.detect.meanings import REPEATABLE_MEANINGS, words
from allocation.tables.formats.sheet import Sheet
from allocation.tables.problems import quoted

SAME_TIME = 25  # minutes; clocks that are nearer than this give the same peaks
_OTHER_EVENT = re.compile(
    r"\b(end\w*|until|to|stop|finish\w*|clos\w+|open\w*|sun\w+|next|prev\w*|duration|stay|"
    r"upload\w*|download\w*|export\w*|import\w*|ingest\w*|insert\w*|creat\w*|modif\w*|sent|submi\w+|complet\w+)\b"
)
_SAYS_ALL = re.compile(r"\b(total\w*|max\w*|cap|size|capac\w+|kapazit\w+|gesamt\w*|places|plazas|spots)\b")
_LABEL = re.compile(
    r"\b(\w*id|code|no|nr|num|number|key|ref|zip|post\w*|year|week|month|day|floor|level|height|price|rate|fee|"
    r"sensor|device|version|interval|temp\w*|x|y)\b"
)


def settled(
    sheet: Sheet, header_row: int, guessed: Sequence[str], chosen: Sequence[ColumnChoice] = ()
) -> tuple[tuple[str, ...], tuple[Ambiguity, ...]]:
    """The meanings with the user's choices and any plain capacity, and what is still in doubt."""
    columns = _Columns(sheet, header_row, guessed)
    own = [each for each in chosen if each.table == "counts"]
    said = {each.meaning for each in own if columns.choose(each)}
    doubts = [
        *(() if "time" in said else columns.second_clocks()),
        *(() if "capacity" in said else columns.capacities()),
    ]
    return tuple(columns.meanings), tuple(doubts)


class _Columns:
    def __init__(self, sheet: Sheet, header_row: int, meanings: Sequence[str]) -> None:
        self.headers, self.meanings = sheet.headers(header_row), list(meanings)
        numbers = (number for number, _ in islice(sheet.filled_rows(header_row), ROWS_SAMPLED))
        self.rows = [sheet.texts(number) + [""] * len(self.headers) for number in numbers]
        self.keys = sheet.column_keys(header_row)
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

    def second_clocks(self) -> Iterator[Ambiguity]:
        if "time" not in self.meanings:
            return
        used = self.meanings.index("time")
        if says_local(heading := self.headers[used]):
            return
        for column in self._unused():
            if not (gaps := self._gaps(used, column)):
                continue
            other, name = self.headers[column], " ".join(words(self.headers[column]))
            # Two zones are whole quarters of an hour apart, by an amount that only summer time changes.
            is_steady = len({round(gap / 15) for gap in gaps}) <= 2 < len(gaps)
            is_form = names_the_count(heading) or ("date" in self.meanings and not is_steady)
            if _OTHER_EVENT.search(name) or (is_form and not says_local(other)):
                continue
            if self._has_offset(column) and not self._has_offset(used) and is_steady:
                continue  # the same moments in UTC, beside the campus's own times
            why = f"{quoted(heading)} and {quoted(other)} give different times for the same rows"
            if self._has_offset(used) and is_steady:
                yield Ambiguity(
                    "time", (used, column), f"{why}; the first was read, since it names its zone."
                )
            else:
                yield Ambiguity("time", (used, column), f"{why}; only one can be the campus's clock.", True)
            return

    def _gaps(self, used: int, column: int) -> list[int]:
        """In minutes, row by row. Nothing unless the column holds times, and most of them differ."""
        texts = [row[column] for row in self.rows[:20] if row[column]]
        if not mostly(lambda text: is_timestamp(text) and not part_of_day(text), texts):
            return []
        pairs = [(split_time(row[used]).clock, split_time(row[column]).clock) for row in self.rows]
        pairs = [pair for pair in pairs if NONE not in pair]
        gaps = [(other - own) % MINUTES_A_DAY for own, other in pairs]
        if len({other for _, other in pairs}) == 1 and (len(set(gaps)) > 1 or not pairs[0][1]):
            return []  # a date at midnight, or when the file was made
        # An hour worked out from the time is up to an hour behind it.
        if all(other == own - own % 60 for own, other in pairs):
            return []
        return (
            gaps if 2 * sum(SAME_TIME < gap < MINUTES_A_DAY - SAME_TIME for gap in gaps) > len(gaps) else []
        )

    def _has_offset(self, column: int) -> bool:
        in_cells = any(split_time(row[column]).offset != NONE for row in self.rows[:20])
        return in_cells or offset_in_heading(self.headers[column]) != NONE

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
        heading, name = self.headers[column], " ".join(words(self.headers[column]))
        if not heading or measure_in(heading) or says_flow(heading) or says_occupancy(heading):
            return None
        rows = [
            row for row in self.rows if all(row[c].isdecimal() and len(row[c]) < 8 for c in (column, counted))
        ]
        pairs = [(int(row[counted]), int(row[column])) for row in rows]
        is_share = self.meanings[counted].startswith("percent")
        fitting = sum(0 < spaces <= MAX_SPACES and (is_share or count <= spaces) for count, spaces in pairs)
        if not pairs or 2 * len(rows) < len(self.rows) or fitting < 0.9 * len(pairs):
            return None
        keys = [c for c, meaning in enumerate(self.meanings) if meaning in ("lot", "permit_type", "level")]
        places, sizes = ({tuple(row[c] for c in each) for row in rows} for each in (keys, [*keys, column]))
        is_steady = len(sizes) <= len(places) + len(rows) // 10
        if _SAYS_ALL.search(name):
            return is_steady
        may_be = is_steady and not is_share and not _LABEL.search(name) and len(places) < len(rows)
        return False if may_be and any(10 * count >= spaces for count, spaces in pairs) else None

    def _unused(self) -> list[int]:
        return [c for c, meaning in enumerate(self.meanings[:200]) if not meaning and c not in self.ignored]
