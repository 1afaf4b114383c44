"""Names for features that have none: "Car park by Science Hall"."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count

import numpy as np

from allocation.geo.features import Feature
from allocation.planning.inputs.campus import Point, great_circle
from allocation.planning.names import MAX_NAME_LENGTH, name_key

# In metres: how far a building may be and still lend its name; how far a place that was named in this way
# may have moved between two files; and how far its marker may have been dragged.
NEARBY, REDRAWN, DRAGGED = 500, 25, 150

Places = Mapping[str, Point | None]


def with_names(
    names: Sequence[str],
    features: Sequence[Feature],
    noun: str,
    existing: Places,
    buildings: Places,
    others: Iterable[str] = (),
) -> list[str]:
    """Fills the gaps in `names`. A feature that is one of the `existing` places keeps that place's name.

    `others` are names that other layers have taken.
    """
    labels = [name or f"{noun} {each.reference}" for name, each in zip(names, features, strict=True)]
    known = {name_key(name): location for name, location in existing.items()}
    waiting = [
        index
        for index, each in enumerate(features)
        if not names[index] and not _keeps(labels[index], each, known)
    ]
    taken = set(map(name_key, [*labels, *others]))
    free = _Nearest({name: at for name, at in existing.items() if name_key(name) not in taken})
    landmarks = _Nearest({name: at for name, at in buildings.items() if not name.startswith("Building by ")})
    groups: dict[str, list[int]] = defaultdict(list)
    # Closest first, then from north to south, so that the order of the file changes nothing.
    found = {index: free.to(features[index].location) for index in waiting}
    for index in sorted(waiting, key=lambda index: found[index][1]):
        name, metres = found[index]
        if metres <= (REDRAWN if name.startswith(f"{noun} by ") else 1) and name_key(name) not in taken:
            labels[index] = name
            taken.add(name_key(name))
        elif (landmark := landmarks.to(features[index].location))[1] <= NEARBY:
            groups[f"{noun} by {landmark[0]}"[: MAX_NAME_LENGTH - 8].rstrip()].append(index)
    for stem, indexes in groups.items():
        for index, name in _numbered(
            stem, {index: features[index].location for index in indexes}, known, taken
        ):
            labels[index] = name
    return labels


def _keeps(label: str, feature: Feature, known: Places) -> bool:
    """A label made from a reference stays if that is the number on the lot's sign, or an earlier import used it."""
    return bool(feature.properties.get("ref")) or name_key(label) in known


def _numbered(
    stem: str, locations: Mapping[int, Point], known: Places, taken: set[str]
) -> Iterator[tuple[int, str]]:
    """Names the features by one building from north to south, and adds those names to `taken`.

    An existing place's name is reused only for a feature near that place.
    """
    is_numbered = len(locations) > 1 or name_key(f"{stem} (1)") in known
    offers = (f"{stem} ({number})" if number else stem for number in count(int(is_numbered)))
    for index in sorted(locations, key=locations.__getitem__, reverse=True):
        here = np.array(locations[index])
        for offer in offers:
            there = known.get(key := name_key(offer))
            if key not in taken and (there is None or great_circle(here, np.array(there)) <= DRAGGED):
                taken.add(key)
                yield index, offer
                break


class _Nearest:
    def __init__(self, places: Places) -> None:
        self.names = sorted(name for name, location in places.items() if location)
        self.points = np.array([places[name] for name in self.names])

    def to(self, point: Point) -> tuple[str, float]:
        if not self.names:
            return "", np.inf
        metres = great_circle(self.points, np.array(point))
        return self.names[metres.argmin()], metres.min()
