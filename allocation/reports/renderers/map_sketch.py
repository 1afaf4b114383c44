"""A plan's map laid flat, for map.typ to draw with no tiles."""

from math import cos, radians
from typing import Any

import numpy as np

from allocation.geo.osm import CREDIT
from allocation.planning.inputs.campus import EARTH_RADIUS_METRES, METRES_PER_UNIT, Point
from allocation.planning.phrases import listed
from allocation.reports.renderers.map_data import plan_map
from allocation.reports.renderers.pdf_parts import shortened
from allocation.reports.report import Report
from allocation.reports.sections.lots import lot_totals

Place = dict[str, Any]  # as `plan_map` gives it

BANDS = {0: "under 1%", 1: "under 10%", 2: "under 50%", 3: "most days", None: "no permit spaces"}
LOTS_NAMED, BUILDINGS_NAMED, LONGEST_NAME = 40, 30, 26
LARGEST_LINES = 50
FAR = 5  # times the distance from the middle within which four fifths of the places lie
NEVER_FAR, LEAST_SPAN = 1000, 50  # in the campus's unit


def sketch(report: Report) -> tuple[dict[str, Any], str] | None:
    """The drawing and its caption. None unless some lot and another place have coordinates."""
    campus = report.campus
    points = [lot.location for lot in campus.lots] + [each.location for each in campus.buildings]
    if len(set(points) - {None}) < 2:
        return None
    found = plan_map(report)
    everything = [*found["lots"], *found["buildings"]]
    located = [place for place in everything if place["at"]]
    for place, at in zip(located, _flat([place["at"] for place in located], campus.unit), strict=True):
        place["at"] = at
    lots, buildings = ({p["name"]: p for p in found[kind] if p["at"]} for kind in ("lots", "buildings"))
    if not lots:
        return None
    flows = [flow for flow in found["flows"] if flow[0] in buildings and flow[1] in lots]
    largest = {flow[0]: flow for flow in reversed(flows)}  # of each building
    drawn = [flow for at, flow in enumerate(flows) if at < LARGEST_LINES or flow is largest[flow[0]]]
    busiest = {name: buildings[name] for name, *_ in flows} | buildings
    totals = sorted(lot_totals(report), key=lambda lot: (-round(lot.risk, 2), -lot.permit_spaces))
    riskiest = [lots[lot.name] for lot in totals if lot.name in lots]
    width, height = np.max([place["at"] for place in (*riskiest, *busiest.values())], axis=0).tolist()
    drawing = {
        "width": max(width, LEAST_SPAN),
        "height": max(height, LEAST_SPAN),
        "unit": campus.unit,
        "lots": _named(riskiest, LOTS_NAMED),
        "buildings": _named(
            list(busiest.values()), BUILDINGS_NAMED * (len(buildings) <= 2 * BUILDINGS_NAMED)
        ),
        "lines": [[buildings[b]["at"], lots[lot]["at"], users / flows[0][2]] for b, lot, users, _ in drawn],
        "key": [[band, label] for band, label in BANDS.items() if any(p["band"] == band for p in riskiest)],
    }
    absent = [lot["name"] for lot in found["lots"] if not lot["at"]]
    absent += [each.name for each in campus.buildings if each.name not in buildings]
    some = "the largest groups" if len(drawn) < len(flows) else "people"
    credit = report.map_credit or (CREDIT if campus.routes else "the campus's own records")
    caption = [
        f"Lines join {some} to their lots: the thicker, the more people." * bool(drawn),
        f"Not shown: {listed([shortened(name, LONGEST_NAME) for name in absent], 2)}." * bool(absent),
        f"Map data: {credit}.",
    ]
    return drawing, " ".join(filter(None, caption))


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
