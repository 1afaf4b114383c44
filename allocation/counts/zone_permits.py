"""Permits out are kept by lot, and an office knows them by zone. From one to the other."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.zones import Zones
from allocation.planning.rounding import shared_out


class Sold(NamedTuple):
    """What a permit is sold for: a zone, or else the spaces of a lot that are in none."""

    name: str
    is_zone: bool


class ZonePermits:
    def __init__(self, campus: Campus) -> None:
        self.zones = Zones(campus)
        # The spaces open to a type, closed ones too: by zone and type, then lot; and by lot and type, then place.
        self.in_zone: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
        self.in_lot: dict[tuple[str, str], dict[Sold, int]] = defaultdict(dict)
        for index, section in sorted(enumerate(campus.sections), key=lambda pair: pair[1].lot):
            sold = Sold(self.zones.place(index), bool(self.zones.of_section[index]))
            for name in campus.users_of(section):
                places = self.in_lot[section.lot, name]
                places[sold] = places.get(sold, 0) + (section.spaces or 0)
                if sold.is_zone:
                    self.in_zone[sold.name, name][section.lot] = places[sold]

    def accepts(self, zone: str, permit_type: str) -> bool:
        return any(self.in_zone[zone, permit_type].values())

    def places(self, lot: str, permit_type: str) -> list[Sold]:
        """What that lot's permits may have been sold for."""
        places = self.in_lot[lot, permit_type]
        return [sold for sold, spaces in places.items() if spaces] or list(places)[:1] or [Sold(lot, False)]

    def by_place(self, permits: Mapping[tuple[str, str], int]) -> dict[tuple[Sold, str], dict[str, int]]:
        """By place and type, the permits in each lot."""
        found: dict[tuple[Sold, str], dict[str, int]] = defaultdict(dict)
        for (lot, name), count in permits.items():
            for sold, share in self._divided(lot, name, permits).items() if count else ():
                found[sold, name][lot] = share
        return found

    def _divided(self, lot: str, name: str, permits: Mapping[tuple[str, str], int]) -> dict[Sold, int]:
        """Where a lot serves several places, each zone is taken to be as well sold there as in its other lots."""
        places, count, spaces = self.places(lot, name), permits[lot, name], self.in_lot[lot, name]
        if len(places) == 1:
            return {places[0]: count}
        shares = dict[Sold, float]()
        for sold in (each for each in places if each.is_zone):
            lots = self.in_zone[sold.name, name]
            own = Counter({other: n for other, n in lots.items() if self.places(other, name) == [sold]})
            if own.total():
                shares[sold] = (
                    spaces[sold] * sum(permits.get((other, name), 0) for other in own) / own.total()
                )
        others = [sold for sold in places if sold not in shares] or ([] if any(shares.values()) else places)
        rest = max(count - sum(shares.values()), 0)
        shares |= {sold: rest * spaces[sold] / sum(spaces[each] for each in others) for sold in others}
        return shared_out(shares, count)
