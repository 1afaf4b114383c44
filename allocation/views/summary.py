"""A run's Summary: the verdict, its figures and a picture, and then what to sell and what to act on."""

from typing import NamedTuple

from django.http import HttpRequest
from django.urls import reverse

from allocation import models
from allocation.reports.brief import advice, figures, pictures, selling
from allocation.reports.report import Report
from allocation.reports.sections import choices, lots, permit_types, rehousing, words
from allocation.reports.sections.today import against_today
from allocation.services.plans import runs
from allocation.views.roles import may_see_people
from allocation.views.run_tabs import Context, is_located, map_context, run_tab


class Link(NamedTuple):
    label: str
    route: str
    ending: str = ""
    is_for_editors: bool = True
    is_post: bool = False


LINKS: dict[advice.Remedy, Link] = {
    "ceiling": Link("Run again with a 5% ceiling", "run_with_ceiling", is_post=True),
    "run": Link("Change the options", "campus", "?options#run"),
    "suggestions": Link("See what to change", "run_spaces", is_for_editors=False),
    "suggested": Link("Try it", "run_spaces", is_for_editors=False),
    "lots": Link("Edit the lots", "lots"),
    "types": Link("Edit the permit types", "permit_types"),
    "people": Link("Check the list of people", "people"),
    "waiting": Link("Open the waiting lists", "run_waiting", is_for_editors=False),
    "counts": Link("Check against counts", "counts"),
    "paths": Link("Import walking paths", "import"),
    "map": Link("Check the map", "map"),
    "swing": Link("Set a daily swing", "campus_settings"),
    "accessible": Link("Review accessible permits", "run_walks", "#accessible", is_for_editors=False),
}


@run_tab("runs/summary.html")
def summary(request: HttpRequest, run: models.Run, report: Report) -> Context:
    plan, against = report.plan, against_today(report)
    if plan.options.rehouse and plan.lost and may_see_people(request):
        report = runs.load_report(run, people=True)  # to name them
    ranked = advice.ranked(report, suggests=True)
    linked, leading = [(each, *_link(each.remedy, run)) for each in ranked], advice.leading(ranked)
    return {
        "verdict": words.headline(report),
        "steps": figures.steps(report),
        "figures": figures.figures(report),
        "caveats": permit_types.same_demand(report),
        "fullness": pictures.fullness(report),
        "first": linked[:leading],
        "lesser": linked[leading:],
        "rehousing": list(filter(None, [rehousing.loser_table(report), rehousing.move_table(report)])),
        "to_sell": selling.to_sell(report),
        "selling_notes": permit_types.unpriced(report),
        "holders": selling.holders(report),
        "per_lot": lots.permits_per_lot(report, for_reading=True),
        "per_lot_note": " ".join([*choices.fallback_note(report), lots.permits_note(report)]),
        "suggested_lots": report.zones and lots.suggested_lots(report),
        "zones_note": lots.zones_note(report),
        "against": against,
        "rest_by_type": selling.rest_by_type(report),
        "total_walk": words.comparison(report),
        "reserved_rule": pictures.reserved_rule(report),
        "choices_met": pictures.choices_met(report),
    } | (map_context(run, report) if is_located(report) else {})


def _link(remedy: advice.Remedy | None, run: models.Run) -> tuple[Link | None, str]:
    if not remedy:
        return None, ""
    link = LINKS[remedy]
    arguments = [run.campus_id, *[run.number] * link.route.startswith("run_")]
    return link, reverse(link.route, args=arguments) + link.ending
