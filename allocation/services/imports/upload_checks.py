"""What the preview shows so that a misreading is seen: names in each encoding, and the campus's totals."""

from collections.abc import Sequence
from itertools import chain

from allocation.geo.files import is_map_file
from allocation.planning.inputs.campus import NO_BUILDING, Campus
from allocation.planning.inputs.common_sense import Totals, length, totals
from allocation.planning.phrases import listed
from allocation.services.imports.upload_state import File
from allocation.tables.formats.decoding import possible_readings
from allocation.tables.questions import Asking, Question

_LABELS = ("Spaces", "Lots", "People", "Buildings", "Typical walk")


def ask_encodings(files: Sequence[File], base: Campus, asking: Asking) -> list[str]:
    """Each file's encoding, or "" where it leaves no doubt."""
    names = chain(base.type_by_name, base.lot_index, base.building_index, (each.name for each in base.people))
    contents = [b"" if is_map_file(file.name) else file.content for file in files]
    encodings = []
    for file, readings in zip(files, possible_readings(contents, names), strict=True):
        question = Question(
            f"encoding: {file.name}",
            f"Which of these spells the names in {file.name} rightly?",
            choices=[(reading.encoding, reading.label) for reading in readings],
            help='The file does not say how its letters are stored. One saved as "CSV UTF-8" does.',
            answer=readings[0].encoding if readings else "",
        )
        encodings.append(asking.ask(question) if readings else "")
    return encodings


def about_people(campus: Campus) -> str:
    """So that a column that was not read is missed."""
    holders = sum(bool(each.current_lot) for each in campus.people)
    counts = {
        "holding a lot": holders,
        "waiting": (len(campus.people) - holders) * bool(holders),
        "with choices": sum(bool(each.choices) for each in campus.people),
        "with a priority of their own": sum(bool(each.priority) for each in campus.people),
        "with no fixed building": sum(each.building == NO_BUILDING for each in campus.people),
    }
    each = [f"{count:,} {label}" for label, count in counts.items() if count]
    advice = " A class timetable can give students a building." * bool(
        campus.buildings and counts["with no fixed building"]
    )
    return f"People after this import: {listed(each, 5)}.{advice}" if each else ""


def shown_totals(before: Campus, after: Campus) -> list[dict[str, str]]:
    """Each total after the import, and what it is now unless the campus is empty."""

    def texts(read: Totals) -> list[str]:
        walk = "–" if read.walk is None else length(read.walk, after.unit)
        return [*(f"{count:,}" for count in read[:4]), walk]

    now = texts(totals(before)) if before.lots or before.buildings else [""] * len(_LABELS)
    rows = zip(_LABELS, now, texts(totals(after)), strict=True)
    return [{"label": label, "now": old, "after": new} for label, old, new in rows]
