"""How many cars a surface lot holds, from the area of its outline."""

import re
from collections.abc import Mapping
from typing import Any

# A stall of 2.7 × 5.5 m and half of its 7.3 m aisle take 25 m²; entrances, ends and islands add a fifth.
AREA_PER_SPACE = 30
FEWEST, MOST = 2, 10_000  # beyond these, the outline is not that of a lot

_BUILT = re.compile(
    r"garage|parkade|\b(deck|ramp|structured?|covered|basement|below|indoor|silo)s?\b|under ?ground|roof|"
    r"multi.?(stor|level)|parkhaus|parkdeck|souterrain|subterr|sotterr",
    re.IGNORECASE,
)
_LEVELS = re.compile(r"levels?\b|floors?\b|stor(ey|ie)s\b|\bdecks\b", re.IGNORECASE)
_NO = ("", "no", "n", "false", "0", "0.0", "none")


def is_open_air(properties: Mapping[str, Any]) -> bool:
    """False at any sign of a garage, a roof or a basement, in OpenStreetMap's tags or an office's own words."""
    if properties.get("amenity") == "parking" and (
        properties.get("parking") not in (None, "", "surface")
        or properties.get("building") not in (None, "", "no")
        or str(properties.get("layer") or 0) != "0"
    ):
        return False
    for key, value in properties.items():
        heading, text = key.replace("_", " "), str(value).replace("_", " ").strip().lower()
        if text in _NO:
            continue
        if _BUILT.search(text) or (_BUILT.search(heading) and text in ("yes", "y", "true", "1")):
            return False
        if _LEVELS.search(heading) and re.fullmatch(r"-\d+|([2-9]|\d\d)(\.0)?", text):
            return False
    return True


def spaces_in(area: float) -> int | None:
    spaces = round(area / AREA_PER_SPACE)
    return spaces if FEWEST <= spaces <= MOST else None
