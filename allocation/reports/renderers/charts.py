"""Plotly charts. Series differ by pattern or marker as well as by colour, and each has a table beside it."""

from collections.abc import Sequence
from html import escape
from textwrap import wrap
from typing import Any

import plotly.graph_objects as go

from allocation.planning.analysis.explain import SHIFTS
from allocation.reports.sections.figures import PolicyRow
from allocation.reports.sections.lots import LotTotal
from allocation.reports.table import Table

Chart = dict[str, Any]

NAVY, ORANGE, GREY, INK = "#1f4e8c", "#c2570c", "#b6bfcc", "#1c2533"
LINE_STYLES = [
    (NAVY, "solid", "circle"),
    (ORANGE, "dash", "square"),
    ("#18794e", "dot", "diamond"),
    ("#7b3fa0", "dashdot", "triangle-up"),
    ("#556173", "longdash", "x"),
]
LONGEST_LABEL = 60
LINE_LENGTH = 20  # of a label beside bars; it leaves them half of a phone's width


def policy_chart(rows: Sequence[PolicyRow]) -> Chart:
    """The paper's Figure 4."""
    figure = _bars_by_name(
        [(row.lot, row.permit_type) for row in rows],
        {
            "Spaces": ([row.spaces for row in rows], GREY, ""),
            "With the rule": ([row.with_rule for row in rows], NAVY, ""),
            "Without (▲ breach)": ([row.without_rule for row in rows], ORANGE, "/"),
        },
        "Spaces or permits",
    )
    figure.data[-1].text = [f"{row.without_rule:,}{' ▲' if row.excess else ''}" for row in rows]
    return figure.to_plotly_json()


def versus_chart(pairs: Sequence[tuple[LotTotal, LotTotal]], names: tuple[str, str]) -> Chart:
    pairs = [pair for pair in pairs if pair[0].permits or pair[1].permits]
    most_changed = sorted(
        pairs, key=lambda pair: (-abs(pair[0].permits - pair[1].permits), -pair[1].permits)
    )[:15]
    shown = [pair for pair in pairs if pair in most_changed]
    series: dict[str, tuple[Sequence[float], str, str]] = {
        names[0]: ([first.permits for first, _ in shown], NAVY, ""),
        names[1]: ([second.permits for _, second in shown], ORANGE, "/"),
    }
    return _bars_by_name([(first.name,) for first, _ in shown], series, "Permits").to_plotly_json()


def sensitivity_chart(table: Table) -> Chart:
    labels = [wrap(str(row[0]), 2 * LINE_LENGTH, max_lines=4, placeholder="…") for row in table.rows]
    figure = blank_figure(380 + 16 * sum(len(lines) - 1 for lines in labels))
    for lines, (_, *risks), (colour, dash, symbol) in zip(labels, table.rows, LINE_STYLES, strict=False):
        figure.add_scatter(
            name=_label(lines),
            x=SHIFTS,
            y=risks,
            line={"color": colour, "dash": dash},
            marker={"symbol": symbol, "size": 8},
            hovertemplate="%{x:+} points: %{y:.1%}",
        )
    figure.update_layout(showlegend=True)
    figure.update_xaxes(
        title_text="Error in the show-up rate (points)",
        tickvals=[-10, -5, 0, 5, 10],
        ticktext=["−10", "−5", "0", "+5", "+10"],
    )
    figure.update_yaxes(title_text="Overflow risk", tickformat=".0%", range=[-0.03, 1.03])
    return figure.to_plotly_json()


def trade_off_chart(table: Table) -> Chart:
    waiting = [int(row[2] or 0) for row in table.rows]
    figure = blank_figure().add_scatter(
        x=[row[0] for row in table.rows],
        y=waiting,
        mode="lines+markers+text",
        texttemplate="%{y:,}",
        textposition="top right",
        cliponaxis=False,
        line={"color": NAVY},
        hovertemplate="At %{x}, %{y:,} wait<extra></extra>",
    )
    figure.update_xaxes(title_text="Risk ceiling", type="category")
    figure.update_yaxes(title_text="People waiting", rangemode="tozero", tickformat=",d")
    if max(waiting) < 6:
        figure.update_yaxes(range=[-0.2, 6], dtick=1)  # people come whole
    return figure.to_plotly_json()


def walk_chart(table: Table) -> Chart:
    figure = blank_figure().add_bar(
        x=[str(row[0]).replace(" to under ", "–") for row in table.rows],
        y=[row[2] for row in table.rows],
        marker_color=NAVY,
        hovertemplate="%{x}: %{y:,} people<extra></extra>",
    )
    figure.update_layout(bargap=0.08)
    figure.update_xaxes(title_text=table.columns[0].label, type="category")
    figure.update_yaxes(title_text="People")
    return figure.to_plotly_json()


def _bars_by_name(
    names: Sequence[Sequence[str]],
    series: dict[str, tuple[Sequence[float], str, str]],
    axis: str,
) -> go.Figure:
    """Grouped bars that lie down, so that the chart grows downwards and names stay level.

    A name may have parts, such as a lot and a permit type.
    """
    labels = [_lines(parts) for parts in names]
    step = max([14 * len(series) + 14, *(17 * len(lines) + 10 for lines in labels)])
    figure = blank_figure(height=120 + len(names) * step)
    # Positions stand in for the names, since two names may shorten to one label.
    positions = [str(position) for position in range(len(names))]
    for name, (values, colour, pattern) in series.items():
        figure.add_bar(
            name=_text(name),
            y=positions,
            x=list(values),
            orientation="h",
            marker={"color": colour, "pattern": {"shape": pattern, "fgcolor": "white", "bgcolor": colour}},
            text=[f"{value:,.0f}" for value in values],
            textposition="outside",
            constraintext="none",
            textfont={"size": 11},
            cliponaxis=False,
            customdata=[_text(" · ".join(parts)) for parts in names],
            hovertemplate="%{customdata}: %{x:,.0f}",
        )
    figure.update_layout(barmode="group", bargap=0.22)
    figure.update_xaxes(title_text=axis, rangemode="tozero")
    figure.update_yaxes(
        type="category",
        autorange="reversed",
        tickvals=positions,
        ticktext=list(map(_label, labels)),
        ticklabelstandoff=8,
        showgrid=False,
    )
    return figure


def blank_figure(height: int = 340) -> go.Figure:
    axis: dict[str, Any] = {
        "automargin": True,
        "fixedrange": True,
        "gridcolor": "#e4e8ee",
        "zerolinecolor": GREY,
    }
    axis["title"] = {"font": {"size": 13}, "standoff": 10}
    return go.Figure(
        layout={
            "template": go.layout.Template(),
            "height": height,
            "margin": {"l": 10, "r": 40, "t": 40, "b": 50},
            "font": {"family": "system-ui, sans-serif", "size": 13, "color": INK},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
            "xaxis": axis,
            "yaxis": axis,
        }
    )


def _text(text: str) -> str:
    """Plotly reads labels as markup."""
    return escape(text, quote=False)


def _label(lines: Sequence[str]) -> str:
    return "<br>".join(map(_text, lines))


def _lines(parts: Sequence[str]) -> list[str]:
    if len(whole := " · ".join(parts)) <= LINE_LENGTH:
        return [whole]
    return [line for part in parts for line in wrap(_short(part), LINE_LENGTH)]


def _short(name: str) -> str:
    """The end is kept, since that is where numbered names differ."""
    return name if len(name) <= LONGEST_LABEL else f"{name[: LONGEST_LABEL - 6]}…{name[-5:]}"
