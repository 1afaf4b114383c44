"""How well a column's values suit a meaning."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from itertools import islice

from allocation.planning.inputs.fields import TYPE_FIELDS
from allocation.planning.names import name_key
from allocation.tables.cells.numbers import NONE_WORDS, CellError, looks_numeric, split_unit
from allocation.tables.cells.week import read_days
from allocation.tables.detect.meanings import NO_WORDS, YES_WORDS, type_in_heading
from allocation.tables.detect.spellings import Holds
from allocation.tables.formats.sheet import Sheet, cell_text

ROWS_SAMPLED = 300
# Values alone never rule out a sure heading, since a column of mistakes must be reported and not ignored.
BORNE_OUT, SUITS, ODD, UNSUITED, NEVER = 2.0, 1.0, 0.6, 0.45, 0.05
NEAR = 5  # degrees

WKT = re.compile(
    r"(SRID=\d+; ?)?((MULTI)?(POINT|POLYGON)|GEOMETRYCOLLECTION) ?[ZM]{0,2} ?(\(|EMPTY)", re.IGNORECASE
)
# No count is so long or so exact.
_AXIS = re.compile(r"-?(\d+[.,]\d+([eE]\+?\d+)?|\d{5,}|\d+([ ,.']\d{3})+([.,]\d+)?)( ?(m|ft|°))?")
_DEGREES = re.compile(r"(?:[NSEW] ?(?=\d+[.,°º]))?([-+]?\d{1,3})(?!\d)")
_GUID = re.compile(r"\{?[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}\}?", re.IGNORECASE)
_WHOLE = re.compile(r"\d+([.,' \xa0\u202f]\d{3})*([.,]0+)?( ?[a-z]+)?", re.IGNORECASE)
_DATE = re.compile(r"\d{1,4}[-/. ]\w{1,9}[-/., ]+\d{1,4}\b.*|[a-z]{3,9}\.? \d\d?,? \d{4}", re.IGNORECASE)
_NUMBER_OR_DAY = re.compile(r"\d+(,\d{3})*|\d{1,4}([-/.])\d\d?\2\d{1,4}")
_KINDS = {word for choice in TYPE_FIELDS["reserved"].choices for word in (choice.word, *choice.spellings)}


@dataclass
class KnownNames:
    """Names from the campus and from other sheets. Lots and buildings are held as keys."""

    types: list[str] = field(default_factory=list)
    lots: set[str] = field(default_factory=set)
    buildings: set[str] = field(default_factory=set)
    types_are_listed: bool = False
    has_periods: bool = False
    mentioned: set[str] = field(default_factory=set)  # places that the campus or the distances name
    mentioned_types: set[str] = field(default_factory=set)  # as the buildings or the people write them

    def is_place(self, text: str) -> bool:
        return any(is_among(text, places) for places in (self.lots, self.buildings))


def is_among(text: str, keys: set[str]) -> bool:
    return name_key(text) in keys or name_key(split_unit(text)[0]) in keys


def samples(sheet: Sheet, header_row: int, column: int, most: int = ROWS_SAMPLED) -> list[str]:
    rows = sheet.rows[header_row : header_row + ROWS_SAMPLED]
    return list(islice(filter(None, (cell_text(row[column]) for row in rows if column < len(row))), most))


def are_flags(texts: Collection[str]) -> bool:
    return {text.lower() for text in texts} <= YES_WORDS | NO_WORDS | NONE_WORDS


def are_counts(texts: Collection[str]) -> bool:
    return sum(looks_numeric(text) or text.lower() in NONE_WORDS for text in texts) > 0.7 * len(texts)


def are_types(texts: Collection[str], known: KnownNames) -> bool:
    """Whether most cells hold nothing but permit types that the campus or another sheet has."""
    names = {*known.types, *known.mentioned_types}
    different = [re.split("[;,]", text) for text in islice(dict.fromkeys(texts), 20) if not are_flags([text])]
    matches = sum(all(type_in_heading(part.strip(), names) for part in parts) for parts in different)
    return 2 * matches > len(different)


def suitability(kind: Holds, values: list[str], known: KnownNames, rows: int) -> float:
    """`values` are the filled cells among so many sampled rows."""
    texts = [text for text in values if text.lower() not in NONE_WORDS]

    def most(test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(text)) for text in texts) > len(texts)

    if not texts:
        return {"name": UNSUITED, "axis": NEVER, "shape": NEVER}.get(kind, 0.9)
    match kind:
        case "name":
            if most(lambda text: name_key(text) in known.mentioned):
                return BORNE_OUT
            repeats = 2 * len(set(texts)) < len(texts)
            plain = (
                NEVER if most(_GUID.fullmatch) or most(WKT.match) else ODD if most(looks_numeric) else SUITS
            )
            return plain * (0.85 if repeats else 1) * (ODD if 2 * len(texts) < rows else 1)
        case "lots" | "buildings":
            names = known.lots if kind == "lots" else known.buildings
            return SUITS if most(lambda text: name_key(text) in names) else ODD
        case "permit_types":
            parts = {part for text in texts for part in re.split("[;,]", text)}
            if any(type_in_heading(part, known.types) for part in islice(sorted(parts), 60)):
                return SUITS
            # "Permit required" may say yes or no, and "Permit valid" until when. A type may be called N.
            are_answers = are_flags(texts) and (most(lambda text: len(text) > 1) or set(texts) == {"Y", "N"})
            return NEVER if are_answers or all(map(_NUMBER_OR_DAY.fullmatch, texts)) else ODD
        case "count" | "whole":
            return SUITS if most(_WHOLE.fullmatch) else UNSUITED
        case "rank":
            return SUITS if most(_WHOLE.fullmatch) or most(_DATE.fullmatch) else UNSUITED
        case "share" | "distance":
            return SUITS if most(looks_numeric) else UNSUITED
        case "degrees":
            return SUITS if _are_near(texts) else UNSUITED
        case "axis":
            return SUITS if most(_AXIS.fullmatch) else NEVER
        case "shape":
            return BORNE_OUT if most(WKT.match) else NEVER
        case "flag":
            return SUITS if any(are_flags([text]) for text in texts) else NEVER
        case "kind":
            return BORNE_OUT if {text.lower() for text in texts} <= _KINDS else UNSUITED
        case "id":
            return SUITS if len(set(texts)) > 0.9 * len(texts) else 0.75
        case "email":
            return SUITS if most(lambda text: "@" in text) else UNSUITED
        case "days":
            return SUITS if any(map(_are_days, texts)) else UNSUITED
    return SUITS


def _are_days(text: str) -> bool:
    try:
        return bool(read_days(text))
    except CellError:
        return False


def _are_near(texts: list[str]) -> bool:
    degrees = sorted(int(found[1]) for text in texts if (found := _DEGREES.match(text)))
    middle = degrees[len(degrees) // 2] if degrees else 0
    return 2 * sum(abs(each - middle) <= NEAR for each in degrees) > len(texts)
