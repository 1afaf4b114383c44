"""Each field of a person, declared once.

The form, the importer, the export, storage, the history and erasure all work from these. docs/architecture.md says how
to add one.
"""

from dataclasses import dataclass
from typing import Literal

from allocation.planning.inputs.campus import (
    ANY_LOT,
    MAX_CHOICES,
    MAX_EMAIL_LENGTH,
    MAX_PRIORITY,
    MAX_RANK,
    MAX_REASON_LENGTH,
    NO_BUILDING,
)
from allocation.planning.inputs.fields import Field, FieldSet, Values
from allocation.planning.inputs.kept_columns import KEPT
from allocation.planning.names import MAX_NAME_LENGTH


@dataclass(frozen=True)
class PersonField(Field):
    """Of the kinds, a name and a text are at most `most` characters long, and are cleared by an erasure."""

    # The table in which a value of the kind "record" is a name. The model holds that record's id.
    refers_to: Literal["", "buildings", "permit_types", "lots"] = ""
    unchosen: str = "None"  # the form's word for no record
    goes_with: str = ""  # a field of the kind "record": when that record is removed, this is emptied too
    loss: str = ""  # the noun with which an import warns that it empties this field
    is_kept: bool = True  # false for a column that only the importer reads

    @property
    def attribute(self) -> str:
        """Its name on the model and in the form."""
        return "code" if self.name == "id" else f"{self.name}_id" if self.refers_to else self.name

    @property
    def is_text(self) -> bool:
        return self.kind in ("name", "text")


# The columns of the people table, with those that are kept in the order of `Person`.
PERSON_COLUMNS = FieldSet(
    PersonField(
        "id",
        "ID",
        "name",
        help="It links this person's records, so it cannot be changed later.",
        most=MAX_NAME_LENGTH,
        spellings="person id, employee id, staff id, student id, user id, id number, employee number, staff number, "
        "student number, empl id, emp id, emp number, personnel number, worker id, banner id, university id, "
        "campus id, payroll number | net id, username, uid, login, customer id, customer number, "
        "customer uid, external data reference | account number, account id, customer account",
        required=True,
    ),
    # The spellings of these two are in `tables.detect.spellings`, since other tables share them.
    PersonField(
        "building",
        "Building",
        "record",
        default=NO_BUILDING,
        refers_to="buildings",
        unchosen=NO_BUILDING,
        loss="fixed building",
    ),
    PersonField(
        "permit_type", "Permit type", "record", required=True, refers_to="permit_types", unchosen="Choose…"
    ),
    PersonField(
        "name",
        "Name",
        "name",
        most=MAX_NAME_LENGTH,
        default="",
        spellings="full name | person, employee name, student name, display name, employee, holder",
    ),
    PersonField(
        "first_name",
        "First name",
        "name",
        spellings="given name, forename, recipient first name",
        is_kept=False,
    ),
    PersonField(
        "last_name", "Last name", "name", spellings="surname, family name, recipient last name", is_kept=False
    ),
    PersonField(
        "email",
        "Email",
        "text",
        most=MAX_EMAIL_LENGTH,
        default="",
        spellings="email address, e mail, mail | recipient email",
    ),
    PersonField(
        "rank",
        "Rank",
        "whole",
        help="1 is served first. The unranked come last.",
        most=MAX_RANK,
        spellings="ranking, queue position, position in queue | | | hire date, date of hire, date hired, "
        "seniority date, service date, start date, application date, date applied, date requested, request date, "
        "applied, requested on, date submitted, submission date, date received, order date, purchase date, "
        "waitlist date, submitted, timestamp, seniority",
        loss="rank",
    ),
    PersonField(
        "current_lot",
        "Current lot",
        "record",
        spellings="existing lot, assigned lot | | lot, facility",
        refers_to="lots",
        loss="current lot",
    ),
    PersonField(
        "pinned_lot",
        "Pin to a lot",
        "record",
        help="Assigns them this lot by hand. They go first in the queue, and count against its limit.",
        spellings="pinned to | | pin",
        meaning="Pinned lot",
        refers_to="lots",
        unchosen="Not pinned",
        loss="pin",
    ),
    PersonField(
        "pin_reason",
        "Reason for the pin",
        "text",
        help="Such as a medical need.",
        most=MAX_REASON_LENGTH,
        default="",
        spellings="reason for pin",
        goes_with="pinned_lot",
    ),
    PersonField("current_zone", "Current zone", "zone", default="", rare=True, goes_with="current_lot"),
    PersonField(
        "choices",
        "Choices",
        "places",
        help=f"Lots, the best first, with semicolons between them. End with “{ANY_LOT}” if they would take "
        "another lot sooner than wait. With no choices, they take any lot.",
        most=MAX_CHOICES,
        default=(),
        rare=True,
        spellings="lot choices, ranked choices, ranked lots, lot preferences",
        meaning="Choice of lot (one, or a list)",
        loss="choice list",
    ),
    PersonField(
        "priority",
        "Own priority",
        "whole",
        help="It replaces their permit type's priority in the queue. 1 is served first.",
        least=1,
        most=MAX_PRIORITY,
        rare=True,
        spellings="own priority, priority group, priority level",
        meaning="Own priority (a number or a group)",
        loss="priority number",
    ),
    PersonField(
        "current_type",
        "Permit type held",
        "record",
        help="In their current lot. It differs from the type that they ask for if they got a fallback.",
        rare=True,
        refers_to="permit_types",
        spellings="current permit type, current permit, permit type held, permit held",
        unchosen="The one asked for",
        goes_with="current_lot",
    ),
    PersonField(
        KEPT,
        "Kept columns",
        "columns",
        default="",
        rare=True,
        meaning="Keep as it is, for the files that go back",
        loss="kept value",
    ),
    PersonField(
        "status",
        "Status",
        "name",
        spellings="permit status, application status, request status",
        meaning="Status (active, waitlisted, cancelled…)",
        is_kept=False,
    ),
)
PERSON_FIELDS = FieldSet(*(field for field in PERSON_COLUMNS if field.is_kept))
# The form and the history say first who somebody is.
AS_SHOWN = sorted(PERSON_FIELDS, key=lambda field: field.name not in ("id", "name", "email"))


def emptied(field: PersonField) -> Values:
    """The defaults of a field and of those that go with it. A permit goes with its type, as it does with its lot."""
    name = field.goes_with if field.refers_to and field.goes_with else field.name
    return {each.name: each.default for each in PERSON_FIELDS if name in (each.name, each.goes_with)}
