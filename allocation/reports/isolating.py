"""Keeps a name in a right-to-left script from reordering the numbers and names beside it.

A name is known by its letters, so those in stored runs and uploaded files are found too. static/js/isolating.js has the
same pattern for pages.
"""

import re

_LETTER = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff]"
_WORD = f"{_LETTER}(?:{_LETTER}|[0-9\u200c-\u200f])*['’]?"
_CODE = r"(?:[A-Z]?[0-9]+[A-Z]?|[A-Z])(?![A-Za-z0-9%]|[.,:][0-9])"  # 2 or B7, but not 45%, 1,200 or 08:00
_GAP = r'(?: ?[-–/] ?| #?|\.|\\?")'  # JSON puts a backslash before a quotation mark
_WORDS = f"{_WORD}(?:{_GAP}(?:{_WORD}|{_CODE}))*"
_NAME = re.compile(rf"{_WORDS}(?: ?\({_WORDS}\))*")


def isolated(text: str) -> str:
    """Plain text or JSON, with Unicode's invisible isolates round each such name."""
    return _NAME.sub("\u2067\\g<0>\u2069", text)
