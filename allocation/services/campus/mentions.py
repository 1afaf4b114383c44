"""Finding a person in text that is not their own: another's row, a note, a message."""

import re
from collections.abc import Iterable

from allocation.planning.names import name_key
from allocation.tables.cleaning.ids import without_zeros

ERASED = "[erased]"
# A shorter ID is as likely to be a rank, a year or a permit number.
LEAST_LENGTH, LEAST_DIGITS = 3, 5


class Mentions:
    """A person's ID, names and addresses, as whole words in any case.

    Only what could hardly mean anything else is erased from a text: not a short ID, nor a name of one word.
    """

    def __init__(self, code: str, known_as: Iterable[str]) -> None:
        self.code = name_key(code)
        texts = {self.code, without_zeros(self.code), *filter(None, map(name_key, known_as))}
        self.texts = texts | {turned for text in texts for turned in _turned(text)}
        self.plain = {text for text in self.texts if self._is_plain(text)}
        self.spared: set[str] = set()
        self._anywhere = re.compile(_any_of(self.texts))

    def spare(self, names: Iterable[str]) -> None:
        """These stay whole wherever they stand: erasing Ann Lee leaves Ann Lee Hall."""
        self.spared |= {name.casefold() for name in names if self.may_be_in(name)}

    def spare_people(self, people: Iterable[tuple[str, str, str]]) -> None:
        """Others' IDs, names and addresses, a namesake's too. Not a name into which the erased ID has strayed."""
        for code, name, email in people:
            if self.may_be_in(f"{code}\n{name}\n{email}"):
                is_stray = re.search(_any_of({self.code}), name.casefold())
                self.spare([code, email, *([] if is_stray else [name, *_turned(name)])])

    def may_be_in(self, text: str) -> bool:
        """Quick, for the half million texts that `erased` would leave as they are."""
        return any(map(text.casefold().__contains__, self.plain))

    def are_in(self, text: str) -> bool:
        """Even by a short ID or a name of one word."""
        return bool(self._anywhere.search(text.casefold()))

    def erased(self, text: str, most: int | None = None) -> str:
        """`most` is the longest that the text may be."""
        if not self.may_be_in(text):
            return text
        # Folding can lengthen a text, as ß to ss, so each folded letter keeps its place in the original.
        places = [place for place, letter in enumerate(text) for _ in letter.casefold()]
        pattern = f"{_any_of(self.spared)}|(?<!rank )({_any_of(self.plain)})"
        for found in reversed(list(re.finditer(pattern, text.casefold()))):
            if found[1]:
                text = text[: places[found.start()]] + ERASED + text[places[found.end() - 1] + 1 :]
        return text[:most]

    def _is_plain(self, text: str) -> bool:
        if text.isdecimal():
            return len(text) >= LEAST_DIGITS
        is_one_word = text.isalpha() and text.islower()  # a script without capitals may have no spaces either
        return len(text) >= LEAST_LENGTH and (text == self.code or not is_one_word)


def _turned(name: str) -> list[str]:
    """A name is also written surname first, as "Lee, Ann"."""
    if ", " in name:
        return [" ".join(reversed(name.split(", ", 1)))]
    first, _, last = name.rpartition(" ")
    return [f"{last}, {first}"] if first else []


def _any_of(texts: set[str]) -> str:
    """A number may have gained leading zeros."""
    longest_first = sorted(texts, key=len, reverse=True)
    choices = "|".join("0*" * text.isdecimal() + re.escape(text) for text in longest_first)
    return rf"(?<![^\W_])(?:{choices or '(?!)'})(?![^\W_])"
