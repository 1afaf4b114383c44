"""Names in right-to-left scripts, for the tests of the pages and of the PDF."""

from dataclasses import replace

from allocation.planning.inputs.campus import Lot, PermitType, Point
from tests.campuses import campus_of

HEBREW, ARABIC = "חניון 2", "موقف"
SENTENCE = f"Issue 120 permits for {HEBREW}, 80 for {ARABIC}, 60 more"
# From the left edge to the right. Each name runs backwards, so the 2 that ends one is on its left.
AS_SEEN = f"Issue 120 permits for {HEBREW[::-1]}, 80 for {ARABIC[::-1]}, 60 more"

# What is between ‹ and › is one name.
NAMES = [
    "‹חניון 12›, 80 for ‹موقف الشمال›. 60 wait",
    "‹חניון B7›: 5, ‹חניון 3-4› and ‹موقف ٣›, ‹שער #2›",
    "‹חניון (צפון)› (80 spaces), ‹בניין א'›, ‹צה\"ל› + ‹ת.א›",
    "‹סגל› 45%, ‹סגל› 1,200, ‹יום› 08:00, ‹סגל› Monday",
    "Lot ‹צפון›, 3 for Génie, 停车场 2",
]


def marked(text, start="\u2067", end="\u2069"):
    return text.replace("‹", start).replace("›", end)


def campus():
    sections = [(HEBREW, "Staff", 100), (ARABIC, "Staff", 60)]
    inputs = campus_of([PermitType("Staff", show_up=0.7)], sections, {"Hall": {"Staff": 220}}, [80, 90])
    lots = Lot(HEBREW, location=Point(32.11, 34.8)), Lot(ARABIC, location=Point(32.112, 34.803))
    return replace(inputs, lots=lots)
