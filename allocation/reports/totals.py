"""A lot's or a zone's sections, added up."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from allocation.planning.inputs.campus import Campus, Section
from allocation.planning.plan import SectionResult
from allocation.reports.overflow import SectionRisk, small_apart
from allocation.reports.table import Under


@dataclass
class LotTotal:
    name: str
    spaces: int = 0  # set aside or not
    permits: int = 0
    reserved_permits: int = 0
    risk: float = 0.0  # its worst section's, which is what a ceiling holds down and a holder meets
    period: str | None = None  # in which it runs that risk, if it runs any
    set_aside: int = 0
    limit: int = 0
    parts: list[SectionRisk] = field(default_factory=list)

    @property
    def permit_spaces(self) -> int:
        return self.spaces - self.set_aside

    def in_words(self, how_often: Callable[[float], str]) -> str:
        if self.permit_spaces:
            return how_often(self.risk)
        return "all set aside" if self.spaces else "closed"

    def bulk(self) -> tuple["LotTotal", list[SectionRisk]]:
        """With the risk of most of its spaces, and then the small sections that are far worse."""
        risk, small = small_apart(self.parts)
        return replace(self, risk=risk), small

    def part(self, label: str) -> "LotTotal":
        """One section, named as a row under the lot's."""
        own = next((part for part in self.parts if part.label == label), SectionRisk(label, 0, 0, 0.0))
        return LotTotal(Under(f"of which {label}"), own.spaces, own.permits, risk=own.risk)


def totals_of(
    campus: Campus, names: Iterable[str], sections: Iterable[tuple[Section, SectionResult]]
) -> list[LotTotal]:
    totals = {name: LotTotal(name) for name in names}
    for section, result in sections:
        lot = totals[section.lot]
        lot.spaces += section.spaces or 0
        lot.set_aside += (section.spaces or 0) * campus.is_set_aside(section)
        lot.limit += result.limit
        lot.permits += result.permits
        lot.reserved_permits += result.permits if campus.is_reserved(section) else 0
        if section.spaces and not campus.is_set_aside(section):
            lot.parts.append(SectionRisk(section.types_label, section.spaces, result.permits, result.risk))
        if result.risk > lot.risk:
            lot.risk, lot.period = result.risk, result.period
    return list(totals.values())
