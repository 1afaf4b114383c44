"""What is left of a campus's sections when some permit types go."""

from collections.abc import Iterable
from dataclasses import replace

from allocation.planning.inputs.campus import Section
from allocation.planning.inputs.fields import SECTION_FIELDS, Values


def without_types(sections: Iterable[Section], gone: set[str]) -> list[Section]:
    """A section for those types alone goes. Sections that are left accepting the same types become one."""
    left: dict[object, Section] = {}
    for old in sections:
        section = replace(old, permit_types=tuple(name for name in old.permit_types if name not in gone))
        if section.permit_types or not old.permit_types:
            left[section.key] = _combined(left[section.key], section) if section.key in left else section
    return list(left.values())


def _combined(first: Section, second: Section) -> Section:
    """Two sections as one: whole numbers add up, and the rest is as in the larger section."""
    larger = max(first, second, key=lambda section: section.spaces or 0)
    sums: Values = {}
    for name in (field.name for field in SECTION_FIELDS if field.kind == "whole"):
        parts = getattr(first, name), getattr(second, name)
        sums[name] = None if None in parts else sum(parts)
    return replace(larger, permit_types=first.permit_types, **sums)
