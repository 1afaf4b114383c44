"""What a file leaves open. The browser asks it; the command refuses, and says what to change in the file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from allocation.tables.problems import Problem


@dataclass(frozen=True)
class Question:
    key: str
    label: str
    kind: Literal["choice", "whole", "date", "zone"] = "choice"
    choices: Sequence[tuple[str, str]] = ()
    help: str = ""
    group: Literal["sheet", "names", "spaces"] = "sheet"
    answer: str = ""  # the user's, or else what was assumed
    refusal: str = ""  # set while nothing can be imported without an answer


@dataclass
class Asking:
    """The answers so far, and everything that has come up while reading."""

    answers: Mapping[str, str] = field(default_factory=dict)
    questions: dict[str, Question] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def ask(self, question: Question, refusal: Problem | None = None) -> str:
        """The answer, or "". With a `refusal`, one is needed."""
        given = self.answers.get(question.key, "")
        if question.choices and given not in dict(question.choices):
            given = ""
        answer = given or question.answer
        needed = str(refusal) if refusal and not answer else ""
        self.questions[question.key] = replace(question, answer=answer, refusal=needed)
        return answer

    @property
    def unanswered(self) -> list[Question]:
        return [question for question in self.questions.values() if question.refusal]

    def refusals(self) -> list[Problem]:
        return self.problems + [Problem("", None, "", "", each.refusal) for each in self.unanswered]
