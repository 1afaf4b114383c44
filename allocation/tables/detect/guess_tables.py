"""Which table each sheet holds: the one whose columns and name explain it best."""

from collections.abc import Sequence
from copy import deepcopy
from functools import partial
from typing import NamedTuple

from allocation.planning.inputs.campus import Campus
from allocation.planning.names import name_key
from allocation.tables.counts import recognise
from allocation.tables.detect.ambiguities import Ambiguity, Chosen
from allocation.tables.detect.column_values import KnownNames
from allocation.tables.detect.guess_columns import Guess, guess_columns, guess_header_row
from allocation.tables.detect.guess_people import is_timetable
from allocation.tables.detect.known_names import known_at_first, learn_names, texts_under
from allocation.tables.detect.meanings import (
    DECLARED,
    NAME_MEANINGS,
    TABLE_LABELS,
    TYPE_MEANINGS,
    as_table_name,
    plain,
    type_in_heading,
    words,
)
from allocation.tables.detect.sheet_names import (
    BY_CONTENT,
    EXPECTED,
    GOES_ON,
    NAMED,
    NAMES_ISSUED,
    chosen_header,
    is_called,
    is_stale,
    worth_of_name,
    year_of,
)
from allocation.tables.detect.table_fit import holds_issued, holds_periods, places_across, table_fit
from allocation.tables.formats.sheet import Sheet

SCORED = ("permit_types", "lots", "buildings", "distances", "people")  # each helps to recognise the next
FAIR = 0.6  # of the best fit, from which another table is a fair candidate
# The columns that a sheet must share with the one that it continues.
_SHAPING = {"permit_types", "spaces", "building", "permit_type", "headcount", *TYPE_MEANINGS}
_SETTINGS = {field.column for field in DECLARED["campus"]}


class Survey(NamedTuple):
    tables: dict[Sheet, str]
    ambiguities: dict[Sheet, Ambiguity]
    known: KnownNames


def survey(sheets: Sequence[Sheet], base: Campus, chosen: Chosen) -> Survey:
    surveyor = _Surveyor([sheet for sheet in sheets if next(sheet.filled_rows(), None)], base, chosen)
    surveyor.run()
    return Survey(surveyor.tables, surveyor.ambiguities, surveyor.known)


def table_of_places(sheet: Sheet, base: Campus) -> tuple[str | None, tuple[Ambiguity, ...]]:
    """Of a map's layer, which can only hold lots or buildings, and may have no column but a name."""
    surveyor = _Surveyor([sheet], base, Chosen())
    fits = {t: max(surveyor.fit(sheet, t), surveyor.named[sheet].get(t, 0)) for t in ("lots", "buildings")}
    table, rival = sorted(fits, key=lambda each: -fits[each])
    if fits[table] <= 0:
        return None, ()
    return table, (_rather_than(table, rival),) * (fits[rival] >= FAIR * fits[table])


def _rather_than(table: str, rival: str) -> Ambiguity:
    labels = TABLE_LABELS[table].lower(), TABLE_LABELS[rival].lower()
    why = "it was read as {} rather than {}, which its name and columns suit a little less.".format(*labels)
    return Ambiguity("", (table, rival), why)


class _Surveyor:
    def __init__(self, sheets: Sequence[Sheet], base: Campus, chosen: Chosen) -> None:
        self.sheets, self.chosen = sheets, chosen
        self.named = {sheet: worth_of_name(sheet, sheets, chosen.expected) for sheet in sheets}
        self.known = known_at_first(base, self.named, chosen.time_zone)
        self.tables: dict[Sheet, str] = {}
        self.ambiguities: dict[Sheet, Ambiguity] = {}

    @property
    def free(self) -> list[Sheet]:
        return [sheet for sheet in self.sheets if sheet not in self.tables]

    def run(self) -> None:
        said = {
            sheet: table
            for name, table in self.chosen.sheets
            for sheet in self.sheets
            if is_called(sheet, name)
        }
        self.tables = {sheet: table for sheet in self.sheets if (table := self._exact_table(sheet))}
        self.tables |= {sheet: "timetable" for sheet in self.sheets if self._holds_a_timetable(sheet)} | said
        # Before the others, since counts also name lots and may give their spaces.
        if self.free:
            so_far = deepcopy(self.known)
            for sheet in sorted(self.tables, key=lambda sheet: self.tables[sheet] != "permit_types"):
                self._learn(so_far, sheet)
            self._find_counts_and_issued(so_far)
        for table in SCORED:
            self._find(table)
            for sheet in self._holding(table):
                self._learn(self.known, sheet)
            if table == "permit_types":
                self._find_periods()
        for sheet in (sheet for sheet in self.free if not sheet.hidden):
            table = next((table for table, worth in self.named[sheet].items() if worth >= NAMED), "")
            if table and not self._holding(table):
                self.tables[sheet] = table  # so that its unknown headings are reported
            elif "detour_factor" in self._guess(sheet, "campus").meanings and not self._holding("campus"):
                self.tables[sheet] = "campus"
        self._find_counts_and_issued(self.known)  # again, now that every lot and permit type is known
        for sheet in self._holding("campus"):
            self._learn(self.known, sheet)

    def _learn(self, known: KnownNames, sheet: Sheet) -> None:
        if (table := self.tables[sheet]) in ("permit_types", "lots", "buildings", "people", "campus"):
            learn_names(known, sheet, table, self._guess(sheet, table, known))

    def _holding(self, table: str) -> list[Sheet]:
        return [sheet for sheet in self.sheets if self.tables.get(sheet) == table]

    def _guess(self, sheet: Sheet, table: str, known: KnownNames | None = None) -> Guess:
        known = known or self.known
        row = chosen_header(sheet, self.chosen)
        row = guess_header_row(sheet, table, known) if row is None else row
        return guess_columns(sheet, table, row, known, self.chosen.columns)

    def _exact_table(self, sheet: Sheet) -> str | None:
        table = as_table_name(sheet.name)
        if table == "campus":  # also a natural name for a list of lots
            return table if set(self._guess(sheet, table).meanings) & _SETTINGS else None
        if table in SCORED:
            return table
        return self.chosen.expected if EXPECTED in self.named[sheet].values() else None

    def _find(self, table: str) -> None:
        """The sheet that fits best, and then any that continue it."""
        fits = {sheet: self.fit(sheet, table) for sheet in self.free if not sheet.hidden}
        for sheet in sorted(fits, key=lambda each: (is_stale(each), -year_of(each), -round(fits[each], 1))):
            if fits[sheet] <= 0:
                continue
            others = {other: self.fit(sheet, other) for other in SCORED if other != table}
            rival = max(others, key=others.__getitem__)
            if self._holding(table):
                if fits[sheet] >= others[rival]:
                    self._continue(table, sheet)
            elif fits[sheet] >= others[rival] or (
                self._holding(rival) and rival in SCORED[: SCORED.index(table)]
            ):
                self.tables[sheet] = table
                if others[rival] >= FAIR * fits[sheet] and not self._holding(rival):
                    self.ambiguities[sheet] = _rather_than(table, rival)

    def _continue(self, table: str, sheet: Sheet) -> None:
        """A sheet with the same columns and new names is more of the table. One with the same names is a copy."""
        guess, earlier = self._guess(sheet, table), [(s, self._guess(s, table)) for s in self._holding(table)]
        first, first_guess = earlier[0]
        names = _names_in(sheet, guess)
        repeated = names & set().union(*(_names_in(*each) for each in earlier))
        is_exact = as_table_name(first.name) == table
        if _SHAPING & set(guess.meanings) != _SHAPING & set(first_guess.meanings):
            return
        if 2 * len(repeated) >= len(names):
            if names and not is_exact:
                why = f"skipped; it lists the same names as {first.label}, which was read in its place."
                self.ambiguities[sheet] = Ambiguity("", ("", table), why)
            return
        name = NAME_MEANINGS.get(table)
        if name and not guess.taken[guess.meanings.index(name)].strength:
            return  # its first column may name anything
        across = places_across(sheet.headers(guess.header_row), guess)
        if across and not any(map(self.known.is_place, across)):
            return  # a report about walks
        more = f"more {TABLE_LABELS[table].lower()}"
        if is_stale(sheet) and not is_stale(first):
            self.ambiguities[sheet] = Ambiguity(
                "", ("", table), f"skipped; it might hold {more}, but its name says that it is not current."
            )
        elif is_exact and not (
            GOES_ON.search(plain(sheet.name)) or type_in_heading(sheet.name, self.known.types)
        ):
            self.ambiguities[sheet] = Ambiguity(
                "", ("", table), f"skipped; it might hold {more}, beside {first.label}."
            )
        else:
            self.tables[sheet] = table
            why = f"it was read as {more}, since it has the columns of {first.label} and other names."
            self.ambiguities[sheet] = Ambiguity("", (table, ""), why)

    def fit(self, sheet: Sheet, table: str) -> float:
        named = self.named[sheet].get(table, 0.0)
        return table_fit(sheet, table, self._guess(sheet, table), self.known, named, len(self.sheets) == 1)

    def _holds_a_timetable(self, sheet: Sheet) -> bool:
        name = as_table_name(sheet.name)
        if name in SCORED or (sheet.hidden and name != "timetable"):
            return False
        return is_timetable(sheet, partial(self._guess, sheet))

    def _find_periods(self) -> None:
        named = [sheet for sheet in self.free if words(sheet.name) == ["periods"]]
        others = (
            sheet
            for sheet in self.free
            if not sheet.hidden and (len(self.sheets) == 1 or {"period", "periods"} & set(words(sheet.name)))
        )
        for sheet in named or list(others):
            if holds_periods(sheet, self._guess(sheet, "periods"), self.known, is_named=bool(named)):
                self.tables[sheet] = "periods"

    def _find_counts_and_issued(self, known: KnownNames) -> None:
        """Any number of sheets may hold them. Permits out look just like spaces, so only a name tells them."""
        for sheet in self.free:
            name = plain(sheet.name)
            if sheet.hidden and name not in BY_CONTENT:
                continue
            is_other = any(worth == NAMED and table != "lots" for table, worth in self.named[sheet].items())
            may_be_counts = not is_other or recognise.is_named_as_counts(sheet)
            if NAMES_ISSUED.search(name):
                if holds_issued(sheet, self._guess(sheet, "issued", known)):
                    self.tables[sheet] = "issued"
            elif may_be_counts and recognise.holds_counts(sheet, known, is_alone=len(self.sheets) == 1):
                self.tables[sheet] = "counts"


def _names_in(sheet: Sheet, guess: Guess) -> set[str]:
    """A matrix of distances goes by the first place across it too, since it may be cut either way."""
    across = "".join(places_across(sheet.headers(guess.header_row), guess)[:1])
    meaning = next((each for each in ("id", "building", "lot", "permit_type") if each in guess.meanings), "")
    return {name_key(name + across) for name in texts_under(sheet, guess, meaning, len(sheet.rows))}
