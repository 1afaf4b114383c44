"""A lot's counts for the eye: its daily peaks, its usual week, and its drift from the plan in force."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from allocation.counts.days import REASONS, Reason, day_text
from allocation.counts.drift import DRIFTED, QUIETER, TOO_SOON, Drift
from allocation.counts.places import Place
from allocation.counts.readings import FIRST_REAL_DATE
from allocation.counts.usage import Day
from allocation.planning.inputs.campus import DAYS, Floats
from allocation.planning.inputs.periods import time_text
from allocation.planning.phrases import listed
from allocation.reports.renderers.charts import INK, NAVY, ORANGE, Chart, blank_figure
from allocation.reports.sections.periods import FULLNESS, SHADE_EDGES, Patch
from allocation.reports.table import WHOLE, Column, Table

LEFT_OUT = "#7b8798"


@dataclass(frozen=True)
class Week:
    """Hours down and weekdays across, which fits a phone. Only those that were counted."""

    days: list[str]
    hours: list[tuple[str, list[Patch]]]


def series_name(series: Place | Drift) -> str:
    return f"{series.lot} ({series.permit_type})" if series.permit_type else series.lot


def makeup(place: Place) -> str:
    """What a sum is made of."""
    parts = [f"{len(place.lots)} lots added up"] * bool(place.zones)
    return ", ".join(parts + [f"without {listed(place.without)}"] * bool(place.without))


def week_map(shares: Floats) -> Week:
    days, hours = (np.flatnonzero(np.isfinite(shares).any(axis=axis)).tolist() for axis in (1, 0))
    fullest = np.unravel_index(np.nan_to_num(shares).argmax(), shares.shape)

    def patch(day: int, hour: int) -> Patch:
        if np.isnan(share := shares[day, hour]):
            return Patch("–", 0, False)
        shade = sum(round(share, 2) >= edge for edge in SHADE_EDGES)
        return Patch(FULLNESS.display(share), shade, (day, hour) == fullest)

    return Week(
        [DAYS[day] for day in days], [(time_text(60 * h), [patch(d, h) for d in days]) for h in hours]
    )


def peaks_chart(days: Sequence[Day]) -> Chart | None:
    """None without a peak to show."""
    if not (days := [day for day in days if day.cars is not None]):
        return None
    # A survey without dates has no place on a calendar.
    by_name = days[0].day < FIRST_REAL_DATE

    def places(some: Sequence[Day]) -> list[str]:
        return [day_text(day.day).replace(" of the survey", "") if by_name else str(day.day) for day in some]

    figure = blank_figure().add_scatter(
        name="Spaces",
        x=places(days),
        y=[day.spaces for day in days],
        mode="lines",
        line={"color": INK, "dash": "dash", "width": 1.5, "shape": "hvh"},
        hoverinfo="skip",
    )
    used = [day for day in days if not day.reason]
    for name, some, colour, symbol in (
        ("Peak", [day for day in used if not day.full], NAVY, "circle"),
        ("Full", [day for day in used if day.full], ORANGE, "triangle-up"),
        ("Left out", [day for day in days if day.reason], LEFT_OUT, "x-thin-open"),
    ):
        if some:
            figure.add_scatter(
                name=name,
                x=places(some),
                y=[day.cars for day in some],
                mode="markers",
                marker={"color": colour, "symbol": symbol, "size": 11 if len(days) < 30 else 7},
                cliponaxis=False,
                customdata=[[day_text(day.day), day_status(day)] for day in some],
                hovertemplate="%{customdata[0]}: %{y:,.0f} cars<br>%{customdata[1]}<extra></extra>",
            )
    figure.update_layout(showlegend=True, margin={"r": 10, "b": 30})
    figure.update_xaxes(type="category" if by_name else "date", showgrid=False)
    if not by_name and (days[-1].day - days[0].day).days < 7:
        figure.update_xaxes(dtick="D1", tickformat="%a<br>%-d %b")  # or Plotly would mark the hours
    figure.update_yaxes(title_text="Cars at the busiest hour", rangemode="tozero")
    return figure.to_plotly_json()


def day_status(day: Day) -> str:
    if day.reason != Reason.USED:
        return REASONS[day.reason]
    if day.cars is None:
        return "Not counted at its busy hours"
    if day.lacks_permits:
        return "Not used: the permits out are not known"
    return "Used (full)" if day.full else "Used"


def drift_sentence(drifts: Sequence[Drift]) -> str:
    if all(each.verdict == TOO_SOON for each in drifts):
        return "It takes a week of counts, taken since then, to see whether the lots are filling as it predicted."
    sentences = [
        f"{verdict}: {listed(lots)}."
        for verdict in DRIFTED
        if (lots := [series_name(each) for each in drifts if each.verdict == verdict])
    ]
    if not sentences:
        return "Every lot with a week of counts since then is filling as it predicted."
    advice = (
        "Check that the plan's permits were issued. If so, see that the dates of term take in these weeks, learn "
        "again and make a new run."
    )
    return " ".join([*sentences, advice])


def drift_table(drifts: Sequence[Drift], heading: str = "Lot") -> Table:
    figures = "Days", "Predicted peak", "Counted peak", "Predicted days full", "Days full"
    return Table(
        "Counts against the plan in force",
        [Column(heading), Column("Verdict"), *(Column(label, WHOLE) for label in figures)],
        [
            [
                series_name(each),
                ("▼ " if each.verdict == QUIETER else "▲ " * each.has_drifted) + each.verdict,
                *(each.days, each.predicted, each.counted, each.predicted_full_days, each.full_days),
            ]
            for each in drifts
        ],
    )
