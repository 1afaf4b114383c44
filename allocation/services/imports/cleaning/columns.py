"""The meanings that the user gave to headings, remembered and brought to bear on a later sheet."""

from collections.abc import Iterator
from itertools import islice

from allocation.planning.inputs.campus import Campus
from allocation.planning.names import name_key
from allocation.services.imports.cleaning.memory import Answer, Memory
from allocation.services.imports.sheet_choices import SheetChoice
from allocation.tables.detect.ambiguities import ColumnChoice
from allocation.tables.detect.meanings import MEANINGS, TABLE_LABELS
from allocation.tables.formats.sheet import Sheet

ROWS_SEARCHED, COLUMNS_SEARCHED = 30, 200  # for the header, which is not known yet


def column_key(table: str, heading: str, signature: str = "") -> str:
    """What a log's column means depends on those beside it, so it is remembered with them."""
    return f"column:{table}:{name_key(heading)}" + f":{signature}" * (table == "counts")


def recalled_columns(memory: Memory, sheet: Sheet, base: Campus) -> list[ColumnChoice]:
    found: list[ColumnChoice] = []
    for number, _ in islice(sheet.filled_rows(), ROWS_SEARCHED if memory.answers else 0):
        headings = list(filter(None, sheet.texts(number)[:COLUMNS_SEARCHED]))
        signature = sheet.signature(number)
        for table in TABLE_LABELS:
            found += _in_header(memory, table, headings, signature, base)
    return list(dict.fromkeys(found))


def _in_header(
    memory: Memory, table: str, headings: list[str], signature: str, base: Campus
) -> Iterator[ColumnChoice]:
    """A column under the product's own heading keeps its meaning, unless this is plainly the user's own layout."""
    answers = {
        each: answer for each in headings if (answer := memory.get(column_key(table, each, signature)))
    }
    if not answers or table == "counts":
        yield from (ColumnChoice(table, answer.text, heading) for heading, answer in answers.items())
        return
    codes = {code for code, _ in MEANINGS[table]}
    records = {*base.type_by_name, *base.lot_index, *base.building_index}
    ours = {each for each in headings if each in codes or each in records}
    if not ours & codes or 2 * len(ours) <= len(headings):
        ours = set()
    said = {name_key(each).replace(" ", "_") for each in headings if each in ours or each not in answers}
    for heading, answer in answers.items():
        if heading not in ours and answer.text not in said and answer.text in codes:
            yield ColumnChoice(table, answer.text, heading, answer.name)


def note_guess(choice: SheetChoice, sheet: Sheet, recalled: list[ColumnChoice]) -> None:
    """Keeps what was guessed, to tell it from what the user changes, and which columns were remembered."""
    keys = {name_key(each.heading) for each in recalled if each.table == choice["table"]}
    headers = sheet.headers(choice["header_row"])
    choice["guessed"] = [[*pair] for pair in zip(choice["meanings"], choice["type_names"], strict=True)]
    choice["remembered"] = {
        str(at): column_key(choice["table"] or "", heading, sheet.signature(choice["header_row"]))
        for at, heading in enumerate(headers)
        if name_key(heading) in keys
    }


def learn_columns(memory: Memory, sheet: Sheet, choice: SheetChoice) -> None:
    """Those that the user changed, and those that were put to them as a question."""
    if not (table := choice["table"]):
        return
    headers, meanings = sheet.headers(choice["header_row"]), choice["meanings"]
    asked = {
        at for ambiguity in choice.get("doubts", []) if ambiguity["meaning"] for at in ambiguity["choices"]
    }
    keys = list(map(name_key, headers))
    for at, guessed in enumerate(choice.get("guessed", [])[: len(headers)]):
        type_name = choice["type_names"][at]
        if (at in asked or guessed != [meanings[at], type_name]) and keys[at] and keys.count(keys[at]) == 1:
            answer = Answer(meanings[at], "permit_types" * bool(type_name), type_name)
            memory.learn(column_key(table, headers[at], sheet.signature(choice["header_row"])), answer)
