"""A transportation problem as its connected components, which share no column and are solved apart."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from allocation.planning.inputs.campus import Flags, Ints
from allocation.planning.solver.blocks import derived
from allocation.planning.solver.matrix import Arcs, Bounds, Transport
from allocation.planning.solver.network import Block, joined


class Component(NamedTuple):
    problem: Transport
    # The number that each of its rows, columns and bundles has in the whole.
    rows: Ints
    columns: Ints
    bundles: Ints


def components(problem: Transport) -> Iterator[Component]:
    """Rows with nobody to send and columns with no room are left out."""
    component, members = component_of_rows(problem), defaultdict(list)
    for number, block in enumerate(problem.blocks):
        rows, columns = _in_use(problem, block)
        if rows.any() and columns.any():
            members[component[block.rows[rows][0]]].append((number, block.rows[rows], block.columns[columns]))
    return (_component(problem, *zip(*own, strict=True)) for own in members.values())


def component_of_rows(problem: Transport) -> Ints:
    """A number that is the same for rows that compete. A problem with a shared capacity is one component."""
    component = np.zeros(len(problem.supply), dtype=np.int64)
    if problem.shared:
        return component
    has_room, of_column = problem.columns.most > 0, np.arange(len(problem.columns.most))
    blocks = [
        (b.rows, b.columns[has_room[b.columns]]) for b in problem.blocks if problem.supply[b.rows].any()
    ]
    blocks = [(rows, columns) for rows, columns in blocks if len(columns)]
    for _, columns in blocks:
        touched = of_column[columns]
        of_column[np.isin(of_column, touched)] = touched.min()
    for rows, columns in blocks:
        component[rows] = of_column[columns[0]]
    return component


def _in_use(problem: Transport, block: Block) -> tuple[Flags, Flags]:
    return problem.supply[block.rows] > 0, problem.columns.most[block.columns] > 0


def _component(
    problem: Transport, blocks: Sequence[int], of_rows: Sequence[Ints], of_columns: Sequence[Ints]
) -> Component:
    """From the numbers of its blocks, and the rows and columns of each that are in use."""
    rows = joined(of_rows)
    columns = np.arange(len(problem.columns.most)) if problem.shared else np.unique(joined(of_columns))
    row_number = _numbers(rows, len(problem.supply))
    column_number = _numbers(columns, len(problem.columns.most))

    def in_part(block: Block) -> Block:
        down, across = _in_use(problem, block)
        cost = block.cost if down.all() and across.all() else block.cost[down][:, across]
        return Block(row_number[block.rows[down]], column_number[block.columns[across]], cost)

    arcs = problem.bundled
    arcs = arcs.only((row_number[arcs.row] >= 0) & (column_number[arcs.column] >= 0))
    bundles, bundle = np.unique(arcs.bundle, return_inverse=True)
    local = Transport(
        supply=problem.supply[rows],
        columns=Bounds(problem.columns.most[columns], problem.columns.exact[columns]),
        blocks=derived(problem.blocks, in_part, blocks),
        bundled=Arcs(row_number[arcs.row], column_number[arcs.column], arcs.cost, bundle),
        bundles=Bounds(problem.bundles.most[bundles], problem.bundles.exact[bundles]),
        shared=problem.shared,
    )
    return Component(local, rows, columns, bundles)


def _numbers(chosen: Ints, count: int) -> Ints:
    numbers = np.full(count, -1)
    numbers[chosen] = np.arange(len(chosen))
    return numbers
