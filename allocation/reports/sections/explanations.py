"""The tables and sentences that explain a plan: sensitivity, the trade-off, walks and extra spaces."""

import math
from collections.abc import Sequence

import numpy as np

from allocation.planning.analysis import explain
from allocation.planning.analysis.more_spaces import TRY_ALL_UP_TO, Gain
from allocation.planning.inputs.fields import TYPE_FIELDS
from allocation.planning.solver.network import section_order
from allocation.reports import formats
from allocation.reports.report import Report
from allocation.reports.sections import rehousing, words
from allocation.reports.sections.assumed import INDEPENDENCE as INDEPENDENCE
from allocation.reports.sections.assumed import risk_assumptions
from allocation.reports.sections.best_gains import best_gains as best_gains
from allocation.reports.sections.best_gains import recommended, section_label
from allocation.reports.sections.lots import zones_note
from allocation.reports.sections.permit_types import money
from allocation.reports.table import (
    HUNDREDTHS,
    PERCENT,
    RISK,
    TENTHS,
    TEXT,
    WHOLE,
    Cell,
    Column,
    Table,
    ratio,
)


def sensitivity_table(report: Report) -> Table:
    campus, plan = report.campus, report.plan
    sections = explain.most_sensitive(campus, plan)
    risks = [explain.shifted_risks(campus, plan, sections, points) for points in explain.SHIFTS]
    return Table(
        "If show-up is off",
        [
            Column("Section"),
            *(Column(f"{p:+g} points" if p else "As planned", RISK) for p in explain.SHIFTS),
        ],
        [
            [
                report.zones.as_sold(report.zones.joint_of[index]).label,
                *(float(of_shift[row]) for of_shift in risks),
            ]
            for row, index in enumerate(sections)
        ],
    )


def trade_off_table(report: Report) -> Table:
    return Table(
        "Ceiling and waiting",
        [Column("Risk ceiling"), Column("Permits", WHOLE), Column("People waiting", WHOLE)],
        [
            [f"{formats.as_percentage(point.ceiling):g}%", point.placed, point.waiting]
            for point in explain.trade_off(report.campus, report.plan)
        ],
    )


def walk_table(report: Report) -> Table:
    """About ten bands of a round width, each from its first figure to just under its second."""
    plan, unit = report.plan, report.campus.unit
    rough = max(plan.longest_walk, 10) / 10
    power = 10 ** math.floor(math.log10(rough))
    width = next(step * power for step in (1, 2, 5, 10) if step * power >= rough)
    bands = np.array([row.walk // width for row in plan.assignments], dtype=int)
    counts = np.bincount(bands, [row.users for row in plan.assignments]).astype(int).tolist()
    return Table(
        "Walks",
        [
            Column(f"Walk ({unit})"),
            Column("Up to (minutes)", TENTHS),
            Column("People", WHOLE),
            Column("Share", PERCENT),
        ],
        [
            [
                f"{band * width:,} to under {(band + 1) * width:,}",
                formats.minutes((band + 1) * width, unit),
                count,
                ratio(count, plan.placed),
            ]
            for band, count in enumerate(counts)
        ],
    )


def gains_table(report: Report, gains: Sequence[Gain]) -> Table:
    """The recommended rows come first."""
    plan, unit, advice = report.plan, report.campus.unit, recommended(report, gains)
    others = sorted(gains, key=lambda g: (g.waiting, round(g.turned_away, 1), g.total_walk))

    def row(gain: Gain) -> list[Cell]:
        admitted = plan.waiting - gain.waiting
        return [
            section_label(report, gain),
            admitted,
            gain.worst_risk,
            plan.turned_away - gain.turned_away,
            None if admitted else gain.walk_saved(plan),
            ratio(gain.total_walk, plan.placed + admitted),
            " ".join(each.reason for each in advice if each.gain == gain),
        ]

    return Table(
        "Ten more spaces",
        [
            Column("Ten more spaces in"),
            Column("People off the waiting list", WHOLE),
            Column("Worst risk afterwards", RISK),
            Column("Fewer cars turned away a day", TENTHS),
            Column(f"Walking saved ({unit})", WHOLE, is_walk=True),
            Column(f"Average walk afterwards ({unit})", TENTHS, is_walk=True),
            Column("Recommended"),
        ],
        list(map(row, dict.fromkeys([*(each.gain for each in advice), *others]))),
    ).walks_if(report.campus.has_walks)


def gains_method(report: Report, gains: Sequence[Gain]) -> str:
    sections = len(section_order(report.campus))
    tried = (
        f"Of {sections:,} sections, the {len(gains)} most promising were tried. "
        if sections > TRY_ALL_UP_TO
        else ""
    )
    method = f"{tried}Each row is a whole new plan, made by the same method."
    if not report.campus.has_walks:
        return method
    return (
        f"{method} Walking saved is left out where more people are placed, since their walks add to the total."
        + " It is 0 where the walks are about the same: within the plans' bounds, which rounding could explain."
        * any(
            gain.total_walk != report.plan.total_walk and not gain.walk_saved(report.plan) for gain in gains
        )
    )


def type_table(report: Report) -> Table:
    campus, fields = report.campus, TYPE_FIELDS.in_use(report.campus.permit_types)
    kinds = {"choice": TEXT, "flag": TEXT, "share": PERCENT, "number": HUNDREDTHS, "money": money(report)}
    has_links, has_fallbacks = any(t.also_uses for t in campus.permit_types), any(campus.fallbacks.values())
    # A report without its people has their count as `wanted`.
    fields = [f for f in fields if f.name != "wanted" and (campus.has_walks or f.kind != "distance")]
    return Table(
        "Permit types",
        [
            Column("Permit type"),
            *(Column(field.label_in(campus.unit), kinds.get(field.kind, WHOLE)) for field in fields),
            *[Column("May also use")] * has_links,
            *[Column("Fallback")] * has_fallbacks,
        ],
        [
            [
                t.name,
                *(f.cell(f.of(t)) for f in fields),
                *[", ".join(t.also_uses) or None] * has_links,
                *[t.fallback] * has_fallbacks,
            ]
            for t in campus.permit_types
        ],
    )


def assumptions(report: Report) -> list[str]:
    options, campus = report.plan.options, report.campus
    distances = f"{words.distance_sources(campus)} Walking times assume {formats.walking_speed(campus.unit)}."
    return [
        rehousing.RULE
        if options.rehouse
        else f"{words.method_label(options)}. {words.METHOD_SENTENCES[options.method]}",
        *words.protection(options),
        words.queue_rule(report),
        words.walk_rule(report),
        *words.nearness(report),
        *[zones_note(report)] * bool(report.zones),
        *risk_assumptions(report.campus),
        *[distances] * campus.has_walks,
    ]
