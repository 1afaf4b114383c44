"""Looking for suggestions, against one plan. Times are of the processor, and so leave out other work."""

import time
from functools import partial

from allocation.planning.analysis.today import held_by_people, today_of
from allocation.planning.inputs.campus import Campus
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.planning.suggesting.search import suggest
from allocation.tables.load import read_campus
from benchmarks import campuses
from benchmarks.measuring import show, timed
from tests.campuses import ROOT

PRAIRIE = {
    "equal risk": Options(),
    "ceiling": Options("ceiling"),
    "choices": Options("ceiling", by_choice=True),
    "choices, lots kept": Options("ceiling", by_choice=True, by_priority=True, keep_current=True),
    "choices, holders protected": Options("ceiling", by_choice=True, by_priority=True, protect_holders=True),
}


def suggestions() -> None:
    print("Suggestions for Prairie")
    prairie = read_campus(ROOT / "allocation" / "example" / "prairie").campus
    for name, options in PRAIRIE.items():
        _, seconds, found = _measured(prairie, options)
        show(f"{name} ({found} found)", seconds, under=5)

    print("Suggestions at large, against one plan")
    for name, campus in (
        ("shared spaces", campuses.shared("large")),
        ("shared spaces, a quarter waiting", campuses.shared("large", supply=0.8)),
        ("a section for each lot and type", campuses.simple("large", typed=False)),
    ):
        plan, seconds, found = _measured(campus, Options("ceiling"))
        most = 15 if name.startswith("shared") else None
        show(f"{name} ({seconds:.1f} s, {found} found)", seconds / plan, "×", under=most)


def _measured(campus: Campus, options: Options) -> tuple[float, float, int]:
    """The seconds for a plan and for its suggestions, and how many there are."""
    planning, plan = timed(partial(make_plan, campus, options), 1, time.process_time)
    today = today_of(campus, held_by_people(campus))
    searching, found = timed(partial(suggest, campus, plan, today), 1, time.process_time)
    return planning, searching, len(found)
