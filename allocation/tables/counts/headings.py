"""What a heading or title says its numbers are, and the name that is left when those words are taken out."""

import re
from collections.abc import Collection

from allocation.tables.detect.meanings import plain, words

MEASURES = {
    "cars": "Cars parked",
    "free": "Free spaces",
    "percent_full": "Percent full",
    "percent_free": "Percent free",
}

_FREE = (
    r"free|available|avail|availability|vacant|vacancy|vacancies|empty|open|unoccupied|remaining|left|libres"
)
_CARS = r"cars|vehicles?|parked|occupied|used|in use|taken|filled|car counts?"
_PERCENT = r"percent|percentage|pct"
_FULLNESS = r"full|fullness|occupancy|utili[sz]ation"
_COUNTED = r"spaces?|stalls?|spots?|bays?|counts?|number of|plazas|totales"
_CAPACITY = r"capacity|inventory|supply"
_PLACE = r"parking|car park|lot|garage|structure|deck|ramp|the"
_AROUND_A_NAME = re.compile(
    rf"[\s_,:(\[-]*(?:(?<![^\W_])(?:{_FREE}|{_CARS}|{_PERCENT}|{_FULLNESS}|{_COUNTED})(?![^\W_])|%)[)\]]?",
    re.I,
)
_FLOW = re.compile(
    r"\b(enter(ed|ing)|entries|exit(s|ed|ing)|arriv(als?|ed|ing)|depart(ures?|ed|ing)|leaving|"
    r"(in|out)(bound|flow)|incoming|outgoing|ingress|egress|in (and )?out|ins|outs)\b|\b(in|out)$"
    r"|^((car|vehicle|total) )?(entry|entrance|exit|in|out)( (count|total|cars|vehicles))?$"
    r"|\b(cars|vehicles) (in|out) (per|by|each|this|today)\b"
)
NEEDS_CARS_PARKED = (
    "counts cars that came or went, but what is needed is the cars parked at a moment. "
    'Add a column "cars" with those there at the start, plus all entries so far, less all exits.'
)


def says_flow(text: str) -> bool:
    """Whether it counts cars through a gate."""
    return bool(_FLOW.search(plain(text)))


def is_only_measure(heading: str) -> bool:
    """As "Cars" and "%" are, under a time."""
    return bool(heading) and not _AROUND_A_NAME.sub("", heading).strip(" _-:#")


def measure_in(text: str) -> str | None:
    """One of MEASURES, or None where the text says none of them, or more than one."""
    said = plain(text)
    is_free, is_cars = (bool(re.search(rf"\b({pattern})\b", said)) for pattern in (_FREE, _CARS))
    if (is_free and is_cars) or says_flow(text) or re.search(r"\b(not|non|out)\b", said):
        return None
    if "%" in text or re.search(rf"\b({_PERCENT}|(occupancy|vacancy|utili[sz]ation) rate)\b", said):
        if is_free:
            return "percent_free"
        return "percent_full" if is_cars or re.search(rf"\b({_FULLNESS})\b", said) else None
    return "free" if is_free else "cars" if is_cars else None


def says_occupancy(text: str) -> bool:
    """Which is never free spaces, but may be cars or a percentage."""
    return bool(re.search(rf"\b({_FULLNESS})\b", plain(text)))


def without_measure(heading: str) -> str:
    """ "North (free spaces)" is North."""
    return _AROUND_A_NAME.sub("", heading).strip(" _-:") or heading


def says_capacity(heading: str, beside: Collection[str]) -> bool:
    """ "North capacity" always does, and "North total" if North is among the names `beside` it."""
    if measure_in(heading) or re.search(rf"(?i)%|{_PERCENT}", heading):
        return False
    name = words(without_measure(heading))
    rest = [word for word in name if word not in ("total", "max", "cap", "size")]
    is_of_another = rest != name and any(rest == words(other) for other in beside)
    return is_of_another or bool(re.search(rf"\b({_CAPACITY})\b", " ".join(name)))


def capacity_for(heading: str) -> str:
    """ "north" for "North total spaces", and "" for a heading that says no capacity."""
    name = words(without_measure(heading))
    rest = " ".join(word for word in name if not re.fullmatch(rf"total|max|cap|size|{_CAPACITY}", word))
    return rest if rest != " ".join(name) and says_capacity(heading, [rest]) else ""


def may_be_one(first: str, second: str) -> bool:
    """Garage 2 is not Lot 2, though either may be called just 2."""
    kinds = [{"lot", "garage", "structure", "deck", "ramp"} & set(words(name)) for name in (first, second)]
    return not all(kinds) or kinds[0] == kinds[1]


def core_of(name: str) -> str:
    """What "Central", "Central Garage" and "central_lot" share."""
    return re.sub(rf"\b({_PLACE})\b", "", plain(name)).replace(" ", "")
