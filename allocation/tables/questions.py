"""What a file leaves open. The browser asks it; the command says which flag answers it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal

from allocation.planning.inputs.campus import MAX_SPACES
from allocation.planning.names import name_key
from allocation.tables.cells.numbers import CellError
from allocation.tables.cells.time_zones import read_zone
from allocation.tables.codes import Code
from allocation.tables.problems import Problem, listed

NAMED = "="  # begins an answer that is the name of one of the campus's records


@dataclass(frozen=True)
class Question:
    key: str
    label: str
    kind: Literal["choice", "whole", "date", "zone", "text", "several"] = "choice"
    choices: Sequence[tuple[str, str]] = ()
    help: str = ""
    group: Literal["sheet", "names", "spaces", "rest", "rows", "priorities"] = "sheet"
    answer: str = ""  # the user's, or else what was assumed
    refusal: str = ""  # set while nothing can be imported without an answer
    among: str = ""  # the table in `Asking.names`, any of whose names is an answer too
    suggested: str = ""  # offered, and never assumed
    is_remembered: bool = False  # the answer is that of an earlier import
    code: Code = ""  # of the problem that it is while it has no answer
    column: str = ""  # the heading of the column whose value it is about
    memory_key: str = ""  # what a next file's question would be known by, if not by `key`


@dataclass
class Asking:
    """The answers so far, and everything that has come up while reading."""

    answers: Mapping[str, str] = field(default_factory=dict)
    questions: dict[str, Question] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    names: dict[str, dict[str, None]] = field(default_factory=dict)  # by table, in order
    recall: Callable[[str], str] = field(default=lambda key: "")  # an earlier import's answer
    is_live: bool = True  # somebody is there to answer. A script has given its answers beforehand

    def ask(self, question: Question, refusal: Problem | None = None) -> str:
        """The answer, or "". With a `refusal`, one is needed."""
        given = self.offered(question, self.answers.get(question.key, ""))
        recalled = "" if given else self.offered(question, self.recall(question.memory_key or question.key))
        answer = given or recalled or question.answer
        needed = str(refusal) if refusal and not answer else ""
        code = refusal.code if refusal else question.code
        self.questions[question.key] = replace(
            question, answer=answer, refusal=needed, is_remembered=bool(recalled), code=code
        )
        return answer

    def offered(self, question: Question, answer: str) -> str:
        """The answer, if the question can have it."""
        if question.kind == "several" or not question.choices:
            return answer if self.is_live or _is_typed_rightly(question.kind, answer) else ""
        names = self.names.get(question.among, {})
        if answer in dict(question.choices) or (answer.startswith(NAMED) and answer[1:] in names):
            return answer
        if self.is_live or not answer:
            return ""
        return next((NAMED + name for name in names if name_key(name) == name_key(answer)), "")

    @property
    def unanswered(self) -> list[Question]:
        return [question for question in self.questions.values() if question.refusal]

    def refusals(self) -> list[Problem]:
        """One for each cause. Questions with the same refusal are alternatives."""
        causes: dict[str, list[Question]] = {}
        for each in self.unanswered:
            causes.setdefault(
                each.among or (each.code if each.group == "spaces" else each.refusal), []
            ).append(each)
        problems = list(self.problems)
        for alike in causes.values():
            first = alike[0]
            others = [each.label for each in alike if each.refusal != first.refusal]
            message = first.refusal + f" Likewise {listed(others, 2)}." * bool(others)
            problems.append(
                replace(Problem.general(first.code, message), questions=[first] if others else alike)
            )
        return problems


def _is_typed_rightly(kind: str, answer: str) -> bool:
    """What a form's field would have checked."""
    try:
        if kind == "whole":
            return 0 < int(answer) <= MAX_SPACES
        if kind == "zone":
            return read_zone(answer) == answer
        return bool(date.fromisoformat(answer)) if kind == "date" else kind != "several"
    except (ValueError, CellError):
        return False
