"""Places in an order of preference, as headings and forms write them: 2, 2nd, Second choice, Choice #2."""

import re
from functools import lru_cache

_WORDS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_ORDINAL = rf"(?P<place>\d\d?(?:st|nd|rd|th)|{'|'.join(_WORDS)})"
_CHOICE = r"(?:choices?|pref(?:erence|erred)?s?|options?|picks?|requested|rank)"
_LOT = r"(?:(?:parking|lots?|zones?|garages?|facility|locations?|no|number) )*"
_IN_A_CELL = re.compile(rf"(?:{_CHOICE} )?(?P<place>\d\d?|{'|'.join(_WORDS)})(?:st|nd|rd|th)?(?: [a-z ]+)?")
_IN_A_HEADING = [
    re.compile(rf"\b{_ORDINAL} {_LOT}{_CHOICE}\b"),
    re.compile(rf"\b{_CHOICE} {_LOT}(?P<place>\d\d?)(?: {_LOT})? ?$"),
    re.compile(rf"\b{_CHOICE}\b.* {_ORDINAL} $"),
]


@lru_cache(maxsize=4096)
def place_in_cell(text: str) -> int | None:
    return _place(_IN_A_CELL.fullmatch(_plain(text)))


def place_in_heading(heading: str) -> int | None:
    """A form repeats its whole question before the brackets, so those are read first."""
    for text in (*re.findall(r"\[([^\]]*)\]$", heading), heading.rpartition(" - ")[2], heading):
        if found := next(filter(None, (each.search(f"{_plain(text)} ") for each in _IN_A_HEADING)), None):
            return _place(found)
    return None


def _plain(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z\d])", " ", text)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def _place(found: re.Match[str] | None) -> int | None:
    if not found:
        return None
    written = found["place"]
    return _WORDS.index(written) + 1 if written in _WORDS else int(written.rstrip("stndrh"))
