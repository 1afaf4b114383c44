"""How names are compared and ordered, the same way everywhere."""

import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from natsort import natsort_keygen, ns

MAX_NAME_LENGTH = 200

_natural = natsort_keygen(alg=ns.IGNORECASE)
_INVISIBLE = dict.fromkeys([*range(0x09), *range(0x0E, 0x1C), 0x7F, 0xAD, 0x200B, 0x2060, 0xFEFF])


def tidy(text: str) -> str:
    """The text without stray, doubled, no-break or invisible spaces."""
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


def name_key(name: str) -> str:
    """Two names with one key are the same name: "lot 1 " is "Lot 1"."""
    return tidy(name).casefold()


@lru_cache(maxsize=16384)
def natural_key(name: str) -> tuple[Any, str]:
    """Sorts Lot 2 before Lot 10. The name itself settles "01" against "1"."""
    return _natural(name), name


def suggestion(name: str, known: Iterable[str]) -> str | None:
    """The known name that this one is probably a misspelling of."""
    by_key = {name_key(candidate): candidate for candidate in known}
    close = get_close_matches(name_key(name), by_key, n=1, cutoff=0.7)
    return by_key[close[0]] if close else None
