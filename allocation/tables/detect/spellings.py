"""The headings that people give each column, and the kind of values that it holds."""

import re
import unicodedata
from typing import Literal

from allocation.planning.inputs.fields import (
    BUILDING_FIELDS,
    CAMPUS_FIELDS,
    LOT_FIELDS,
    SECTION_FIELDS,
    TYPE_FIELDS,
    Field,
)
from allocation.planning.inputs.person_fields import PERSON_COLUMNS

# A name is that of the table's own records; lots, buildings and permit_types are names of other tables' records.
Holds = Literal[
    "name", "lots", "buildings", "permit_types", "count", "whole", "rank", "share", "distance", "money", "degrees",
    "point", "axis", "shape", "flag", "kind", "id", "email", "days", "status", "choices", "own_names", "text", "other",
]  # fmt: skip

DECLARED: dict[str, list[Field]] = {
    "permit_types": [*TYPE_FIELDS],
    "lots": [*SECTION_FIELDS, *LOT_FIELDS],
    "buildings": [*BUILDING_FIELDS],
    "campus": [*CAMPUS_FIELDS],
    "people": [*PERSON_COLUMNS],
}


NAME_MEANINGS = {
    "permit_types": "permit_type",
    "periods": "period",
    "lots": "lot",
    "buildings": "building",
    "people": "id",
    "issued": "lot",
}


def _declared_spellings(table: str) -> dict[str, str]:
    return {field.column: f"{field.column}, {field.spellings}".rstrip(", ") for field in DECLARED[table]}


# Best first, in groups that a bar divides: sure, likely, vague, and offered but never assumed.
_LOT = "lot, lot name, parking lot, parking lot name, car park, car park name, parking, parking area, garage"
_LOT_CODE = "facility, facility name, lot id, lot number, lot code"
_BUILDING = "building, building name, batiment, gebaude, edificio, workplace"
_BUILDING_CODE = "building id, building code, building number"
_TYPE = "permit type, permit, permit name, permit class, permit category, user type"
HONOURED = (
    "accepted",
    "allowed",
    "valid",
    "required",
    "honored",
    "honoured",
    "permitted",
    "authorized",
    "authorised",
)
_TYPES_HONOURED = ", ".join(f"permits {word}, permit types {word}" for word in HONOURED)
_TERMS = (
    "annual",
    "yearly",
    "year",
    "academic year",
    "semester",
    "term",
    "quarter",
    "monthly",
    "month",
    "permit",
)


def _by_term(*nouns: str) -> str:
    return ", ".join(f"{term} {noun}" for term in _TERMS for noun in nouns)


# A rate may be a show-up rate, and a bare fee that of a lost permit.
_PRICE = (
    f"{_declared_spellings('permit_types')['price']} | {_by_term('fee', 'cost', 'price')} | "
    f"{_by_term('rate', 'charge', 'tariff')} | fee, cost, rate, charge, tariff, amount, annual, per year"
)
_VALID_IN = ", ".join(
    f"{word}{where}"
    for word in (*HONOURED, "good", "park", "may park", "can park")
    for where in (" in", " at", " for")
)
_PLACE = {
    "latitude": "latitude, lat, gps lat, breitengrad, latitud",
    "longitude": "longitude, lng, lon, gps lon, langengrad, longitud | long",
    "coordinates": "coordinates, coords, lat long, lat lng, lat lon, latitude longitude, "
    "lon lat, lng lat, long lat, longitude latitude | gps",
    "x": "x, easting, point x, x coord, x coordinate, coord x, centroid x, center x, inside x, rechtswert | | east, e",
    "y": "y, northing, point y, y coord, y coordinate, coord y, centroid y, center y, inside y, hochwert | | north, n",
    "geometry": "geometry, wkt, geom, the geom, wkt geom, shape, shape wkt, well known text | | | "
    "location, point, polygon, outline, footprint, georeference, geolocation",
}
SPELLINGS = {
    "permit_types": {
        "permit_type": f"{_TYPE} | name, type name, permit tier, tier | type, category",
        **_declared_spellings("permit_types"),
        "price": _PRICE,
        "also_uses": f"also uses, may also use, can also use | | | {_VALID_IN}, valid lots, valid zones, access",
        "fallback": "fallback, falls back to, fallback permit, fallback permit type",
    },
    "periods": {
        "period": "period, period name, time period | name, time of day, time slot, part of the week",
        "days": "days, days of the week, days of week, weekdays",
        "from": "from, start, start time, time from, from time, begins",
        "to": "to, end, end time, time to, to time, until, till, finish",
        "guesses": "guesses, guessed, guess",
    },
    "lots": {
        "lot": f"{_LOT} | name, nom, {_LOT_CODE}, structure | location, description, row labels",
        "permit_types": f"{_TYPE}, {_TYPES_HONOURED}, accepts, "
        "accepted permits, allowed permits, valid permits | | type",
        **_declared_spellings("lots"),
        **_PLACE,
    },
    "buildings": {
        "building": f"{_BUILDING} | name, nom, {_BUILDING_CODE}, destination | location, description, row labels",
        "permit_type": f"{_TYPE} | | type, category",
        "headcount": "headcount, people, number of people | users, count, demand, employees, drivers | number | "
        "fte, population, occupants",
        "total": "total, total headcount, total people, total users, sum",
        **_declared_spellings("buildings"),
        **_PLACE,
    },
    "distances": {
        "building": f"{_BUILDING} | {_BUILDING_CODE}",
        "lot": f"{_LOT} | {_LOT_CODE}",
        "distance": "distance, walking distance, walk, walk distance, dist | length, metres, meters, feet | "
        "walking time, walk time",
        "unit": "unit",
    },
    "people": {
        **_declared_spellings("people"),
        "building": f"{_BUILDING} | {_BUILDING_CODE}, work location, office location, work site, "
        "place of work | location, office, department, dept",
        "permit_type": f"{_TYPE}, permit requested, requested permit | | type, category",
    },
    "timetable": {
        "id": f"id, {PERSON_COLUMNS['id'].spellings}",
        "building": f"{_BUILDING} | {_BUILDING_CODE} | location",
    },
    "campus": {
        "name": "name, campus, campus name",
        **_declared_spellings("campus"),
        "notes": "notes",
        "every_row_is_data": "every row is data",
    },
    "issued": {
        "lot": f"{_LOT} | name, {_LOT_CODE} | location",
        "permit_type": "permit type, permit name, permit class, permit category, user type | permit | type, category",
        "permits": "permits out, permits issued, issued, permits sold, sold | permits, count, holders | number",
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
_OF_KIND: dict[str, Holds] = {
    "whole": "whole",
    "share": "share",
    "distance": "distance",
    "money": "money",
    "flag": "flag",
}
_HOLDS: dict[str, Holds] = {
    **{field.column: _OF_KIND.get(field.kind, "other") for fields in DECLARED.values() for field in fields},
    **{field.column: field.refers_to for field in PERSON_COLUMNS if field.refers_to},
    "lot": "lots",
    "permit_types": "permit_types",
    **dict.fromkeys(("spaces", "headcount", "total", "permits"), "count"),
    **dict.fromkeys(("latitude", "longitude"), "degrees"),
    **dict.fromkeys(("name", "first_name", "last_name"), "text"),
    **dict.fromkeys(("x", "y"), "axis"),
    "coordinates": "point",
    "geometry": "shape",
    "days": "days",
    "distance": "distance",
    "email": "email",
    "id": "id",
    "kind": "kind",
    "also_uses": "own_names",
    "choices": "choices",
    "status": "status",
    "rank": "rank",
}


def holds(table: str, meaning: str) -> Holds:
    is_name = meaning == NAME_MEANINGS.get(table) and table not in ("people", "issued")
    return "name" if is_name else _HOLDS.get(meaning, "other")


def words(heading: str) -> list[str]:
    """In lower case and without accents or punctuation; "LotName" is two."""
    plain = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200]))
    return re.findall(r"[^\W_]+", "".join(c for c in plain if not unicodedata.combining(c)).casefold())


def plain(heading: str) -> str:
    return " ".join(words(heading))
