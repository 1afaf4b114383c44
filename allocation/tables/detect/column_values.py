"""How well a column's values suit a meaning."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import NamedTuple

from allocation.planning.inputs.fields import TYPE_FIELDS
from allocation.planning.names import name_key
from allocation.tables.cells.numbers import NONE_WORDS, CellError, looks_numeric, split_unit
from allocation.tables.cells.status_words import status_in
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
# A coordinate has decimals, or more digits than a count would.
_AXIS = re.compile(r"-?(\d+[.,]\d+([eE]\+?\d+)?|\d{5,}|\d+([ ,.']\d{3})+([.,]\d+)?)( ?(m|ft|°))?")
_DEGREES = re.compile(r"(?:[NSEW] ?(?=\d+[.,°º]))?([-+]?\d{1,3})(?!\d)")
_GUID = re.compile(r"\{?[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}\}?", re.IGNORECASE)
_WHOLE = re.compile(r"\d+([.,' \xa0\u202f]\d{3})*([.,]0+)?( ?[a-z]+)?", re.IGNORECASE)
_DATE = re.compile(r"\d{1,4}[-/. ]\w{1,9}[-/., ]+\d{1,4}\b.*|[a-z]{3,9}\.? \d\d?,? \d{4}", re.IGNORECASE)
_A_TIME = re.compile(r"[\d.,]+ ?(h|hrs?|hours?|mins?|minutes?|days?)", re.IGNORECASE)
_NUMBER_OR_DAY = re.compile(r"\d+(,\d{3})*|\d{1,4}([-/.])\d\d?\2\d{1,4}")
_PRICE = re.compile(r"free|0|[^\d%]{0,4}[1-9][^%]*(?<!^1)", re.IGNORECASE)
_JOINTS = ("[;,]", r"[;,/+&|]|\b(?:and|or)\b")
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
    zones: set[str] = field(default_factory=set)
    # The names that other sheets give in a "lot" or a "building" column.
    referred: dict[str, set[str]] = field(default_factory=dict)
    time_zone: str = ""  # the campus's, as it is written

    def is_place(self, text: str) -> bool:
        return any(is_among(text, places) for places in (self.lots, self.buildings))


def is_among(text: str, keys: set[str]) -> bool:
    return name_key(text) in keys or name_key(split_unit(text)[0]) in keys


def samples(sheet: Sheet, header_row: int, column: int, most: int = ROWS_SAMPLED) -> list[str]:
    start = sheet.last_heading_row(header_row)
    rows = sheet.rows[start : start + ROWS_SAMPLED]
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


def are_prices(texts: list[str]) -> bool:
    """Not shares, such as 70% or 0.7."""
    return mostly(_PRICE.fullmatch, texts)


def share_naming(texts: Collection[str], names: Collection[str]) -> float:
    """The share of the cells that list nothing but these names, as "Gold, Blue and Green" does."""
    keys, cells = set(map(name_key, names)), [text for text in texts if text.lower() not in NONE_WORDS]
    named = (
        name_key(text) in keys
        or any(keys.issuperset(map(name_key, re.split(joint, text))) for joint in _JOINTS)
        for text in cells
    )
    return sum(named) / max(len(cells), 1)


def suitability(kind: Holds, values: list[str], known: KnownNames, rows: int) -> float:
    """A factor for the heading's score. `rows` were sampled, and `values` are their filled cells."""
    texts = [text for text in values if text.lower() not in NONE_WORDS]
    if not texts:
        return {"name": UNSUITED, "axis": NEVER, "shape": NEVER}.get(kind, 0.9)
    if kind == "name":
        return _as_names(texts, known, rows)
    if kind in ("count", "whole") and mostly(_A_TIME.fullmatch, texts):
        return NEVER
    if kind == "permit_types":
        return _as_permit_types(texts, known)
    if kind == "status":  # which may also say Faculty or Staff
        return NEVER if are_types(texts, known) and not any(map(status_in, texts)) else SUITS
    if kind == "choices":  # `guess_choices` knows them by their lots, so this is for a column of mistakes
        return UNSUITED
    if kind in ("lots", "buildings"):
        names = known.lots if kind == "lots" else known.buildings
        return SUITS if mostly(lambda text: name_key(text) in names, texts) else ODD
    if rule := _RULES.get(kind):
        return rule.if_met if rule.is_met(texts) else rule.otherwise
    return SUITS


def mostly(test: Callable[[str], object], texts: list[str]) -> bool:
    return 2 * sum(map(bool, map(test, texts))) > len(texts)


def _as_names(texts: list[str], known: KnownNames, rows: int) -> float:
    if mostly(lambda text: name_key(text) in known.mentioned, texts):
        return BORNE_OUT
    are_from_gis = mostly(_GUID.fullmatch, texts) or mostly(WKT.match, texts)
    score = NEVER if are_from_gis else ODD if mostly(looks_numeric, texts) else SUITS
    are_lists = sum(";" in text for text in texts) > max(1, len(texts) / 3)  # and so name several
    return score * (NEVER if are_lists else 1) * (ODD if 2 * len(texts) < rows else 1)


def _as_permit_types(texts: list[str], known: KnownNames) -> float:
    parts = {part for text in texts for part in re.split("[;,]", text)}
    if any(type_in_heading(part, known.types) for part in islice(sorted(parts), 60)):
        return SUITS
    # "Permit required" may say yes or no, and "Permit valid" until when. A type may be called N.
    are_answers = are_flags(texts) and (mostly(lambda text: len(text) > 1, texts) or set(texts) == {"Y", "N"})
    return NEVER if are_answers or all(map(_NUMBER_OR_DAY.fullmatch, texts)) else ODD


def _are_days(text: str) -> bool:
    try:
        return bool(read_days(text))
    except CellError:
        return False


def _are_near(texts: list[str]) -> bool:
    degrees = sorted(int(found[1]) for text in texts if (found := _DEGREES.match(text)))
    middle = degrees[len(degrees) // 2] if degrees else 0
    return 2 * sum(abs(each - middle) <= NEAR for each in degrees) > len(texts)


class _Rule(NamedTuple):
    is_met: Callable[[list[str]], bool]
    if_met: float = SUITS
    otherwise: float = UNSUITED


# The kinds of column that their own cells can tell, whatever names the campus has.
_RULES: dict[Holds, _Rule] = {
    "count": _Rule(partial(mostly, _WHOLE.fullmatch)),
    "whole": _Rule(partial(mostly, _WHOLE.fullmatch)),
    "rank": _Rule(lambda texts: mostly(_WHOLE.fullmatch, texts) or mostly(_DATE.fullmatch, texts)),
    "share": _Rule(partial(mostly, looks_numeric)),
    "distance": _Rule(partial(mostly, looks_numeric)),
    "degrees": _Rule(_are_near),
    "axis": _Rule(partial(mostly, _AXIS.fullmatch), otherwise=NEVER),
    "shape": _Rule(partial(mostly, WKT.match), BORNE_OUT, NEVER),
    "flag": _Rule(lambda texts: any(are_flags([text]) for text in texts), otherwise=NEVER),
    "kind": _Rule(lambda texts: {text.lower() for text in texts} <= _KINDS, BORNE_OUT),
    "id": _Rule(lambda texts: len(set(texts)) > 0.9 * len(texts), otherwise=0.75),
    "email": _Rule(partial(mostly, lambda text: "@" in text)),
    "days": _Rule(lambda texts: any(map(_are_days, texts))),
}
