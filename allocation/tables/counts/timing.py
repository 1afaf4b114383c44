"""When each reading of a sheet was taken, in minutes since 1970 on the campus's own clocks."""

import re
from datetime import date
from itertools import groupby, pairwise

import numpy as np

from allocation.counts.readings import FIRST_REAL_DATE, UNDATED_MONDAY, day_number
from allocation.planning.inputs.campus import MINUTES_A_DAY
from allocation.tables.cells.time_zones import initials, is_name_for, minutes_ahead, zone_names
from allocation.tables.cells.timestamps import (
    LAST_YEAR,
    NONE,
    WEEKDAYS,
    Day,
    Timestamp,
    day_text,
    is_timestamp,
    part_of_day,
    read_day,
    split_timestamp,
)
from allocation.tables.counts.cells import Array, Cells, Source
from allocation.tables.counts.columns import heading_timestamps
from allocation.tables.counts.headings import is_only_measure, without_measure
from allocation.tables.counts.hours import DAWN, NOON, Hours, Time, Written, how_written
from allocation.tables.counts.time_parts import offset_in, offset_text, says_local, zone_named
from allocation.tables.counts.titles import day_in, week_in
from allocation.tables.detect.column_values import samples
from allocation.tables.problems import TableError, quoted
from allocation.tables.questions import Asking, Question

STRAY_SHARE = 0.1  # of a file's days, which may contradict the rest and be taken for mistakes
MOST_ZONES = 40
LONGEST_GAP = 200  # days; a longer step against the order of the dates is over New Year


class Timing:
    def __init__(self, source: Source, cells: Cells, asking: Asking, zone: str) -> None:
        self.source, self.cells, self.asking, self.zone = source, cells, asking, zone
        self.notes: dict[str, None] = {}  # in order, and each once
        self.across = self._across()
        if cells.has_parts_of_day or any(
            part_of_day(without_measure(text)) for text in self._time_headings()
        ):
            self.notes["counts marked AM or morning were put at 10:00, and PM or afternoon at 14:00."] = None
        self.row_days = self._row_days()
        self.row_clocks = self._before_noon(self._row_clocks(), cells["may_be_morning"])
        for timestamp in self.across.values():
            cells.days.setdefault(timestamp.day, len(cells.days))
        self.day_numbers = self._day_numbers()
        self.zones = self._zones()
        if source.as_clock:
            texts = samples(source.sheet, source.layout.header_row, source.column("time") or 0)
            for text in [text for text in texts if re.fullmatch(r"\d+[.,]([1-9]|[27]5)", text)][:1]:
                self.notes[f"a time like {text} was read as {source.as_clock(text)}."] = None
        self._of_rows: Array | None = None

    def minutes(self, column: int) -> Array:
        """For each row; NONE where it cannot be told."""
        if timestamp := self.across.get(column):
            return self._minutes(timestamp)
        if self._of_rows is None:
            self._of_rows = self._minutes(Timestamp(""))
        return self._of_rows

    def _minutes(self, heading: Timestamp) -> Array:
        codes, clocks, offsets = self.row_days, self.row_clocks.astype(np.int64), self.cells["offset"]
        days = self.day_numbers[np.full_like(codes, self.cells.days[heading.day]) if heading.day else codes]
        if heading.clock != NONE:
            clocks, offsets = np.full_like(clocks, heading.clock), np.full_like(offsets, heading.offset)
        elif (clocks == NONE).all():
            self.notes["counts with no time of day were put at noon."] = None
            return np.where(days == NONE, NONE, days * MINUTES_A_DAY + NOON)
        elif self.source.column("time") is None or self.source.column("date") is None:
            clocks[clocks == NONE] = 0  # Excel writes midnight as the date alone
        minutes = (days + self.cells.arrays.get("days_later", 0)) * MINUTES_A_DAY + clocks
        is_sound = (days != NONE) & (clocks != NONE)
        offsets = self._with_zones(offsets, minutes, is_sound)
        if (zoned := is_sound & (offsets != NONE)).any():
            minutes[zoned] = self._on_campus_clocks(minutes[zoned], offsets[zoned])
        return np.where(is_sound, minutes, NONE)

    def _zones(self) -> list[tuple[str, Array]]:
        """Each offset or zone that is given beside the times, with its rows. The nearest statement comes first."""
        source, cells, column = self.source, self.cells, self.source.column("time_zone")
        found = []
        if column is not None:
            if not 0 < len(cells.values.get(column, ())) <= MOST_ZONES:
                message = "this column has too many values to be time zones; ignore it."
                raise TableError([source.problem(message, None, column, code="not_a_time_zone")])
            found = [
                (text, cells.codes(column) == code) for text, code in cells.values[column].items() if text
            ]
        found += [(text, np.ones(len(cells["row"]), bool)) for text in [_stated_zone(source)] if text]
        return [
            (self._zone_meant(text), rows) for text, rows in found if (cells["offset"][rows] == NONE).any()
        ]

    def _zone_meant(self, text: str) -> str:
        """A name such as PST is taken for the campus's clocks only if they go by it."""
        if offset_in(text) != NONE or (text in zone_names() and zone_named(text) != text):
            return text
        if not (own := self._campus_zone()) and self.source.column("time_zone") is not None:
            self.notes[f"times in {quoted(text)} were left so, as the campus has no time zone."] = None
        if not own or says_local(text) or is_name_for(zone_named(text) or text, own):
            return own
        why = f"its times are in {quoted(text)}, and the campus's clocks are those of {own}"
        question = Question(
            f"zone {initials(named) if (named := zone_named(text)) else text}".lower(),
            f"In {self.source.sheet.label}, which time zone is {quoted(text)}?",
            "zone",
            help=f"To leave the times as they are, choose {own}.",
        )
        refusal = self.source.problem(f"{why}; write the zone like America/Denver.", code="not_a_time_zone")
        return self.source.ask(self.asking, question, refusal, lasts=True)

    def _with_zones(self, offsets: Array, minutes: Array, is_sound: Array) -> Array:
        offsets, lacks = offsets.copy(), (offsets == NONE) & is_sound
        for zone, of_zone in self.zones:
            rows, lacks = lacks & of_zone, lacks & ~of_zone
            if offset_in(zone) != NONE:
                offsets[rows] = offset_in(zone)
            elif zone and zone != self.zone:
                hours, index = np.unique(minutes[rows] // 60, return_inverse=True)
                ahead = [minutes_ahead(zone, 60 * hour, is_utc=False) for hour in hours.tolist()]
                offsets[rows] = np.array(ahead, int)[index]
        return offsets

    def _campus_zone(self) -> str:
        hint = "Times in UTC or with an offset are moved to its clocks, summer time included."
        self.zone = self.asking.ask(
            Question("zone", "Which time zone is the campus in?", "zone", help=hint, answer=self.zone)
        )
        return self.zone

    def _on_campus_clocks(self, minutes: Array, offsets: Array) -> Array:
        if not (name := self._campus_zone()):
            if not offsets.all():
                self.notes[
                    "its times are in UTC, and were left so because the campus has no time zone. "
                    'Choose one in the preview, or give it in a "time_zone" column of the campus table.'
                ] = None
            return minutes
        # Clocks only ever change on a quarter of an hour.
        quarters, index = np.unique((minutes - offsets) // 15, return_inverse=True)
        ahead = np.array([minutes_ahead(name, 15 * quarter) for quarter in quarters.tolist()], np.int64)
        self.notes[f"its times were moved to the clocks of {name}."] = None
        return minutes - offsets + ahead[index]

    def _across(self) -> dict[int, Timestamp]:
        source = self.source
        found = heading_timestamps(source.sheet, source.layout.header_row, source.meanings)
        for column, meaning in enumerate(source.meanings):
            if meaning == "count_at" and not found[column]:
                message = "this heading is not a day or a time; write it like Mon 8am or 2027-03-01 14:00."
                self.asking.problems.append(
                    source.problem(message, source.layout.header_row, column, code="not_a_time")
                )
        across = {column: timestamp for column, timestamp in enumerate(found) if timestamp}
        above = [text for text in source.sheet.texts(source.layout.header_row - 1) if text]
        is_title = len(above) == 1 or sum(map(is_timestamp, above)) == is_timestamp("".join(above[:1])) == 1
        if is_title and (self.cells.blocks or self.cells["day"].any()):
            # A title's day serves only until the rows name another.
            title = split_timestamp(above[0]).day
            across = {c: m._replace(day="") if m.day == title else m for c, m in across.items()}
        across = self._in_the_afternoon(across)
        clocks = self._before_noon(
            np.array([m.clock for m in across.values()]),
            np.array([m.may_be_morning for m in across.values()]),
        )
        timed = zip(across.items(), clocks.tolist(), strict=True)
        return _in_later_weeks({column: Timestamp(m.day, clock, m.offset) for (column, m), clock in timed})

    def _before_noon(self, clocks: Array, may_be_morning: Array) -> Array:
        """11-12am starts at 11:00, unless the sheet has that hour already or its other times are nearer 23:00."""
        if not may_be_morning.any():
            return clocks
        late = clocks[may_be_morning].max()
        others = np.unique(clocks[~may_be_morning & (clocks != NONE)])
        from_morning = abs(others - (late - NOON))
        if len(others) and not 0 < from_morning.min() <= abs(NOON - from_morning).min():
            return clocks
        self.notes[
            'a range such as "11-12am" was taken to end at noon; for the night, write "11pm-12am".'
        ] = None
        return np.where(may_be_morning, clocks - NOON, clocks)

    def _time_headings(self) -> list[str]:
        """Of the columns of a survey, in both rows of its header."""
        rows = self.source.headers, self.source.sheet.texts(self.source.layout.header_row - 1)
        return [
            text
            for row in rows
            for text, meaning in zip(row, self.source.meanings, strict=False)
            if meaning == "count_at"
        ]

    def _in_the_afternoon(self, across: dict[int, Timestamp]) -> dict[int, Timestamp]:
        headers, result = self.source.headers, dict(across)
        above = self.source.sheet.texts(self.source.layout.header_row - 1) + [""] * len(headers)
        times, text = {}, ""
        for column, timestamp in across.items():
            text = (above[column] or text) if is_only_measure(headers[column]) else headers[column]
            if timestamp.clock != NONE:
                times[column] = Time(timestamp.clock, how_written(without_measure(text)))
        hours = Hours(times.values())
        for _, of_day in groupby(times, lambda column: across[column].day):
            columns = list(of_day)
            for column, clock in zip(
                columns, hours.across(tuple(map(times.__getitem__, columns))), strict=True
            ):
                if clock > across[column].clock and (across[column].clock < 60 or not self.notes):
                    self._note_moved(across[column].clock, quoted(headers[column]))
                result[column] = across[column]._replace(clock=clock)
        return result

    def _note_moved(self, written: int, example: str) -> None:
        if written < 60:
            self.notes['12am after a morning count was read as noon; for the night, write "midnight".'] = None
        else:
            self.notes[f"{example} and the like were read as afternoon."] = None

    def _row_clocks(self) -> Array:
        """The same for a time column, by the order of each lot's rows in a day."""
        cells, clocks = self.cells, self.cells["clock"]
        timed = np.flatnonzero(clocks != NONE)
        if self.source.column("time") is None or not len(timed):
            return clocks
        codes = clocks[timed] * len(Written) + cells["written"][timed]
        times = {code: Time(*divmod(code, len(Written))) for code in np.unique(codes).tolist()}
        hours = Hours(times.values())
        if not hours.may_move(times.values()):
            return clocks
        if clocks.max() < 7 * 60:
            if any(time.is_early for time in times.values()) and not hours.has_24:
                self.notes[
                    'its times were read as before 7 am; for the afternoon, write them like "2pm".'
                ] = None
            return clocks
        keys = np.array([self.row_days, cells["name"], cells.arrays.get("level", cells["name"])])[:, timed]
        order = np.lexsort(keys)
        starts_round = np.append(True, np.diff(keys[:, order]).any(axis=0))
        is_new = starts_round | np.append(True, np.diff(codes[order]) != 0)
        listed = [times[code] for code in codes[order][is_new].tolist()]
        bounds = [*np.flatnonzero(starts_round[is_new]).tolist(), len(listed)]
        rounds = [tuple(listed[start:end]) for start, end in pairwise(bounds)]
        meant, result = hours.down(set(rounds)), clocks.copy()
        result[timed[order]] = np.array([clock for each in rounds for clock in meant[each]])[
            is_new.cumsum() - 1
        ]
        for hours_written in clocks < 60, (clocks >= 60) & (clocks < DAWN), clocks >= DAWN:
            for at in np.flatnonzero(hours_written & (result > clocks))[:1]:
                self._note_moved(
                    clocks[at], f"{clocks[at] // 60}:{clocks[at] % 60:02} in row {cells['row'][at]}"
                )
        return result

    def _row_days(self) -> Array:
        """A date written once serves for the rows below it."""
        days, blocks = self.cells["day"], self.cells.blocks
        if blocks and not days.any() and self._needs_days():
            codes = [0, *(self.cells.days.setdefault(day, len(self.cells.days)) for day in blocks.values())]
            return np.array(codes)[np.searchsorted(list(blocks), self.cells["row"])]
        if self.source.column("date") is None or days.all():
            return days
        above = np.maximum.accumulate(np.where(days > 0, np.arange(len(days)), 0))
        if (days[above] != days).any():
            self.notes["rows with an empty date took the date above them."] = None
        return days[above]

    def _needs_days(self) -> bool:
        return not all(timestamp.day for timestamp in self.across.values() or [Timestamp("")])

    def _day_numbers(self) -> Array:
        texts = list(self.cells.days)
        if not self.cells["day"].any() and not self.row_days.all() and self._needs_days():
            texts[0] = self._day_of_sheet()
        days = [read_day(text) for text in texts]
        if any(day.lacks_year and day.is_sound for day in days) and (year := self._year(texts, days)):
            way = self._way(texts, [read_day(text, year) for text in texts])
            later = _years_later(days, way)
            days = [read_day(text, year + more) for text, more in zip(texts, later, strict=True)]
            if any(later) and (dated := [day[way] for day in days if day.lacks_year and day[way] != NONE]):
                span = f"{day_text(min(dated))} to {day_text(max(dated))}"
                self.notes[f"its dates have no year, and were read as running from {span}."] = None
        else:
            way = self._way(texts, days)
        numbers = np.array([day[way] for day in days], np.int64)
        is_weekday = np.array([day.is_weekday for day in days])
        return (
            np.where(is_weekday, numbers + self._days_to_the_week(), numbers) if is_weekday.any() else numbers
        )

    def _way(self, texts: list[str], days: list[Day]) -> int:
        """0 for the month first, 1 for the day first."""
        only = [sum(day[way] != NONE and day[1 - way] == NONE for day in days) for way in (0, 1)]
        either = [at for at, day in enumerate(days) if NONE != day.month_first != day.day_first != NONE]
        if (any(only) or not either) and min(only) <= STRAY_SHARE * max(only):
            return int(only[1] > only[0])
        at = either[0] if either else next(at for at, day in enumerate(days) if day[0] != day[1])
        example = quoted(texts[at])
        ways = [f": {day_text(number)}" if number != NONE else "" for number in days[at][:2]]
        question = Question(
            "order",
            f"In {self.source.sheet.label}, how is a date like {example} meant?",
            choices=[("month", f"Month first{ways[0]}"), ("day", f"Day first{ways[1]}")],
        )
        refusal = self.source.problem(
            f"a date like {example} could have the day or the month first, and the other rows do not settle it; "
            "write the dates like 2027-03-01, or with the month's name.",
            code="ambiguous_date",
        )
        return int(self.source.ask(self.asking, question, refusal, lasts=True) == "day")

    def _year(self, texts: list[str], days: list[Day]) -> int | None:
        example = quoted(next(text for text, day in zip(texts, days, strict=True) if day.lacks_year))
        if sum(day.lacks_year for day in days) < STRAY_SHARE * len(days):
            return 1  # no such year, so that these few are unreadable
        years = set(map(int, re.findall(r"(?<!\d)20\d\d(?!\d)", " ".join(self.source.titles))))
        later = _years_later(days, min((0, 1), key=lambda way: sum(day[way] == NONE for day in days)))
        # A title names the year in which the counts start, and perhaps the next.
        is_named = years and max(years) - min(years) <= any(later)
        question = Question(
            "year",
            f"In {self.source.sheet.label}, which year is {example} in?",
            choices=[(str(year),) * 2 for year in range(min(date.today().year + 1, LAST_YEAR), 1999, -1)],
            answer=str(min(years) - min(later)) if is_named else "",
        )
        refusal = self.source.problem(
            f"{example} has no year; add it to the dates, or in a title above them.", code="missing_year"
        )
        return int(self.source.ask(self.asking, question, refusal) or 0) or None

    def _day_of_sheet(self) -> str:
        """For a sheet with times alone."""
        titles = self.source.titles
        # Where each block has a title, the first one's is the nearest above the header.
        nearest = (day_in([title]) for title in titles[-3::-1] if self.row_days.any())
        if day := next(filter(None, nearest), "") or day_in(titles):
            return day
        question = Question("day", f"On which day was {self.source.sheet.label} counted?", "date")
        refusal = self.source.problem(
            'it does not say on which day it was counted; add a "date" column.', code="missing_day"
        )
        return self.source.ask(self.asking, question, refusal) or WEEKDAYS[0]

    def _days_to_the_week(self) -> int:
        named = week_in(self.source.titles)
        if_empty = "Left empty, it is kept as a week with no dates, in place of any earlier such week."
        question = Question(
            "week",
            f"In which week was {self.source.sheet.label} counted? (optional)",
            "date",
            help=f"Any day of it. {'This one is from its title.' if named else if_empty}",
            answer=named.isoformat() if named else "",
        )
        if (
            not (answer := self.source.ask(self.asking, question))
            or (day := date.fromisoformat(answer)) < FIRST_REAL_DATE
        ):
            return 0
        return day_number(day) - day.weekday() - day_number(UNDATED_MONDAY)


def _stated_zone(source: Source) -> str:
    """For a whole sheet: in its first time, the heading of the time or the date, or a title about its times."""
    columns = [column for column in map(source.column, ("time", "date")) if column is not None]
    cells = [text for c in columns for text in samples(source.sheet, source.layout.header_row, c, 1)]
    titles = [text for text in source.titles[:-2] if re.search(r"(?i)\btime(s|stamps| ?zone)\b", text)]
    for text in [*map(zone_named, cells), *(source.headers[column] for column in columns), *titles]:
        if says_local(text):
            break
        if zone := offset_text(text) or zone_named(text):
            return zone
    return ""


def _in_later_weeks(across: dict[int, Timestamp]) -> dict[int, Timestamp]:
    """A second Monday at 8 is in the second week."""
    seen: dict[Timestamp, int] = {}
    result = {}
    for column, timestamp in across.items():
        week = seen[timestamp] = seen.get(timestamp, 0) + 1
        is_again = week > 1 and read_day(timestamp.day).is_weekday
        result[column] = timestamp._replace(day=f"week {week} {timestamp.day}") if is_again else timestamp
    return result


def _years_later(days: list[Day], way: int) -> list[int]:
    """Than the first date with no year: 1 where they run on into January, and -1 back into December."""
    dated = {at: day[way] for at, day in enumerate(days) if day.lacks_year and day[way] != NONE}
    steps = np.diff(list(dated.values()))
    # A step of over ten months is a short one the other way; one of seven to ten may be either.
    votes = np.sign(steps[abs(steps) <= LONGEST_GAP]).sum() - np.sign(steps[abs(steps) > 305]).sum()
    direction = -1 if votes < 0 else 1
    later, first, furthest, reached = [0] * len(days), np.inf, -np.inf, -np.inf
    for at, day in dated.items():
        day *= direction
        # Once over New Year they stay there, unless another lot's dates start again near the first.
        is_still_over = reached > -np.inf and day < first and (first - day > 31 or day - reached <= 31)
        if is_still_over or day < furthest - LONGEST_GAP:
            later[at], reached = direction, max(reached, day)
        else:
            first, furthest = min(first, day), max(furthest, day)
    return later
