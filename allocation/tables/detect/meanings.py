"""The tables, what their columns can mean, and the permit types that headings name."""

import re
from collections.abc import Iterable
from functools import lru_cache

from allocation.planning.inputs.kept_columns import KEPT
from allocation.planning.names import name_key
from allocation.tables.cells.unit_words import without_scale
from allocation.tables.detect.headings import meanings_said
from allocation.tables.detect.spellings import DECLARED as DECLARED
from allocation.tables.detect.spellings import NAME_MEANINGS as NAME_MEANINGS
from allocation.tables.detect.spellings import plain as plain
from allocation.tables.detect.spellings import words as words

SPELLS = 0.3  # the strength from which a heading counts as a spelling
PREFIXED_RANK = 100  # added where only part of the heading is

TABLE_LABELS = {
    "permit_types": "Permit types",
    "periods": "Periods",
    "lots": "Lots",
    "buildings": "Buildings",
    "distances": "Walking distances",
    "people": "People",
    "campus": "Campus settings",
    "issued": "Permits out",
    "counts": "Lot counts",
    "timetable": "Class timetable",
}
NEEDED_TABLES = ("permit_types", "lots", "buildings")  # for a plan, unless nobody has a building


def _declared_meanings(table: str) -> list[tuple[str, str]]:
    either = {field: " or ".join(choice.word for choice in field.choices) for field in DECLARED[table]}
    return [
        (f.column, f"{f.label} ({choices})" if choices else f.meaning or f.label)
        for f, choices in either.items()
    ]


_IGNORED = ("", "Ignore this column")
_COORDINATES = [
    ("latitude", "Latitude"),
    ("longitude", "Longitude"),
    ("coordinates", "Latitude, longitude"),
    ("x", "X (easting or longitude)"),
    ("y", "Y (northing or latitude)"),
    ("geometry", "Point or outline as WKT"),
]
WAYS_TO_LOCATE = (("latitude", "longitude"), ("coordinates",), ("y", "x"), ("geometry",))  # best first
TOLD_BY_VALUES = ("x", "y", "geometry")  # since a lot may be called X, or North
LOCATING = tuple(meaning for way in WAYS_TO_LOCATE for meaning in way)
MEANINGS: dict[str, list[tuple[str, str]]] = {
    "permit_types": [
        _IGNORED,
        ("permit_type", "Name of the permit type"),
        *_declared_meanings("permit_types"),
        ("also_uses", "Permit types whose spaces it may also use"),
        ("fallback", "Permit type offered to those who miss it"),
    ],
    "periods": [
        _IGNORED,
        ("period", "Name of the period"),
        ("days", "Days of the week"),
        ("from", "Time at which it starts"),
        ("to", "Time at which it ends"),
        ("rate_for", "Show-up rate of the permit type named in the header"),
        ("guesses", "Permit types whose rate is a guess"),
    ],
    "lots": [
        _IGNORED,
        ("lot", "Name of the lot"),
        ("permit_types", "Permit types accepted"),
        *_declared_meanings("lots"),
        ("spaces_for", "Spaces for the permit type named in the header"),
        ("accepts", "Yes or no for the permit type named in the header"),
        *_COORDINATES,
    ],
    "buildings": [
        _IGNORED,
        ("building", "Name of the building"),
        ("headcount_for", "Headcount of the permit type named in the header"),
        ("permit_type", "Permit type of this row"),
        ("headcount", "Headcount of this row"),
        ("total", "Total of the headcounts (only checked)"),
        *_declared_meanings("buildings"),
        *_COORDINATES,
    ],
    "distances": [
        _IGNORED,
        ("building", "Building"),
        ("lot", "Lot"),
        ("distance_to", "Distance to the place named in the header"),
        ("distance", "Distance between this row's building and lot"),
        ("unit", "Unit of the distance"),
    ],
    "people": [
        _IGNORED,
        *_declared_meanings("people"),
        ("rank_of", "Rank given to the lot named in the header"),
    ],
    "timetable": [_IGNORED, ("id", "ID of the student"), ("building", "Building of the class")],
    "campus": [
        _IGNORED,
        ("name", "Name of the campus"),
        *_declared_meanings("campus"),
        ("notes", "Notes"),
        ("every_row_is_data", "Yes if no row is a total or a note"),
    ],
    "issued": [
        _IGNORED,
        ("lot", "Lot"),
        ("issued_for", "Permits out of the type named in the header"),
        ("permit_type", "Permit type of this row"),
        ("permits", "Permits out of this row"),
        ("from", "Date from which they apply"),
    ],
    "counts": [
        _IGNORED,
        ("lot", "Lot"),
        ("other_lot", "Lot, where the other column is empty"),
        ("level", "Level or area, to be added up"),
        ("time", "Time, or date and time"),
        ("date", "Date or weekday"),
        ("year", "Year"),
        ("month", "Month"),
        ("minute", "Minute"),
        ("am_pm", "AM or PM"),
        ("time_zone", "Time zone, or offset from UTC"),
        ("cars", "Cars parked"),
        ("free", "Free spaces"),
        ("percent_full", "Percent full"),
        ("percent_free", "Percent free"),
        ("count", "Counts (cars or free spaces)"),
        ("permit_type", "Permit type that was counted"),
        ("capacity", "Spaces in all"),
        ("count_of", "Counts of the lot named in the header"),
        ("count_at", "Counts at the day or time in the header"),
        ("count_for", "Counts of the permit type named in the header"),
    ],
}

# The meanings whose column stands for a permit type: `Layout.type_names` applies to them.
TYPE_MEANINGS = frozenset({"spaces_for", "accepts", "headcount_for", "rate_for", "issued_for"})
REPEATABLE_MEANINGS = TYPE_MEANINGS | {
    "distance_to",
    "count_of",
    "count_at",
    "count_for",
    "choices",
    "rank_of",
    KEPT,
}
TYPE_COLUMNS = {
    "lots": "spaces_for",
    "buildings": "headcount_for",
    "periods": "rate_for",
    "issued": "issued_for",
}
# The columns without which a table is of little use.
KEY_MEANINGS = {
    "permit_types": ("permit_type", "kind", "show_up"),
    "periods": ("period",),
    "lots": ("lot", "spaces"),
    "buildings": ("building", "headcount"),
    "distances": ("distance",),
    "people": ("id", "building", "permit_type"),
    "timetable": ("id", "building"),
    "issued": ("lot", "permit_type", "permits"),
}

YES_WORDS = frozenset({"1", "y", "yes", "true", "t", "x", "✓", "✔", "oui", "ja", "si", "sí", "vrai", "wahr"})
NO_WORDS = frozenset({"0", "n", "no", "false", "f", "non", "nein", "faux", "falsch"})

_WORDS_AROUND_A_TYPE = re.compile(
    r"\b(number of|sum of|no of|of|spaces?|stalls?|bays?|spots?|capacity|permits?|holders?|headcount|count|users?|"
    r"people|demand|allowed|accepted|accepts)\b"
)
_DATED = re.compile(r" ?[(\[](FY ?)?20\d\d([-/]\d+)?[)\]]$")
_WORDS_AROUND_A_RATE = re.compile(r"\b(show ?up|rates?|attendance|(in )?percent(age)?)\b")


def as_table_name(name: str) -> str:
    """A sheet called "Permit Types" is named exactly after permit_types."""
    return "_".join(words(name))


def spelled_meaning(table: str, heading: str) -> tuple[str, int] | None:
    """A heading's likeliest meaning, whatever its values, and how far down the list of its spellings it is."""
    said = meanings_said(table, heading)
    if best := max(
        (each for each in said if said[each].strength > SPELLS and each not in TOLD_BY_VALUES),
        key=said.__getitem__,
        default=None,
    ):
        return best, said[best].rank + PREFIXED_RANK * (not said[best].is_whole)
    return None


def type_in_heading(heading: str, type_names: Iterable[str]) -> str | None:
    """The permit type that a heading such as "Staff", "Students" or "Staff spaces" names."""
    names, key = list(type_names), name_key(heading)
    if exact := next((name for name in names if name_key(name) == key), None):
        return exact
    core = _type_core(_DATED.sub("", heading))
    matches = [name for name in names if core and _type_core(name) == core]
    return matches[0] if len(matches) == 1 else None


def types_sharing(heading: str, type_names: Iterable[str]) -> str | None:
    """The type that a heading of spaces names or, for "Day / Evening", all of them joined by ";"."""
    names = list(type_names)
    if own := type_in_heading(heading, names):
        return own
    found = [type_in_heading(part.strip(), names) for part in re.split(r"[/+&;,|]|\b(?:and|or)\b", heading)]
    return ";".join(dict.fromkeys(filter(None, found))) if all(found) else None


def type_in_rate_heading(heading: str, type_names: Iterable[str]) -> str | None:
    """Also in "Staff rate" and "Staff show-up (%)"."""
    names, bare = list(type_names), _WORDS_AROUND_A_RATE.sub("", plain(heading))
    return type_in_heading(heading, names) or type_in_heading(bare, names)


def type_in_column(table: str, heading: str, type_names: Iterable[str]) -> str | None:
    if table == "periods":
        return type_in_rate_heading(heading, type_names)
    names, bare = list(type_names), re.sub(r"(?i)\b(issued|sold|out)\b", "", heading)
    named = types_sharing if table == "lots" else type_in_heading
    return named(heading, names) or named(without_scale(bare if table == "issued" else heading), names)


@lru_cache(maxsize=16384)
def _type_core(heading: str) -> str:
    if "%" in heading:
        return ""
    return _WORDS_AROUND_A_TYPE.sub("", plain(heading)).replace(" ", "").removesuffix("s")
