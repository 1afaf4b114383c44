"""The units that a heading, title or note states, told from the names of places that look like them."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from allocation.planning.inputs.campus import METRES_PER_MINUTE
from allocation.planning.names import name_key
from allocation.tables.cells.numbers import METRES_IN, MINUTES_IN


class Measure(NamedTuple):
    metres: float  # for a time, those walked in it
    is_time: bool = False

    @property
    def name(self) -> str:
        return _NAMES.get(self) or f"units of {self.metres:,g} m"


MEASURES = {
    **{word: Measure(metres) for word, metres in METRES_IN.items()},
    **dict.fromkeys(("footage", "lf"), Measure(METRES_IN["ft"])),
    **{word: Measure(minutes * METRES_PER_MINUTE, True) for word, minutes in MINUTES_IN.items()},
}
MINUTES, SECONDS = MEASURES["minutes"], MEASURES["seconds"]
_NAMES = {
    MEASURES[name]: name
    for name in ("metres", "feet", "kilometres", "yards", "miles", "minutes", "seconds", "hours")
}

_PLACES = (
    "hall|lot|building|bldg|clinic|cent(?:er|re)|garage|deck|house|library|college|university|campus|school|"
    "institute|annex|tower|field|stadium|arena|park|street|st|road|rd|avenue|ave|drive|lane|zone|block|level|area"
)
_WORD = re.compile(r"[^\W\d_]+")
# Words that are units wherever they stand. The others, such as "yard" or "second", must be marked as one.
_SURE = re.compile(r"(?!hours)\w{2,}s|feet|km|ft|mileage|footage|minuten|metern|metri")
_MARKED = re.compile(r"(?:[(\[]|\b(?:in|en|units?(?: are| is| of \w+)? ?[:=]?|to nearest)) ?$|[:=] ?$", re.I)
# After these, a unit belongs to a quantity or a phrase: "within 5 minutes", "parking meters".
_NO_UNIT_BEFORE = re.compile(
    r"(?:(?<!table )\b(?!20\d\d )\d+[ -]?|\w['’/]|"
    r"\b(?:committee|meeting|parking|pay|sq\.?|square|per|not|on|by|from|instead of|than|a|one|two|five|ten) )$",
    re.I,
)
_FIRST_NAME = re.compile(
    r"(?i:\b(?:by|contact|from|ask|call|dr|mrs?|ms|author|owner)[.:]? )(?:[A-Z][a-z]*\.? )+$"
)
_PLACE_BEFORE = re.compile(rf"\b(?:{_PLACES}|of) $", re.I)
_NO_UNIT_AFTER = re.compile(rf"\.? (?:{_PLACES})\b|['’]s\b| per (?:min|sec|hour)|/(?:min|s|h)|[²2]", re.I)
_NAME_GOES_ON = re.compile(
    r"\.? (?!(?i:from|to|between|by|per|on|of|for|at|in|and|or|as|walk|dist|table|matrix|chart|apart|away|door|"
    r"one|each|measured|rounded|approx|est)[a-z]*\b)[A-Z]"
)
_PARTS = {"tenths": 0.1, "hundredths": 0.01, "tens": 10, "hundreds": 100, "thousands": 1000}
_PART = re.compile(
    rf"\b({'|'.join(_PARTS)}) of (?:an? )?$|(?:^|[(\[x×]|\bin |\bunits of ) ?'?(10|100|(?:1,?)?000)s? ?$",
    re.I,
)
_A_TIME = re.compile(
    r"\b(?:walk(?:ing)?|travel)[ -]?(?:times?|durations?)\b|"
    r"^(?:times?|durations?)(?:$| (?:to|from|between)\b)|\bh+:mm\b|\bm+:ss\b|\bgehzeit",
    re.I,
)
_OF_WALKING = re.compile(r"walk|dist|\bfar", re.I)
_SCALE = re.compile(
    r"\b(hundreds|thousands)\b(?! of (?!spaces|people|stalls|permits|persons))|"
    r"(?:[(\[]|\bin |^)(?:[x×] ?(100|1,?000)|(100|1,?000)['’]?s|['’]?(000)['’]?s?)(?![\w,.])|\b[x×] ?(100|1,?000)$",
    re.I,
)
_MONEY = re.compile(r"[$€£]|dollar|euro|price|cost|revenue|fee\b|budget", re.I)


def measures_in(text: str, places: Collection[str] = (), is_about_walks: bool = True) -> list[Measure]:
    """More than one is a contradiction. Unless the text `is_about_walks`, "meters" may be where one pays."""
    if name_key(text) in places:
        return []
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text[:500])
    is_about_walks = is_about_walks or bool(_OF_WALKING.search(text))
    found = list(_mentions(text, places, is_about_walks))
    measures = [measure for measure, is_marked in found if is_marked] or [measure for measure, _ in found]
    if not is_about_walks:
        return list(dict.fromkeys(measure for measure in measures if not measure.is_time))
    if not measures and _A_TIME.search(text.replace("_", " ")):
        return [MINUTES]
    return list(dict.fromkeys(measures))


def scale_in(text: str) -> int | None:
    """100 or 1,000, where counts are said to be in hundreds or thousands."""
    if not (match := _SCALE.search(text[:500].replace("_", " "))) or _MONEY.search(text):
        return None
    return 100 if next(filter(None, match.groups())).lower() in ("hundreds", "100") else 1000


def without_scale(heading: str) -> str:
    if not scale_in(heading):
        return heading
    return re.sub(r"(?i)[(\[].*|\bin \w+$|\b[x×] ?[\d,]+$|thousands|hundreds", "", heading).strip()


def is_only_a_unit(text: str) -> bool:
    """As in a row of units under the header."""
    bare = re.sub(r"^in |\.$", "", text.strip("()[] ").lower())
    return (
        bare in MEASURES
        or bare in ("h:mm", "mm:ss", "m:ss")
        or (len(bare.split()) < 3 and bool(scale_in(text)))
    )


def _mentions(text: str, places: Collection[str], is_about_walks: bool) -> Iterator[tuple[Measure, bool]]:
    """Each unit, and whether brackets or an "in" mark it as one."""
    matches = list(_WORD.finditer(text.replace("_", " ")))
    for match in matches:
        if not (measure := MEASURES.get(match[0].lower())) or (word := _Word(text, match)).is_no_unit():
            continue
        if (part := _PART.search(word.before)) and not measure.is_time:
            times = _PARTS[part[1].lower()] if part[1] else int(part[2].replace(",", "")) or 1000  # "000s"
            yield Measure(measure.metres * times), True
        elif word.is_in_a_phrase() or word.is_in_a_name(places):
            continue
        elif word.is_plainly_marked():
            yield measure, True
        elif (word.is_sure or word.closes_a_heading()) and (is_about_walks or len(matches) == 1):
            yield measure, False


class _Word:
    """A word that is spelled like a unit, with the text on each side of it."""

    def __init__(self, written: str, match: re.Match[str]) -> None:
        self.match, self.text = match, match[0]
        self.before, self.after = match.string[: match.start()], match.string[match.end() :]
        self.follows_underscore = written[: match.start()].endswith("_")
        self.is_marked = bool(_MARKED.search(self.before))
        self.is_sure = bool(_SURE.fullmatch(self.text.lower()))

    def is_no_unit(self) -> bool:
        """As in "Lot(s)", "Miles Hall" and "m/s"."""
        is_a_letter = self.text.lower() in ("s", "h") and not re.search(r"(^| )[(\[]$", self.before)
        return is_a_letter or bool(_NO_UNIT_AFTER.match(self.after))

    def is_in_a_phrase(self) -> bool:
        """As in "within 5 minutes" and "Lot M"."""
        follows_a_place = not self.is_sure and _PLACE_BEFORE.search(self.before)
        return not self.is_marked and bool(_NO_UNIT_BEFORE.search(self.before) or follows_a_place)

    def is_in_a_name(self, places: Collection[str]) -> bool:
        """A known place's name, one that goes on in capitals, or a surname, as in "by Ann Miles"."""
        goes_on = self.text[0].isupper() and _NAME_GOES_ON.match(self.after)
        if goes_on and not (self.is_marked and len(self.text) > 3 and self.is_sure):
            return True
        is_surname = not self.is_marked and self.text.istitle() and _FIRST_NAME.search(self.before)
        return bool(is_surname) or _is_in_place(self.match.string, self.match, places, self.is_marked)

    def is_plainly_marked(self) -> bool:
        """As in "(yard)" and "in m from the door", but not "in second place"."""
        is_symbol = self.text.islower() and len(self.text) < 3
        return self.is_marked and (self.is_sure or is_symbol or not self.after[:2].strip().isalpha())

    def closes_a_heading(self) -> bool:
        """As in "Distance m" and "DIST_M", but not "U of M" or "Ann Arbor, MI"."""
        return not self.after.strip(" .)]") and bool(
            (self.text.islower() and len(self.text) < 4)
            or self.follows_underscore
            or not self.before
            or _OF_WALKING.search(" ".join(self.before.split()[-1:]))
        )


def _is_in_place(text: str, word: re.Match[str], places: Collection[str], is_marked: bool) -> bool:
    """Whether the word, with up to three on each side, is a known name. "(m)" is a unit even beside a lot M."""
    starts = [each.start() for each in re.finditer(r"\w+", text[: word.end()])][-4:]
    ends = [word.start() + each.end() for each in re.finditer(r"\w+", text[word.start() :])][:4]
    spans = {(start, end) for start in starts for end in ends} - (
        {word.span()} if is_marked or word[0].islower() else set()
    )
    return any(name_key(text[start:end]) in places for start, end in spans)
