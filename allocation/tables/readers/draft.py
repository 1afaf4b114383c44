"""The campus while files are being merged into it, and what has gone wrong so far."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from operator import attrgetter

import numpy as np

from allocation.planning.inputs.campus import (
    Building,
    Campus,
    Floats,
    Lot,
    Period,
    PermitType,
    Person,
    Section,
    Unit,
)
from allocation.planning.inputs.fields import Values
from allocation.planning.names import name_key
from allocation.tables.cleaning.state import Cleaning
from allocation.tables.problems import Problem, ProblemList, by_cause
from allocation.tables.questions import Asking

SectionKey = tuple[str, frozenset[str]]


@dataclass(frozen=True)
class Options:
    """How `merge` is to read the files."""

    remove_missing: bool = False  # what a supplied table does not list is removed
    allow_incomplete: bool = True  # the campus need not be ready to plan
    number_duplicates: bool = False  # a repeated name is another place: "North (2)"
    swap_coordinates: bool = False
    keep_unit: bool = False  # otherwise a campus with no distances yet takes the file's unit
    wording: Callable[[Problem], str] = attrgetter(
        "message"
    )  # a message with the caller's remedy, such as a flag
    plan_in_force: str = ""  # its name, if the people's lots come from a published plan


@dataclass
class Draft:
    """Records are held by `name_key`. A faulty row still gets a record, so that nothing else trips on it."""

    base: Campus
    options: Options
    supplied: set[str]  # the tables in this import
    name: str
    unit: Unit
    file_unit: Unit  # of the distances that do not state one
    settings: Values  # those that the files give, other than the unit
    notes: str
    types: dict[str, PermitType]
    lots: dict[str, Lot]
    sections: dict[SectionKey, Section]
    buildings: dict[str, Building]
    people: tuple[Person, ...]
    periods: dict[str, Period] = field(default_factory=dict)
    distances: Floats = field(default_factory=lambda: np.empty((0, 0)))
    every_row_is_data: bool = False
    names_in_distances: set[str] = field(default_factory=set)
    unreliable: set[str] = field(default_factory=set)  # tables whose names could not all be read
    problems: ProblemList = field(default_factory=ProblemList)
    warnings: list[str] = field(default_factory=list)
    asking: Asking = field(default_factory=Asking)
    can_ask: bool = False  # somebody is there to answer
    cleaning: Cleaning = field(default_factory=Cleaning)
    ended: set[str] = field(default_factory=set)  # the IDs of stored people whom a status removes
    people_not_listed: int = 0  # stored people who stay, though no table of people has them
    notices: list[str] = field(
        default_factory=list
    )  # what becomes of stored people, which must not be missed
    # By cause, the place of the first in `warnings`, and them all.
    row_warnings: dict[object, tuple[int, list[Problem]]] = field(default_factory=dict)

    @classmethod
    def of(cls, base: Campus, options: Options, supplied: set[str], asking: Asking | None = None) -> "Draft":
        return cls(
            base=base,
            options=options,
            supplied=supplied,
            name=base.name,
            unit=base.unit,
            file_unit=base.unit,
            settings={},
            notes=base.notes,
            types={name_key(permit_type.name): permit_type for permit_type in base.permit_types},
            lots={name_key(lot.name): lot for lot in base.lots},
            sections={section.key: section for section in base.sections},
            buildings={name_key(building.name): building for building in base.buildings},
            people=base.people,
            periods={name_key(period.name): period for period in base.periods},
            asking=asking or Asking(),
            can_ask=asking is not None and asking.is_live,
        )

    def asks(self, *beginnings: str) -> bool:
        """Whether to ask the questions whose keys begin so: somebody is there, or a script has answered one."""
        return self.can_ask or any(key.startswith(beginnings) for key in self.asking.answers)

    def warn(self, warning: Problem) -> None:
        """Those of several rows with one cause become one, in the place of the first."""
        at = len(self.warnings)
        alike = self.row_warnings.setdefault(warning.cause, (at, []))[1] if warning.row else []
        if not alike:
            self.warnings.append(str(warning))
        alike.append(warning)

    def all_warnings(self) -> list[str]:
        told = {at: by_cause(alike)[0] for at, alike in self.row_warnings.values() if len(alike) > 1}
        return [told.get(at, warning) for at, warning in enumerate(self.warnings)]

    def records(self, table: str) -> Mapping[str, PermitType | Period | Lot | Building]:
        if table == "periods":
            return self.periods
        if table == "permit_types":
            return self.types
        return self.lots if table == "lots" else self.buildings

    def campus(self) -> Campus:
        return replace(
            self.base,
            name=self.name,
            unit=self.unit,
            permit_types=tuple(self.types.values()),
            lots=tuple(self.lots.values()),
            sections=tuple(self.sections.values()),
            buildings=tuple(self.buildings.values()),
            distances=self.distances,
            people=self.people,
            periods=tuple(self.periods.values()),
            notes=self.notes,
            **self.settings,
        )
