"""Ranked choices: a list in one cell, a column for each choice, or a rank under each lot."""

import re
from collections import defaultdict
from functools import cache
from typing import Any, NamedTuple

from allocation.planning.inputs.campus import ANY_LOT, MAX_CHOICES
from allocation.planning.inputs.zone_names import zones_beside_lots
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import name_key, suggestion
from allocation.planning.phrases import counted
from allocation.tables.cells.numbers import is_none
from allocation.tables.cells.ordinals import place_in_cell, place_in_heading
from allocation.tables.detect.guess_choices import lot_in_heading
from allocation.tables.formats.sheet import Cell, cell_text
from allocation.tables.problems import listed, quoted
from allocation.tables.readers.draft import Draft
from allocation.tables.readers.people_in_zones import LotOrZoneLookup
from allocation.tables.readers.table import Row, Table

Choices = tuple[str, ...]
_ANY = re.compile(r"any( other| available)?( lot| zone)?( available)?|anywhere( else)?|no preference")
_NOTHING = re.compile(r"no (\w+ )?choice|not (ranked|interested|applicable|wanted)|-99|0")
# What each fault is, and then what was done and how to put it right. None of these refuses a file.
_FAULTS = {
    "twice": ("the same lot is chosen twice", "Only its better place counts; delete the other."),
    "long": (
        f"there are more than {MAX_CHOICES} choices",
        f"The first {MAX_CHOICES} count; to take any other lot after them, end a list with {quoted(ANY_LOT)}.",
    ),
    "any": (
        f"{quoted(ANY_LOT)} is not the last choice",
        "It was moved to the end, since it covers every other lot; write it last.",
    ),
    "tie": ("two lots have the same rank", "The one further left comes first; give each a rank of its own."),
    "rank": ("a lot's rank is not a number", "That lot was taken as not chosen; write 1, 2, 3 and so on."),
}


class _Read(NamedTuple):
    choices: Choices
    faults: tuple[tuple[str, str], ...] = ()  # a key of _FAULTS or "unknown", and the text at fault


def place_names(draft: Draft) -> dict[str, str]:
    """What a choice may name, by key."""
    return zones_beside_lots(Zones(draft.campus())) | {key: lot.name for key, lot in draft.lots.items()}


def read_choices(table: Table) -> list[Choices]:
    reader, known = _ChoicesReader(table), dict[tuple[Cell, ...], _Read]()
    faults: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    found = []
    for row in table.rows:
        cells = tuple(map(row.cells.__getitem__, reader.columns))
        if plain := reader.plain(cells):
            found.append(plain)
            continue
        if (read := known.get(cells)) is None:
            read = reader.read(row, cells)
            if not reader.has_asked:  # a question counts its rows
                known[cells] = read
        for fault, text in read.faults:
            faults[fault][row.number].append(text)
        found.append(read.choices)
    if unknown := faults.pop("unknown", None):
        reader.report_unknown(unknown)
    for fault, rows in faults.items():
        what, remedy = _FAULTS[fault]
        table.warn(f"{what} in {_examples(rows)}. {remedy}")
    return found


def _examples(rows: dict[int, list[str]]) -> str:
    shown = [
        f"row {number}" + f": {quoted(texts[0])}" * bool(texts[0]) for number, texts in [*rows.items()][:3]
    ]
    return f"{counted(len(rows), 'row')} ({', '.join(shown)}{', …' * (len(rows) > 3)})"


class _ChoicesReader:
    def __init__(self, table: Table) -> None:
        self.table, self.lookup, self.places = table, LotOrZoneLookup(table), place_names(table.draft)
        self.listing = sorted(table.columns("choices"), key=lambda c: place_in_heading(table.headers[c]) or 0)
        self.ranked = [lot_in_heading(table.headers[c], self.places) for c in table.columns("rank_of")]
        self.columns = [*self.listing, *table.columns("rank_of")]
        self.has_asked = False
        self._name = cache(self._name_of)
        self._has_semicolons = any(";" in key for key in self.places)

    def plain(self, cells: tuple[Any, ...]) -> tuple[Any, ...]:
        """Nearly every row is a few different, known lots, and is read at once. Empty for any other."""
        if self.ranked or self._has_semicolons or set(map(type, cells)) != {str}:
            return ()
        names = tuple(map(self._name, ";".join(cells).strip(";").split(";")))
        is_plain = all(names) and len(set(names)) == len(names) <= MAX_CHOICES and ANY_LOT not in names[:-1]
        return names if is_plain else ()

    def read(self, row: Row, cells: tuple[Cell, ...]) -> _Read:
        faults: list[tuple[str, str]] = []
        self.has_asked = False
        parts = [part for cell in cells[: len(self.listing)] if cell != "" for part in self._parts(cell)]
        if self.ranked:
            parts += self._by_rank(cells[len(self.listing) :], faults)
        names = []
        for part in parts:
            if (name := self._name(part)) is None:
                name = self._as_answered(cell_text(part), row, faults)
            if name:
                names.append(name)
        return _Read(self._in_order(names, faults), tuple(faults))

    def _name_of(self, part: str) -> str | None:
        """Empty for no choice, and None for an unknown name."""
        key = name_key(part)
        if name := self.places.get(key) or self.lookup.known(part):
            return name
        return "" if is_none(part) or _NOTHING.fullmatch(key) else ANY_LOT if _ANY.fullmatch(key) else None

    def _parts(self, cell: Cell) -> list[str]:
        text = cell if isinstance(cell, str) else cell_text(cell)
        if None not in map(self._name, parts := text.split(";")) and not self._has_semicolons:
            return parts
        parts = self._split(text, ";")
        for separator in "\n", ",", "|", ">":
            parts = [piece for part in parts for piece in self._split(part, separator)]
        return parts

    def _split(self, text: str, separator: str) -> list[str]:
        """A name may have the separator in it. Other than a semicolon, one must stand beside a known name."""
        pieces, parts = text.split(separator), []
        while pieces:
            lengths = range(min(len(pieces), 5), 1, -1)
            length = next((n for n in lengths if self._name(separator.join(pieces[:n]))), 1)
            parts.append(separator.join(pieces[:length]))
            del pieces[:length]
        return parts if separator == ";" or any(map(self._name, parts)) else [text]

    def _by_rank(self, cells: tuple[Cell, ...], faults: list[tuple[str, str]]) -> list[str]:
        ranks = []
        for lot, cell in zip(self.ranked, cells, strict=True):
            if cell == "" or is_none(cell) or _NOTHING.fullmatch((text := cell_text(cell)).lower()):
                continue
            if rank := place_in_cell(text):
                ranks.append((rank, lot))
            else:
                faults.append(("rank", text))
        if len(dict(ranks)) < len(ranks):
            faults.append(("tie", ""))
        return [lot for _, lot in sorted(ranks, key=lambda pair: pair[0])]

    def _as_answered(self, text: str, row: Row, faults: list[tuple[str, str]]) -> str | None:
        if not self.table.draft.unreliable.isdisjoint(("lots", "zones")):
            return None
        if not self.lookup.asks_about(text):
            faults.append(("unknown", text))
            return None
        self.has_asked = True
        return self.places.get(name_key(self.lookup.as_answered(text, row) or ""))

    def _in_order(self, names: list[str], faults: list[tuple[str, str]]) -> Choices:
        last: Choices = ()
        if ANY_LOT in names and ANY_LOT not in self.places:
            if set(names[names.index(ANY_LOT) :]) != {ANY_LOT}:
                faults.append(("any", ""))
            names, last = [name for name in names if name != ANY_LOT], (ANY_LOT,)
        choices = tuple(dict.fromkeys(names))
        if len(choices) < len(names):
            faults.append(("twice", next(name for name in choices if names.count(name) > 1)))
        if len(choices) + len(last) > MAX_CHOICES:
            faults.append(("long", ""))
        return choices[: MAX_CHOICES - len(last)] + last

    def report_unknown(self, rows: dict[int, list[str]]) -> None:
        """Columns under other headings were ignored by earlier releases, so a fault in them refuses no file."""
        table, names = self.table, list(dict.fromkeys(text for texts in rows.values() for text in texts))
        close = suggestion(names[0], self.places.values())
        said = f"a choice names no lot or zone in {_examples(rows)}."
        said += f" Does {quoted(names[0])} mean {quoted(close)}?" if close else ""
        fix = f"Correct {listed(names, 3)}, or add {'it' if len(names) == 1 else 'them'} to the lots table."
        if own := [column for column in self.listing if table.has_own_heading(column)]:
            table.report(None, own[0], f"{said} {fix}", code="unknown_name")
        else:
            table.warn(f"{said} Those choices were left out, and whoever has no other takes any lot. {fix}")
