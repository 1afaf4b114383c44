"""Which lot and permit type each name in the counts means, and how many spaces its readings are out of."""

from collections import defaultdict
from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from allocation.counts.places import Layout, spaces_of
from allocation.planning.inputs.campus import MAX_LOTS, MAX_SPACES, Campus, Lot, Section
from allocation.planning.names import MAX_NAME_LENGTH, name_key, suggestion
from allocation.planning.phrases import counted
from allocation.tables.cells.numbers import is_none
from allocation.tables.cleaning.unknown import ADD, LEAVE, MOST_ASKED, ask_name
from allocation.tables.counts.cells import Source
from allocation.tables.counts.headings import core_of, may_be_one, without_measure
from allocation.tables.counts.whole_zones import WholeZones
from allocation.tables.detect.meanings import type_in_heading
from allocation.tables.problems import listed, quoted
from allocation.tables.questions import NAMED, Asking, Question
from allocation.tables.readers.rows import is_total

Name = tuple[str, str]  # a lot and a permit type
WHOLE_LOT, MOST_FREE = "whole", "most"
OTHER_SPACES = "other-spaces"  # the question that answers many others
RARE_SHARE, MOST_RARE = 0.001, 5  # a name in so few of a sheet's readings is dirt, not a lot
_EVERYONE = ("all", "total", "any", "everyone")


@dataclass
class Seen:
    """What the sheets hold under one name."""

    source: Source
    row: int  # the first
    readings: int = 0
    capacity: float = 0  # the largest in a capacity column
    most_free: float = 0
    needs_spaces: bool = False
    is_heading: bool = False


def add_seen(seen: dict[Name, Seen], name: Name, more: Seen) -> None:
    each = seen.setdefault(name, replace(more, readings=0))
    each.readings += more.readings
    each.capacity, each.most_free = max(each.capacity, more.capacity), max(each.most_free, more.most_free)
    each.needs_spaces |= more.needs_spaces


class Matching:
    def __init__(self, campus: Campus, asking: Asking) -> None:
        self.campus, self.asking = campus, asking
        self.layout = Layout(campus)
        self.zones, self.sections = WholeZones(self.layout), self.layout.in_lot
        # A zone that was counted as a whole is matched like a lot.
        self.lots = {name_key(lot.name): lot.name for lot in campus.lots} | self.zones.names
        self.by_core = defaultdict(list)
        for lot in campus.lots:
            self.by_core[core_of(lot.name)].append(lot.name)
        self.added: dict[str, str] = {}  # new lots, by key
        self.taken_for: list[str] = []  # the names that were matched unasked
        self.new_spaces: dict[str, int] = {}  # of lots that had none

    def targets(self, seen: dict[Name, Seen]) -> tuple[dict[Name, Name], dict[Name, float]]:
        """What each written name means, unless it is left out, and the spaces of what it means."""
        by_lot: dict[Name, Seen] = {}
        for (lot, _), each in seen.items():
            add_seen(by_lot, (lot, ""), each)
        total = sum(each.readings for each in seen.values())
        lots = {lot: self.lot(lot, each, total) for (lot, _), each in by_lot.items()}
        targets, by_target = dict[Name, Name](), dict[Name, Seen]()
        for (lot, kind), each in seen.items():
            if (found := lots[lot]) and (permit_type := self.permit_type(kind, each)) is not None:
                targets[lot, kind] = found, permit_type
                add_seen(by_target, (found, permit_type), each)
        if taken := self.taken_for:
            more = f"; and likewise for {counted(len(taken) - 3, 'more name')}" * (len(taken) > 3)
            self.asking.warnings.append(f"Counts of {'; those of '.join(taken[:3])}{more}.")
        left = [f"{lot} ({kind})" if kind else lot for lot, kind in seen if (lot, kind) not in targets]
        if left and not self.asking.unanswered:
            self.asking.warnings.append(f"The counts of {listed(left, 20)} were left out.")
        return targets, {target: self.spaces(*target, each) for target, each in by_target.items()}

    def lot(self, written: str, seen: Seen, of_all: int) -> str | None:
        """None to leave its readings out."""
        bare = without_measure(written) if seen.is_heading else written
        for text in written, _unguarded(written), bare:
            if name_key(text) in self.lots:
                return self.lots[name_key(text)]
        if is_total(written):
            return None
        alike = [lot for lot in self.by_core[core_of(bare)] if core_of(bare) and may_be_one(lot, bare)]
        is_rare = seen.readings <= min(MOST_RARE, RARE_SHARE * of_all) and not seen.is_heading
        assumed = NAMED + alike[0] if len(alike) == 1 else LEAVE if is_rare else ""
        answer = self._ask_lot(written, seen, assumed)
        if answer.startswith(NAMED):
            if answer == assumed:
                self.taken_for.append(f"{quoted(written)} were taken for {quoted(alike[0])}")
            return answer.removeprefix(NAMED)
        if answer != ADD:
            return None
        if len(self.campus.lots) + len(self.added) >= MAX_LOTS or len(bare) > MAX_NAME_LENGTH:
            message = f"a campus has room for {MAX_LOTS:,} lots, with names of {MAX_NAME_LENGTH} characters."
            self.asking.problems.append(
                seen.source.problem(
                    message,
                    seen.row,
                    value=written,
                    code="too_long" if len(bare) > MAX_NAME_LENGTH else "too_many_records",
                )
            )
            return None
        return self.added.setdefault(name_key(bare), bare)

    def _ask_lot(self, written: str, seen: Seen, assumed: str) -> str:
        ways = [(ADD, "Add as a new lot"), (LEAVE, "Leave out")]
        names = list(dict.fromkeys(self.lots.values()))
        close = suggestion(written, names) if len(self.asking.questions) <= MOST_ASKED else None
        advice = f"did you mean {quoted(close)}? If not, add it" if close else "add it"
        refusal = seen.source.problem(
            f"there is no lot called {quoted(written)}; {advice} to the lots table, or delete its counts.",
            seen.row,
            code="unknown_name",
        )
        readings = counted(seen.readings, "reading")
        return ask_name(self.asking, "lots", written, names, ways, refusal, assumed=assumed, help=readings)

    def permit_type(self, written: str, seen: Seen) -> str | None:
        """ "" for all of a lot's cars, and None to leave the readings out."""
        names = list(self.campus.type_by_name)
        for text in written, _unguarded(written), without_measure(written):
            if text and (found := type_in_heading(text, names)):
                return found
        if is_none(written) or name_key(written) in _EVERYONE:
            return ""
        ways, close = [(WHOLE_LOT, "All the lot's cars"), (LEAVE, "Leave out")], suggestion(written, names)
        advice = f"did you mean {quoted(close)}?" if close else "add it to the permit_types table."
        refusal = seen.source.problem(
            f"there is no permit type called {quoted(written)}; {advice}", seen.row, code="unknown_name"
        )
        answer = ask_name(self.asking, "permit_types", written, names, ways, refusal)
        return answer.removeprefix(NAMED) if answer.startswith(NAMED) else "" if answer == WHOLE_LOT else None

    def spaces(self, lot: str, permit_type: str, seen: Seen) -> float:
        """For the readings that have no capacity beside them. A type's are those that it may use."""
        if self.zones.is_zone(lot):
            return sum(self.zones.spaces(self.zones.zone(lot), permit_type).values()) or np.nan
        if known := spaces_of(self.layout.sections(lot, permit_type)) or self.layout.spaces(lot):
            return known
        if not permit_type and 0 < seen.capacity <= MAX_SPACES:
            self.new_spaces[lot] = round(seen.capacity)
        if seen.capacity or not seen.needs_spaces:
            return seen.capacity or np.nan
        most, assumed = min(ceil(seen.most_free), MAX_SPACES), ""
        if most > 0:
            choices = [(MOST_FREE, "Take the most free spaces ever counted")]
            label = "For all that you leave empty below"
            if self.asking.ask(Question(OTHER_SPACES, label, choices=choices, group="spaces")):
                assumed = str(most)
        hint = f"At most {most:,} were free." if most > 0 else ""
        question = Question(
            f"spaces:{name_key(lot)}", lot, "whole", help=hint, group="spaces", answer=assumed
        )
        refusal = seen.source.problem(
            f'{quoted(lot)} has no spaces to count from; give them in the lots table, or add a "capacity" column.',
            code="missing_spaces",
        )
        if not (answer := self.asking.ask(question, refusal)):
            return np.nan
        self.new_spaces[lot] = int(answer)
        return int(answer)

    def completed(self) -> Campus:
        """The campus with the lots that were added, and spaces for lots that had none and at most one section."""
        campus = self.campus
        if not self.added and not self.new_spaces:
            return campus
        filled = {lot: spaces for lot, spaces in self.new_spaces.items() if len(self.sections[lot]) < 2}
        sections = [replace(s, spaces=filled.get(s.lot)) if s.spaces is None else s for s in campus.sections]
        sections += [Section(lot, (), spaces) for lot, spaces in filled.items() if not self.sections[lot]]
        distances = np.full((len(campus.buildings), len(campus.lots) + len(self.added)), np.nan)
        if campus.distances.size:
            distances[:, : len(campus.lots)] = campus.distances
        lots = (*campus.lots, *map(Lot, self.added.values()))
        return replace(campus, lots=lots, sections=tuple(sections), distances=distances)


def _unguarded(name: str) -> str:
    """An export puts an apostrophe before a name that Excel would run as a formula."""
    return name.removeprefix("'")
