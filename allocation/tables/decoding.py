"""Bytes to text, for files that do not say how they are encoded."""

import codecs
import re
from contextlib import suppress

from allocation.tables.problems import FileRefusedError, quoted

# UTF-32 first: its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHER_PAGES = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950")
_ORDINARY_SYMBOLS = "\xa0’‘“”–—°€…«»·"
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
NOT_A_TABLE = "it is not a spreadsheet or a text table. Save it as .xlsx or .csv and try again."


def decode(content: bytes, keep_damage: bool = False) -> tuple[str, tuple[str, ...]]:
    """The text, and a warning if its code page had to be guessed.

    With `keep_damage`, a damaged or null character stays as a replacement character, and is not refused.
    """
    declared = _declared_encoding(content)
    try:
        return _checked(content.decode(declared or "utf-8"), keep_damage), ()
    except UnicodeDecodeError:
        text = _checked(content.decode(declared or "utf-8", errors="replace"), keep_damage)
    # Accents in a code page almost never form UTF-8 by chance, so mostly valid UTF-8 is damaged UTF-8.
    if declared or len(_NOT_ASCII.findall(text, 0, 2_000_000)) > 3 * text.count("\ufffd", 0, 2_000_000):
        if keep_damage:
            return text, ()
        line = text.count("\n", 0, text.find("\ufffd")) + 1
        raise FileRefusedError(f'line {line} has a damaged character. Retype it and save as "CSV UTF-8".')
    encoding = _guess_code_page(content)
    text = _checked(content.decode(encoding, errors="replace"), keep_damage)
    at = match.start() if (match := _NOT_ASCII.search(text)) else 0
    lines = text[max(at - 1000, 0) : at + 1000].splitlines()
    example = next((cell for line in lines for cell in re.split(r'[,;\t"]', line) if not cell.isascii()), "")
    warning = (
        f"the file does not name its encoding and was read as {encoding}. "
        f'If {quoted(example.strip())} looks wrong, save it as "CSV UTF-8".'
    )
    return text, (warning,)


def _checked(text: str, keep_damage: bool) -> str:
    text = text.rstrip("\x00\x1a").lstrip("\ufeff")
    if keep_damage:
        text = text.replace("\x00", "\ufffd")
    if len(_CONTROL.findall(text, 0, 4096)) > 4:
        raise FileRefusedError(NOT_A_TABLE)
    if "\x00" in text:
        line = text.count("\n", 0, text.find("\x00")) + 1
        raise FileRefusedError(f"line {line} has a null character. Retype that line and save again.")
    return text


def _declared_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _guess_code_page(content: bytes) -> str:
    """Statistical detectors go astray on a few accents in a short file, so those are judged here."""
    words = [word for word in re.split(rb'[\r\n,;\t" ]+', content[:2_000_000]) if not word.isascii()][:2000]
    sample = b" ".join(words)
    in_long_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    oddities = {}
    for encoding in _LATIN_PAGES:
        with suppress(UnicodeDecodeError):
            oddities[encoding] = _oddities(sample.decode(encoding))
    latin = min(oddities, key=oddities.__getitem__)
    if in_long_runs < len(sample) / 4 and oddities[latin] <= len(words) / 4:
        return latin

    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=list(_OTHER_PAGES)).best()
    return match.encoding if match else latin


def _oddities(text: str) -> int:
    """Symbols and capitals inside words: the marks of a wrong code page."""
    return sum(
        (letter.isupper() and before.islower())
        or (letter.isupper() and before.isupper() and after.islower())
        or (not letter.isalpha() and letter not in _ORDINARY_SYMBOLS)
        or (letter in "‘“”…«»·ƒˆ" and before.isalpha() and after.isalpha())
        for before, letter, after in zip(f" {text}", text, f"{text[1:]} ", strict=False)
        if not letter.isascii()
    )
