"""The known names that an unknown one may stand for, best first. They are only ever offered."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

OFFERED, CLEAR_LEAD = 0.6, 0.03
MOST_OFFERED = 4
_JOINING = {"of", "the", "and", "for", "de", "la", "at", "in"}
_GENERIC = {
    *("hall", "building", "bldg", "center", "centre", "ctr", "house", "department", "dept", "school"),
    *("lot", "parking", "car", "park", "garage", "zone", "permit", "permits", "room", "rm"),
}


class Similar(NamedTuple):
    names: list[str]
    is_clear: bool  # the first stands out, so that it may be accepted along with others


class _Name(NamedTuple):
    words: tuple[str, ...]
    telling: tuple[str, ...]  # without "Hall" and the like
    numbers: frozenset[str]
    squeezed: str
    pairs: frozenset[str]  # of letters
    codes: frozenset[str]


def similar(written: str, known: Iterable[str]) -> Similar:
    name = _parsed(written)
    scored = [(score, each) for each in known if (score := _likeness(name, _parsed(each))) >= OFFERED]
    best = sorted(scored, key=lambda pair: -pair[0])[:MOST_OFFERED]
    is_clear = len(best) == 1 or (bool(best) and best[0][0] - best[1][0] >= CLEAR_LEAD)
    return Similar([each for _, each in best], is_clear)


@lru_cache(maxsize=16384)
def _parsed(text: str) -> _Name:
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", re.sub("['’]", "", plain))  # as in CompSci
    found = re.findall(r"[^\W\d_]+|\d+", spaced.casefold())
    every = [word.lstrip("0") or "0" for word in found[:20]]
    words = tuple(word for word in every if word not in _JOINING) or tuple(every)
    telling = tuple(word for word in words if word not in _GENERIC) or words
    codes = {
        "".join(w if w.isdecimal() else w[0] for w in each) for each in (every, words, telling) if each[1:]
    }
    codes |= {code.casefold() for code in re.findall(r"[(\[](\w+)[)\]]", plain)}
    squeezed = "".join(telling)
    pairs = frozenset(squeezed[at : at + 2] for at in range(len(squeezed) - 1))
    return _Name(words, telling, frozenset(filter(str.isdecimal, words)), squeezed, pairs, frozenset(codes))


def _likeness(written: _Name, known: _Name) -> float:
    if not written.words or not known.words:
        return 0
    if written.numbers and known.numbers and not written.numbers & known.numbers:
        return 0  # Lot 12 is no misspelling of Lot 13
    if "".join(written.words) == "".join(known.words):
        return 1
    if written.squeezed == known.squeezed:
        return 0.96
    if {written.squeezed, "".join(written.words)} & known.codes or known.squeezed in written.codes:
        return 0.85
    score = _by_words(written.telling, known.telling)
    if 3 * len(written.pairs & known.pairs) >= max(len(written.pairs), len(known.pairs), 1):
        ratio = SequenceMatcher(None, written.squeezed, known.squeezed).ratio()
        score = max(score, 0.92 * ratio * (ratio >= 0.75))
    if score < OFFERED and len(written.telling) == 1 and _shortens(written.squeezed, known.squeezed):
        return OFFERED  # a code such as CHMLB
    return score


def _by_words(written: tuple[str, ...], known: tuple[str, ...]) -> float:
    """One name's words must all be found in the other, in any order. Words left over cost a little."""
    left, total = list(known), 0.0
    for word in written:
        fits = [(_word_likeness(word, other), other) for other in left if other[0] == word[0]]
        if fits and (best := max(fits))[0]:
            total += best[0]
            left.remove(best[1])
    matched = len(known) - len(left)
    if matched < min(len(written), len(known)):
        return 0
    return total / matched * (0.7 + 0.24 * matched / max(len(written), len(known)))


@lru_cache(maxsize=65536)
def _word_likeness(one: str, other: str) -> float:
    short, long = sorted((one, other), key=len)
    if short == long or short.isdecimal():
        return float(short == long)
    if long.startswith(short):
        return 0.95 if len(short) > 2 else 0.75
    if len(short) > 3 and SequenceMatcher(None, short, long).ratio() >= 0.8:
        return 0.9
    return 0.85 * _shortens(short, long)


def _shortens(short: str, long: str) -> bool:
    """As Engr does Engineering: the same first letter, and then letters in order, of which few are vowels."""
    letters = iter(long)
    has_few_vowels = sum(letter in "aeiou" for letter in short[1:]) <= (len(short) > 4)
    return len(short) > 2 and short[0] == long[0] and has_few_vowels and all(c in letters for c in short)
