"""Which table each sheet holds: the one whose columns and name explain it best."""

import re
from collections.abc import Iterable, Sequence
from copy import deepcopy
from functools import partial
from pathlib import PurePath
from typing import NamedTuple

from allocation.planning.inputs.campus import MAX_BUILDINGS, MAX_PERMIT_TYPES, Campus
from allocation.planning.names import name_key
from allocation.tables.cells.numbers import looks_numeric
from allocation.tables.counts import recognise
from allocation.tables.detect.ambiguities import Ambiguity, Chosen
from allocation.tables.detect.column_values import KnownNames, samples
from allocation.tables.detect.guess_columns import Guess, guess_columns, guess_header_row
from allocation.tables.detect.guess_people import Listing, is_timetable, people_listed
from allocation.tables.detect.guess_rates import is_rate_sheet
from allocation.tables.detect.headings import meanings_said
from allocation.tables.detect.meanings import (
    DECLARED,
    LOCATING,
    NAME_MEANINGS,
    TABLE_LABELS,
    TYPE_MEANINGS,
    as_table_name,
    type_in_heading,
    words,
)
from allocation.tables.formats.sheet import Sheet, cell_text

SCORED = ("permit_types", "lots", "buildings", "distances", "people")  # each helps to recognise the next
NAMED, ALSO_NAMED, HINTED, EXPECTED = 3.0, 2.0, 0.6, 10.0
FAIR = 0.6  # of the best fit, from which another table is a fair candidate
# In order: "Building to lot distances" holds distances, and "Permit holders" people.
_NAMES = {
    "distances": r"distances?|walk(s|ing)?|matrix",
    "people": r"people|persons?|applicants?|holders?|employees?|roster",
    "lots": r"lots?|car ?parks?|garages?|parking facilities",
    "buildings": r"buildings?|bldgs?|headcounts?|demand",
    "permit_types": r"permit ?types?|permit (rates|prices|fees)|^permits$|^types$",
}
_HINTS = {
    "lots": r"park(ing|ade|platz|haus)\w*|inventory",
    "buildings": r"footprints?",
    "permit_types": r"rates|fees|prices|tariffs|(rate|fee|price) (schedule|list|sheet)",
}
# What it costs a table to leave unexplained a column that is the key of another.
_KEYS = {
    ("distances", "lot"): 1.5,
    ("distances", "building"): 1.5,
    ("distances", "distance"): 1.5,
    ("people", "id"): 0.75,
    ("lots", "spaces"): 0.75,
}
# The columns that a sheet must share with the one that it continues.
_SHAPING = {"permit_types", "spaces", "building", "permit_type", "headcount", *TYPE_MEANINGS}
_BY_CONTENT = ("issued", "counts")  # a sheet of such a name may have held another table in release 1.0
_NAMES_ISSUED = re.compile(r"\bissued\b|\bpermits (out|sold)\b")
_NOT_CURRENT = re.compile(
    r"\b(old|copy|backup|archived?|draft|proposed|planned|future|former|previous|last|closed|removed|deleted|leavers|"
    r"inactive|test|examples?|samples?|template|scenario|v\d+|cancell?ed|terminated|withdrawn|denied|rejected|"
    r"expired|retired|excluded|ineligible|demolished|not|(19|20)\d\d)\b"
)
_GOES_ON = re.compile(r"\b(more|continued|cont|part|students?|staff|faculty|\d\d?)\b")
_SETTINGS = {field.column for field in DECLARED["campus"]}
_RATE = re.compile(r"0?[.,]\d+|0|1([.,]0+)?|[\d.,]+ ?%")
_AMOUNT = re.compile(r"[$€£¥]|^(?!100$)[1-9](\d\d|\d?[, ]\d{3})")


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


def is_called(sheet: Sheet, name: str) -> bool:
    return name_key(name) in (name_key(sheet.name), name_key(sheet.source) * bool(sheet.delimiter))


def chosen_header(sheet: Sheet, chosen: Chosen) -> int | None:
    return next((row for name, row in chosen.headers if is_called(sheet, name)), None)


class _Surveyor:
    def __init__(self, sheets: Sequence[Sheet], base: Campus, chosen: Chosen) -> None:
        self.sheets, self.chosen = sheets, chosen
        lots, buildings = (
            {name_key(place.name) for place in places} for places in (base.lots, base.buildings)
        )
        self.known = KnownNames(
            list(base.type_by_name), lots, buildings, False, bool(base.periods), lots | buildings
        )
        buildings.update(name_key(each.code) for each in base.buildings if each.code)
        self.known.time_zone = base.time_zone or chosen.time_zone
        self.known.zones = _zone_keys(section.permit_zone for section in base.sections)
        self.named = {sheet: self._named(sheet) for sheet in sheets}
        self.tables: dict[Sheet, str] = {}
        self.ambiguities: dict[Sheet, Ambiguity] = {}
        for sheet in (sheet for sheet in sheets if self.named[sheet].get("distances") == NAMED):
            rows = [[cell_text(cell) for cell in row[:2]] for row in sheet.rows[:MAX_BUILDINGS] if row]
            across = next(
                (sheet.texts(n) for n, row in sheet.filled_rows() if sum(c != "" for c in row) > 1), []
            )
            second = (row[-1] for row in rows if not looks_numeric(row[-1]))
            self.known.mentioned.update(map(name_key, [*across, *second, *(row[0] for row in rows)]))
        for sheet in sheets:
            self._note_references(sheet)

    def _note_references(self, sheet: Sheet) -> None:
        """The lots and buildings that distances, people, counts and permits out speak of."""
        named = {table for table, worth in self.named[sheet].items() if worth >= NAMED}
        if not (named & {"distances", "people"} or as_table_name(sheet.name) in _BY_CONTENT):
            return
        row, _ = next(((n, r) for n, r in sheet.filled_rows() if len(r) - r.count("") > 1), (0, []))
        headers = sheet.texts(row)[:60]
        for meaning, other in ("lot", "building"), ("building", "lot"):
            columns = [at for at, heading in enumerate(headers) if _says([heading], "distances", meaning)]
            texts = [text for column in columns for text in samples(sheet, row, column)]
            if not columns and "distances" in named and _says(headers[:1], "distances", other):
                texts = sheet.texts(row)[1:]
            self.known.referred.setdefault(meaning, set()).update(map(name_key, texts))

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
            for zone in _texts(sheet, self._guess(sheet, "campus"), "time_zone", 1):
                self.known.time_zone = zone

    def _holding(self, table: str) -> list[Sheet]:
        return [sheet for sheet in self.sheets if self.tables.get(sheet) == table]

    def _guess(self, sheet: Sheet, table: str, known: KnownNames | None = None) -> Guess:
        known = known or self.known
        row = chosen_header(sheet, self.chosen)
        row = guess_header_row(sheet, table, known) if row is None else row
        return guess_columns(sheet, table, row, known, self.chosen.columns)

    def _named(self, sheet: Sheet) -> dict[str, float]:
        """What its name, or that of a file with no other sheet, is worth to each table."""
        is_alone = sum(other.source == sheet.source for other in self.sheets) == 1
        worth: dict[str, float] = {}
        for name in (" ".join(words(each)) for each in (sheet.name, PurePath(sheet.source).stem * is_alone)):
            for table in (table for table, pattern in _NAMES.items() if re.search(rf"\b({pattern})\b", name)):
                worth.setdefault(table, ALSO_NAMED if NAMED in worth.values() else NAMED)
            worth = {
                t: HINTED for t, pattern in _HINTS.items() if re.search(rf"\b({pattern})\b", name)
            } | worth
        if self.chosen.expected and is_alone:
            worth = {self.chosen.expected: EXPECTED}
        return worth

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
        for sheet in sorted(fits, key=lambda each: (_is_stale(each), -_year(each), -round(fits[each], 1))):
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
        across = _places_across(sheet.headers(guess.header_row), guess)
        if across and not any(map(self.known.is_place, across)):
            return  # a report about walks
        more = f"more {TABLE_LABELS[table].lower()}"
        if _is_stale(sheet) and not _is_stale(first):
            self.ambiguities[sheet] = Ambiguity(
                "", ("", table), f"skipped; it might hold {more}, but its name says that it is not current."
            )
        elif is_exact and not (
            _GOES_ON.search(" ".join(words(sheet.name))) or type_in_heading(sheet.name, self.known.types)
        ):
            self.ambiguities[sheet] = Ambiguity(
                "", ("", table), f"skipped; it might hold {more}, beside {first.label}."
            )
        else:
            self.tables[sheet] = table
            why = f"it was read as {more}, since it has the columns of {first.label} and other names."
            self.ambiguities[sheet] = Ambiguity("", (table, ""), why)

    def fit(self, sheet: Sheet, table: str) -> float:
        """The scores of the columns that the table explains, less those of other tables' keys, plus its name."""
        guess, named = self._guess(sheet, table), self.named[sheet].get(table, 0.0)
        found, headers = set(guess.meanings), sheet.headers(guess.header_row)
        # A name such as "Visitor parking" is only a hint, but enough for a list of named points.
        is_named = named > HINTED or (table == "lots" and named == HINTED and _lists_points(guess))
        is_enough = _has_enough(table, guess, self.known, headers, is_named, len(self.sheets) == 1)
        if not is_enough and not (table == "permit_types" and is_rate_sheet(sheet, guess, bool(named))):
            return 0.0
        is_bare = table in ("lots", "buildings") and not found & {"spaces", "headcount", *TYPE_MEANINGS}
        if is_bare and named <= HINTED and people_listed(sheet, self.known) is Listing.SURE:
            return 0.0  # permit holders, with the lot or building of each
        scores = [
            min(each.score, 1)
            for each in guess.taken.values()
            if each.meaning not in (*LOCATING, *TYPE_MEANINGS, "status", "code")
        ]
        fit = sum(scores) + bool(found & TYPE_MEANINGS) + 3 * ("distance_to" in found) + named
        unexplained = [
            h for h, meaning in zip(headers, guess.meanings, strict=True) if meaning in ("", *TYPE_MEANINGS)
        ]
        for (other, meaning), cost in _KEYS.items():
            said = (meanings_said(other, heading).get(meaning) for heading in unexplained[:60])
            if meaning not in found and not (is_named and named == HINTED and meaning == "building"):
                fit -= cost * max((each.strength for each in said if each and each.is_whole), default=0)
        fit -= 3 * (table != "distances" and any(map(self.known.is_place, unexplained[:60])))
        return max(fit, 0.1 * (named >= NAMED))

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
        self.tables |= {s: "periods" for s in named or others if self._holds_periods(s, is_named=bool(named))}

    def _holds_periods(self, sheet: Sheet, is_named: bool) -> bool:
        """Offices also keep billing periods and class periods, so even a sheet of that name must have rates."""
        guess = self._guess(sheet, "periods")
        found, headers = set(guess.meanings), sheet.headers(guess.header_row)
        if _says(headers, "distances", "lot", "building"):
            return False
        if "rate_for" not in found:
            is_export = headers == ["period", "days", "from", "to"]  # of a campus with no shared type left
            return is_named and "period" in found and (self.known.has_periods or is_export)
        columns = [column for column, meaning in enumerate(guess.meanings) if meaning == "rate_for"]
        texts = [text for column in columns for text in samples(sheet, guess.header_row, column)]
        if is_named:  # mistakes are to be reported, but prices and headcounts are none
            has_rates = any(_RATE.fullmatch(text) and text != "0" for text in texts)
            return has_rates or not any(map(_AMOUNT.search, texts))
        rates = sum(bool(_RATE.fullmatch(text)) for text in texts)
        has_heading = any("period" in words(heading) for heading in headers)
        return has_heading and "period" in found and 0 < rates == sum(map(looks_numeric, texts))

    def _find_counts_and_issued(self, known: KnownNames) -> None:
        """Any number of sheets may hold them. Permits out look just like spaces, so only a name tells them."""
        for sheet in self.free:
            name = " ".join(words(sheet.name))
            if sheet.hidden and name not in _BY_CONTENT:
                continue
            is_other = any(worth == NAMED and table != "lots" for table, worth in self.named[sheet].items())
            may_be_counts = not is_other or recognise.is_named_as_counts(sheet)
            if _NAMES_ISSUED.search(name):
                if self._holds_issued(sheet, known):
                    self.tables[sheet] = "issued"
            elif may_be_counts and recognise.holds_counts(sheet, known, is_alone=len(self.sheets) == 1):
                self.tables[sheet] = "counts"

    def _holds_issued(self, sheet: Sheet, known: KnownNames) -> bool:
        """A list of permit holders may go by the same name."""
        guess = self._guess(sheet, "issued", known)
        found = set(guess.meanings)
        has_permits = "issued_for" in found or {"permit_type", "permits"} <= found
        return (
            "lot" in found
            and has_permits
            and not _says(sheet.headers(guess.header_row), "people", "id", "building")
        )

    def _learn(self, known: KnownNames, sheet: Sheet) -> None:
        if (table := self.tables[sheet]) not in ("permit_types", "lots", "buildings", "people"):
            return
        guess = self._guess(sheet, table, known)

        def column(meaning: str) -> list[str]:
            return _texts(sheet, guess, meaning, MAX_BUILDINGS * MAX_PERMIT_TYPES)

        if table in ("buildings", "people"):
            across = zip(sheet.headers(guess.header_row), guess.meanings, strict=True)
            named = [heading for heading, meaning in across if meaning == "headcount_for"]
            known.mentioned_types.update([*named, *column("permit_type")][: MAX_PERMIT_TYPES * 4])
        types = []
        if table == "permit_types":
            types, known.types_are_listed = column("permit_type"), True
        elif table == "buildings":
            known.buildings.update(map(name_key, column("building") + column("code")))
        elif table == "lots":
            known.lots.update(map(name_key, column("lot")))
            known.zones.update(_zone_keys(column("permit_zone")))
            if not known.types_are_listed:
                types = [part.strip() for text in column("permit_types") for part in re.split("[;,]", text)]
        by_key = {name_key(name): name for name in [*types[: MAX_PERMIT_TYPES * 4], *known.types] if name}
        known.types = list(by_key.values())


def _zone_keys(zones: Iterable[str]) -> set[str]:
    return {name_key(spelling) for zone in set(zones) - {""} for spelling in (zone, f"{zone} zone")}


def _has_enough(
    table: str, guess: Guess, known: KnownNames, headers: Sequence[str], is_named: bool, is_alone: bool
) -> bool:
    """Whether the columns could be the table's: loosely if the sheet's name says so, else beyond doubt."""
    found = set(guess.meanings) - {"", "code"}
    if table == "distances":
        is_matrix = any(is_named or known.is_place(heading) for heading in _places_across(headers, guess))
        is_table = is_matrix or {"building", "lot", "distance"} <= found
        is_plan = _says(headers, "people", "id") or _says(headers, "buildings", "headcount")
        return is_table and (is_named or not is_plan)
    if NAME_MEANINGS[table] not in found or is_named:
        return NAME_MEANINGS[table] in found
    if table == "permit_types":
        return "show_up" in found
    if table == "people":  # beside a campus's tables, IDs with permit types alone may be those of citations
        has_choices = bool(found & {"choices", "rank_of"})
        if "permit_type" in found:
            return "building" in found or has_choices or is_alone or not known.buildings
        return is_alone and (has_choices or "status" in found)
    name = NAME_MEANINGS[table]
    own = [
        heading for heading, meaning in zip(headers, guess.meanings, strict=True) if meaning in (name, "code")
    ]
    is_plural = any(words(heading) == [f"{name}s"] for heading in headers) and name not in map(name_key, own)
    said = own if is_plural else headers  # "buildings" beside a name is a list of those that it serves
    is_listing = _says(said, "distances", name) and (len(found) > 1 or len(headers) == 1)
    return (
        is_listing or bool(found & {"spaces", "accepts"}) or ("headcount_for" in found and bool(known.types))
    )


def _lists_points(guess: Guess) -> bool:
    is_headed = any(
        each.meaning in ("lot", "building") and each.strength > 0.7 for each in guess.taken.values()
    )
    return is_headed and bool({*guess.meanings} & {*LOCATING})


def _places_across(headers: Sequence[str], guess: Guess) -> list[str]:
    return [text for text, meaning in zip(headers, guess.meanings, strict=True) if meaning == "distance_to"]


def _says(headers: Sequence[str], table: str, *meanings: str) -> bool:
    said = (meanings_said(table, heading) for heading in headers[:60])
    return any(each[m].is_whole and each[m].strength > 0.5 for each in said for m in meanings if m in each)


def _is_stale(sheet: Sheet) -> bool:
    return bool(_NOT_CURRENT.search(" ".join(words(sheet.name))))


def _year(sheet: Sheet) -> int:
    return max(map(int, re.findall(r"20\d\d", sheet.name)), default=0)


def _texts(sheet: Sheet, guess: Guess, meaning: str, most: int) -> list[str]:
    if meaning not in guess.meanings:
        return []
    index, rows = guess.meanings.index(meaning), sheet.rows[guess.header_row : guess.header_row + most]
    return list(dict.fromkeys(filter(None, (cell_text(row[index]) for row in rows if index < len(row)))))


def _names_in(sheet: Sheet, guess: Guess) -> set[str]:
    """A matrix of distances goes by the first place across it too, since it may be cut either way."""
    across = "".join(_places_across(sheet.headers(guess.header_row), guess)[:1])
    meaning = next((each for each in ("id", "building", "lot", "permit_type") if each in guess.meanings), "")
    return {name_key(name + across) for name in _texts(sheet, guess, meaning, len(sheet.rows))}
