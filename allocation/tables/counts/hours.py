"""Which half of the day an hour is in, where it does not say or says 12am for noon. A day's other times tell."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

from allocation.planning.inputs.campus import MINUTES_A_DAY

DAWN, NOON = 6 * 60, 12 * 60
LONGEST_STEP = 4 * 60  # after a longer wait, a row may as well be one that was added later

_BARE = re.compile(r"(.*[ a-z_-])?[1-9]\d?([:.]\d\d)?( ?[-–] ?[\d:.]+)?")
_HALF = re.compile(r"\d ?[ap]\.? ?m?\b|\b[ap]\.?m\b|noon|midday|morning")


class Written(IntEnum):
    FIXED = 0  # "midnight", or a stamp
    WITH_HALF = 1  # 4pm
    BARE = 2  # 4 or 4:00
    PADDED = 3  # 04:00, which is also what a time cell makes of 4:00


class Time(NamedTuple):
    clock: int
    written: int

    @property
    def is_early(self) -> bool:
        return self.written == Written.BARE and 60 <= self.clock < DAWN


Round = tuple[Time, ...]  # one day's times, as they are listed


def how_written(text: str) -> Written:
    text = text.lower().strip()
    if "midnight" in text:
        return Written.FIXED
    if _HALF.search(text):
        return Written.WITH_HALF
    return Written.BARE if _BARE.fullmatch(text) and not re.search(r"\b0\d:", text) else Written.PADDED


class Hours:
    def __init__(self, times: Collection[Time]) -> None:
        """`times` are all that the sheet has."""
        self.says_half = any(time.written == Written.WITH_HALF for time in times)
        self.has_24 = any(
            time.written != Written.WITH_HALF and not 60 <= time.clock < 13 * 60 for time in times
        )

    def may_move(self, times: Collection[Time]) -> bool:
        """False for most logs, whose rows are too many to go through. One that counts at night means midnight."""
        if any(t.written == Written.BARE for t in times) and (self.says_half or not self.has_24):
            return True
        if any(t.written == Written.PADDED for t in times) and not self.has_24:
            return True
        return any(t.written and t.clock < 60 for t in times) and not any(60 <= t.clock < DAWN for t in times)

    def across(self, times: Round) -> list[int]:
        """For headings, which go forward in time."""
        return _within_the_day(times, self._in_order(times) or self._following(times, starts_late=True))

    def down(self, rounds: Collection[Round]) -> dict[Round, list[int]]:
        """For rows, which may go forward, backward or in no order."""

        def read(step: int) -> dict[Round, list[int]]:
            return {times: self._in_order(times[::step])[::step] for times in rounds}

        def misfit(found: dict[Round, list[int]]) -> tuple[int, int, int]:
            ordered = list(filter(None, found.values()))
            return -len(ordered), sum(max(each) - min(each) for each in ordered), sum(map(sum, ordered))

        result, meant = {}, defaultdict[Time, set[int]](set)
        for times, clocks in min(read(1), read(-1), key=misfit).items():
            clocks = clocks or [t.clock + NOON * (t.is_early and not self.has_24) for t in times]
            result[times] = _within_the_day(times, clocks)
            for time, clock in zip(times, result[times], strict=True) if len(times) > 1 else ():
                meant[time].add(clock)
        # A lot that was counted once follows the others.
        return result | {
            times: [*meant[times[0]]] for times in rounds if len(times) == len(meant[times[0]]) == 1
        }

    def _in_order(self, times: Round) -> list[int]:
        """Nothing, if no likely reading goes forward."""
        late = self._following(times, starts_late=True)
        if _goes_forward(times, late):
            return late
        # 5, 9, 1 starts in the morning, but 2, 4, 8, 12 has only been sorted.
        clocks = self._following(times, starts_late=False)
        is_shown = clocks[-1] >= 13 * 60 or any(time.written == Written.WITH_HALF for time in times)
        return clocks if is_shown and _goes_forward(times, clocks) else []

    def _following(self, times: Round, starts_late: bool) -> list[int]:
        """In 8, 10, 12, 2 the last is 2 pm, as it is in 10am, 12, 1pm, 2; but not on a 24-hour clock."""
        clocks: list[int] = []
        for time in times:
            clock, previous = time.clock, clocks[-1] if clocks else -1
            if clock < 60:
                is_before_more = len(clocks) + 1 < len(times) and times[len(clocks) + 1].clock > NOON + clock
                may_be_noon = time.written == Written.WITH_HALF or (time.written and is_before_more)
                clock += NOON * bool(may_be_noon and DAWN <= previous < NOON)
            elif not clocks:
                clock += NOON * (starts_late and time.is_early and not self.has_24)
            elif clock < previous and self.says_half:
                clock = previous + (clock - previous) % NOON if time.written == Written.BARE else clock
            elif clock < min(previous, NOON) and not self.has_24 and time.written != Written.FIXED:
                clock += NOON
            clocks.append(clock)
        return clocks


def _within_the_day(times: Round, clocks: Sequence[int]) -> list[int]:
    """A time that was moved past midnight keeps its date. One written as 24:00 still ends the day."""
    return [
        clock if clock == t.clock else clock % MINUTES_A_DAY for t, clock in zip(times, clocks, strict=True)
    ]


def _goes_forward(times: Round, clocks: Sequence[int]) -> bool:
    for time, (previous, clock) in zip(times[1:], pairwise(clocks), strict=True):
        if clock <= previous:
            return False
        is_soon = clock - previous <= LONGEST_STEP
        if clock == time.clock:
            continue
        if clock >= MINUTES_A_DAY and not is_soon:
            return False
        if time.clock >= DAWN and not (previous >= NOON and (is_soon or time.clock < clocks[0])):
            return False
    return True
