"""Small pieces of English that messages share."""

from collections.abc import Sequence


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def people(count: int) -> str:
    return counted(count, "person", "people")


def listed(names: Sequence[str], most: int = 4) -> str:
    """ "A, B and C", or "A, B, C, D and 7 more"."""
    if len(names) > most + 1:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def amount(value: float, currency: str, decimals: int | None = None, signed: bool = False) -> str:
    """ "$1,250", "-€4.50" or "CHF 300". Unless `decimals` is given, it has two if it needs any."""
    decimals = 2 * bool(value % 1) if decimals is None else decimals
    rounded = round(value, decimals)
    sign = "-" if rounded < 0 else "+" * (signed and rounded > 0)
    return f"{sign}{currency_prefix(currency)}{abs(rounded):,.{decimals}f}"


def currency_prefix(currency: str) -> str:
    return currency + "\N{NO-BREAK SPACE}" * currency.rstrip(".")[-1:].isalpha()


def exact(number: float) -> str:
    """As typed: 225 or 391.9."""
    return f"{number:.12g}"
