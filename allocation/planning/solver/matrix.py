"""The transportation problem, and its linear program as a sparse matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array

from allocation.planning.inputs.campus import Flags, Floats, Ints
from allocation.planning.solver.network import Block, int_array, joined, tally


class Arcs(NamedTuple):
    """The variables of the linear program: how many go from a row to a column."""

    row: Ints
    column: Ints
    cost: Floats
    bundle: Ints  # -1 outside every bundle

    def only(self, keep: Flags | Ints) -> "Arcs":
        return Arcs(self.row[keep], self.column[keep], self.cost[keep], self.bundle[keep])


def join_arcs(parts: Sequence[Arcs]) -> Arcs:
    return Arcs(
        joined([part.row for part in parts]),
        joined([part.column for part in parts]),
        np.concatenate([np.zeros(0), *(part.cost for part in parts)]),
        joined([part.bundle for part in parts]),
    )


def block_arcs(block: Block, chosen: Flags) -> Arcs:
    row, column = np.nonzero(chosen)
    return Arcs(block.rows[row], block.columns[column], block.cost[row, column], np.full(len(row), -1))


class Bounds(NamedTuple):
    """The most that each of some sums may be. Those marked `exact` must reach it."""

    most: Ints
    exact: Flags


def at_most(most: Ints) -> Bounds:
    return Bounds(most, np.zeros(len(most), dtype=bool))


class Shared(NamedTuple):
    """Room that several columns draw on, each permit by its column's weight: weights·permits ≤ most."""

    weights: csr_array
    most: Floats
    exact: Flags

    def holding(self, permits: Ints | Floats) -> "Shared":
        """Widened to take these permits."""
        return self._replace(most=np.maximum(self.most, self.weights @ permits))

    def spare(self, permits: Ints | Floats) -> Floats:
        """How many more each column can take beside these permits; under 0 if they are too many."""
        entries, spare = self.weights.tocoo(), np.full(len(permits), np.inf)
        np.minimum.at(
            spare, entries.col, (self.most - self.weights @ permits)[entries.row] / entries.data + 1e-4
        )
        return spare


@dataclass(frozen=True)
class Transport:
    """Send every row's supply to columns at the least cost.

    Beside the blocks there may be single arcs in bundles. A bundle is the current holders of one lot or zone
    in one row: its arcs lead to the columns there, and together carry at most those holders.

    With `shared` room it is no longer a pure transportation problem, and its answer has fractions.
    """

    supply: Ints
    columns: Bounds
    blocks: Sequence[Block]
    bundled: Arcs = field(default_factory=lambda: join_arcs([]))
    bundles: Bounds = field(default_factory=lambda: at_most(int_array(())))
    shared: Shared | None = None


class Prices(NamedTuple):
    """A dual solution, or a guess at one."""

    row: Floats
    column: Floats  # including what it pays for shared room
    bundle: Floats
    shared: Floats = np.zeros(0)

    def of_arcs(self, arcs: Arcs) -> Floats:
        """Reduced costs: what each arc costs beyond the prices of its row, column and bundle."""
        return (
            arcs.cost - self.row[arcs.row] - self.column[arcs.column] - np.append(self.bundle, 0)[arcs.bundle]
        )

    def of_block(self, block: Block) -> Floats:
        reduced = block.cost - self.column[block.columns]
        reduced -= self.row[block.rows, None]
        return reduced

    def plus(self, changes: Floats, where: Flags) -> "Prices":
        """`where` has a flag for each row, then each column, each bundle and each shared room."""
        prices = np.concatenate(self)
        prices[where] += changes
        return Prices(*np.split(prices, np.cumsum([len(self.row), len(self.column), len(self.bundle)])))

    def with_best_bundles(self, bundled: Arcs, exact: Flags | bool = False) -> "Prices":
        """A bundle's price follows from the others': what its best arc gains, or loses if it must be used."""
        prices = self._replace(bundle=np.zeros(len(self.bundle)))
        best = np.where(exact, np.inf, prices.bundle)
        np.minimum.at(best, bundled.bundle, prices.of_arcs(bundled))
        return prices._replace(bundle=np.nan_to_num(best, posinf=0))


class Program(NamedTuple):
    """Minimise cost·x where matrix·x = total and 0 ≤ x ≤ most. The variables are the arcs, then one slack per line."""

    cost: Floats
    most: Floats
    matrix: csc_array
    total: Floats
    exact: Flags  # the lines whose slack must end at 0
    priced: Flags  # which of the rows, columns, bundles and shared rooms have a line


def linear_program(problem: Transport, arcs: Arcs, prices: Prices, shortfall_cost: float) -> Program:
    """Minimise Σ cost·x (Eq. 2) over x ≥ 0 (Eq. 6), subject to the families below.

    Every line is an equation, so taking a price off all its variables changes the objective by a constant.
    Doing so starts the dual simplex at `prices`, which `linprog` has no other way to be told. A line that must
    be met exactly may fall short at a cost, since the arcs given may be too few to meet it.
    """
    families = [_everyone_parks(problem, arcs), _within_limits(problem, arcs), _within_holders(problem, arcs)]
    # A bundle of one arc is that variable's upper bound, which costs the simplex far less than a line.
    alone = (tally(problem.bundled.bundle, len(problem.bundles.most)) == 1) & ~problem.bundles.exact
    rows, columns = len(prices.row), len(prices.column)
    priced = np.concatenate([np.ones(rows + columns, dtype=bool), ~alone, np.ones(len(prices.shared), bool)])
    line, variable, offset = [], [], 0
    for member, bounds in families:
        inside = np.flatnonzero((member >= 0) & priced[offset + member])
        line.append((np.cumsum(priced) - 1)[offset + member[inside]])
        variable.append(inside)
        offset += len(bounds.most)
    lines, count = int(priced.sum()), len(arcs.row)
    entries = joined([*line, np.arange(lines)]), joined([*variable, count + np.arange(lines)])
    matrix = csc_array((np.ones(len(entries[0])), entries), (lines, count + lines))
    limits: list[Bounds | Shared] = [bounds for _, bounds in families]
    slack_cost = -np.concatenate(prices)[priced]
    if problem.shared:
        weights, rest = _within_risk(problem.shared, problem.columns)
        first = lines - len(rest.most)
        matrix += csc_array((weights.data, (first + weights.row, count + rows + weights.col)), matrix.shape)
        slack_cost[rows : rows + columns] -= weights.T @ prices.shared
        limits.append(rest)
    exact = np.concatenate([bounds.exact for bounds in limits])[priced]
    arc_cost = prices._replace(bundle=np.where(alone, 0, prices.bundle)).of_arcs(arcs)
    arc_most = np.append(np.where(alone, problem.bundles.most, np.inf), np.inf)[arcs.bundle]
    return Program(
        cost=np.concatenate([arc_cost, np.where(exact, shortfall_cost, slack_cost)]),
        most=np.concatenate([arc_most, np.full(lines, np.inf)]),
        matrix=matrix,
        total=np.concatenate([bounds.most for bounds in limits], dtype=float)[priced],
        exact=exact,
        priced=priced,
    )


def _everyone_parks(problem: Transport, arcs: Arcs) -> tuple[Ints, Bounds]:
    """Eq. 3: for each row, Σ x = its people."""
    return arcs.row, Bounds(problem.supply, np.ones(len(problem.supply), dtype=bool))


def _within_limits(problem: Transport, arcs: Arcs) -> tuple[Ints, Bounds]:
    """Eq. 4 and 5: for each column, Σ x ≤ its permits. They are all used when people equal permits."""
    return arcs.column, problem.columns


def _within_holders(problem: Transport, arcs: Arcs) -> tuple[Ints, Bounds]:
    """For each bundle, Σ x ≤ the people who hold a permit for that lot now."""
    return arcs.bundle, problem.bundles


def _within_risk(shared: Shared, columns: Bounds) -> tuple[coo_array, Shared]:
    """For each shared room, Σ weight·permits ≤ its size. A column's permits are its most less its slack."""
    return (-shared.weights).tocoo(), shared._replace(most=shared.most - shared.weights @ columns.most)
