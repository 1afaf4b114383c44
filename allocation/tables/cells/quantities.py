"""Prices and lengths of time as people type them: $1,250, 1.250,50 €, 300/yr, 12 min, 0:12."""

import re
import unicodedata
from collections.abc import Iterable

from allocation.planning.inputs.campus import MAX_CURRENCY_LENGTH
from allocation.tables.cells.numbers import MINUTES_IN, CellError, NumberReader
from allocation.tables.formats.sheet import BadCell, Cell, cell_text

_FREE = frozenset({"free", "no charge", "no cost", "no fee", "gratis", "gratuit", "kostenlos"})
_CODES = (
    "usd|cad|aud|nzd|eur|gbp|chf|zar|sek|nok|dkk|pln|czk|huf|inr|jpy|cny|krw|sgd|hkd|mxn|brl|aed|"
    "dollars?|euros?|pounds?|rand|kr|zł|kč|fr|rs|rm|r"
)
_SIGN = rf"(?:\b[a-z]{{1,3}})?\$|[€£¥₹₩₪₺₱₦]|(?<![^\W\d])(?:{_CODES})(?![^\W\d])\.?"
_CURRENCY = re.compile(rf"{_SIGN}|(?<=\d)[.,][-–]")
_SPELT_OUT = {"dollar": "$", "euro": "€", "pound": "£", "rand": "R"}
_SYMBOLS = dict.fromkeys(("USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN", "BRL"), "$") | {
    "EUR": "€", "GBP": "£", "JPY": "¥", "CNY": "¥", "INR": "₹", "Rs": "₹", "KRW": "₩", "ZAR": "R", "Fr": "CHF",
    "SEK": "kr", "NOK": "kr", "DKK": "kr", "PLN": "zł", "CZK": "Kč",
}  # fmt: skip
_TERMS = {
    "year": r"y(?:ea)?r|y|annum|an|a|jahr|academic year|annual(?:ly)?|yearly|p\.?a",
    "semester": "sem(?:ester)?",
    "term": "term",
    "quarter": "quarter(?:ly)?|qtr",
    "month": "mo|mth|month(?:ly)?",
    "week": "wk|week(?:ly)?",
    "day": "day|daily",
    "hour": "hr|h|hour(?:ly)?",
}
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?(?: ?(?:h|hrs?))?")
_MINUTES_IN = MINUTES_IN | dict.fromkeys(("", "m", "'", "mn"), 1.0)


def read_price(reader: NumberReader, cell: Cell) -> tuple[float, str]:
    """The amount, and the time that it buys if the cell says."""
    if not isinstance(cell, str):
        return reader.read(cell)
    text = unicodedata.normalize("NFKC", cell_text(cell)).lower()
    if text in _FREE:
        return 0.0, ""
    bare, signs = _CURRENCY.subn(" ", text)
    if signs and bare.strip() in ("-", "–"):  # how Excel's Accounting format shows 0
        return 0.0, ""
    digits, rest = re.findall(r"^([-−]? *[\d.,'’ ]*(?:e[+-]?\d+)?)(.*)", bare.strip())[0]
    digits, rest = digits.strip(), re.sub(r"^\(?(?:/|per |a |each )? *|[.)]+$", "", rest)
    term = next((term for term, pattern in _TERMS.items() if re.fullmatch(pattern, rest)), "")
    if not digits or (rest and not term):
        raise CellError("this is not one amount; write it like 300 or $1,250.50.", code="not_a_number")
    # No price has three decimals.
    is_grouped = _THOUSANDS.fullmatch(digits) and (signs or reader.decimal_marks != {digits[-4]})
    return reader.read(re.sub("[.,]", "", digits) if is_grouped else digits)[0], term


def read_currency(text: str) -> str:
    """A symbol as it is written, or a code in capitals."""
    if len(text) > MAX_CURRENCY_LENGTH or not text.isprintable() or any(map(str.isdigit, text)):
        raise CellError("this is not a symbol or a code, such as $, € or CHF.", code="not_a_choice")
    return text.upper() if re.fullmatch("[A-Za-z]{3}", text) else text


def currency_in(text: str) -> str:
    """The one that a price or its heading shows, if any. Of "$300 CAD" it is the code, which says more."""
    signs = re.findall(_SIGN, unicodedata.normalize("NFKC", text).replace("_", " "), re.IGNORECASE)
    sign = max(signs, key=len, default="").rstrip(".")
    return _SPELT_OUT.get(sign.lower().removesuffix("s")) or read_currency(sign)


def are_one_currency(currencies: Iterable[str]) -> bool:
    """Whether they could be, as $ and CAD could."""
    return len({"$" if "$" in each else _SYMBOLS.get(each, each).lower() for each in currencies}) <= 1


def read_minutes(reader: NumberReader, cell: Cell) -> float:
    """0:12 is hours and minutes, as a spreadsheet takes it."""
    is_time = isinstance(cell, str) or (isinstance(cell, BadCell) and cell.kind == "date")
    if is_time and (clock := _CLOCK.fullmatch(cell_text(cell))):
        hours, minutes, seconds = map(int, clock.groups("0"))
        return hours * 60 + minutes + seconds / 60
    number, unit = reader.read(cell, small=True)
    if unit not in _MINUTES_IN:
        raise CellError("this is not a number of minutes; write it like 12 or 12 min.", code="not_a_number")
    return number * _MINUTES_IN[unit]
