"""Each plain input, declared once.

Forms, the importer, the export, storage and the history all work from these declarations. A field's `name` is its
attribute on both the dataclass and the model. docs/architecture.md says how to add one.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from allocation.planning.inputs.campus import (
    DEFAULT_DETOUR_FACTOR,
    MAX_DETOUR_FACTOR,
    MAX_DISTANCE,
    MAX_PEOPLE,
    MAX_PERMIT_LIMIT,
    MAX_PRICE,
    MAX_PRIORITY,
    MAX_SHUTTLE_MINUTES,
    MAX_SPACES,
    MAX_SWING,
    MAX_TURNOUT,
    MIN_SHOW_UP,
    MIN_TURNOUT,
    USUAL_SWING,
)
from allocation.planning.inputs.kept_columns import kept_values
from allocation.planning.phrases import exact

# A share is stored as 0.7 and shown as 70%. A distance is in the campus's unit.
# Only a person has the last five: free text, the name of another record, that of a zone, names of lots or zones, and
# the office's own columns.
Kind = Literal[
    "whole", "number", "share", "distance", "money", "minutes", "choice", "flag", "name", "time zone", "currency",
    "text", "record", "zone", "places", "columns",
]  # fmt: skip
Values = dict[str, Any]  # by field name


class Choice(NamedTuple):
    value: Any
    word: str  # in files and the history
    label: str  # in forms
    spellings: tuple[str, ...] = ()  # other words that a file may use
    flag: str = ""  # a second attribute, which is true for this choice alone


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    kind: Kind
    help: str = ""
    least: float = 0
    most: float = 0
    default: Any = None  # what an empty cell means
    example: float = 0  # a usual value, for messages
    choices: tuple[Choice, ...] = ()
    spellings: str = ""  # other headings for its column, as `tables.detect.spellings` lists them
    heading: str = ""  # of its column, where that is not its name
    required: bool = False  # in forms
    rare: bool = False  # folded away in forms, and left out of exports and reports until it is used
    meaning: str = ""  # how the import's preview names its column, where the label would not do

    @property
    def column(self) -> str:
        return self.heading or self.name

    def label_in(self, unit: str, currency: str = "") -> str:
        measure = {"distance": unit, "money": currency}.get(self.kind)
        return f"{self.label} ({measure})" if measure else self.label

    @property
    def flags(self) -> list[str]:
        return [choice.flag for choice in self.choices if choice.flag]

    def of(self, record: object) -> Any:
        """The record's value, for `cell` and `text`. A choice that has a flag goes by its word."""
        flagged = (choice.word for choice in self.choices if choice.flag and getattr(record, choice.flag))
        return next(flagged, getattr(record, self.name))

    def chosen(self, word: str) -> Values:
        """The attributes that a choice sets."""
        choice = next(choice for choice in self.choices if choice.word == word)
        return {self.name: choice.value} | {flag: flag == choice.flag for flag in self.flags}

    def cell(self, value: Any) -> Any:
        """The value as a spreadsheet holds it."""
        if self.kind == "flag":
            return "yes" if value else None
        if self.kind == "places":
            return ";".join(value) or None
        return next((choice.word for choice in self.choices if choice.value == value), value)

    def text(self, value: Any) -> str:
        """The value as the history shows it."""
        if self.kind == "places":
            return "; ".join(value)
        if self.kind == "columns":
            return "; ".join(map(": ".join, kept_values(value).items()))
        if value is None or isinstance(value, str) or self.kind in ("choice", "flag"):
            return self.cell(value) or ""
        return f"{value * 100:.10g}%" if self.kind == "share" else exact(value)


Declared = TypeVar("Declared", bound=Field, covariant=True)


class FieldSet(Generic[Declared]):
    """The fields of one kind of record. A record is a dataclass or a model."""

    def __init__(self, *fields: Declared) -> None:
        self._by_name = {field.name: field for field in fields}

    def __iter__(self) -> Iterator[Declared]:
        return iter(self._by_name.values())

    def __getitem__(self, name: str) -> Declared:
        return self._by_name[name]

    @cached_property
    def names(self) -> list[str]:
        """The names of the attributes that the fields set."""
        return [name for field in self for name in (field.name, *field.flags)]

    @property
    def distances(self) -> list[str]:
        """The names of those that change with the campus's unit."""
        return [field.name for field in self if field.kind == "distance"]

    def values(self, record: object) -> Values:
        return {name: getattr(record, name) for name in self.names}

    def texts(self, record: object) -> dict[str, str]:
        return {field.label.lower(): field.text(field.of(record)) for field in self}

    def in_use(self, records: Iterable[object]) -> list[Declared]:
        """All but the rare fields that no record has set."""
        rows = list(records)
        return [f for f in self if not f.rare or any(getattr(row, f.name) != f.default for row in rows)]


CAMPUS_FIELDS = FieldSet(
    Field(
        "unit",
        "Unit",
        "choice",
        default="m",
        choices=(Choice("m", "m", "Metres"), Choice("ft", "ft", "Feet")),
        spellings="distance unit",
        required=True,
    ),
    Field(
        "detour_factor",
        "Detour factor",
        "number",
        help="A distance that is neither typed nor routed is the straight line times this. 1.35 is typical.",
        least=1,
        most=MAX_DETOUR_FACTOR,
        default=DEFAULT_DETOUR_FACTOR,
        example=DEFAULT_DETOUR_FACTOR,
        spellings="detour",
        required=True,
    ),
    Field(
        "swing",
        "Daily swing",
        "share",
        help="How much whole days differ, with rain, exams or the start of term. At 10%, which is typical, "
        "about one day in six brings over a tenth more cars than usual.",
        most=MAX_SWING,
        default=0.0,
        example=USUAL_SWING,
        spellings="daily swing",
    ),
    Field(
        "time_zone",
        "Time zone",
        "time zone",
        help="Pages and reports give times in it. Counts whose times are in UTC are moved to it as they are imported.",
        default="",
        spellings="tz",
        rare=True,
    ),
    Field(
        "ada_check",
        "ADA check",
        "flag",
        help="For American campuses: a run compares each lot's accessible spaces with the number that "
        "ADA 208.2 asks of a lot of its size. It is advice, and never stops a plan.",
        default=False,
        rare=True,
    ),
    Field(
        "rush",
        "Opening rush",
        "share",
        help="How much busier the first four weeks of term are than the show-up rates say. Learning from counts "
        "proposes it.",
        most=1,
        default=0.0,
        example=0.1,
        spellings="opening rush",
        rare=True,
    ),
    Field(
        "currency",
        "Currency",
        "currency",
        help="A symbol or code, such as $, € or CHF, to show with prices and revenue. Nothing is converted.",
        default="",
        spellings="currency code, currency symbol",
        rare=True,
    ),
)

TYPE_FIELDS = FieldSet(
    Field(
        "reserved",
        "Kind",
        "choice",
        default=False,
        choices=(
            Choice(
                False,
                "shared",
                "Shared: more permits than spaces, since not everyone comes every day",
                ("unreserved", "non-reserved", "not reserved", "pooled"),
            ),
            Choice(
                True,
                "reserved",
                "Reserved: one holder for each space, never oversold",
                ("assigned", "dedicated"),
            ),
            Choice(
                True,
                "set-aside",
                "Set aside: visitor, metered or loading spaces, which no plan fills",
                ("set aside", "set_aside", "setaside"),
                flag="set_aside",
            ),
        ),
        heading="kind",
        spellings="reserved or shared, reserved shared, reserved, is reserved | | type",
        required=True,
    ),
    Field(
        "show_up",
        "Show-up rate",
        "share",
        help="Of every 100 holders, how many are parked at the busiest hour of a normal day.",
        least=MIN_SHOW_UP,
        most=1,
        example=0.7,
        spellings="show up rate, show up probability, show rate, attendance, attendance rate, probability, "
        "turnout",
    ),
    Field(
        "priority",
        "Priority",
        "whole",
        help="When permits run short, priority 1 is served first, then 2, and so on.",
        least=1,
        most=MAX_PRIORITY,
        default=1,
        spellings="| rank, order",
        required=True,
    ),
    Field(
        "max_walk",
        "Longest walk",
        "distance",
        help="Holders are never sent farther than this. Leave it empty for no limit.",
        most=MAX_DISTANCE,
        spellings="maximum walk, longest walk, max distance, maximum distance, walk limit, "
        "max walking distance, maximum walking distance",
    ),
    Field(
        "price",
        "Price",
        "money",
        help="Of one permit. It gives a run's revenue, and does not steer the plan.",
        most=MAX_PRICE,
        example=300,
        spellings="permit price, annual price, price per permit, price per year",
        rare=True,
    ),
    Field(
        "accessible",
        "Accessible",
        "flag",
        help="For disabled drivers. Its holders come first for near spaces.",
        default=False,
        spellings="is accessible",
        rare=True,
        meaning="Accessible (yes or no)",
    ),
    Field(
        "wanted",
        "Number wanted",
        "whole",
        help="By people with no fixed building. It adds to the buildings' headcounts, and a list of people "
        "replaces both.",
        most=MAX_PEOPLE,
        spellings="number wanted, permits wanted",
        rare=True,
    ),
    Field(
        "is_guess",
        "Rate is a guess",
        "flag",
        help="Runs say so, until the show-up rate is changed or learnt from counts.",
        default=False,
        rare=True,
        meaning="Show-up rate is a guess (yes or no)",
    ),
)

LOT_FIELDS = FieldSet(
    Field(
        "shuttle_minutes",
        "Shuttle minutes",
        "minutes",
        help="Wait, ride and walk, door to door. No trip from this lot counts as longer than a walk of that "
        "many minutes.",
        least=0.1,
        most=MAX_SHUTTLE_MINUTES,
        example=12,
        spellings="shuttle mins, minutes by shuttle, shuttle time minutes, shuttle time mins",
        rare=True,
    ),
)

BUILDING_FIELDS = FieldSet(
    Field(
        "code",
        "Code",
        "name",
        help="Such as LIB. Imported files may give it in place of the name.",
        default="",
        spellings="building code, abbreviation, building abbreviation, abbr, short name | building id, building number",
        rare=True,
        meaning="Code (another name for the building)",
    ),
)

SECTION_FIELDS = FieldSet(
    Field(
        "spaces",
        "Spaces",
        "whole",
        most=MAX_SPACES,
        spellings="capacity, stalls, total spaces, total capacity, total stalls, parking spaces, number of spaces, "
        "number of stalls, space count, stall count, bays, spots, places, capacite, stellplatze, plazas | total",
        required=True,
        meaning="Number of spaces",
    ),
    Field(
        "permit_limit",
        "Permit limit",
        "whole",
        help="Leave it empty to have it worked out.",
        most=MAX_PERMIT_LIMIT,
        spellings="max permits, maximum permits, permit cap | limit",
    ),
    Field(
        "turnout",
        "Turnout",
        "share",
        help="Scales the show-up rates for these spaces alone: at 110, a rate of 60% is 66% here. Empty is 100.",
        least=MIN_TURNOUT,
        most=MAX_TURNOUT,
        example=1.1,
        spellings="turnout factor",
        rare=True,
    ),
    Field(
        "swing",
        "Daily swing",
        "share",
        help="How much days differ here. Leave it empty to use the campus's.",
        most=MAX_SWING,
        example=USUAL_SWING,
        spellings="daily swing",
        rare=True,
    ),
    Field(
        "permit_zone",
        "Permit zone",
        "name",
        help="Its lots are sold under one permit.",
        default="",
        spellings="| | | zone, parking zone",
        rare=True,
        meaning="Permit zone (lots sold under one permit)",
    ),
)
