"""What the user has said of each uploaded sheet, and the guesses that are put to them as questions."""

from dataclasses import asdict
from typing import Any, TypedDict

from allocation.tables.detect.column_values import samples
from allocation.tables.detect.layout import MEANINGS, TABLE_LABELS, Layout
from allocation.tables.formats.sheet import Sheet, column_letter
from allocation.tables.questions import Question

NONE, EACH = "none", "each"


class SheetChoice(TypedDict, total=False):
    """What is left out is guessed."""

    table: str | None
    header_row: int
    meanings: list[str]
    type_names: list[str]
    keep: list[int]  # of a map's layer: which features
    doubts: list[dict[str, Any]]  # each an `Ambiguity`, under the key that stored uploads have
    guessed: list[list[str]]  # each column's meaning and type, before the user's changes
    remembered: dict[str, str]  # by column, the key of the remembered choice that it has


def as_choice(layout: Layout) -> SheetChoice:
    return {
        "table": layout.table,
        "header_row": layout.header_row,
        "meanings": list(layout.meanings),
        "type_names": list(layout.type_names or [""] * len(layout.meanings)),
        "doubts": list(map(asdict, layout.ambiguities)),
    }


def as_layout(choice: SheetChoice) -> Layout:
    return Layout(
        choice["table"], choice["header_row"], tuple(choice["meanings"]), tuple(choice["type_names"])
    )


def answered(number: int, choice: SheetChoice, answers: dict[str, str]) -> SheetChoice:
    """Moves the answers to this sheet's ambiguities out of `answers` and into the sheet's choice."""
    given = {key: answers.pop(key) for key in list(answers) if key.startswith(_key(number, ""))}
    if "meanings" not in choice:
        return choice
    meanings, ambiguities = list(choice["meanings"]), []
    for ambiguity in choice.get("doubts", []):
        meaning, answer = ambiguity["meaning"], given.get(_key(number, ambiguity["meaning"]), "")
        if answer and not meaning:
            return {"table": None if answer == NONE else answer, "doubts": [ambiguity]}
        if answer and (otherwise := ambiguity.get("otherwise")):
            for at in ambiguity["choices"]:
                meanings[at] = otherwise if answer == EACH else ""
        if answer:
            meanings = [
                meaning if str(at) == answer else "" if m == meaning else m for at, m in enumerate(meanings)
            ]
        ambiguities.append(
            ambiguity | {"is_open": ambiguity["is_open"] and not answer and meaning not in meanings}
        )
    return choice | {"meanings": meanings, "doubts": ambiguities}


def questions(number: int, sheet: Sheet, choice: SheetChoice) -> list[Question]:
    found, headers = [], sheet.headers(choice["header_row"])
    for ambiguity in choice["doubts"]:
        meaning, why = ambiguity["meaning"], ambiguity["why"][0].upper() + ambiguity["why"][1:]
        if meaning:
            label = f"{sheet.label}: which column is “{dict(MEANINGS[choice['table'] or ''])[meaning]}”?"
            now = [at for at, each in enumerate(choice["meanings"]) if each == meaning][:1]
            offered = [
                (str(at), _column(sheet, choice, at, headers))
                for at in dict.fromkeys([*ambiguity["choices"], *now])
            ]
            choices, answer = [*offered, (NONE, "No column")], str(now[0]) if now else NONE
            if otherwise := ambiguity.get("otherwise"):
                choices.append((EACH, "Each is for the permit type in its heading"))
                answer = EACH if not now and otherwise in choice["meanings"] else answer
            is_as_guessed = (
                now == [at for at, (m, _) in enumerate(choice.get("guessed", [])) if m == meaning][:1]
            )
        else:
            label, answer = f"{sheet.label}: what does it hold?", choice["table"] or NONE
            tables = dict.fromkeys([*filter(None, ambiguity["choices"]), answer, NONE])
            choices = [(table, TABLE_LABELS.get(table, "Nothing to import")) for table in tables]
            is_as_guessed = answer == (ambiguity["choices"][0] or NONE)
        is_open = ambiguity["is_open"]
        found.append(
            Question(
                _key(number, meaning),
                label,
                "choice",
                choices,
                why if is_as_guessed else "",  # it tells what was done, which the user has since changed
                answer="" if is_open else answer,
                refusal=why * is_open,
                code="ambiguous_column" if meaning else "ambiguous_table",
            )
        )
    return found


def _column(sheet: Sheet, choice: SheetChoice, column: int, headers: list[str]) -> str:
    values = ", ".join(text[:30] for text in samples(sheet, choice["header_row"], column, 3))
    return f"{headers[column] or f'Column {column_letter(column)}'}: {values}…"


def _key(number: int, meaning: str) -> str:
    return f"doubt {number} {meaning}"
