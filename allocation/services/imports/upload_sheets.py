"""An upload's files as sheets, each with the layout that was chosen or guessed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.conf import settings

from allocation.geo.files import is_map_file
from allocation.planning.inputs.campus import Campus
from allocation.services.imports.cleaning.columns import learn_columns, note_guess, recalled_columns
from allocation.services.imports.cleaning.tables import learn_tables, second_thought
from allocation.services.imports.map_choices import offer_features, read_map
from allocation.services.imports.sheet_choices import SheetChoice, answered, as_choice, as_layout, questions
from allocation.services.imports.upload_state import File, Reading
from allocation.tables.detect.ambiguities import Chosen
from allocation.tables.detect.layout import Layout, column_previews, guess_layout, guess_layouts
from allocation.tables.formats.files import Sheet, read_sheets
from allocation.tables.only import with_answers
from allocation.tables.writing.routes import split_routes

MATRIX_COLUMNS_SHOWN = 8


def default_zone() -> str:
    """UTC is what an installation has when nobody has chosen a zone."""
    return "" if settings.TIME_ZONE == "UTC" else settings.TIME_ZONE


def read_file(reading: Reading, file: File, encoding: str = "", files: Sequence[File] = ()) -> None:
    if not is_map_file(*file):
        sheets, routes = split_routes(read_sheets(*file, encoding=encoding))
        reading.sheets += sheets
        reading.routes = routes or reading.routes
        return
    read_map(reading, file, files)


def settle_choices(reading: Reading, base: Campus) -> list[Layout]:
    """Guess whatever the user has not chosen, describe each sheet, and ask what is in doubt."""
    spreadsheets = [sheet for sheet in reading.sheets if sheet not in reading.layers]
    chosen = reading.choices.get("sheets") or [SheetChoice() for _ in reading.sheets]
    answers = dict(reading.choices.get("answers", {}))
    recalled = {sheet: recalled_columns(reading.memory, sheet, base) for sheet in spreadsheets}
    columns = list(dict.fromkeys(each for own in recalled.values() for each in own))
    said = Chosen(columns, expected=reading.choices.get("expected", ""), time_zone=default_zone())
    guessed = (
        {} if all(chosen) else dict(zip(spreadsheets, guess_layouts(spreadsheets, base, said), strict=True))
    )
    doubts = {sheet: second_thought(reading.memory, sheet, guessed, said.expected) for sheet in guessed}
    settled = []
    for number, (sheet, choice) in enumerate(zip(reading.sheets, chosen, strict=True)):
        layer, choice = reading.layers.get(sheet), answered(number, choice, answers)
        if "meanings" not in choice:
            own = said._replace(columns=recalled.get(sheet, []))
            if layer:
                layout = layer.guess(base, choice["table"]) if choice else layer.first_guess(base)
            elif choice:
                layout = guess_layout(
                    sheet, spreadsheets, base, choice["table"], choice.get("header_row"), own
                )
            else:
                layout, doubt = guessed[sheet], doubts[sheet]
                if doubt or own != said:  # what is remembered of another sheet may not suit this one
                    table = (str(doubt.choices[0]) or None) if doubt else layout.table
                    kept = [doubt] if doubt else [d for d in layout.ambiguities if not d.meaning]
                    again = guess_layout(sheet, spreadsheets, base, table, None, own)
                    layout = replace(again, ambiguities=(*kept, *again.ambiguities))
            earlier, choice = choice.get("doubts", []), as_choice(layout)
            choice["doubts"][:0] = earlier
            note_guess(choice, sheet, recalled.get(sheet, []))
        if not layer:
            learn_columns(reading.memory, sheet, choice)
        layout = as_layout(choice)
        settled.append(choice)
        reading.preview.sheets.append(_describe(sheet, layout))
        reading.asking.questions |= {each.key: each for each in questions(number, sheet, choice)}
    reading.choices |= {"sheets": settled, "options": reading.choices.get("options", []), "answers": answers}
    layouts = with_answers(reading.sheets, list(map(as_layout, settled)), reading.asking)
    pairs = zip(reading.sheets, layouts, strict=True)
    learn_tables(reading.memory, {sheet: layout for sheet, layout in pairs if sheet not in reading.layers})
    offer_features(reading, base, layouts)
    return layouts


def _describe(sheet: Sheet, layout: Layout) -> dict[str, Any]:
    in_matrix = [
        index for index, meaning in enumerate(layout.meanings) if meaning in ("distance_to", "count_at")
    ]
    alike = set(in_matrix[MATRIX_COLUMNS_SHOWN:])
    headers = sheet.headers(layout.header_row)
    columns = [
        {"index": index, "heading": heading, "samples": [sample[:40] for sample in samples]}
        | {"has_heading": bool(headers[index])}
        for index, (heading, samples) in enumerate(column_previews(sheet, layout) if layout.table else [])
        if index not in alike
    ]
    described = {"label": sheet.label, "rows": len(sheet.rows), "columns": columns[:200], "alike": len(alike)}
    return described | {"is_counts": layout.table == "counts"}
