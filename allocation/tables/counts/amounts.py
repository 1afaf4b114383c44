"""What a sheet's numbers count: cars, free spaces or a percentage. Cars or free is never guessed."""

import numpy as np

from allocation.planning.names import name_key
from allocation.tables.counts.cells import Array, Cells, Holds, Source
from allocation.tables.counts.headings import (
    MEASURES,
    NEEDS_CARS_PARKED,
    measure_in,
    says_flow,
    says_occupancy,
)
from allocation.tables.counts.row_kinds import measure_of_rows
from allocation.tables.counts.titles import measure_in_title
from allocation.tables.problems import quoted
from allocation.tables.questions import Asking, Question

OVER_ANY_PERCENTAGE = 200
MOST_AS_A_SHARE = 1.5


def measures(source: Source, cells: Cells, asking: Asking, names: set[str]) -> dict[int, str]:
    """By column; "" where it is not known yet. `names` are the keys of the campus's lots and types."""
    found = {}
    for column in source.value_columns:
        meaning, heading = source.meanings[column], source.headers[column]
        # "Open Air" may be a lot's own name.
        is_name = name_key(heading) in names or meaning == "count"
        found[column] = meaning if meaning in MEASURES else "" if is_name else measure_in(heading) or ""
    if len(found) == 1 and (of_rows := measure_of_rows(source, cells)) and of_rows not in found.values():
        # "%" may complete the heading. If the two disagree, neither is assumed.
        share = {"cars": "percent_full", "free": "percent_free", "": of_rows}.get(*found.values())
        assumed = of_rows if share == of_rows else ""
        return dict.fromkeys(found, _of_sheet(source, cells, asking, list(found), assumed))
    if not all(found.values()):
        # A word in just some headings may be part of a name too.
        sure = {column: said for column, said in found.items() if source.meanings[column] in MEASURES}
        found = (
            dict.fromkeys(found, _of_sheet(source, cells, asking, [c for c in found if c not in sure])) | sure
        )
    return found


def _of_sheet(source: Source, cells: Cells, asking: Asking, columns: list[int], of_rows: str = "") -> str:
    labels = [
        source.headers[column] for column, meaning in enumerate(source.meanings) if meaning != "count_of"
    ]
    corner = [label for label in labels[:1] if source.meanings[0] in ("lot", "time", "date")]
    above = source.titles[:-2]
    said = {measure for text in [*corner, *source.titles] if (measure := measure_in_title(text))}
    assumed = of_rows or (said.pop() if len(said) == 1 else "")
    holds = np.concatenate([cells.holds(column) for column in columns])
    are_percentages = bool((holds == Holds.PERCENTAGE).any() and not (holds == Holds.NUMBER).any())
    if not assumed and any(map(says_occupancy, [*labels, *above])):
        large = sum(int((cells.numbers(column) > OVER_ANY_PERCENTAGE).sum()) for column in columns)
        assumed = "percent_full" if are_percentages else "cars" if large > len(holds) / 20 else ""
    heading = source.headers[columns[0]]
    where = f"under {quoted(heading)} " if len(columns) == 1 and heading else ""
    flow = "" if assumed else next((f"{quoted(t)} {NEEDS_CARS_PARKED}" for t in above if says_flow(t)), "")
    question = Question(
        "measure",
        f"What are the numbers {where}in {source.sheet.label}?",
        choices=list(MEASURES.items()),
        help=flow,
        answer=assumed,
    )
    fix = (
        'call the column "cars", "free" or "percent_full"'
        if source.meanings[columns[0]] == "count"
        else 'add a title row above the headings that says "Cars", "Free spaces" or "Percent full"'
    )
    refusal = source.problem(
        flow or f"nothing says whether the numbers {where}are cars or free spaces; {fix}.",
        code="entries_and_exits" if flow else "ambiguous_measure",
    )
    return source.ask(asking, question, refusal, lasts=not assumed)


def settle_none(source: Source, cells: Cells, measures: dict[int, str], asking: Asking) -> None:
    """No free spaces is a full lot. Under cars, "none" is as likely to mean that nobody counted."""
    notes = set()
    for column, measure in measures.items():
        holds, is_free = cells.holds(column), measure.endswith("free")
        if (says_none := holds == Holds.NONE).any():
            holds[says_none] = Holds.NUMBER if is_free else Holds.NOTHING
            if measure:
                notes.add("0 free spaces." if is_free else "no reading; write 0 for an empty lot.")
    asking.warnings += (source.warning(f'"none" was read as {note}') for note in sorted(notes))


def whole_of(cells: Cells, columns: list[int]) -> int:
    """What a plain number is when a lot is 100% full. A workbook holds 70% as 0.7."""
    numbers = np.concatenate([cells.numbers(c)[cells.holds(c) == Holds.NUMBER] for c in columns] or [[]])
    return 1 if len(numbers) and np.quantile(numbers, 0.99) <= MOST_AS_A_SHARE and numbers.any() else 100


def cars_of(measure: str, numbers: Array, holds: Array, spaces: Array, whole: int) -> Array:
    is_percentage = holds == Holds.PERCENTAGE
    if measure.startswith("percent") or is_percentage.any():
        scaled = numbers * spaces / np.where(is_percentage, 100, whole)
        numbers = scaled if measure.startswith("percent") else np.where(is_percentage, scaled, numbers)
    cars = spaces - numbers if measure.endswith("free") else numbers
    return np.where(holds == Holds.FULL, spaces, cars)
