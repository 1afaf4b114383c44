"""Spaces for surface lots that have none, from the area of their outlines. Offered, never assumed."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from allocation.geo.capacity import AREA_PER_SPACE, is_open_air, spaces_in
from allocation.planning.inputs.campus import Campus, Section
from allocation.planning.inputs.differences import Difference, section_name
from allocation.planning.phrases import counted, listed
from allocation.services.imports.map_sheets import KeptLayer, place_of_each
from allocation.services.imports.upload_state import Reading
from allocation.tables.questions import Question

KEY = "estimate spaces"
MARK = " (spaces estimated from the outline)"


def with_estimates(reading: Reading, base: Campus, campus: Campus, layers: Sequence[KeptLayer]) -> Campus:
    if not (estimates := _estimates(base, campus, layers)):
        return campus
    lots, total = counted(len(estimates), "surface lot"), counted(sum(estimates.values()), "space")
    question = Question(
        KEY,
        f"Estimate the spaces of {lots} by area?",
        choices=[("no", "No, I will type them"), ("yes", f"Yes, about {total}")],
        help=f"One space to {AREA_PER_SPACE} m² ({AREA_PER_SPACE / 0.3048**2:.0f} sq ft), aisles included. "
        "It is rough, so count them before you sell permits. Lots that have a number keep it.",
        answer="no",
    )
    if reading.asking.ask(question) != "yes":
        return campus
    sections = [replace(each, spaces=estimates.get(each.lot, each.spaces)) for each in campus.sections]
    have = {each.lot for each in sections}
    sections += (Section(lot, (), spaces) for lot, spaces in estimates.items() if lot not in have)
    reading.preview.estimated = [section_name(each) for each in sections if each.lot in estimates]
    figures = [f"{lot}: {spaces:,}" for lot, spaces in estimates.items()]
    reading.preview.warnings.insert(0, f"These spaces are estimates from outlines. {listed(figures, 30)}.")
    return replace(campus, sections=tuple(sections))


def marked(changes: Sequence[Difference], estimated: Sequence[str]) -> list[Difference]:
    """`estimated` holds the names of sections."""
    names = set(estimated)
    return [
        each._replace(after=each.after + MARK)
        if each.table == "Sections" and each.subject in names and each.field.lower() in ("", "spaces")
        else each
        for each in changes
    ]


def _estimates(base: Campus, campus: Campus, layers: Sequence[KeptLayer]) -> Mapping[str, int]:
    """A lot of several outlines is estimated only if each of them can be."""
    areas = defaultdict[str, list[float]](list)
    for chosen in (each for each in layers if each.layout.table == "lots"):
        for index, lot in place_of_each(campus, chosen).items():
            feature, words = chosen.layer.features[index], {"layer name": chosen.layer.sheet.name, "lot": lot}
            is_surface = is_open_air(feature.properties) and is_open_air(words)
            areas[lot].append(feature.area if is_surface and not chosen.layer.states_spaces(index) else 0)
    sections = Counter(section.lot for section in campus.sections)
    typed = {section.lot for section in (*base.sections, *campus.sections) if section.spaces is not None}
    return {
        lot: spaces
        for lot, parts in areas.items()
        if lot not in typed and sections[lot] < 2 and all(parts) and (spaces := spaces_in(sum(parts)))
    }
