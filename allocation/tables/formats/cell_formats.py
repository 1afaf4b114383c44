"""Number formats that change what a cell says: 000 shows 7 as 007, and 0 "ft" shows it as 7 ft."""

import re
from functools import lru_cache
from typing import NamedTuple

from allocation.tables.cells.numbers import METRES_IN, MINUTES_IN, InThousands, Priced
from allocation.tables.cells.quantities import currency_in
from allocation.tables.formats.sheet import cell_text

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]')


class CellFormat(NamedTuple):
    digits: int = 0
    unit: str = ""
    thousands: int = 0  # how often it divides by 1,000: 0.0,"km" shows 1200 as 1.2 km
    currency: str = ""

    def text(self, number: float) -> str | float:
        if self.currency:
            price = Priced(number)
            price.currency = self.currency
            return price
        if self.unit:
            number = round(number / 1000**self.thousands, 12) if self.thousands else number
            # A fourth decimal keeps 1.125 from looking like a thousands separator.
            return re.sub(r"(\.\d{3})$", r"\g<1>0", cell_text(number)) + f" {self.unit}"
        if self.thousands:
            return InThousands(number)
        return cell_text(number).zfill(self.digits) if number.is_integer() else number


@lru_cache(maxsize=256)
def from_code(code: str) -> CellFormat | None:
    """From a format as Excel writes it."""
    if re.fullmatch("0{2,30}", code):
        return CellFormat(digits=len(code))
    first = code.split(";")[0]
    literal = "".join(map("".join, _LITERAL.findall(first)))
    commas = re.search(r"[0#?](,+)(?![0#?,])", _LITERAL.sub(" ", first))
    if not commas and (currency := currency_in(f"{literal} {_LITERAL.sub(' ', first)}")):
        return CellFormat(currency=currency)
    return _with_unit(literal, len(commas[1]) if commas else 0)


def from_display(text: str, number: float = 0) -> CellFormat | None:
    """From the text that a number is shown as, which OpenDocument stores beside it."""
    if re.fullmatch(r"0\d{1,29}", text):
        return CellFormat(digits=len(text))
    literal = text.lstrip("0123456789.,' \xa0\u202f")
    if not literal and number < 50:
        return None
    return _with_unit(literal, int(_is_in_thousands(text.removesuffix(literal), literal, number)))


def _is_in_thousands(shown: str, unit: str, number: float) -> bool:
    """Whether rounding explains the digits shown only after a division, whichever mark is the decimal one."""
    shown = re.sub(r"[^\d.,]", "", shown)[:30]
    if not (digits := re.sub(r"\D", "", shown)):
        return False
    steps = {1.0, *(10.0 ** -len(decimals) for decimals in re.findall(r"[.,](\d+)$", shown))}
    as_it_is, divided = (
        any(abs(int(digits) * step - value) <= 0.51 * step for step in steps)
        for value in (number, number / 1000)
    )
    # 1.200 for 1200 could be either, but nobody walks so many kilometres.
    return divided and (not as_it_is or (unit.strip().lower() == "km" and number >= 100))


def _with_unit(literal: str, thousands: int) -> CellFormat | None:
    unit = literal.strip(" ()[]").lower().rstrip(".").removesuffix(" walk")
    if unit in METRES_IN or (unit in MINUTES_IN and len(unit) > 1):
        return CellFormat(unit=unit, thousands=min(thousands, 2))
    return CellFormat(thousands=1) if thousands == 1 and not unit else None
