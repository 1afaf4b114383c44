"""A zone that was counted as a whole. Counts are kept by lot, so its cars are shared out; they add up again exactly."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from allocation.counts.places import Key, Layout, spaces_of
from allocation.counts.readings import Series
from allocation.counts.rounds import rounds
from allocation.planning.inputs.campus import Floats
from allocation.planning.inputs.zone_names import zones_beside_lots, zones_by_key
from allocation.planning.names import name_key
from allocation.planning.phrases import listed


class WholeZones:
    """A lot wins over a zone of the same name."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.names = layout, zones_beside_lots(layout.zones)
        self._by_key = zones_by_key(layout.zones)

    def zone(self, name: str) -> str:
        return self._by_key[name_key(name)]

    def is_zone(self, name: str) -> bool:
        return name_key(name) in self.names

    def spaces(self, zone: str, permit_type: str) -> dict[str, float]:
        """By lot, those that a count of the zone is out of: all of the lot's, but for other zones'."""
        found: dict[str, float] = {}
        for lot in self.layout.zones.lots(zone):
            sections = self.layout.sections(lot, permit_type)
            sharing = self._sharing(lot, permit_type)
            if zone in sharing:
                found[lot] = spaces_of(sections) * sharing[zone] / sum(sharing.values())
            elif not sharing and permit_type in self.layout.campus.set_aside_types and spaces_of(sections):
                found[lot] = spaces_of(sections)
        return found

    def shared_out(self, series: Sequence[Series], warnings: list[str]) -> list[Series]:
        """The same counts, of lots alone."""
        own = {(each.lot, each.permit_type): each for each in series if not self.is_zone(each.lot)}
        zoned = (replace(each, lot=self.zone(each.lot)) for each in series if self.is_zone(each.lot))
        wholes = {(each.lot, each.permit_type): each for each in zoned}
        pieces, used = defaultdict[Key, list[Series]](list), []
        lacking = self._lacking(list(wholes))
        for (zone, name), whole in wholes.items():
            label = f"{zone} ({name})" if name else zone
            if (zone, name) in lacking:
                warnings.append(f"The counts of {label} as a whole were left out: {lacking[zone, name]}")
                continue
            used.append(label)
            for piece in self._pieces(whole, own):
                pieces[piece.lot, name].append(piece)
        for key, parts in pieces.items():
            added = _added(parts)
            if len(added.minutes):
                own[key] = _merged(own[key], added) if key in own else added
        if used:
            warnings.append(
                f"The counts of {listed(used)} were taken for the cars in all of a zone's lots, and are kept as "
                "shares of those lots, in proportion to their spaces."
            )
        return list(own.values())

    def _sharing(self, lot: str, permit_type: str) -> dict[str, int]:
        """The zones among which those cars of the lot are divided, with their spaces."""
        layout, found = self.layout, defaultdict[str, int](int)
        for section in layout.sections(lot, permit_type):
            zone = layout.zone_of[section]
            if zone and section.spaces and (permit_type or zone not in layout.corners):
                found[zone] += section.spaces
        return found

    def _lacking(self, wholes: list[Key]) -> dict[Key, str]:
        """Those that cannot be shared out, and why."""
        lacking: dict[Key, str] = {}
        while True:
            before = len(lacking)
            for zone, name in (key for key in wholes if key not in lacking):
                if not (lots := self.spaces(zone, name)):
                    lacking[zone, name] = (
                        "it has no spaces for that type."
                        if name
                        else "it has only a few of its lots' spaces, so give the permit type that was counted."
                    )
                for lot in lots:
                    sharing = self._sharing(lot, name)
                    if others := [z for z in sharing if (z, name) not in wholes or (z, name) in lacking]:
                        lacking[zone, name] = (
                            f"it shares {lot} with {listed(others)}. Give counts of both zones, or lot by lot."
                        )
            if len(lacking) == before:
                return lacking

    def _pieces(self, whole: Series, own: dict[Key, Series]) -> list[Series]:
        """A lot with a count of its own in the same hour keeps it, and the others share the rest."""
        spaces, name = self.spaces(whole.lot, whole.permit_type), whole.permit_type
        known = np.array([_in_same_hour(own.get((lot, name)), whole) for lot in spaces])
        sizes = np.array(list(spaces.values()))[:, None]
        parts = [len(self._sharing(lot, name)) > 1 for lot in spaces]
        known[parts] = np.nan  # such a lot's own count holds other zones' cars too
        is_free = np.isnan(known)
        rest = whole.cars - np.nansum(known, axis=0)
        cars = rest * sizes / np.maximum((sizes * is_free).sum(axis=0), 1e-9)
        out_of = whole.spaces * sizes / sizes.sum()
        return [
            Series(lot, name, whole.minutes[at], cars[row, at], out_of[row, at], whole.said_full[at])
            for row, (lot, at) in enumerate(zip(spaces, is_free, strict=True))
        ]


def _in_same_hour(own: Series | None, whole: Series) -> Floats:
    """The lot's nearest count to each of the zone's; NaN unless it is in the same hour."""
    if own is None or not len(own.minutes):
        return np.full(len(whole.minutes), np.nan)
    at = np.searchsorted((own.minutes[1:] + own.minutes[:-1]) / 2, whole.minutes)
    return np.where(own.minutes[at] // 60 == whole.minutes // 60, own.cars[at], np.nan)


def _added(parts: list[Series]) -> Series:
    """A lot's pieces of several zones."""
    if len(parts) == 1:
        return parts[0]
    leaders, rows = rounds([part.minutes.astype(float) for part in parts])
    minutes, cars, spaces, full = (
        np.array([getattr(part, column)[at] for part, at in zip(parts, rows, strict=True)])
        for column in ("minutes", "cars", "spaces", "said_full")
    )
    when = minutes[leaders, np.arange(len(leaders))]
    return Series(
        parts[0].lot, parts[0].permit_type, when, cars.sum(0), spaces.sum(0), np.asarray(full.all(0))
    )


def _merged(first: Series, second: Series) -> Series:
    """The first prevails."""
    minutes, at = np.unique(np.concatenate([first.minutes, second.minutes]), return_index=True)
    columns = ("cars", "spaces", "said_full")
    values = (np.concatenate([getattr(first, name), getattr(second, name)])[at] for name in columns)
    return Series(first.lot, first.permit_type, minutes, *values)
