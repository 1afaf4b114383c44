"""What a run's risks rest on, in sentences: its periods, turnouts and swing."""

from allocation.planning.inputs.campus import Campus, Section
from allocation.planning.inputs.periods import rate_text, when
from allocation.planning.phrases import counted, listed

INDEPENDENCE = (
    "Risks assume that people decide independently whether to come. On days when many come together (the "
    "start of term, exams, rain) lots overflow more often than shown."
)
USED_WHERE_ISSUED = "Risks assume that a permit is used only in the lot or zone that it was issued for."
SECTIONS_NAMED = 6


def risk_assumptions(campus: Campus) -> list[str]:
    return [*_periods(campus), *guesses(campus), *_turnouts(campus), _swing(campus), USED_WHERE_ISSUED]


def guesses(campus: Campus) -> list[str]:
    said = []
    if rates := [f"{t.name} ({rate_text(t.show_up)})" for t in campus.permit_types if t.is_guess]:
        are = "rate of {} is a guess" if len(rates) == 1 else "rates of {} are guesses"
        said.append(f"The show-up {are.format(listed(rates, 8))}.")
    if count := sum(len(period.guesses) for period in campus.periods):
        names = [t.name for t in campus.permit_types if any(t.name in p.guesses for p in campus.periods)]
        said.append(
            f"{counted(count, 'rate')} in the periods, for {listed(names, 8)}, "
            f"{'is a guess' if count == 1 else 'are guesses'} from a preset."
        )
    return [" ".join([*said, "Count cars before you rely on the risks."])] if said else []


def _periods(campus: Campus) -> list[str]:
    if not campus.periods:
        return []
    names = [f"{period.name} ({when(period)})" if when(period) else period.name for period in campus.periods]
    return [
        f"Show-up rates are those of {counted(len(names), 'period')}: {listed(names, 8)}. "
        "A section's risk is that of its worst period."
    ]


def _turnouts(campus: Campus) -> list[str]:
    own = [f"{rate_text(s.turnout)} in {s.label}" for s in _shared(campus) if s.turnout not in (None, 1)]
    sentence = f"Turnout, which multiplies the show-up rates of a section's holders, is {listed(own, SECTIONS_NAMED)}."
    return [sentence] if own else []


def _swing(campus: Campus) -> str:
    sections = _shared(campus)
    if not any(map(campus.swing_in, sections)):
        return INDEPENDENCE
    own = [f"{rate_text(s.swing)} in {s.label}" for s in sections if campus.swing_in(s) != campus.swing]
    but = f", but {listed(own, SECTIONS_NAMED)}" if own else ""
    return (
        "Risks allow for whole days being busier or quieter, with rain, exams or the start of term: the daily "
        f"swing is {rate_text(campus.swing)}{but}. Apart from that, people decide independently whether to come."
    )


def _shared(campus: Campus) -> list[Section]:
    return [section for section in campus.sections if section.spaces and not campus.is_reserved(section)]
