"""What requests and answers hold. Those of answers only describe them: the tests check that they are true."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from ninja import Path
from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    create_model,
    field_validator,
    model_validator,
)

from allocation.counts.readings import FIRST_REAL_DATE
from allocation.planning.inputs.campus import MAX_LOTS, MAX_PERMIT_LIMIT
from allocation.planning.inputs.options import RUN_OPTIONS, Option
from allocation.planning.names import MAX_NAME_LENGTH, tidy
from allocation.tables.cells.timestamps import LAST_YEAR

CampusId = Annotated[int, Path(description="The number in the address of its pages")]
Name = Annotated[str, Field(max_length=MAX_NAME_LENGTH), AfterValidator(tidy)]
Amount = Annotated[float, Field(ge=0, le=MAX_PERMIT_LIMIT, allow_inf_nan=False)]


class Request(BaseModel, extra="forbid"):
    """A misspelt key is refused, since an option that is silently ignored would give another plan."""


class Count(Request):
    """It has either `cars` or `free`."""

    lot: Name = Field(examples=["Lot 1"], description="A lot or zone, or a name that an import has matched")
    time: datetime = Field(
        examples=["2027-03-01T10:30:00"], description="On the campus's clocks, unless it has an offset"
    )
    cars: Amount | None = Field(None, examples=[120])
    free: Amount | None = Field(None, examples=[None])

    @field_validator("lot")
    @classmethod
    def names_a_lot(cls, lot: str) -> str:
        if not lot:
            raise ValueError("Name the lot")
        return lot

    @field_validator("time")
    @classmethod
    def is_plausible(cls, time: datetime) -> datetime:
        if not FIRST_REAL_DATE.year <= time.year <= LAST_YEAR:
            raise ValueError(f"Give a time from {FIRST_REAL_DATE.year} to {LAST_YEAR}")
        return time

    @model_validator(mode="after")
    def has_one_number(self) -> Self:
        if (self.cars is None) == (self.free is None):
            raise ValueError('Give either "cars" or "free"')
        return self


def _declared(option: Option) -> tuple[Any, Any]:
    limits: dict[str, Any] = {"ge": option.least, "le": option.most} if option.most else {}
    kinds: dict[str, Any] = {"share": float, "whole": int, "flag": bool}
    kind = kinds.get(option.kind) or Literal[tuple(choice.word for choice in option.choices)]
    return kind, Field(option.default, description=f"{option.label}. {option.help}".strip(), **limits)


_options: dict[str, Any] = {option.name: _declared(option) for option in RUN_OPTIONS}
RunOptions: Any = create_model("RunOptions", __base__=Request, **_options)


class RunRequest(RunOptions):
    """Named as the flags of `parking-admin allocate` are."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"method": "ceiling", "max_risk": 0.05}]})

    seed: int | None = Field(
        None,
        ge=0,
        le=RUN_OPTIONS["seed"].most,
        description="By default that of the plan in force, which keeps its waiting list in order",
    )
    close: list[Name] = Field([], max_length=MAX_LOTS, description="Lots or zones to plan without")
    what_if: Name | None = Field(
        None, description='A what-if\'s name, or "" for none. By default that of the plan in force'
    )
    name: Name = ""


class Publication(Request):
    name: Name = Field(
        default="", examples=["Autumn 2027"], description="By default the run's name, or the date"
    )


class Problem(BaseModel):
    code: str
    place: str
    message: str
    table: str = ""
    row: int | None = None
    column: str = ""
    value: str = ""


class Question(BaseModel):
    """What the preview would ask."""

    key: str
    code: str
    question: str
    message: str = Field(description="Why it needs an answer; empty if it has one")
    choices: list[str]
    answer: str = Field(description="As remembered or assumed; empty while it is open")


class Error(BaseModel):
    code: str = Field(description="It never changes its meaning")
    place: str = Field(examples=["body[3].cars"])
    message: str
    fix: str
    problems: list[Problem]
    questions: list[Question]


class Underway(BaseModel):
    """Ask the address in `Location` until it answers with something else."""

    state: Literal["queued", "running"]
    stage: str
    progress: float
    number: int | None = Field(description="Of the run")


class Imported(BaseModel):
    dry_run: bool
    summary: list[str] = Field(examples=[["12 people added"]])
    changes: dict[str, dict[str, int]] = Field(examples=[{"people": {"added": 12}}])
    warnings: list[str]
    questions: list[Question]


class Counted(BaseModel):
    added: int
    replaced: int = Field(description="The lot had another figure for that minute")
    already_there: int
    warnings: list[str]


class PlanInForce(BaseModel):
    number: int
    name: str
    published_at: datetime
    placed: int
    waiting: int
    worst_risk: float
    average_walk: float | None
    unit: str


class Campus(BaseModel):
    id: int
    name: str
    spaces: int
    lots: int
    buildings: int
    people: int
    plan_in_force: PlanInForce | None


class Run(BaseModel, extra="allow"):
    """The JSON of `parking-admin allocate`, which the manual describes. A viewer's has no `people`."""

    number: int
    method: str
    unit: str
    placed: int
    waiting: int
    total_walk: float
    sections: list[dict[str, Any]]
    warnings: list[str]
    people: list[dict[str, Any]] = []


class Permit(BaseModel):
    id: str
    name: str
    email: str
    building: str | None
    building_code: str | None
    status: Literal["new", "keeps", "moves_up", "moves", "loses", "waits", "left"]
    permit_type: str | None = Field(description="The one given; null with no permit")
    lot: str | None = Field(description="In a zone, only a suggestion")
    permit_zone: str | None
    type_asked_for: str
    choice: int | None
    waiting_list_place: int | None
    kept_columns: dict[str, str] = Field(examples=[{"Permit Number": "27B00042"}])


class Permits(BaseModel):
    number: int = Field(description="Of the run that is in force; give it as `since` next time")
    count: int = Field(description="On all pages")
    next: str | None = Field(description="The address of the next page")
    permits: list[Permit]


def answers(done: type[BaseModel], *, may_wait: bool = False) -> dict[Any, Any]:
    refusals = frozenset({400, 401, 403, 404, 409, 413, 422, 429, 503})
    return {200: done, **({202: Underway} if may_wait else {}), refusals: Error}
