"""What the command adds to a message, and how it reports on the answers that it was given."""

from collections.abc import Sequence

from allocation.planning.names import name_key
from allocation.tables.cleaning.rows import FAULTY_ROWS
from allocation.tables.cleaning.state import Cleaning
from allocation.tables.only import ONLY
from allocation.tables.problems import Problem, by_cause, listed, quoted
from allocation.tables.questions import NAMED, Asking, Question

SWITCHES = ("swap_coordinates", "number_duplicates")  # the options of `merge` that "yes" turns on


def with_flags(problem: Problem) -> str:
    """The message, with the flag that would settle the problem or change the guess."""
    data = problem.data
    match problem.code:
        case "no_coordinate_system":
            return f"{problem.message.removesuffix('.')} with --crs, as in --crs 2248."
        case "ambiguous_table" | "guessed_table" if "sheet" in data:
            flag = f"--sheet {quoted(data['sheet'])}={data['other']}"
        case "ambiguous_column" | "guessed_column" if "meaning" in data:
            flag = f"--column {problem.table}.{data['meaning']}={data['other'] and quoted(data['other'])}"
        case _:
            return problem.message
    if problem.code in ("guessed_table", "guessed_column"):
        return f"{problem.message} To change that, give {flag}"
    return f"{problem.message} Say which, as in {flag}, or rename that column."


def with_answers(problem: Problem) -> str:
    """As `with_flags`, and also the flag that answers the question behind it."""
    message = with_flags(problem)
    flags = [_flag(question) for question in problem.questions]
    flags += [f"--answer {problem.fix}=yes"] * bool(problem.fix)
    if not flags or any(f" {flag} " in message for flag in ("--only", "--column", "--crs")):
        return message
    is_assumed = all(each.answer for each in problem.questions) and problem.code == ""
    return f"{message} {'To change that,' if is_assumed else 'Or'} give {', or '.join(flags)}."


def _flag(question: Question) -> str:
    if question.key.startswith(ONLY):
        table = question.key.removeprefix(ONLY).partition(":")[0]
        return f'--only "{table}.{question.column}={question.suggested or question.choices[0][0]}"'
    others = [value for value in _answers(question) if value != question.answer]
    return f'--answer "{question.key}={others[0]}"' + f" (or {', '.join(others[1:5])})" * (len(others) > 1)


def _answers(question: Question) -> list[str]:
    if values := [value.removeprefix(NAMED) for value, _ in question.choices]:
        return values
    return [{"whole": "NUMBER", "date": "YYYY-MM-DD", "zone": "TIME_ZONE"}.get(question.kind, "TEXT")]


def scripted(answers: Sequence[tuple[str, str]]) -> Asking:
    return Asking({name_key(key): value for key, value in answers}, is_live=False)


def wrong_answers(asking: Asking) -> list[Problem]:
    """Those that their questions do not offer."""
    problems = []
    for key, given in asking.answers.items():
        question = Question(key, "", choices=[("yes", ""), ("no", "")]) if key in SWITCHES else None
        if (question := asking.questions.get(key, question)) and not asking.offered(question, given):
            advice = f"use one of {listed(_answers(question))}" if question.choices else "check it"
            message = f"--answer: {quoted(given)} is no answer to {quoted(key)}; {advice}."
            problems.append(Problem.general("unknown_value", message))
    return problems


def left_out_by_answers(cleaning: Cleaning) -> list[str]:
    rows = (
        Problem(each.table, each.row, "", "", f"left out; {each.reason}", code="")
        for each in cleaning.left_out
    )
    return [*cleaning.warnings, *by_cause(rows)]


def unused_answers(asking: Asking) -> list[str]:
    """A warning and no more, since next month's file may need them."""
    if not (unused := sorted(asking.answers.keys() - {*asking.questions, *SWITCHES, FAULTY_ROWS})):
        return []
    came = [f"{quoted(key)} ({each.label})" for key, each in asking.questions.items()][:20]
    return [
        f"--answer: no question {listed(unused)} came up." + f" These did: {'; '.join(came)}." * bool(came)
    ]
