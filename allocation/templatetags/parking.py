"""Filters and tags that every template has."""

from collections.abc import Iterable, Sized
from typing import Any

from django import template
from django.core.paginator import Page
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe

from allocation import models
from allocation.manual.topics import help_address
from allocation.planning.inputs.ranks import rank_text
from allocation.planning.phrases import amount, counted
from allocation.reports import formats, overflow
from allocation.reports.bars import Bars
from allocation.reports.sections import words
from allocation.reports.sections.periods import Patch
from allocation.reports.table import Column, Table, Under
from allocation.services.campus.zones import has_zones
from allocation.services.plans.runs import options_of

register = template.Library()

for formatter in (formats.percent, formats.walk, formats.walking_time, formats.how_often):
    register.filter(formatter)
register.filter("metres_or_feet", formats.length)
register.filter("risk_level", overflow.level)
register.filter(has_zones)
register.filter(rank_text)
register.filter(help_address)


@register.filter
def length_of(items: Sized, noun: str) -> str:
    return counted(len(items), noun)


@register.filter
def share(value: float | None) -> str:
    return "not set" if value is None else f"{value:.1%}"


@register.filter
def price(value: float | None, currency: str) -> str:
    return "–" if value is None else amount(value, currency)


@register.filter
def count_cells(counts: Iterable[int]) -> SafeString:
    return mark_safe(
        "".join(f'<td class="used">{count:,d}</td>' if count else "<td></td>" for count in counts)
    )


@register.filter
def method_label(run: models.Run) -> str:
    return words.options_label(options_of(run))


@register.filter
def have_walks(runs: Iterable[models.Run]) -> bool:
    return any(run.headline and run.headline["average_walk"] is not None for run in runs)


@register.filter
def heat_cells(patches: Iterable[Patch]) -> SafeString:
    worst = mark_safe('<span role="img" aria-label="The worst:">▲</span> ')
    cells = ((patch.shade, worst if patch.is_worst else "", patch.text) for patch in patches)
    return format_html_join("", '<td class="shade-{}">{}{}</td>', cells)


@register.filter
def cells(table: Table, row: Any) -> SafeString:
    """Built here because a template loop over thousands of cells is slow."""
    return mark_safe("".join(_cells(table, row)))


def _cells(table: Table, row: Any) -> list[SafeString]:
    first, *rest = zip(table.columns, table.display(row), table.levels(row), strict=True)
    head = format_html('<th scope="row" class="{}">{}</th>', _style(*first), first[1])
    return [head, *(format_html('<td class="{}">{}</td>', _style(*cell), cell[1]) for cell in rest)]


def _style(column: Column, text: str, level: str) -> str:
    if column.numeric:
        return f"num {level}".strip()
    if isinstance(text, Under):
        return "under"
    return ("flag " if text.startswith("▲") else "") + ("short" if len(text) <= 28 else "long")


@register.simple_tag(takes_context=True)
def sidebar_link(context: template.Context, page: str, label: str, section: str = "") -> SafeString:
    current = mark_safe(' aria-current="page"' if context.get("section") == (section or page) else "")
    return format_html(
        '<li><a href="{}"{}>{}</a></li>', reverse(page, args=[context["campus"].pk]), current, label
    )


@register.inclusion_tag("parts/table.html")
def show_table(table: Table) -> dict[str, Any]:
    return {"table": table}


@register.inclusion_tag("parts/bars.html")
def show_bars(bars: Bars) -> dict[str, Any]:
    def percent(length: float | None) -> str:
        return "" if length is None else f"{100 * length / bars.longest:.1f}%"

    rows = []
    for row, bar in zip(bars.table.rows, bars.bars, strict=True):
        name, *figures = _cells(bars.table, row)
        parts = [(part.tone, percent(length)) for part, length in zip(bars.parts, bar.lengths, strict=True)]
        rows.append((name, parts, percent(bar.mark), figures))
    return {"bars": bars, "rows": rows}


@register.inclusion_tag("parts/chart.html")
def show_chart(chart: dict[str, Any], description: str) -> dict[str, Any]:
    return {"chart": chart, "description": description}


@register.inclusion_tag("parts/pager.html", takes_context=True)
def pager(
    context: template.Context, page: "Page[Any]", noun: str, parameter: str = "page", anchor: str = ""
) -> dict[str, Any]:
    def link(number: int | str) -> str:
        query = context["request"].GET.copy()
        query[parameter] = str(number)
        return f"?{query.urlencode()}{anchor}"

    numbers = page.paginator.get_elided_page_range(page.number, on_each_side=1, on_ends=1)
    return {
        "page": page,
        "noun": noun,
        "numbers": [(number, link(number)) for number in numbers],
        "previous": link(page.number - 1),
        "next": link(page.number + 1),
    }
