"""The tables, what their columns can mean, and the headings people give them."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from allocation.planning.fields import CAMPUS_FIELDS, LOT_FIELDS, SECTION_FIELDS, TYPE_FIELDS, Field
from allocation.planning.names import name_key
from allocation.tables.numbers import split_unit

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
}

DECLARED: dict[str, list[Field]] = {
    "permit_types": [*TYPE_FIELDS],
    "lots": [*SECTION_FIELDS, *LOT_FIELDS],
    "campus": [*CAMPUS_FIELDS],
}


def _declared_meanings(table: str) -> list[tuple[str, str]]:
    either = {field: " or ".join(choice.word for choice in field.choices) for field in DECLARED[table]}
    return [
        (f.column, f"{f.label} ({choices})" if choices else f.meaning or f.label)
        for f, choices in either.items()
    ]


def _declared_spellings(table: str) -> dict[str, str]:
    return {field.column: f"{field.column}, {field.spellings}".rstrip(", ") for field in DECLARED[table]}


_IGNORED = ("", "Ignore this column")
_COORDINATES = [("latitude", "Latitude"), ("longitude", "Longitude"), ("coordinates", "Latitude, longitude")]
MEANINGS: dict[str, list[tuple[str, str]]] = {
    "permit_types": [
        _IGNORED,
        ("permit_type", "Name of the permit type"),
        *_declared_meanings("permit_types"),
        ("also_uses", "Permit types whose spaces it may also use"),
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
        ("id", "ID"),
        ("building", "Building"),
        ("permit_type", "Permit type"),
        ("name", "Name"),
        ("first_name", "First name"),
        ("last_name", "Last name"),
        ("email", "Email"),
        ("rank", "Rank"),
        ("current_lot", "Current lot"),
        ("pinned_lot", "Pinned lot"),
        ("pin_reason", "Reason for the pin"),
        ("current_zone", "Current zone"),
    ],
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
REPEATABLE_MEANINGS = TYPE_MEANINGS | {"distance_to", "count_of", "count_at", "count_for"}
NAME_MEANINGS = {
    "permit_types": "permit_type",
    "periods": "period",
    "lots": "lot",
    "buildings": "building",
    "people": "id",
    "issued": "lot",
}

YES_WORDS = frozenset({"1", "y", "yes", "true", "t", "x", "✓", "✔", "oui", "ja", "si", "sí", "vrai", "wahr"})
NO_WORDS = frozenset({"0", "n", "no", "false", "f", "non", "nein", "faux", "falsch"})

# Best first: where two columns match one meaning, the earlier spelling wins.
_LOT = "lot, lot name, parking lot, parking lot name, car park, car park name, parking, parking area, garage"
_LOT_CODE = "facility, facility name, lot id, lot no, lot number, lot code"
_BUILDING = "building, building name, bldg, bldg name, batiment, gebaude, edificio, workplace"
_BUILDING_CODE = "building id, building code, building no, building number, bldg code"
_TYPE = "permit type, permit, permit name, permit class, permit category, user type"
_PLACE = {
    "latitude": "latitude, lat, gps lat, latitude deg, lat dd, breitengrad, latitud",
    "longitude": "longitude, lng, lon, long, gps lon, longitude deg, lon dd, langengrad, longitud",
    "coordinates": "coordinates, coords, lat long, lat lng, lat lon, latitude longitude, gps",
}
_SPELLINGS = {
    "permit_types": {
        "permit_type": f"{_TYPE}, name, type name, type, category",
        **_declared_spellings("permit_types"),
        "also_uses": "also uses, may also use, can also use",
    },
    "periods": {
        "period": "period, period name, time period, name, time of day, time slot, part of the week",
        "days": "days, days of the week, day of the week, days of week, day of week, weekdays",
        "from": "from, start, start time, time from, from time, begins",
        "to": "to, end, end time, time to, to time, until, till, finish",
        "guesses": "guesses, guessed, guess",
    },
    "lots": {
        "lot": f"{_LOT}, name, nom, {_LOT_CODE}, location, description",
        "permit_types": f"{_TYPE}, permits accepted, accepted permits, permit types accepted, "
        "permits allowed, allowed permits, valid permits, permit required, accepts, type",
        **_declared_spellings("lots"),
        **_PLACE,
    },
    "buildings": {
        "building": f"{_BUILDING}, name, nom, {_BUILDING_CODE}, destination, location, description",
        "permit_type": f"{_TYPE}, type, category",
        "headcount": "headcount, people, users, count, demand, number of people, employees, number",
        "total": "total, total headcount, total people, total users, sum",
        **_PLACE,
    },
    "distances": {
        "building": f"{_BUILDING}, {_BUILDING_CODE}",
        "lot": f"{_LOT}, {_LOT_CODE}",
        "distance": "distance, walking distance, walk, walk distance, dist, length, metres, meters, feet",
        "unit": "unit",
    },
    "people": {
        "id": "id, person id, employee id, staff id, student id, user id, id number, employee number, "
        "employee no, staff number, staff no, student number, student no, net id, username",
        "building": f"{_BUILDING}, {_BUILDING_CODE}, work location, location",
        "permit_type": f"{_TYPE}, type, category",
        "name": "name, full name, person, employee, employee name, student name, holder",
        "first_name": "first name, given name, forename",
        "last_name": "last name, surname, family name",
        "email": "email, email address, mail",
        "rank": "rank, ranking, queue position, position in queue",
        "current_lot": "current lot, existing lot, assigned lot, lot",
        "pinned_lot": "pinned lot, pinned to, pin",
        "pin_reason": "pin reason, reason for pin",
        "current_zone": "current zone",
    },
    "campus": {
        "name": "name, campus, campus name",
        **_declared_spellings("campus"),
        "notes": "notes",
        "every_row_is_data": "every row is data",
    },
    "issued": {
        "lot": f"{_LOT}, name, {_LOT_CODE}, location",
        "permit_type": f"{_TYPE}, type, category",
        "permits": "permits out, permits issued, issued, permits sold, sold, number, count, holders",
        "from": "from, since, date, from date, valid from, effective, effective date, as of, start, start date",
    },
    "counts": {
        "lot": f"{_LOT}, garage name, {_LOT_CODE}, structure, deck, location, site, name, system code number",
        "time": "time, timestamp, date time, date and time, time of day, hour, last updated, updated, "
        "recorded at, counted at, observed at, time utc, timestamp utc, date time utc, local time, when, "
        "time of count, count time, time counted, survey time",
        "date": "date, day, weekday, day of week, count date, survey date, date of count, date counted",
        "cars": "cars, vehicles, cars parked, parked, occupied, occupied spaces, spaces occupied, car count",
        "free": "free, free spaces, spaces free, available, available spaces, vacant, empty, open spaces",
        "percent_full": "percent full, pct full, percent occupied, occupancy rate",
        "percent_free": "percent free, pct free",
        "count": "occupancy, count, value, reading, number, utilisation, utilization",
        "permit_type": f"{_TYPE}, space type",
        "capacity": "capacity, total spaces, total capacity, total stalls, spaces, stalls, bays, inventory",
    },
}
_WORDS_AROUND_A_TYPE = re.compile(
    r"\b(number of|no of|of|spaces?|stalls?|bays?|spots?|capacity|permits?|holders?|headcount|count|users?|"
    r"people|demand|allowed|accepted|accepts)\b"
)
_WORDS_AROUND_A_RATE = re.compile(r"\b(show ?up|rates?|attendance|(in )?percent(age)?)\b")


def words(heading: str) -> list[str]:
    """In lower case and without accents or punctuation; "LotName" is two."""
    plain = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200]))
    return re.findall(r"[^\W_]+", "".join(c for c in plain if not unicodedata.combining(c)).casefold())


def _squeezed(heading: str) -> str:
    return "".join(words(heading)).removesuffix("s")


_RANKED = {
    table: {
        _squeezed(spelling): (meaning, rank)
        for meaning, spellings in by_meaning.items()
        for rank, spelling in reversed(list(enumerate(spellings.split(", "))))
    }
    for table, by_meaning in _SPELLINGS.items()
}
PREFIXED_RANK = 100


@lru_cache(maxsize=16384)
def spelled_meaning(table: str, heading: str) -> tuple[str, int] | None:
    """The meaning that a heading spells, and how far down the list of its spellings it is."""
    known = _RANKED[table]
    for text in (heading, split_unit(heading)[0], re.sub(r"[(\[].*", "", heading)):
        if found := known.get(_squeezed(text)):
            return found
    # Databases put a short prefix on every column, as in FAC_DESCRIPTION.
    prefixed = re.fullmatch(r"[A-Z]{2,4}_(\w+)", heading)
    if prefixed and (found := known.get(_squeezed(prefixed[1]))) and found[0] in NAME_MEANINGS.values():
        return found[0], found[1] + PREFIXED_RANK
    return None


def type_in_heading(heading: str, type_names: Iterable[str]) -> str | None:
    """The permit type that a heading such as "Staff", "Students" or "Staff spaces" names."""
    names, key = list(type_names), name_key(heading)
    if exact := next((name for name in names if name_key(name) == key), None):
        return exact
    core = _type_core(heading)
    matches = [name for name in names if core and _type_core(name) == core]
    return matches[0] if len(matches) == 1 else None


def type_in_rate_heading(heading: str, type_names: Iterable[str]) -> str | None:
    """Also in "Staff rate" and "Staff show-up (%)"."""
    names, bare = list(type_names), _WORDS_AROUND_A_RATE.sub("", " ".join(words(heading)))
    return type_in_heading(heading, names) or type_in_heading(bare, names)


@lru_cache(maxsize=16384)
def _type_core(heading: str) -> str:
    if "%" in heading:
        return ""
    return _WORDS_AROUND_A_TYPE.sub("", " ".join(words(heading))).replace(" ", "").removesuffix("s")
