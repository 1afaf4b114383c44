"""The transportation problem, and its linear program as a sparse matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from allocation.planning.campus import Flags, Floats, Ints
from allocation.planning.network import Block, joined, whole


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


@dataclass(frozen=True)
class Transport:
    """Send every row's supply to columns at the least cost.

    Beside the blocks there may be single arcs in bundles. A bundle is the current holders of one lot in one
    row: its arcs lead to that lot's columns, and together carry at most those holders.
    """

    supply: Ints
    columns: Bounds
    blocks: Sequence[Block]
    bundled: Arcs = field(default_factory=lambda: join_arcs([]))
    bundles: Bounds = field(default_factory=lambda: at_most(whole(())))


class Program(NamedTuple):
    arguments: dict[str, Any]  # for linprog
    exact: Flags  # which of the constraints (rows, then columns, then bundles) are equations


def linear_program(problem: Transport, arcs: Arcs) -> Program:
    """Minimise Σ cost·x (Eq. 2) over x ≥ 0 (Eq. 6), subject to the three families below."""
    families = [_everyone_parks(problem, arcs), _within_limits(problem, arcs), _within_holders(problem, arcs)]
    constraint, variable, offset = [], [], 0
    for member, bounds in families:
        inside = np.flatnonzero(member >= 0)
        constraint.append(offset + member[inside])
        variable.append(inside)
        offset += len(bounds.most)
    entries = joined(constraint), joined(variable)
    matrix = csr_array((np.ones(len(entries[0])), entries), (offset, len(arcs.row)))
    most = joined([bounds.most for _, bounds in families])
    exact = np.concatenate([bounds.exact for _, bounds in families])
    sides = {"A_eq": matrix[exact], "b_eq": most[exact], "A_ub": matrix[~exact], "b_ub": most[~exact]}
    return Program({"c": arcs.cost, **sides}, exact)


def _everyone_parks(problem: Transport, arcs: Arcs) -> tuple[Ints, Bounds]:
    """Eq. 3: for each row, Σ x = its people."""
    return arcs.row, Bounds(problem.supply, np.ones(len(problem.supply), dtype=bool))


def _within_limits(problem: Transport, arcs: Arcs) -> tuple[Ints, Bounds]:
    """Eq. 4 and 5: for each column, Σ x ≤ its permits. They are all used when people equal permits."""
    return arcs.column, problem.columns


def _within_holders(problem: Transport, arcs: Arcs) -> tuple[Ints, Bounds]:
    """For each bundle, Σ x ≤ the people who hold a permit for that lot now."""
    return arcs.bundle, problem.bundles
