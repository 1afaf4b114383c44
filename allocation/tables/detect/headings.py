"""How well a heading says a meaning. Every word of it counts: brackets, % and # too."""

import re
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from allocation.tables.cells.numbers import METRES_IN
from allocation.tables.detect.spellings import SPELLINGS, Holds, holds, words

# How sure a spelling is: the contract's own name, then each group of its list. The last is offered, never assumed.
OWN_NAME, GROUPS = 1.0, (0.95, 0.75, 0.5, 0.25)
# What is left of that when the heading says more, or less.
HARMLESS, DATED, IN_BRACKETS, CUT_SHORT, BESIDE, OPPOSED = 0.97, 0.68, 0.6, 0.6, 0.2, 0.12

_SYNONYMS = {"%": "percent", "pct": "percent", "percentage": "percent", "bldg": "building", "tot": "total"}
_SYNONYMS |= dict.fromkeys(("decal", "decals", "hangtag", "hangtags", "sticker", "pass", "passes"), "permit")
_SYNONYMS |= dict.fromkeys(("#", "no", "num", "nr", "nbr"), "number")


def _terms(text: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[^\W\d])(?=\d{4}\b)", " ", text[:200])
    found = (
        word
        for part in re.split("([%#])", spaced)
        for word in words(part) or part.strip()[:1] * (part in ("%", "#"))
    )
    return tuple(_SYNONYMS.get(word, word.removesuffix("s") if len(word) > 3 else word) for word in found)


def _set(text: str) -> frozenset[str]:
    return frozenset(_terms(text))


# "Space no." says which one, and not how many.
_NUMBERS_ONE = re.compile(r"(space|stall|bay|spot|permit)[ _]?(#|no\.?|num(ber)?)$", re.IGNORECASE)
_OF_A_PIVOT_TABLE = re.compile(r"^sum of |^grand (?=total)|(?<=^count) of .*", re.IGNORECASE)
_FILLERS = _set("of the in optional required parking")
_OF_A_QUESTION = _set(
    "what which where is are do does would you your a an to for like want wish applying apply requesting please "
    "enter select choose type work"
)
_CODES = _set("id code number name")
_UNITS = _set(" ".join(METRES_IN))
_PARTS_OF_A_LOT = _set(
    "ada accessible disabled handicap handicapped hc van ev electric charging motorcycle motorbike mc bike bicycle "
    "visitor metered meter loading carpool compact service reserved covered"
)
_NOT_THE_WHOLE = _set(
    "% occupied occupancy used available free vacant empty open full lost added removed change planned proposed "
    "peak average avg sq sqft area ratio per cost price"
)
_NOT_NOW = _set(
    "requested request wanted preferred preference choice desired wish new next future proposed previous prior old "
    "former last nearest alternate alternative"
)
_OF_SOMEBODY_ELSE = _set("manager supervisor contact emergency owner department dept spouse")
_TURNS_IT_ROUND = _set(
    "incl including includes inc with excl excluding ex without non not less minus plus shared permits 100"
)
# By what a column holds: the words that change nothing, and those that make it something else.
_QUALIFIERS: dict[Holds, tuple[frozenset[str], frozenset[str]]] = {
    "count": (
        _set("number total count all hundreds thousands 000 000s 100s 1000s x100 x1000"),
        _NOT_THE_WHOLE | _PARTS_OF_A_LOT,
    ),
    "name": (_set("en eng english official full"), frozenset()),
    "whole": (_set("number"), _set("%")),
    "rank": (_set("number on at time"), _set("% academic job")),
    "share": (_set("% 0 1 100"), frozenset()),
    "distance": (_UNITS, _set("%")),
    "money": (_set("usd eur gbp cad aud per permit amount"), _NOT_NOW),
    "degrees": (_set("deg degrees decimal dd wgs84 wgs 84 gps n e s w north east south west"), frozenset()),
    "point": (
        _set("lat lon lng long latitude longitude x y deg degrees decimal wgs84 location position n e s w"),
        frozenset(),
    ),
    "axis": (
        _UNITS | _set("x y easting northing utm state plane sp grid gps wgs84 lat lon long"),
        frozenset(),
    ),
    "lots": (_CODES | _set("current held assigned now existing present"), _NOT_NOW),
    "buildings": (_CODES | _set("work office primary main"), _NOT_NOW | _set("home")),
    "permit_types": (
        _set("name code requested wanted applied for accepted allowed"),
        _set("number id % previous old issued sold"),
    ),
    "id": (
        _set("number or employee staff faculty student payroll personnel"),  # as in "Staff/Student ID"
        _OF_SOMEBODY_ELSE | _set("vehicle car plate permit"),
    ),
    "email": (_set("work campus university primary address"), _OF_SOMEBODY_ELSE),
    "text": (_set("last first full"), _OF_SOMEBODY_ELSE),
}


_MEASURES = {
    "time": r"h|hrs?|hours|hour(?=[)\]])|mins|minutes|sec|secs|seconds|days|weeks|months|years|"
    r"std|stunden|heures|horas|minuten",
    "length": r"ft|feet|km|miles|metres|meters(?=[)\]])|yards|cm|inches",
    "money": r"[$€£¥]|usd|eur|gbp|cad|aud|dollars",
    "other": r"mph|km/?h|kph|kwh?|kg|lbs|t(?=[)\]])|tons|tonnes|"
    r"sq\.? ?(ft|m)|[mf]t?[2²]|square (feet|metres|meters)|acres",
}
# A unit ends the heading. In "24 hours" or "per hour" it only says which ones are counted.
_IN_UNITS = {
    name: re.compile(rf"(?<!\d)(?<!per)[ _(\[]+({units})\.?[)\]]?$", re.IGNORECASE)
    for name, units in _MEASURES.items()
}
_NEVER_IN: dict[Holds, tuple[str, ...]] = {
    **dict.fromkeys(("count", "whole", "share", "name"), tuple(_MEASURES)),
    "distance": ("money", "other"),  # times are offered for conversion
    "money": ("length", "other"),
}


def contradicts(heading: str, kind: Holds) -> bool:
    """Whether the heading's unit rules out values of this kind, as in "Limit (hours)"."""
    if kind == "whole" and re.search(r"[ _(](min|m)\)?$", heading, re.IGNORECASE):  # of spaces, the least
        return True
    return any(_IN_UNITS[measure].search(heading[-40:]) for measure in _NEVER_IN.get(kind, ()))


class Said(NamedTuple):
    strength: float  # from 0 to 1
    is_whole: bool  # nothing in the heading is left unexplained
    rank: int = 0  # of the spelling, in its list


class _Spelling(NamedTuple):
    meaning: str
    terms: frozenset[str]
    squeezed: str
    strength: float
    rank: int


@lru_cache
def _spellings(table: str) -> list[_Spelling]:
    """Within a group, earlier spellings are a hair better."""
    found = []
    for meaning, text in SPELLINGS[table].items():
        listed = [
            (group, each)
            for group, part in zip(GROUPS, text.split("|"), strict=False)
            for each in part.split(",")
        ]
        for rank, (group, spelling) in enumerate(listed):
            if terms := _terms(spelling):
                strength = OWN_NAME if not rank else group - min(rank, 30) / 1000
                found.append(_Spelling(meaning, frozenset(terms), _squeezed(terms), strength, rank))
    return found


@lru_cache(maxsize=16384)
def meanings_said(table: str, heading: str) -> dict[str, Said]:
    """Every meaning that the heading may have."""
    heading = _OF_A_PIVOT_TABLE.sub("", heading)
    terms, head = _terms(heading), _terms(re.sub(r"[(\[].*", "", heading))
    if not terms or (terms == ("number",) and len(heading) < 5):  # a bare # or No. numbers the rows
        return {}
    whole, main, best = _squeezed(terms), _squeezed(head), defaultdict[str, Said](lambda: Said(0, False))
    # Databases put a short prefix on every column, as in FAC_DESCRIPTION, and shapefiles cut headings short.
    unprefixed = _squeezed(terms[1:]) if re.fullmatch(r"[A-Z]{2,4}_\w+", heading) else ""
    is_cut = re.fullmatch(r"\w{7,10}", heading, re.ASCII) and (heading.isupper() or len(heading) == 10)
    for meaning, own, squeezed, strength, rank in _spellings(table):
        kind = holds(table, meaning)
        if contradicts(heading, kind):
            continue
        if kind == "count" and _NUMBERS_ONE.search(heading) and own <= set(terms):
            said = Said(strength * IN_BRACKETS, False)
        elif whole == squeezed:
            said = Said(strength, True)
        elif unprefixed == squeezed and kind == "name":
            said = Said(strength * IN_BRACKETS, True)
        elif main == squeezed or own <= set(terms):
            rest = set(terms[len(head) :]) if main == squeezed else set(terms) - own
            share = _left_by(rest, kind, are_in_brackets=main == squeezed)
            said = Said(strength * share, share == HARMLESS)
        elif is_cut and squeezed.startswith(heading.lower().replace("_", "")):
            said = Said(strength * CUT_SHORT, False)
        else:
            continue
        best[meaning] = max(best[meaning], said._replace(rank=rank))
    return dict(best)


def _left_by(rest: set[str], kind: Holds, are_in_brackets: bool) -> float:
    harmless, opposed = _QUALIFIERS.get(kind, (frozenset(), frozenset()))
    if rest & {"you", "your"}:  # as a form asks: "What is your student ID?"
        rest = rest - _OF_A_QUESTION
    if not (rest := rest - harmless - _FILLERS):
        return HARMLESS
    if rest & opposed and not rest & _TURNS_IT_ROUND:
        return OPPOSED
    if all(re.fullmatch(r"(19|20)?\d\d|fy\d*|fall|autumn|spring", word) for word in rest):
        return HARMLESS if kind == "money" else DATED  # every price is some year's
    return IN_BRACKETS if are_in_brackets else BESIDE


def says_another(heading: str, kind: Holds) -> bool:
    """Whether a word makes the values something else, as "Previous" and "Manager's" do."""
    others = _QUALIFIERS[kind][1] | _OF_SOMEBODY_ELSE | _set("last prior former current held fallback")
    return not others.isdisjoint(_terms(heading))


def _squeezed(terms: tuple[str, ...]) -> str:
    return "".join(terms).removesuffix("s")
