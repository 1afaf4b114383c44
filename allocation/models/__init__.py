"""What is stored. Database constraints guard what must always hold; the rules are in the services."""

from allocation.models.access import Invitation, Membership, Role, Token
from allocation.models.campus import (
    Building,
    Campus,
    Distance,
    Headcount,
    Lot,
    Period,
    PeriodRate,
    PermitType,
    Section,
)
from allocation.models.counted_days import DayChoice, Term
from allocation.models.counts import CountMonth, PermitsOut, PermitsOutLine
from allocation.models.history import Change, ChangeDetail
from allocation.models.jobs import DownloadPart, Job
from allocation.models.maps import Basemap
from allocation.models.people import Person
from allocation.models.remembered import RememberedAnswer
from allocation.models.runs import RequestKey, Run
from allocation.models.scenarios import Scenario
from allocation.models.uploads import Upload, UploadedFile

__all__ = [
    "Basemap",
    "Building",
    "Campus",
    "Change",
    "ChangeDetail",
    "CountMonth",
    "DayChoice",
    "Distance",
    "DownloadPart",
    "Headcount",
    "Invitation",
    "Job",
    "Lot",
    "Membership",
    "Period",
    "PeriodRate",
    "PermitType",
    "PermitsOut",
    "PermitsOutLine",
    "Person",
    "RememberedAnswer",
    "RequestKey",
    "Role",
    "Run",
    "Scenario",
    "Section",
    "Term",
    "Token",
    "Upload",
    "UploadedFile",
]
