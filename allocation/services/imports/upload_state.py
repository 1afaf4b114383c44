"""An upload between its steps: what the user has chosen, what has been read, and what the preview shows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypedDict

from allocation.geo.paths import Paths
from allocation.planning.inputs.campus import Campus, Routes
from allocation.services.counts import uploads
from allocation.services.imports.cleaning.memory import Answer, Memory
from allocation.services.imports.map_sheets import MapSheet
from allocation.services.imports.sheet_choices import SheetChoice
from allocation.tables.cleaning.state import Cleaning
from allocation.tables.formats.files import Sheet
from allocation.tables.problems import Problem, by_cause, described_causes
from allocation.tables.questions import Asking

OPTIONS = ("remove_missing", "swap_coordinates", "number_duplicates")


class UploadChoices(TypedDict, total=False):
    sheets: list[SheetChoice]
    options: list[str]
    answers: dict[str, str]  # by the key of a question
    expected: str  # the table that the user set out to import
    forget: list[str]  # keys of remembered answers


class File(NamedTuple):
    name: str
    content: bytes


@dataclass
class Preview:
    """Stored as JSON, so that showing it again costs nothing."""

    sheets: list[dict[str, Any]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    fixes: list[str] = field(default_factory=list)  # the options that would settle some problem
    warnings: list[str] = field(default_factory=list)
    summary: list[str] = field(default_factory=list)
    changes: list[Sequence[str]] = field(default_factory=list)
    unlisted: int = 0
    cleared: str = ""
    gaps: list[str] = field(default_factory=list)
    questions: list[dict[str, Any]] = field(default_factory=list)
    unanswered: int = 0
    loses: str = ""  # the counts that go with removed lots and types
    totals: list[dict[str, str]] = field(default_factory=list)
    surprises: list[str] = field(default_factory=list)
    names: dict[str, list[str]] = field(default_factory=dict)  # by table, those that questions offer
    left_out: dict[str, Any] = field(default_factory=dict)
    learnt: dict[str, Answer | None] = field(default_factory=dict)  # to remember once it is applied
    estimated: list[str] = field(default_factory=list)  # sections whose spaces come from their outlines
    notices: list[str] = field(default_factory=list)  # what becomes of stored people
    people: str = ""  # how many will hold a lot, have choices and so on
    counts: dict[str, Any] = field(default_factory=dict)  # the first readings and a usual day
    # For an unattended import: `problems` with their codes, `summary` in numbers, and how many of how many people go.
    causes: list[dict[str, Any]] = field(default_factory=list)
    tally: dict[str, dict[str, int]] = field(default_factory=dict)
    people_removed: tuple[int, int] = (0, 0)
    people_not_listed: int = 0  # who stay, though the files' list of people lacks them

    def refuse(self, problems: Sequence[Problem]) -> None:
        self.problems += by_cause(problems)
        self.causes += described_causes(problems)
        self.fixes = sorted({*self.fixes, *(problem.fix for problem in problems if problem.fix)})


@dataclass
class Reading:
    """An upload on its way to a preview. `campus` is set at the end if nothing is wrong."""

    choices: UploadChoices  # afterwards with every guess filled in
    preview: Preview = field(default_factory=Preview)
    sheets: list[Sheet] = field(default_factory=list)
    layers: dict[Sheet, MapSheet] = field(default_factory=dict)
    routes: Routes | None = None
    paths: Paths | None = None
    credit: str = ""
    drawing: dict[str, Any] = field(default_factory=dict)
    campus: Campus | None = None
    counts: uploads.Staged = field(default_factory=uploads.Staged)
    asking: Asking = field(default_factory=Asking)
    memory: Memory = field(default_factory=Memory)
    cleaning: Cleaning = field(default_factory=Cleaning)
    is_whole: bool = True  # no file waits for an answer before it can be read
