"""A small map for the tests: a hall, a lot just across a river, and a farther lot on the hall's own bank.

        Across (0, 100)
========•================•  north bank
~~~~~~~~~~~~~~~~~~~~~~~~~|~~  the one footbridge, 400 m east
•=======•================•  south bank
Along   Hall (0, 0)
(-300)
"""

import math

from allocation.planning.inputs.campus import Point

METRES_PER_DEGREE = math.pi * 6_371_008.8 / 180


def at(east, north):
    return Point(round(45 + north / METRES_PER_DEGREE, 7), round(7 + east / METRES_PER_DEGREE * 2**0.5, 7))


HALL, ACROSS, ALONG = at(0, 0), at(0, 100), at(-300, 0)
NODES = {1: (-300, 10), 2: (400, 10), 3: (400, 90), 4: (-300, 90), 5: (-5, -2), 6: (5, -2)}
TO_ACROSS, TO_ALONG = 10 + 400 + 80 + 400 + 10, 10 + 300 + 10


def extract(shortcut="", prolog=""):
    """`shortcut` holds the tags, as "k=v k=v", of a second crossing at the west end."""

    def tags(text):
        return "".join('<tag k="{}" v="{}"/>'.format(*pair.split("=")) for pair in text.split())

    def node(number, point, text=""):
        return f'<node id="{number}" lat="{point.latitude}" lon="{point.longitude}">{tags(text)}</node>'

    def way(number, nodes, text):
        return f'<way id="{number}">' + "".join(f'<nd ref="{n}"/>' for n in nodes) + f"{tags(text)}</way>"

    parts = [
        *(node(number, at(*place)) for number, place in NODES.items()),
        node(7, HALL, "building=yes name=Hall"),
        node(8, ACROSS, "amenity=parking name=Across"),
        node(9, ALONG, "amenity=parking name=Along"),
        node(10, at(50, -40), "building=shed"),
        way(1, [2, 1], "highway=residential oneway=yes"),
        way(2, [2, 3, 4, 999], "highway=footway"),  # the extract cuts it off
        way(3, [5, 6], "highway=footway"),  # stranded, and nearer to the hall than the street is
        way(4, [1, 4], shortcut),
    ]
    return f'<?xml version="1.0"?>{prolog}<osm version="0.6">{"".join(parts)}</osm>'.encode()
