"""One rule for what columns mean: a heading's strength times how well the values suit it, the best pairs first."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

from allocation.planning.inputs.kept_columns import KEPT, KEPT_PREFIX
from allocation.planning.names import name_key
from allocation.tables.detect.ambiguities import Ambiguity, ColumnChoice
from allocation.tables.detect.column_values import (
    BORNE_OUT,
    NEVER,
    ROWS_SAMPLED,
    SUITS,
    UNSUITED,
    KnownNames,
    are_prices,
    are_types,
    samples,
    share_naming,
    suitability,
)
from allocation.tables.detect.guess_choices import choice_columns, numbers_responses
from allocation.tables.detect.guess_names import better_name
from allocation.tables.detect.guess_references import id_columns, reference_columns
from allocation.tables.detect.headings import GROUPS, OWN_NAME, contradicts, meanings_said
from allocation.tables.detect.meanings import (
    KEY_MEANINGS,
    MEANINGS,
    NAME_MEANINGS,
    REPEATABLE_MEANINGS,
    SPELLS,
    TYPE_COLUMNS,
    TYPE_MEANINGS,
    plain,
    type_in_column,
    words,
)
from allocation.tables.detect.spellings import HONOURED, holds
from allocation.tables.formats.sheet import Sheet, column_letter, is_empty
from allocation.tables.problems import listed, quoted

CHOSEN, AS_IN_THE_CONTRACT, TYPE_NAMED, TYPE_MEANT = 100.0, 1.1, 1.05, 0.96
# The least score at which a column is taken or offered. A table's key columns need less.
TAKEN, OFFERED = {False: 0.33, True: 0.22}, {False: 0.2, True: 0.1}
SURE = 0.7  # the user is told of a guess that scores less
FAIR = 0.7  # of the best score, from which another column is a fair candidate
TIED = 0.85
# Scores for a column whose heading says nothing: as the name, as the name if it is the first, and as a count.
ANY_NAME, FIRST_NAME, ANY_COUNT = 0.3, 0.4, 0.45
WIDE, ROWS_SAMPLED_IF_WIDE = 100, 50  # in a matrix of distances, every column may be headed like a name
ANY_TYPES = 0.21  # as the permit types or the choices: offered, and never assumed
BY_VALUES = 0.4  # as a person's permit type or building
RESPONSE_NUMBER = 0.3  # as the ID: taken only for want of another
NO_COUNT_OF_ANYTHING = re.compile(
    r"\b(id|uid|fid|objectid|no|number|code|year|built|floors?|levels?|area|sq|sqft|zip|postal|postcode|phone|"
    r"[agn]sf|rate|price|fee|cost|height|x|y|lit|lighting|covered|paved|gated|elevator|active|open|total|unnamed)\b"
)


class Candidate(NamedTuple):
    score: float
    column: int
    meaning: str
    strength: float  # of its heading alone; 0 if that says nothing
    is_whole: bool = True
    type_name: str = ""


class Scorer:
    def __init__(self, sheet: Sheet, table: str, header_row: int, known: KnownNames) -> None:
        self.table, self.known, self.headers = table, known, sheet.headers(header_row)
        self.sheet, self.header_row = sheet, header_row
        most = ROWS_SAMPLED if len(self.headers) <= WIDE else ROWS_SAMPLED_IF_WIDE
        self.values = cache(lambda column: samples(sheet, header_row, column, most))
        filled = sum(not is_empty(row) for row in sheet.rows[header_row : header_row + ROWS_SAMPLED])
        self.rows = min(filled, most)
        units = (re.fullmatch(r"(.+?)[ _]*units?", name_key(heading)) for heading in self.headers[:60])
        self.unit_columns = {match[1]: column for column, match in enumerate(units) if match}

    def scored(self, chosen: Sequence[ColumnChoice]) -> tuple[dict[int, Candidate], list[Ambiguity]]:
        """What each column is taken for, by its number, and the ambiguities."""
        chosen = [choice for choice in chosen if choice.table == self.table]
        refused = {choice.meaning for choice in chosen if not choice.heading}
        spelled = [each for each in (*self._spelled(), *self._choices()) if each.meaning not in refused]
        # A code is the name itself unless another column has that, so it is settled last.
        codes = sorted((e for e in spelled if e.meaning == "code" and e.is_whole), key=_best_first)
        spelled = [each for each in spelled if each.meaning != "code"]
        taken: dict[int, Candidate] = {}
        candidates = sorted([*self._chosen(chosen), *spelled, *self._types(spelled)], key=_best_first)
        self._take(taken, (each for each in candidates if each.score >= TAKEN[self._is_key(each.meaning)]))
        left = [each for each in candidates if each.column not in taken]
        self._find_name(taken, left, refused)
        replaced = self._replace_name(taken, codes)
        self._take(taken, codes)
        if self.table == "people":
            left += self._take_by_values(taken, refused)
        return self._settled(taken, [*left, *self._unsaid_types(taken, refused)], replaced)

    def _take(self, taken: dict[int, Candidate], candidates: Iterable[Candidate]) -> None:
        for each in candidates:
            if self._is_free(each, taken):
                taken[each.column] = each

    def _find_name(self, taken: dict[int, Candidate], left: list[Candidate], refused: set[str]) -> None:
        """Where no heading says it. A heading that names another kind of place is never this table's name."""
        if not taken or (name := NAME_MEANINGS.get(self.table, "id")) in {*refused, "id"}:
            return
        left += self._unsaid(name, taken)
        names = (e for e in left if e.meaning == name and e.score >= OFFERED[True])
        best = min((e for e in names if not self._names_other(e.column)), key=_best_first, default=None)
        if best and name not in {each.meaning for each in taken.values()}:
            taken[best.column] = best

    def _take_by_values(self, taken: dict[int, Candidate], refused: set[str]) -> list[Candidate]:
        """For what no heading has said. Returns the columns that are only offered."""
        settled = {*refused, *(each.meaning for each in taken.values())}
        columns = range(len(self.headers))[:60]
        unused = {c: self.values(c) for c in columns if c not in taken and self.values(c)}
        found = [
            Candidate(BY_VALUES if is_sure else ANY_TYPES, column, meaning, 0, False)
            for column, meaning, is_sure in reference_columns(self.headers, unused, settled, self.known)
        ]
        self._take(taken, (each for each in found if each.score == BY_VALUES))
        if "id" not in settled:
            found += (Candidate(ANY_TYPES, c, "id", 0, False) for c in id_columns(unused, self.rows))
        return found

    def _settled(
        self, taken: dict[int, Candidate], left: list[Candidate], replaced: dict[str, Ambiguity]
    ) -> tuple[dict[int, Candidate], list[Ambiguity]]:
        """No column has a meaning that is left open."""
        found = (replaced.get(each) or self._ambiguity(each, taken, left) for each, _ in MEANINGS[self.table])
        ambiguities = list(filter(None, found))
        unsettled = {ambiguity.meaning for ambiguity in ambiguities if ambiguity.is_open}
        return {c: each for c, each in taken.items() if each.meaning not in unsettled}, ambiguities

    def _replace_name(self, taken: dict[int, Candidate], codes: Sequence[Candidate]) -> dict[str, Ambiguity]:
        name = NAME_MEANINGS.get(self.table, "")
        own = [each for each in taken.values() if each.meaning == name]
        if self.table not in ("lots", "buildings", "permit_types") or len(own) != 1 or own[0].score == CHOSEN:
            return {}
        unused = (column for column in range(len(self.headers))[:60] if column not in taken)
        free = {c: "" for c in unused if not self._names_other(c, GROUPS[1])}  # a Facility may be either
        free |= {each.column: "code" for each in codes if each.column in free}
        if not (found := better_name(self.table, own[0].column, free, self.headers, self.values, self.known)):
            return {}
        (column, reason), old = found, taken.pop(own[0].column)
        taken[column] = old._replace(column=column)
        passed_over = self._named([old.column])
        why = f"{self._named([column])} was taken for {self._label(name)} rather than {passed_over}, since {reason}."
        return {name: Ambiguity(name, [column, old.column], why)}

    def _chosen(self, chosen: Sequence[ColumnChoice]) -> Iterator[Candidate]:
        keys, said = self.sheet.column_keys(self.header_row), {name_key(choice.heading) for choice in chosen}
        for column, key in enumerate(keys if self.table == "people" else ()):
            if key.startswith(KEPT_PREFIX) and key not in said:
                yield Candidate(CHOSEN, column, KEPT, CHOSEN)
        for _, meaning, heading, type_name in chosen:
            if heading and name_key(heading) in keys:
                yield Candidate(CHOSEN, keys.index(name_key(heading)), meaning, CHOSEN, type_name=type_name)

    def _spelled(self) -> Iterator[Candidate]:
        for column, heading in enumerate(self.headers):
            for meaning, said in meanings_said(self.table, heading).items():
                score = said.strength * self._suits(meaning, column)
                if any(
                    contradicts(f"{heading} ({unit})", holds(self.table, meaning))
                    for unit in self._unit(heading)
                ):
                    continue
                is_first_name = not column and holds(self.table, meaning) == "name"
                if is_first_name and said.strength == OWN_NAME and score > OFFERED[True]:
                    score = max(score, AS_IN_THE_CONTRACT)
                if meaning == "id" and numbers_responses(self.headers, column):
                    score = RESPONSE_NUMBER
                if meaning == "choices" and heading != meaning:
                    score *= said.is_whole and said.strength < OWN_NAME  # a bare "Choice" may be of anything
                if meaning == "current_type" and heading != meaning and not self._has_types_beside(column):
                    continue  # then "Permit type (current)" is the permit type
                yield Candidate(score, column, meaning, said.strength, said.is_whole)

    def _unit(self, heading: str) -> list[str]:
        """From a column of its own, as "Limit unit" is beside "Limit"."""
        at = self.unit_columns.get(name_key(heading))
        return [] if at is None else self.values(at)[:1]

    def _has_types_beside(self, column: int) -> bool:
        others = (meanings_said(self.table, h) for c, h in enumerate(self.headers) if c != column)
        return any("permit_type" in said and said["permit_type"].strength > SPELLS for said in others)

    def _choices(self) -> Iterator[Candidate]:
        found = choice_columns(self.headers, self.values, self.known) if self.table == "people" else ()
        for column, meaning, is_sure in found:
            yield Candidate(TYPE_NAMED if is_sure else ANY_TYPES, column, meaning, OWN_NAME * is_sure)

    def _types(self, spelled: Sequence[Candidate]) -> Iterator[Candidate]:
        """Columns that stand for a permit type. One may be called "Total" or "latitude", and then comes first."""
        said = {each.meaning for each in spelled if each.is_whole and each.score >= TAKEN[False]}
        if self.table not in TYPE_COLUMNS or {"permit_types", "spaces"} <= said:
            return
        # "Employees" is a headcount, unless it is that of a type called Employee.
        yields = "" if "permit_type" in said else "headcount"
        is_spelled = {
            each.column
            for each in spelled
            if each.is_whole and (each.meaning != yields or each.strength >= OWN_NAME)
        }
        for column, heading in enumerate(self.headers):
            if not (name := type_in_column(self.table, heading, self.known.types)):
                continue
            if column not in is_spelled:
                yield Candidate(TYPE_MEANT, column, TYPE_COLUMNS[self.table], TYPE_MEANT)
            elif name_key(name) == name_key(heading) and "permit_types" not in said:
                score = TYPE_NAMED * suitability("share", self.values(column), self.known, self.rows)
                yield Candidate(score, column, TYPE_COLUMNS[self.table], TYPE_NAMED, type_name=name)

    def _is_free(self, candidate: Candidate, taken: dict[int, Candidate]) -> bool:
        """Two columns with one heading both get its meaning, which is then reported."""
        if candidate.column in taken:
            return False
        alike = [
            e for e in taken.values() if (e.meaning, e.type_name) == (candidate.meaning, candidate.type_name)
        ]
        if (
            not alike
            or not candidate.meaning
            or (candidate.meaning in REPEATABLE_MEANINGS and not candidate.type_name)
        ):
            return True
        is_twin = name_key(self.headers[alike[0].column]) == name_key(self.headers[candidate.column])
        return is_twin and not candidate.type_name and alike[0].score != CHOSEN

    def _unsaid(self, name: str, taken: dict[int, Candidate]) -> Iterator[Candidate]:
        """Columns whose headings say nothing, as candidates for the name and for a count that is in doubt."""
        counts = [
            e.meaning for e in taken.values() if e.score < SURE and holds(self.table, e.meaning) == "count"
        ]
        if name in {each.meaning for each in taken.values()} and not counts:
            return
        filled = [column for column in range(len(self.headers))[:60] if self.values(column)]
        for column in filled:
            own = taken.get(column)
            if own is None or (column == filled[0] and own.meaning in ("days", "permit_zone")):
                worth = FIRST_NAME if column == filled[0] else ANY_NAME
                yield Candidate(worth * min(self._suits(name, column), 1.1), column, name, 0, False)
            if own is None and not NO_COUNT_OF_ANYTHING.search(plain(self.headers[column])):
                yield from (
                    Candidate(ANY_COUNT * self._suits(m, column), column, m, 0, False)
                    for m in counts
                    if not contradicts(self.headers[column], "count")
                )

    def _unsaid_types(self, taken: dict[int, Candidate], refused: set[str]) -> Iterator[Candidate]:
        """If no column gives the permit types, offers any that holds some or is headed like "Permits valid"."""
        meaning = "permit_types" if self.table == "lots" else "permit_type"
        settled = {*refused, *(each.meaning for each in taken.values())}
        if self.table not in ("lots", "buildings", "people") or settled & {meaning, *TYPE_MEANINGS}:
            return
        for column, heading in enumerate(self.headers[:60]):
            values = [] if column in taken else self.values(column)
            if not values or self._suits(meaning, column) == NEVER:
                continue
            said = set(words(heading))
            if (said & {"permit", "permits"} and said & set(HONOURED)) or are_types(values, self.known):
                yield Candidate(ANY_TYPES, column, meaning, 0, False)

    def _names_other(self, column: int, least: float = 0) -> bool:
        said = meanings_said("distances", self.headers[column])
        others = {"lot", "building"} - {NAME_MEANINGS[self.table]}
        return any(said[m].is_whole and said[m].strength > least for m in others if m in said)

    def _ambiguity(
        self, meaning: str, taken: dict[int, Candidate], left: Sequence[Candidate]
    ) -> Ambiguity | None:
        best = next((each for each in taken.values() if each.meaning == meaning), None)
        if not meaning or (best and (meaning in REPEATABLE_MEANINGS or best.score == CHOSEN)):
            return None
        if meaning in REPEATABLE_MEANINGS - {"choices"}:
            return None
        others = sorted((e for e in left if e.meaning == meaning and e.column not in taken), key=_best_first)
        if best is None:
            return self._offered(meaning, others)
        if rivals := [each for each in others if self._is_rival(each, best)]:
            return self._contested(best, rivals)
        return self._weakly_headed(best)

    def _offered(self, meaning: str, others: Sequence[Candidate]) -> Ambiguity | None:
        """No column was taken for the meaning, but some came close."""
        least = OFFERED[self._is_key(meaning)]
        offers = [each.column for each in others if each.score >= least and self.values(each.column)]
        why = f"{self._named(offers, 'or')} might be {self._label(meaning)}, and was not used."
        if meaning == "rank" and offers:
            why += " As the rank, it decides who is served first within a priority: the earliest, or the lowest number."
        return Ambiguity(meaning, list(dict.fromkeys(offers)), why) if offers else None

    def _contested(self, best: Candidate, rivals: Sequence[Candidate]) -> Ambiguity:
        """Other columns could have the meaning too. A tie is left open where a wrong guess would change the plan."""
        meaning, label, rival = best.meaning, self._label(best.meaning), rivals[0]
        columns = list(dict.fromkeys(each.column for each in (best, *rivals)))
        matters = holds(self.table, meaning) in ("count", "permit_types", "lots", "buildings", "id")
        if matters and _is_unsure(best) and rival.score >= TIED * best.score:
            why = f"either {self._named(columns, 'or')} could be {label}."
            return Ambiguity(meaning, columns, why, is_open=True)
        if best.strength > rival.strength:
            reason = "its heading is the closer"
        else:
            reason = "its values suit it better" if best.score > rival.score else "it comes first"
        own, passed_over = self._named(columns[:1]), self._named(columns[1:], "or")
        why = f"{own} was taken for {label} rather than {passed_over}, since {reason}."
        return Ambiguity(meaning, columns, why)

    def _weakly_headed(self, best: Candidate) -> Ambiguity | None:
        """The column has no rival, but its heading does not plainly give the meaning."""
        is_vague = _is_unsure(best) and holds(self.table, best.meaning) in ("count", "own_names")
        if not self.headers[best.column] or (best.is_whole and not is_vague):
            return None
        by_heading = "by a vague heading" if best.is_whole else "by part of its heading"
        reason = by_heading if best.strength else "by its values"
        if best.is_whole and best.meaning == "also_uses":
            reason = "since it lists permit types"
        why = f"{self._named([best.column])} was taken for {self._label(best.meaning)}, {reason}."
        return Ambiguity(best.meaning, [best.column], why)

    def _label(self, meaning: str) -> str:
        return quoted(dict(MEANINGS[self.table])[meaning])

    def _is_rival(self, other: Candidate, best: Candidate) -> bool:
        """A column with the documented heading is rivalled only by another sure spelling, or by a qualified one."""
        values = self.values(other.column)
        is_close = other.score >= FAIR * best.score
        is_fair = is_close and (best.strength < OWN_NAME or other.strength > GROUPS[1])
        is_qualified = not other.is_whole and other.strength > GROUPS[2] and other.score > GROUPS[2]
        return (is_fair or is_qualified) and bool(values) and values != self.values(best.column)

    def _named(self, columns: Sequence[int], joint: str = "and") -> str:
        names = [
            self.headers[column] or f"column {column_letter(column)}" for column in dict.fromkeys(columns)
        ]
        return f" {joint} ".join(map(quoted, names)) if len(names) < 4 else listed(names)

    def _is_key(self, meaning: str) -> bool:
        return meaning in KEY_MEANINGS.get(self.table, ())

    def _suits(self, meaning: str, column: int) -> float:
        kind = holds(self.table, meaning)
        if meaning == "current_type" and self.headers[column] != meaning:
            return (
                SUITS if are_types(self.values(column), self.known) else NEVER
            )  # it may be a permit's number
        if kind in ("money", "own_names") and self.table == "permit_types":
            return self._suits_a_rate_sheet(meaning, column)
        if kind == "permit_types" and not self.known.types and self.table == "buildings":
            return SUITS  # whether it is a type shows by a headcount beside it
        return suitability(kind, self.values(column), self.known, self.rows)

    def _suits_a_rate_sheet(self, meaning: str, column: int) -> float:
        """On an office's list of what it sells, the values bear out a heading that would only be offered."""
        values, said = self.values(column), meanings_said(self.table, self.headers[column])[meaning]
        if said.strength > GROUPS[1] or not values:
            return suitability("other", values, self.known, self.rows)
        if meaning == "price":
            return UNSUITED if not are_prices(values) else BORNE_OUT if self._is_rate_sheet else SUITS
        names = (
            self.values(c)
            for c, h in enumerate(self.headers)
            if "permit_type" in meanings_said(self.table, h)
        )
        share = share_naming(values, [*self.known.types, *(name for each in names for name in each)])
        return NEVER if not share else BORNE_OUT if share == 1 and self._is_rate_sheet else SUITS

    @cached_property
    def _is_rate_sheet(self) -> bool:
        """A sheet with kinds or show-up rates was made for planning, and its other columns may be mere notes."""
        said = (meanings_said(self.table, heading) for heading in self.headers)
        return not any(each[m].strength > SURE for each in said for m in ("kind", "show_up") if m in each)


def _best_first(candidate: Candidate) -> tuple[float, int]:
    return -candidate.score, candidate.column


def _is_unsure(candidate: Candidate) -> bool:
    return candidate.strength < SURE and candidate.score < SURE
