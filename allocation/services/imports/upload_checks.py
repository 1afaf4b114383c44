"""What the preview shows so that a misreading is seen: names in each encoding, and the campus's totals."""

from collections.abc import Sequence
from itertools import chain

from allocation.geo.files import is_map_file
from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.common_sense import Totals, length, totals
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


def shown_totals(before: Campus, after: Campus) -> list[dict[str, str]]:
    """Each total after the import, and what it is now unless the campus is empty."""

    def texts(read: Totals) -> list[str]:
        walk = "–" if read.walk is None else length(read.walk, after.unit)
        return [*(f"{count:,}" for count in read[:4]), walk]

    now = texts(totals(before)) if before.lots or before.buildings else [""] * len(_LABELS)
    rows = zip(_LABELS, now, texts(totals(after)), strict=True)
    return [{"label": label, "now": old, "after": new} for label, old, new in rows]
