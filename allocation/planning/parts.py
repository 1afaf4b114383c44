"""A transportation problem as the parts that share no column, each of which is solved alone."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from allocation.planning.campus import Ints
from allocation.planning.matrix import Arcs, Bounds, Transport
from allocation.planning.network import Block, joined


class Part(NamedTuple):
    problem: Transport
    # The number that each of its rows, columns and bundles has in the whole.
    rows: Ints
    columns: Ints
    bundles: Ints


def parts(problem: Transport) -> Iterator[Part]:
    """Rows with nobody to send and columns with no room are left out."""
    blocks = [each for each in (_in_use(problem, block) for block in problem.blocks) if each.cost.size]
    part_of_column = np.arange(len(problem.columns.most))
    for block in blocks:
        touched = part_of_column[block.columns]
        part_of_column[np.isin(part_of_column, touched)] = touched.min()
    members: dict[int, list[Block]] = {}
    for block in blocks:
        members.setdefault(part_of_column[block.columns[0]], []).append(block)
    return (_part(problem, of_part) for of_part in members.values())


def _in_use(problem: Transport, block: Block) -> Block:
    rows, columns = problem.supply[block.rows] > 0, problem.columns.most[block.columns] > 0
    if rows.all() and columns.all():
        return block
    return Block(block.rows[rows], block.columns[columns], block.cost[rows][:, columns])


def _part(problem: Transport, blocks: list[Block]) -> Part:
    rows, columns = (
        joined([block.rows for block in blocks]),
        np.unique(joined([block.columns for block in blocks])),
    )
    row_number, column_number = (
        _numbers(rows, len(problem.supply)),
        _numbers(columns, len(problem.columns.most)),
    )
    arcs = problem.bundled
    arcs = arcs.only((row_number[arcs.row] >= 0) & (column_number[arcs.column] >= 0))
    bundles, bundle = np.unique(arcs.bundle, return_inverse=True)
    local = Transport(
        supply=problem.supply[rows],
        columns=Bounds(problem.columns.most[columns], problem.columns.exact[columns]),
        blocks=[Block(row_number[block.rows], column_number[block.columns], block.cost) for block in blocks],
        bundled=Arcs(row_number[arcs.row], column_number[arcs.column], arcs.cost, bundle),
        bundles=Bounds(problem.bundles.most[bundles], problem.bundles.exact[bundles]),
    )
    return Part(local, rows, columns, bundles)


def _numbers(chosen: Ints, count: int) -> Ints:
    numbers = np.full(count, -1)
    numbers[chosen] = np.arange(len(chosen))
    return numbers
