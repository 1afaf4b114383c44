"""Numbers as people type them: 1,047 and 1 047, 0,7 and 70%, 225 m."""

import math
import re
import unicodedata
from collections.abc import Callable
from functools import cached_property

from allocation.planning.inputs.campus import METRES_PER_MINUTE
from allocation.tables.codes import Code
from allocation.tables.formats.sheet import BadCell, Cell, cell_text
from allocation.tables.problems import CodedError

NONE_WORDS = frozenset({"-", "--", "---", "‐", "‒", "–", "—", "−", "none", "nil", "n/a", "n.a.", "null"})
METRES_IN = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres", "mètres", "metros", "metern", "metri"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet", "'", "′"), 0.3048),
    **dict.fromkeys(
        ("km", "kms", "kilometer", "kilometers", "kilometre", "kilometres", "kilomètres", "kilómetros"),
        1000.0,
    ),
    **dict.fromkeys(("yd", "yds", "yard", "yards"), 0.9144),
    **dict.fromkeys(("mi", "mile", "miles", "mileage"), 1609.344),
}
MINUTES_IN = {
    **dict.fromkeys(("min", "mins", "minute", "minutes", "minuten", "minutos"), 1.0),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1 / 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 60.0),
}
BAD_CELL_MESSAGES = {
    "error": "the cell holds a spreadsheet error; correct its formula or type the value.",
    "formula": "the formula has no saved result; open the file in Excel and save it again.",
    "date": "the spreadsheet turned this into a date or time; format the column as Text and retype it.",
}
BAD_CELL_CODES: dict[str, Code] = {
    "error": "cell_error",
    "formula": "unsaved_formula",
    "date": "turned_into_date",
}
ERROR_TEXT = re.compile(r"#(N/A|NV|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|WERT|BEZUG)!|NAME\?|#{3,})", re.I)

_WALKED_IN = {word: minutes * METRES_PER_MINUTE for word, minutes in MINUTES_IN.items() if len(word) > 1}
_HEADING_UNITS = METRES_IN | _WALKED_IN
_UNIT_IN_HEADING = re.compile(
    rf"(?:^|[\s_,(\[]+)(?:in[\s_])?({'|'.join(filter(str.isalpha, _HEADING_UNITS))})\.?[)\]]?$", re.IGNORECASE
)
_NUMBER = re.compile(r"'?([+-]?) ?([.,]?\d(?:[\d.,' ]*\d)?)(?:[.,](?!\S))?(e[+-]?\d+)? ?(\D*)", re.IGNORECASE)
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([.,' ])\d{3})(?:\1\d{3})*")
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "’": "'", "٫": ".", "٬": " "})


class CellError(CodedError, ValueError):
    """The message for a cell that cannot be read."""


class InThousands(float):
    """A number whose format shows it divided by 1,000."""


class Priced(float):
    """A number whose format shows a currency."""

    currency = ""


def is_none(cell: Cell) -> bool:
    """Whether the cell is empty, or a dash or word that stands for nothing."""
    return isinstance(cell, str) and (not (text := cell_text(cell)) or text.lower() in NONE_WORDS)


def looks_numeric(text: str) -> bool:
    match = _NUMBER.fullmatch(text)
    return match is not None and (match[4] in ("", "%") or match[4].lower() in METRES_IN)


def split_unit(heading: str) -> tuple[str, float | None]:
    """The heading without a closing "(ft)" or "in metres", and the metres in that unit, or walked in that time."""
    match = _UNIT_IN_HEADING.search(heading[-200:])
    if not match or match[1].lower() not in _HEADING_UNITS:
        return heading, None
    # "Lot M" is a name, not a lot in metres.
    if match[0].strip().isupper() and match[0].strip() == match[1] and match[0][0] == " ":
        return heading, None
    return heading.removesuffix(match[0]), _HEADING_UNITS[match[1].lower()]


class NumberReader:
    """Reads the numbers of one sheet, whose other cells settle whether 1,250 has decimals."""

    def __init__(self, delimiter: str, all_numbers: Callable[[], str]) -> None:
        self.delimiter = delimiter
        self._all_numbers = all_numbers

    @cached_property
    def _text(self) -> str:
        return self._all_numbers()

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The marks that some cell can only be using for decimals."""
        marks = set()
        for mark, other in ((".", ","), (",", ".")):
            this, that = re.escape(mark), re.escape(other)
            decimals = rf"{this}(?:(?:\d{{1,2}}|\d{{4,}})(?![\d.,])|(?<=\n0.)\d|(?<=\d{{4}}.)\d)"
            groups = rf"{that}\d{{3}}[.,]\d"
            if re.search(decimals, self._text) or (other in self._text and re.search(groups, self._text)):
                marks.add(mark)
        return marks or ({"."} if self.delimiter == "," else set())

    def read(self, cell: Cell, *, whole: bool = False, small: bool = False) -> tuple[float, str]:
        """The number, and the text after it. A `small` number is never in the thousands."""
        if isinstance(cell, BadCell):
            raise CellError(BAD_CELL_MESSAGES[cell.kind], code=BAD_CELL_CODES[cell.kind])
        number, suffix = self._read_text(cell, whole, small) if isinstance(cell, str) else (cell, "")
        if not math.isfinite(number):
            raise CellError("this is not a number; enter one in digits.", code="not_a_number")
        return number + 0.0, suffix  # adding 0 turns -0 into 0

    def _read_text(self, text: str, whole: bool, small: bool) -> tuple[float, str]:
        if text.isdecimal():
            return float(text), ""
        text = unicodedata.normalize("NFKC", cell_text(text)).translate(_TYPOGRAPHY)
        if ERROR_TEXT.fullmatch(text):
            raise CellError(BAD_CELL_MESSAGES["error"], code="cell_error")
        match = _NUMBER.fullmatch(text) if len(text) < 100 else None
        if not match:
            raise CellError("this is not a number; enter one in digits.", code="not_a_number")
        sign, digits, exponent, suffix = match.groups("")
        suffix = suffix.lower().rstrip(".")
        small = small or bool(exponent) or METRES_IN.get(suffix, 0) >= 1000
        return float(sign + self._plain(digits, whole, small) + exponent), suffix

    def _plain(self, digits: str, whole: bool, small: bool) -> str:
        if ambiguous := _AMBIGUOUS.fullmatch(digits):
            is_decimal = small or self._is_decimal(ambiguous[1], digits, whole)
            return digits.replace(ambiguous[1], "." if is_decimal else "")
        if digits.isdecimal() or _GROUPED.fullmatch(digits):
            return re.sub(r"\D", "", digits)
        if parts := re.fullmatch(r"(.*)([.,])(\d+)", digits):
            integer, mark, fraction = parts.groups()
            if not integer or integer.isdecimal() or (_GROUPED.fullmatch(integer) and mark not in integer):
                return re.sub(r"\D", "", integer) + "." + fraction
        raise CellError("this is not a single number; enter one in digits.", code="not_a_number")

    def _is_decimal(self, mark: str, digits: str, whole: bool) -> bool:
        if len(self.decimal_marks) == 1:
            return mark in self.decimal_marks
        usual_grouping = "." if self.delimiter == ";" else ","
        # 40.000 among plain whole numbers is not forty.
        if whole and mark == usual_grouping and (digits[-3:] != "000" or re.search(r"\n\d+\n", self._text)):
            return False
        thousands, decimal = digits.replace(mark, ""), float(digits.replace(",", "."))
        raise CellError(
            f"this could mean {thousands} or {decimal:g}, and the other cells do not show which; "
            "write it without a thousands separator, or with more or fewer than three decimals.",
            code="ambiguous_number",
        )
