"""The chance constraints: whether a mix of permits keeps P(cars > spaces) within a section's level.

A mix is a row of permits, one number for each class: the types that have the same rates. A level is the highest risk
allowed in a section. Risks past 99% are hard to tell apart, so there a risk is counted as 0.99 plus the cars per
space. "Section" means a joint section here.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from allocation.planning.admitting.batched_risk import RiskBatch, overflow_risks, rough_risks
from allocation.planning.admitting.queue import places_within
from allocation.planning.admitting.risk import NEARLY_ALWAYS
from allocation.planning.inputs.campus import MAX_PEOPLE, Flags, Floats, Ints
from allocation.planning.mixing.search import largest_each
from allocation.planning.solver.network import int_array

NEGLIGIBLE_RISK = 1e-6  # the least risk of an oversold section: evening out less would only lengthen walks
MOST_CELLS = 1_000_000  # of mixes worked on at once

Mixes = NDArray[Any]  # sections × classes, whole or not


@dataclass(frozen=True)
class ChanceConstraints:
    """A line is a section in one period. Periods that can never be a section's worst have none."""

    spaces: Floats
    swing: Floats
    typed: Ints  # a typed limit counts permits, and has no lines; -1 without one
    line_section: Ints  # in order
    line_rates: Floats  # lines × classes; 0 for a class that the section does not accept
    # What searches ask for again and again: true risks by batch row, and `alone` by levels.
    _known: dict[bytes, float] = field(default_factory=dict)
    _alone: dict[bytes, Floats] = field(default_factory=dict)

    def fits(self, sections: Ints, mixes: Mixes, levels: Floats) -> Flags:
        """By the true risk. Here and below, `levels` has every section's."""
        owner, batch = self._batch(sections, mixes)
        level = levels[sections[owner]]
        ceiling = self._ceiling(level)
        is_over = batch.are_oversold & (_cars(batch) > (level - ceiling) * batch.spaces)
        rows = np.flatnonzero(is_over & (ceiling > 0))
        is_over[rows] = self._exceed(batch.only(rows), ceiling[rows])
        typed = self.typed[sections]
        return np.where(
            typed < 0, np.bincount(owner, is_over, len(sections)) == 0, mixes.sum(axis=1) <= typed
        )

    def most(
        self, sections: Ints, mixes: Mixes, classes: Ints, levels: Floats, enough: Ints | None = None
    ) -> Ints:
        """The most permits of a class that fit beside the rest of a mix, up to `enough`; -1 if the rest does not."""
        enough = np.full(len(sections), 4 * MAX_PEOPLE) if enough is None else enough
        cells = np.bincount(self.line_section).max(initial=1) * mixes.shape[1]
        parts = np.array_split(np.arange(len(sections)), 1 + len(sections) * cells // MOST_CELLS)
        return np.concatenate(
            [self._most(sections[p], mixes[p], classes[p], levels, enough[p]) for p in parts]
        )

    def _most(self, sections: Ints, mixes: Mixes, classes: Ints, levels: Floats, enough: Ints) -> Ints:
        each = np.arange(len(sections))

        def fits(rows: Ints, permits: Ints) -> Flags:
            trial = mixes[rows]
            trial[np.arange(len(rows)), classes[rows]] = permits
            return self.fits(sections[rows], trial, levels)

        owner, batch = self._batch(sections, mixes)
        rates, level = batch.rates[np.arange(len(owner)), classes[owner]], levels[sections[owner]]
        room = self._usual_cars(batch, rates, level) - _cars(batch)
        # Near the level, a step along the rough risk is a far better guess.
        near = np.flatnonzero((abs(room) < 0.15 * batch.spaces) & (level > 0) & (level < NEARLY_ALWAYS))
        some = batch.only(near)
        deviation = np.sqrt(
            (some.holders * some.rates * (1 - some.rates)).sum(axis=1) + (some.swing * _cars(some)) ** 2
        )
        room[near] = (ndtri(level[near]) - _scores(some)) * deviation * _cars(some) / some.spaces
        guess = np.where(self.typed[sections] < 0, np.inf, self.typed[sections])
        more = np.where(rates > 0, room / np.maximum(rates, 1e-9), np.inf)
        np.minimum.at(guess, owner, mixes[each, classes][owner] + more)
        return largest_each(fits, np.clip(guess, 0, enough).astype(np.int64), enough)

    def risk(self, sections: Ints, mixes: Mixes, *, roughly: bool = False) -> Floats:
        owner, batch = self._batch(sections, mixes)
        risks, risk, unsure = np.zeros(len(owner)), np.zeros(len(sections)), np.arange(len(owner))
        if roughly:
            risks = rough_risks(batch) * batch.are_oversold
            unsure = np.flatnonzero(
                (_error_bound(batch, ndtri(risks.clip(1e-3, 0.5))) > 0.05) & (risks > 1e-9)
            )
        risks[unsure] = self._risks(batch.only(unsure))
        risks = np.where(risks > NEARLY_ALWAYS, NEARLY_ALWAYS + _cars(batch) / batch.spaces, risks)
        np.maximum.at(risk, owner, np.maximum(risks, NEGLIGIBLE_RISK * batch.are_oversold))
        return risk

    def multiples(self, lines: Ints, mixes: Floats, levels: Floats, *, are_full: bool = False) -> Floats:
        """Roughly how many times over each line can take a mix, which must bring some cars."""
        batch, level = self._of_lines(lines, mixes), levels[self.line_section[lines]]
        ceiling, cars = self._ceiling(level), _cars(batch)
        low = batch.spaces / (mixes * (batch.rates > 0)).sum(axis=1)  # where nothing is oversold
        high = np.where(ceiling > 0, 20 * (batch.spaces + 50) / cars, low)
        rate = (mixes * batch.rates**2).sum(axis=1) / cars
        times = np.clip(1 if are_full else self._usual_cars(batch, rate, ceiling) / cars, low, high)
        slope = cars / np.sqrt(batch.spaces * (1.01 - rate) + (batch.swing * batch.spaces) ** 2)
        rows, before = np.flatnonzero(ceiling > 0), np.full((2, len(lines)), np.nan)
        for _ in range(14):  # a few steps do, but for a limit that lies at a jump in the risk
            if not len(rows):
                break
            now = times[rows]
            trial = batch.only(rows)._replace(holders=mixes[rows] * now[:, None])
            beyond = _scores(trial) - ndtri(ceiling[rows])
            low[rows[beyond <= 0]], high[rows[beyond > 0]] = now[beyond <= 0], now[beyond > 0]
            with np.errstate(all="ignore"):
                secant = (beyond - before[1, rows]) / (now - before[0, rows])
                step = now - beyond / np.where(np.isnan(secant), slope[rows], secant)
            is_inside = (low[rows] <= step) & (step <= high[rows])
            times[rows] = np.where(is_inside, step, np.sqrt(low[rows] * high[rows]))
            before[:, rows] = now, beyond
            rows = rows[abs(times[rows] - now) * cars[rows] > 0.004]
        return np.maximum(times, (level - ceiling) * batch.spaces / cars)

    def alone(self, levels: Floats) -> Floats:
        """Lines × classes: roughly how many permits of that class alone a line can take."""
        if (key := levels.tobytes()) not in self._alone:
            limits = self._alone[key] = np.full(self.line_rates.shape, np.inf)
            limits[self.line_rates > 0] = self._with_one_more(
                np.arange(len(limits)), np.zeros(limits.shape), levels
            )
        return self._alone[key]

    def weights(self, lines: Ints, mixes: Floats, levels: Floats) -> Floats:
        """Lines × classes: the share of a line's capacity that one more permit takes, at mixes that just fill it."""
        weights = np.zeros(mixes.shape)
        weights[self.line_rates[lines] > 0] = 1 / self._with_one_more(lines, mixes, levels, are_full=True) - 1
        return weights

    def _with_one_more(self, lines: Ints, mixes: Floats, levels: Floats, *, are_full: bool = False) -> Floats:
        """`multiples` with one more permit of each class that a line accepts. That is lines × classes², so in parts."""
        line, column = np.nonzero(self.line_rates[lines])
        one, found = np.eye(mixes.shape[1]), np.empty(len(line))
        for start in range(0, len(line), size := MOST_CELLS // len(one)):
            some = slice(start, start + size)
            more = mixes[line[some]] + one[column[some]]
            found[some] = self.multiples(lines[line[some]], more, levels, are_full=are_full)
        return found

    def _exceed(self, batch: RiskBatch, ceiling: Floats) -> Flags:
        """The true risk is slow, so it is only worked out where two quicker tests leave doubt."""
        target = ndtri(ceiling)
        mean, margin = batch.spread_on(-target[:, None] + [0.05, -0.05])
        is_over = mean[:, 1] - margin[:, 1] > batch.spaces
        rows = np.flatnonzero(~is_over & (mean[:, 0] + margin[:, 0] > batch.spaces))
        beyond = _scores(some := batch.only(rows)) - target[rows]
        is_over[rows] = beyond > 0
        rows = rows[abs(beyond) < _error_bound(some, target[rows])]
        # The margin keeps a risk that equals the ceiling on the safe side of rounding.
        is_over[rows] = self._risks(batch.only(rows)) > ceiling[rows] * (1 + 1e-10)
        return is_over

    def _risks(self, batch: RiskBatch) -> Floats:
        keys = [row.tobytes() for row in np.column_stack(batch)]
        new = {key: row for row, key in enumerate(keys) if key not in self._known}
        self._known.update(
            zip(new, overflow_risks(batch.only(int_array(new.values()))).tolist(), strict=True)
        )
        return np.array([self._known[key] for key in keys])

    def _ceiling(self, levels: Floats) -> Floats:
        return np.where(levels > 1, NEARLY_ALWAYS, levels)

    def _usual_cars(self, batch: RiskBatch, rate: Floats, levels: Floats) -> Floats:
        """A first guess, by the normal curve, at the cars of an average day when a line is at its level."""
        ceiling, cars = self._ceiling(levels), batch.spaces
        score = ndtri(ceiling.clip(1e-9))
        for _ in range(4):
            deviation = np.sqrt(cars * (1 - rate) + (batch.swing * cars) ** 2)
            cars = (batch.spaces + 0.5) / np.clip(1 - score * deviation / cars, 0.2, None)
        return np.maximum(cars, np.maximum(rate, levels - ceiling) * batch.spaces)

    def _batch(self, sections: Ints, mixes: Mixes) -> tuple[Ints, RiskBatch]:
        """A batch row for each line of each section, and the mix that it belongs to."""
        first, last = np.searchsorted(self.line_section, [sections, sections + 1])
        owner = np.repeat(np.arange(len(sections)), last - first)
        return owner, self._of_lines(first[owner] + places_within(owner), mixes[owner])

    def _of_lines(self, lines: Ints, mixes: Mixes) -> RiskBatch:
        sections = self.line_section[lines]
        return RiskBatch(
            self.spaces[sections], mixes.astype(float), self.line_rates[lines], self.swing[sections]
        )


def _cars(batch: RiskBatch) -> Floats:
    return (batch.holders * batch.rates).sum(axis=1)


def _scores(batch: RiskBatch) -> Floats:
    """The rough risk on the normal scale, where it is nearly straight in the permits."""
    return ndtri(rough_risks(batch).clip(1e-12, 1 - 1e-12))


def _error_bound(batch: RiskBatch, score: Floats) -> Floats:
    """Over twice the largest error in 14,000 rough scores. It grows as the variance shrinks, and swing evens it out."""
    rates = batch.rates_on(np.column_stack([0 * score, 1 - score.clip(max=0)]))
    variance = batch.total(rates * (1 - rates)).min(axis=1) + 1e-9
    swinging = (batch.swing * (batch.holders * batch.rates * (rates[:, :, 1].T < 1)).sum(axis=1)) ** 2
    error = 0.0006 * (1 + score**2 / 4) + 0.3 * (1 + abs(score) ** 3 / 4) / (variance + swinging)
    return np.where(variance > 3, error, np.inf)
