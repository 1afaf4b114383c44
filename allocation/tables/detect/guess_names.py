"""A name names one thing: the column with the best heading gives way to one that does."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence

from allocation.planning.names import name_key
from allocation.planning.phrases import counted
from allocation.tables.cells.numbers import looks_numeric
from allocation.tables.cells.total_words import PERHAPS_TOTAL
from allocation.tables.detect.column_values import KnownNames, mostly, suitability
from allocation.tables.detect.headings import GROUPS, OWN_NAME, meanings_said
from allocation.tables.detect.meanings import NAME_MEANINGS, plain, words

STOREY = r"levels?|lvl|floors?|storey|etage|ebene|geschoss|niveau|nivel|planta|piso"
# The headings, and values, of a column that tells the parts of one place apart.
OF_A_PART = re.compile(
    rf"\b({STOREY}|tier|dep(t|artment)s?|parts?|sections?|segments?|aisles?|wings?|sides?|"
    r"polygons?|colleges?|schools?|divisions?)\b"
)
_OF_NO_NAME = re.compile(
    r"\b(notes?|comments?|remarks?|address|street|url|link|date|contact|manager|hours)\b"
)
_A_KIND = re.compile(
    r"(parking )?(garage|surface|structure|deck|lot|underground|multi.?stor\w+|street|(on|off)(.street)?)( lot)?|"
    r"yes|no|y|n|true|false|public|private|academic|residen(ce|tial)|administrative|other|owned|leased|"
    r"parkhaus|tiefgarage|parkplatz|ouvrage|souterrain|superficie|subterraneo"
)


def better_name(
    table: str,
    own: int,
    free: Mapping[int, str],
    headers: Sequence[str],
    values: Callable[[int], list[str]],
    known: KnownNames,
) -> tuple[int, str] | None:
    """Another column for the name than `own`, and why. `free` has the meaning, if any, that each might have."""
    meaning = NAME_MEANINGS[table]
    # Totals, notes and rules are not yet sorted out, and each would count as another name.
    names = [t for t in values(own) if words(t) and ":" not in t and not PERHAPS_TOTAL.fullmatch(name_key(t))]

    def strength(column: int) -> float:
        said = meanings_said(table, headers[column]).get(meaning)
        return said.strength if said else 0

    kinds = {text: bool(_A_KIND.fullmatch(text)) for text in map(plain, names)}
    is_kind = mostly(lambda text: kinds[plain(text)], names)
    # A campus may well call one of its lots Garage.
    is_sure = strength(own) == OWN_NAME and (
        len(kinds) < 2 or not all(kinds.values()) or headers[own] == meaning
    )
    if not names or is_sure:
        return None
    rivals = [
        column
        for column in sorted(free, key=lambda each: -strength(each))
        if _could_name(headers[column], values(column), known, len(names))
    ]
    referred = known.referred.get(meaning, set())
    if _are_among(names, referred | known.mentioned):
        return None
    # People may give a building's code, which is another name for it anyway.
    if used := [c for c in rivals if free[c] != "code" and _are_among(values(c), referred)]:
        return used[0], "the other tables use its values"
    is_vague, different = is_kind or strength(own) <= GROUPS[2], len({*map(name_key, names)})
    if different > len(names) * (0.7 if is_vague else 0.5):
        return None
    # Under a plain heading, a name that comes again is a place in parts unless another heading says as much.
    least = 0 if is_vague else GROUPS[1] * 0.9 if strength(own) > GROUPS[1] else 0.05
    finer = (c for c in rivals if strength(c) >= least and _are_finer(values(c), different))
    return next(((c, f"that has only {counted(different, 'different value')}") for c in finer), None)


def _are_finer(texts: list[str], different: int) -> bool:
    keys = list(map(name_key, texts))
    return (
        not (mostly(looks_numeric, keys) or mostly(OF_A_PART.search, keys))
        and len(set(keys)) >= 1.4 * different
    )


def _could_name(heading: str, texts: list[str], known: KnownNames, rows: int) -> bool:
    said = plain(heading)
    if not heading or len(texts) < 0.75 * rows or OF_A_PART.search(said) or _OF_NO_NAME.search(said):
        return False
    return suitability("name", texts, known, rows) > 0.4 and mostly(lambda text: len(text) <= 60, texts)


def _are_among(texts: list[str], keys: Collection[str]) -> bool:
    """Most of the texts, or most of the keys where the other tables use only a few places."""
    own = set(map(name_key, texts))
    return 2 * len(own.intersection(keys)) > min(len(own), len(keys)) > 0
