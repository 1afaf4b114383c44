"""A plan's map laid flat, for map.typ to draw with no tiles."""

from math import cos, radians
from typing import Any

import numpy as np

from allocation.geo.osm import CREDIT
from allocation.planning.inputs.campus import EARTH_RADIUS_METRES, METRES_PER_UNIT, NO_BUILDING, Point
from allocation.planning.phrases import listed
from allocation.reports.renderers.map_data import plan_map
from allocation.reports.renderers.pdf_parts import shortened
from allocation.reports.report import Report
from allocation.reports.sections.lots import lot_totals

Place = dict[str, Any]  # as `plan_map` gives it
Places = dict[str, Place]  # by name
Flow = list[Any]  # a building, a lot, the people and their walk; the most people first

BANDS = {0: "under 1%", 1: "under 10%", 2: "under 50%", 3: "most days", None: "no permit spaces"}
LOTS_NAMED, BUILDINGS_NAMED, LONGEST_NAME = 40, 30, 26
LARGEST_LINES = 50
CROWDED = 60  # buildings, beyond which none is named
FAR = 5  # times the distance from the middle within which four fifths of the places lie
NEVER_FAR, LEAST_SPAN = 1000, 50  # in the campus's unit


def sketch(report: Report) -> tuple[dict[str, Any], str] | None:
    """The drawing and its caption. None unless some lot and another place have coordinates."""
    campus = report.campus
    points = [lot.location for lot in campus.lots] + [each.location for each in campus.buildings]
    if len(set(points) - {None}) < 2:
        return None
    found = plan_map(report)
    lots, buildings = _laid_flat(found, campus.unit)
    if not lots:
        return None
    flows = [flow for flow in found["flows"] if flow[0] in buildings and flow[1] in lots]
    lines, bands = _lines(flows, lots, buildings), {lot["band"] for lot in lots.values()}
    width, height = np.max([place["at"] for place in (*lots.values(), *buildings.values())], axis=0).tolist()
    drawing = {
        "width": max(width, LEAST_SPAN),
        "height": max(height, LEAST_SPAN),
        "unit": campus.unit,
        "lots": _named(_riskiest_first(report, lots), LOTS_NAMED),
        "buildings": _named(_busiest_first(flows, buildings), BUILDINGS_NAMED * (len(buildings) <= CROWDED)),
        "lines": lines,
        "key": [[band, label] for band, label in BANDS.items() if band in bands],
    }
    joined = "" if not lines else "the largest groups" if len(lines) < len(flows) else "people"
    return drawing, _caption(report, joined, lots, buildings)


def _laid_flat(found: dict[str, Any], unit: str) -> tuple[Places, Places]:
    """The lots and the buildings that are drawn."""
    located = [place for place in (*found["lots"], *found["buildings"]) if place["at"]]
    for place, at in zip(located, _flat([place["at"] for place in located], unit), strict=True):
        place["at"] = at
    lots, buildings = ({p["name"]: p for p in found[kind] if p["at"]} for kind in ("lots", "buildings"))
    return lots, buildings


def _lines(flows: list[Flow], lots: Places, buildings: Places) -> list[list[Any]]:
    """For the largest groups, and each building's largest: its two ends, and its size as a share of the first's."""
    largest = {flow[0]: flow for flow in reversed(flows)}
    drawn = [flow for at, flow in enumerate(flows) if at < LARGEST_LINES or flow is largest[flow[0]]]
    return [[buildings[b]["at"], lots[lot]["at"], users / flows[0][2]] for b, lot, users, _ in drawn]


def _riskiest_first(report: Report, lots: Places) -> list[Place]:
    totals = sorted(lot_totals(report), key=lambda lot: (-round(lot.risk, 2), -lot.permit_spaces))
    return [lots[lot.name] for lot in totals if lot.name in lots]


def _busiest_first(flows: list[Flow], buildings: Places) -> list[Place]:
    return list(({name: buildings[name] for name, *_ in flows} | buildings).values())


def _caption(report: Report, joined: str, lots: Places, buildings: Places) -> str:
    campus = report.campus
    absent = [name for name in campus.lot_index if name not in lots]
    absent += [name for name in campus.building_index if name not in buildings]
    credit = report.map_credit or (CREDIT if campus.routes else "the campus's own records")
    has_others = joined and any(row.building == NO_BUILDING for row in report.plan.assignments)
    sentences = [
        f"Lines join {joined} to their lots: the thicker, the more people." * bool(joined),
        "People with no fixed building have none." * bool(has_others),
        f"Not shown: {listed([shortened(name, LONGEST_NAME) for name in absent], 2)}." * bool(absent),
        f"Map data: {credit}.",
    ]
    return " ".join(filter(None, sentences))


def _flat(points: list[Point], unit: str) -> list[list[float] | None]:
    """East and south of the top left corner. None for a place so far off that it would shrink the rest to a dot."""
    degrees = np.array(points)
    offsets = (degrees - degrees[0] + 180) % 360 - 180
    degree = radians(EARTH_RADIUS_METRES) / METRES_PER_UNIT[unit]
    flat = offsets[:, ::-1] * degree * [cos(radians(np.median(degrees[:, 0]))), -1]
    reach = np.hypot(*(flat - np.median(flat, axis=0)).T)
    is_near = reach <= max(FAR * np.quantile(reach, 0.8, method="lower"), NEVER_FAR)
    flat -= flat[is_near].min(axis=0)
    return [at if near else None for at, near in zip(flat.round(1).tolist(), is_near, strict=True)]


def _named(places: list[Place], most: int) -> list[Place]:
    """The first are named, wherever map.typ finds room."""
    return [
        {
            "at": place["at"],
            "band": place["band"],
            "name": shortened(place["name"], LONGEST_NAME) * (at < most),
        }
        for at, place in enumerate(places)
    ]
