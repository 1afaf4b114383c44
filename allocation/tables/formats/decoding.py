"""Bytes to text, for files that do not say how they are encoded."""

import codecs
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from allocation.planning.names import name_key
from allocation.tables.formats.code_pages import PAGES, affected_cells, likeliest_first
from allocation.tables.problems import FileRefusedError, listed

# UTF-32 first: its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
ZIP = b"PK\x03\x04"
BINARY = (ZIP, b"\xd0\xcf\x11\xe0")  # the second begins an .xls file, or an encrypted workbook
_NAMED_IN_MARKUP = re.compile(rb"""(?:charset|encoding) ?= ?["']?([\w-]{1,30})""", re.IGNORECASE)
_EXTENDED_BY = {
    "iso8859-1": "cp1252",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "big5": "cp950",
    "shift_jis": "cp932",
    "euc_kr": "cp949",
}
SAMPLE = 3
NOT_A_TABLE = "it is not a spreadsheet or a text table. Save it as .xlsx or .csv and try again."


class Reading(NamedTuple):
    """One way to read a file that does not name its encoding."""

    encoding: str
    sample: list[str]  # the same cells in each reading of a file

    @property
    def label(self) -> str:
        return f"{', '.join(self.sample)} ({PAGES[self.encoding].label})"

    @property
    def warning(self) -> str:
        return (
            f"the file does not name its encoding and was read as {self.encoding} ({PAGES[self.encoding].label}). "
            f'If {listed(self.sample)} looks wrong, give --encoding, or save it as "CSV UTF-8".'
        )


def decode(content: bytes, keep_damage: bool = False, encoding: str = "") -> tuple[str, tuple[str, ...]]:
    """The text, and a warning if its code page had to be guessed. UTF-8 and marked files need no `encoding`.

    With `keep_damage`, a damaged or null character stays as a replacement character, and is not refused.
    """
    declared = _declared_encoding(content)
    try:
        return _checked(content.decode(declared or "utf-8"), keep_damage), ()
    except UnicodeDecodeError:
        if not encoding and _is_legacy(content):
            guess = _readings(content, set())[0]
            return _checked(content.decode(guess.encoding, errors="replace"), keep_damage), (guess.warning,)
    text = _checked(content.decode(declared or encoding or "utf-8", errors="replace"), keep_damage)
    if keep_damage or "\ufffd" not in text:
        return text, ()
    line = text.count("\n", 0, text.find("\ufffd")) + 1
    if encoding and not declared:
        raise FileRefusedError(
            f'line {line} is not in the encoding {encoding}. Choose another, or save it as "CSV UTF-8".',
            code="wrong_encoding",
        )
    raise FileRefusedError(
        f'line {line} has a damaged character. Retype it and save as "CSV UTF-8".', code="bad_character"
    )


def possible_readings(contents: Sequence[bytes], names: Iterable[str] = ()) -> list[list[Reading]]:
    """For each file the likeliest first, or none where there is no doubt.

    Known `names` count, and so do the cells of the other files, from the surest down.
    """
    found: list[list[Reading]] = [[] for _ in contents]
    texts = {
        at: each for at, each in enumerate(contents) if not each.startswith(BINARY) and not each.isascii()
    }
    legacy = [at for at, content in texts.items() if _is_legacy(content)]
    if not legacy:
        return found
    known = {name_key(name) for name in names if not name.isascii()}
    cells = {at: affected_cells(content) for at, content in texts.items()}
    for at in sorted(texts, key=lambda at: (at in legacy, -len(cells[at]))):
        if at in legacy:
            found[at] = _readings(texts[at], known)
        encoding = found[at][0].encoding if found[at] else "utf-8"
        known.update(name_key(cell.decode(encoding, errors="replace")) for cell in cells[at])
    return found


def known_encoding(name: str) -> str:
    """The code page that a web page's label stands for, or "". Labels such as UTF-8 are too often wrong to count."""
    try:
        encoding = codecs.lookup(name).name
    except (LookupError, ValueError):
        return ""
    encoding = _EXTENDED_BY.get(encoding, encoding).replace("-", "_")
    return encoding if encoding in PAGES or encoding.startswith("iso8859") else ""


def _is_legacy(content: bytes) -> bool:
    if _declared_encoding(content):
        return False
    try:
        content.decode()
    except UnicodeDecodeError as error:
        text = content[: error.start + 2_000_000].decode(errors="replace")
        # Accents in a code page almost never form UTF-8 by chance, so mostly valid UTF-8 is damaged UTF-8.
        return len(_NOT_ASCII.findall(text)) <= 3 * text.count("\ufffd")
    return False


def _readings(content: bytes, known: set[str]) -> list[Reading]:
    """Code pages that read the file alike count once."""
    cells = affected_cells(content)
    texts: dict[tuple[str, ...], str] = {}
    for encoding in likeliest_first(cells, known):
        texts.setdefault(tuple(cell.decode(encoding) for cell in cells), encoding)
    # The sample is the few cells that best tell the readings apart, the likelier ones above all.
    best, *rivals = texts
    shown: list[int] = []
    while rivals and len(shown) < SAMPLE:
        shown.append(next(at for at, text in enumerate(rivals[0]) if text != best[at]))
        rivals = [rival for rival in rivals if rival[shown[-1]] == best[shown[-1]]]
    shown = sorted([*dict.fromkeys([*shown, *range(len(cells))])][:SAMPLE])
    return [Reading(encoding, [_around_accent(text[at]) for at in shown]) for text, encoding in texts.items()]


def _around_accent(text: str) -> str:
    start = match.start() if (match := _NOT_ASCII.search(text)) and len(text) > 30 else 0
    return text[max(start - 15, 0) :][:30]


def _checked(text: str, keep_damage: bool) -> str:
    text = text.rstrip("\x00\x1a").lstrip("\ufeff")
    if keep_damage:
        text = text.replace("\x00", "\ufffd")
    if len(_CONTROL.findall(text, 0, 4096)) > 4:
        raise FileRefusedError(NOT_A_TABLE, code="not_a_table")
    if "\x00" in text:
        line = text.count("\n", 0, text.find("\x00")) + 1
        raise FileRefusedError(
            f"line {line} has a null character. Retype that line and save again.", code="bad_character"
        )
    return text


def _declared_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    if start.lstrip().startswith(b"<") and (named := _NAMED_IN_MARKUP.search(start)):
        return known_encoding(named[1].decode()) or None
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
