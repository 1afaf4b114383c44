"""What the PDF says: a brief of two pages, and an appendix with whatever the brief leaves out."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from allocation.planning.inputs.periods import rate_text, shared_types
from allocation.planning.phrases import counted, listed
from allocation.reports import overflow
from allocation.reports.brief import advice, figures, pictures, selling
from allocation.reports.renderers.map_sketch import sketch
from allocation.reports.renderers.pdf_parts import (
    ROWS_LISTED,
    Row,
    Topic,
    as_bars,
    chart,
    listing,
    note,
    row,
    short_names,
    shortened,
    table,
    text,
    topic,
)
from allocation.reports.report import Report
from allocation.reports.sections import (
    accessible,
    assumed,
    choices,
    explanations,
    lots,
    periods,
    permit_types,
    rehousing,
    shuttles,
    suggestions,
    words,
)
from allocation.reports.sections.buildings import by_building, waiting_totals
from allocation.reports.sections.today import against_today
from allocation.reports.table import Table
from allocation.tables.writing.workbook import PAPERS

DECISION_ROWS, CHANGES_NAMED, SUGGESTIONS, RATES_NAMED = 12, 4, 3, 5
WORST_LISTED = 6
PERIODS_ACROSS, TYPES_ACROSS = 21, 9


def content(report: Report) -> dict[str, Any]:
    plan, shown, made = report.plan, figures.figures(report), report.created_at
    warnings, assumptions = list(map(_for_a_committee, advice.ranked(report))), _main_assumptions(report)
    first = [each for each in warnings[: advice.FIRST] if each.remedy]  # one with no remedy is good news
    lesser = warnings[len(first) :]
    suggested, rule = suggestions.sentences(report), chart(pictures.reserved_rule(report))
    assumes = topic("What this plan assumes", ("list", assumptions))
    on_map, walks, risks = _map(report), _walks(report), _risk_charts(report)
    brief = [
        *row(_decision(report)),
        *row(chart(pictures.fullness(report))),
        *row(_to_act_on(first, more=len(lesser))),
        *row(topic("Suggestions", ("list", suggested[:SUGGESTIONS]))),
        # Charts from the appendix take the room of a map or a reserved rule that the campus lacks.
        *(
            [*row(on_map), *row(rule, assumes)]
            if on_map
            else [*(row(rule) or risks), *row(walks), *row(assumes)]
        ),
    ]
    appendix = [
        *row(topic("More to watch", ("list", [each.text for each in lesser]))),
        *_tables_of(warnings),
        *row(topic("More suggestions", ("list", suggested[SUGGESTIONS:]))),
        *row(topic("More changes in this what-if", ("list", report.what_if[CHANGES_NAMED:]))),
        *_permits(report),
        *_waiting(report),
        *(risks if on_map or rule else []),
        *_periods_and_spaces(report),
        *_walking(report, walks if on_map else []),
        *_inputs(report, said=[*assumptions, *(each.text for each in warnings)]),
    ]
    subtitle = report.title, words.options_label(plan.options), f"{made.day} {made:%B %Y}" if made else ""
    return {
        "title": f"Parking plan for {report.campus.name}",
        "paper": PAPERS[report.campus.unit].typst,
        "subtitle": " · ".join(filter(None, subtitle)),
        "what_if": _what_if(report),
        "verdict": words.headline(report),
        "level": overflow.level(plan.worst_risk),
        "steps": figures.steps(report),
        "baseline": shown.baseline,
        "figures": shown.figures,
        "brief": brief,
        "appendix": appendix,
    }


def _what_if(report: Report) -> str:
    changes = [*report.what_if[:CHANGES_NAMED]]
    if more := len(report.what_if) - len(changes):
        changes.append(f"The appendix has {counted(more, 'more change')}")
    return " ".join([*words.what_if(replace(report, what_if=changes)), *permit_types.same_demand(report)])


def _decision(report: Report) -> list[Topic]:
    """The permits to sell or, in a rehousing, who moves where. Of many rows, the largest."""
    moves = rehousing.move_table(report)
    whole, notes = (moves, []) if moves else (selling.to_sell(report), _selling_notes(report))
    size = next(at for at, column in enumerate(whole.columns) if column.numeric)
    largest = sorted(whole.rows, key=lambda cells: -float(cells[size] or 0))[:DECISION_ROWS]
    rows = [cells for cells in whole.rows if cells in largest]
    cut = f"These are the {len(rows)} largest of {len(whole.rows):,} rows. The appendix has more."
    return topic(
        whole.title,
        table(short_names(replace(whole, rows=rows))),
        note(cut * (len(rows) < len(whole.rows)), *notes),
    )


def _selling_notes(report: Report) -> list[str]:
    return [*choices.fallback_note(report), *permit_types.unpriced(report)]


def _for_a_committee(warning: advice.Advice) -> advice.Advice:
    """Without the steps that only somebody at the application could take."""
    return warning._replace(text=warning.parts[0]) if warning.remedy in ("paths", "map") else warning


def _to_act_on(first: list[advice.Advice], more: int) -> list[Topic]:
    def said(each: advice.Advice) -> str:
        """Its table is in the appendix."""
        names = [shortened(str(cells[0])) for cells in each.table.rows] if each.table else []
        return each.text + f" They are {listed(names)}." * (len(names) > 1)

    if not first:
        return []
    return topic(
        "What to act on",
        ("steps", list(map(said, first))),
        note(f"The appendix opens with {counted(more, 'more thing')} to watch." * bool(more)),
    )


def _map(report: Report) -> list[Topic]:
    drawing, caption = sketch(report) or (None, "")
    return topic("Who parks where", ("map", drawing), note(caption))


def _main_assumptions(report: Report) -> list[str]:
    """How many come, how much days differ, and where they park. With no shared permits, risks rest on nothing."""
    placed = {each.permit_type: each.placed for each in permit_types.type_totals(report)}
    types = sorted(shared_types(report.campus), key=lambda each: -placed[each.name])
    if not types:
        return [words.queue_rule(report), words.walk_rule(report), assumed.USED_WHERE_ISSUED]
    rates = [
        f"{rate_text(round(each.show_up or 0, 3))} for {shortened(each.name)}" for each in types[:RATES_NAMED]
    ]
    others = ". The appendix has the other types" * (len(types) > RATES_NAMED)
    come = (
        f"The share of holders who are parked at their busiest hour is {listed(rates, RATES_NAMED)}{others}."
    )
    return [come, *assumed.risk_assumptions(report.campus)[-2:]]


def _tables_of(warnings: list[advice.Advice]) -> Iterator[Row]:
    for each in warnings:
        if each.table:
            yield from row(topic(each.table.title, table(each.table)))


def _permits(report: Report) -> Iterator[Row]:
    to_sell, moves, against = selling.to_sell(report), rehousing.move_table(report), against_today(report)
    if moves:
        yield from row(listing(moves if len(moves.rows) > DECISION_ROWS else None))
        yield from row(topic(to_sell.title, table(to_sell), note(*_selling_notes(report))))
    elif len(to_sell.rows) > DECISION_ROWS:
        yield from row(topic(to_sell.title, table(to_sell)))
    title = f"Permits per {report.place_heading.lower()}"
    if against:
        added = "What is added to a place includes those who move there." * bool(report.plan.moved)
        yield from row(topic(title, table(against.places()), note(added, against.basis())))
    else:
        places = _in_use(lots.narrowed(report), lots.IN_WORDS, "Limit")
        yield from row(topic(title, table(places), note(lots.permits_note(report))))
    yield from row(listing(selling.holders(report)), listing(choices.fallback_table(report)))


def _in_use(whole: Table, *but: str) -> Table:
    """Without the columns that are empty or 0 in every row."""
    first, *others = whole.columns
    used = (column.label for at, column in enumerate(others, 1) if any(cells[at] for cells in whole.rows))
    labels = [label for label in used if label not in but]
    return whole.only(first.label, *labels) if labels else whole


def _waiting(report: Report) -> Iterator[Row]:
    if report.plan.options.rehouse:
        return
    waiting = waiting_totals(report)
    if len(reasons := {str(cells[-1]) for cells in waiting.rows}) == 1:  # the brief has their numbers
        yield from row(topic("Why people wait", text(*reasons)))
    else:
        yield from row(listing(waiting))
    if demand := choices.demand_table(report):
        wanted = replace(demand, rows=[cells for cells in demand.rows if any(cells[2:])])
        yield from row(chart(pictures.choices_met(report)))
        yield from row(listing(wanted, choices.DEMAND_NOTE))


def _risk_charts(report: Report) -> list[Row]:
    trade_off = None if report.plan.options.rehouse else explanations.trade_off_table(report)
    ceilings = None
    if trade_off and any(cells[-1] for cells in trade_off.rows):
        ceilings = as_bars(trade_off, "Less overflow, or a shorter waiting list", trade_off.columns[-1].label)
    risks = short_names(explanations.sensitivity_table(report)).rows
    how = "The overflow risk with the same permits, if the rate is wrong by up to ten points."
    curves = topic("If the show-up rate is off", ("curves", risks), note(how)) if risks else []
    return row(curves, chart(ceilings))


def _periods_and_spaces(report: Report) -> Iterator[Row]:
    if heat := periods.heat_map(report):
        rows, across = heat.patches(), range(0, len(heat.periods), PERIODS_ACROSS)
        parts = [
            {
                "heading": heat.heading,
                "periods": heat.periods[some],
                "rows": [[lot, patches[some]] for lot, patches in rows[: ROWS_LISTED // 2]],
            }
            for some in (slice(at, at + PERIODS_ACROSS) for at in across)
        ]
        cut = f"The workbook has all {len(rows):,}." * (len(rows) > ROWS_LISTED // 2)
        yield from row(
            topic(
                f"How full each {report.place_heading.lower()} gets in each period",
                text(heat.sentence(), look="lead"),
                *(("heat", part) for part in parts),
                note(periods.HOW_TO_READ, cut),
            )
        )
    if report.gains is not None:
        gains = explanations.best_gains(report, report.gains)
        yield from row(topic("Where ten more spaces would help most", ("list", gains)))


def _walks(report: Report) -> list[Topic]:
    if not (report.campus.has_walks and report.plan.placed):
        return []
    return chart(as_bars(explanations.walk_table(report), "How far people walk", "People"))


def _walking(report: Report, walks: list[Topic]) -> Iterator[Row]:
    campus = report.campus
    if campus.has_walks and report.plan.placed:
        worst = by_building(report, worst_first=True)
        worst = worst.only(*(worst.columns[at].label for at in (0, 1, 3, 5)))
        rows = [cells for cells in worst.rows[:WORST_LISTED] if cells[1]]
        yield from row(walks, topic("The longest walks", table(short_names(Table("", worst.columns, rows)))))
        costs = [*shuttles.sentences(report), *choices.cost(report), " ".join(words.comparison(report))]
        yield from row(topic("What lengthens walks", ("list", costs)))
    yield from row(listing(accessible.holder_table(report), most=WORST_LISTED))
    check = accessible.check_table(campus)
    short = [cells for cells in check.rows if cells[-1] != "enough"]
    yield from row(listing(Table("Lots that are short of accessible spaces", check.columns, short)))


def _inputs(report: Report, said: list[str]) -> Iterator[Row]:
    others = [each for each in explanations.assumptions(report) if each not in said]
    yield from row(topic("Other assumptions", ("list", others)))
    types = explanations.type_table(report)
    sold = replace(
        types, rows=[cells for cells in types.rows if cells[0] not in report.campus.set_aside_types]
    )
    aside = listed(sorted(report.campus.set_aside_types), 8)
    yield from row(topic(types.title, table(_in_use(sold, "Price")), note(aside and f"Set aside: {aside}.")))
    rates = periods.rate_table(report)
    yield from row(topic(rates.title, *map(table, rates.in_parts(TYPES_ACROSS))))
