"""Guessing the columns' prices by Sinkhorn scaling. A good guess makes the solve quick; a bad one, only slow."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from allocation.planning.inputs.campus import Floats, Ints
from allocation.planning.solver.matrix import Transport
from allocation.planning.solver.network import Block
from allocation.planning.solver.shared_pricing import SharedPrices

MOST_STAGES = 14
DENSE_SWEEPS, SPARSE_SWEEPS = 16, 100  # at most, in each stage
SETTLED = 0.004  # the share of people on whom rows and columns may still disagree
OVERSHOOT = 1.88  # stepping past each correction converges several times faster
FARTHEST_STEP = 11  # of a price in one stage, in blurs
SPARSE_BELOW = 0.15  # the share of arcs that are not negligible
LARGEST_EXPONENT = 25  # either way; keeps float32 clear of overflow and of the very slow denormal numbers


class Care(NamedTuple):
    negligible: float  # the exponent below which an arc's weight is left out
    sharp: float  # a row's weight, its best arc counting 1, at which the prices single out a few arcs


# With shared room the simplex pays far more for a rough guess.
ROUGH, FINE = Care(-7, 1.7), Care(-11, 1.3)


class Kernel(NamedTuple):
    """The weight of each of a block's arcs, dense or sparse, and the same transposed."""

    forward: Any
    backward: Any


def guess_column_prices(problem: Transport) -> Floats:
    """Followed by those of the shared rooms, if there are any.

    Solves a blurred problem, in which every arc carries a little, again and again with half the blur.
    """
    rooms = problem.shared and SharedPrices(problem)
    care = FINE if rooms else ROUGH
    blocks = [block._replace(cost=block.cost.astype(np.float32)) for block in problem.blocks]
    sample = np.concatenate([block.cost[:: len(block.cost) // 16 + 1].ravel() for block in blocks])
    sample = sample[np.isfinite(sample)]
    blur = float(sample.std()) / 2 if len(sample) else 0.0
    finest = blur / 2 ** (MOST_STAGES - 1.5)
    prices = np.zeros(len(problem.columns.most), dtype=np.float32)
    best, bundled = np.zeros(len(problem.supply)), problem.bundled
    with np.errstate(all="ignore"):
        for _ in range(MOST_STAGES * (3 if rooms else 1) if blur else 0):
            kernels = [_kernel(block, prices, blur, best, care.negligible) for block in blocks]
            gain = (prices[bundled.column] - bundled.cost - best[bundled.row]) / blur
            weights = np.exp(np.clip(gain, -LARGEST_EXPONENT, LARGEST_EXPONENT))
            if rooms:
                prices += rooms.improve(partial(_spread, problem, kernels, weights), blur)
                if rooms.have_far_to_go:
                    continue
            else:
                # A column that may stay part empty never has a price above 0.
                ceiling = np.minimum(np.where(problem.columns.exact, np.inf, -prices / blur), FARTHEST_STEP)
                prices += blur * np.log(_scale_columns(problem, kernels, weights, np.exp(ceiling)))
            if (
                sum(float(kernel.forward.sum()) for kernel in kernels) < care.sharp * len(problem.supply)
                or blur < finest
            ):
                break
            blur /= 2
    if rooms:
        return rooms.guess()
    guess = np.nan_to_num(prices.astype(float), posinf=0, neginf=0)
    return np.where(problem.columns.exact, guess, np.minimum(guess, 0))


def _kernel(block: Block, prices: np.ndarray, blur: float, best: Floats, negligible: float) -> Kernel:
    """Weights are relative to each row's best arc, whose value is noted in `best`."""
    value = prices[block.columns] - block.cost
    best[block.rows] = of_rows = np.nan_to_num(value.max(axis=1), neginf=0)
    matters = np.flatnonzero(value > (of_rows + negligible * blur)[:, None])
    if len(matters) < SPARSE_BELOW * value.size:
        row, column = np.divmod(matters.astype(np.int32), np.int32(value.shape[1]))
        weights = np.exp((value.ravel()[matters] - of_rows[row]) / blur)
        starts = np.searchsorted(row, np.arange(len(value) + 1)).astype(np.int32)
        sparse = csr_array((weights, column, starts), value.shape)
        return Kernel(sparse, sparse.T)
    value -= of_rows[:, None]
    value *= 1 / blur
    np.exp(np.maximum(value, -LARGEST_EXPONENT, out=value), out=value)
    return Kernel(value, value.T)


def _spread(
    problem: Transport, kernels: list[Kernel], weights: Floats, scale: Floats
) -> tuple[Floats, Floats]:
    """At these scales of the columns: each row's total weight, and each column's people. Bundles have no limit."""
    bundled, narrow = problem.bundled, scale.astype(np.float32)
    sent = np.bincount(bundled.row, weights * scale[bundled.column], len(problem.supply)) + 1e-30
    load = np.zeros(len(scale))
    for block, kernel in zip(problem.blocks, kernels, strict=True):
        sent[block.rows] += kernel.forward @ narrow[block.columns]
        load[block.columns] += kernel.backward @ (problem.supply[block.rows] / sent[block.rows]).astype(
            np.float32
        )
    load += np.bincount(bundled.column, weights * (problem.supply / sent)[bundled.row], len(scale))
    return sent.astype(float), load * scale


def _scale_columns(
    problem: Transport, kernels: list[Kernel], weights: Floats, ceiling: np.ndarray
) -> np.ndarray:
    """`weights` are those of the bundled arcs, which level off as they near their bundle's size."""
    supply, room = problem.supply.astype(np.float32), problem.columns.most.astype(np.float32)
    bundled, kernel = problem.bundled, _whole(problem, kernels)
    sizes, damped = problem.bundles.most[bundled.bundle], np.minimum(weights, 1)
    row_scale: np.ndarray = np.ones_like(supply)
    scale: np.ndarray = np.ones_like(room)
    floor, settled = np.exp(-FARTHEST_STEP, dtype=np.float32), SETTLED * supply.sum()
    is_dense = any(isinstance(each.forward, np.ndarray) for each in kernels)
    for sweep in range(DENSE_SWEEPS if is_dense else SPARSE_SWEEPS):
        sent = kernel.forward @ scale
        if len(weights):
            sent += np.bincount(bundled.row, damped * scale[bundled.column], len(supply))
        wanted = supply / np.maximum(sent, 1e-12)
        if sweep % 8 == 7 and np.abs(row_scale * sent - supply).sum() < settled:
            break
        row_scale = _overshot(row_scale, wanted) if sweep else wanted
        load = kernel.backward @ row_scale
        if len(weights):
            damped = weights / (1 + weights * row_scale[bundled.row] * scale[bundled.column] / sizes)
            load += np.bincount(bundled.column, damped * row_scale[bundled.row], len(room))
        scale = np.minimum(np.maximum(_overshot(scale, room / load), floor), ceiling)
    return scale


def _whole(problem: Transport, kernels: list[Kernel]) -> Kernel:
    """The blocks' kernels as one, over all the rows and columns."""
    rows, columns = len(problem.supply), len(problem.columns.most)
    pairs = list(zip(problem.blocks, kernels, strict=True))
    if len(pairs) == 1 and np.array_equal(problem.blocks[0].columns, np.arange(columns)):
        return kernels[0]
    return Kernel(
        _Pieces(rows, [(block.rows, kernel.forward, block.columns) for block, kernel in pairs]),
        _Pieces(columns, [(block.columns, kernel.backward, block.rows) for block, kernel in pairs]),
    )


class _Pieces(NamedTuple):
    """A matrix that is a sum of smaller ones, each on some of its rows and columns."""

    height: int
    pieces: list[tuple[Ints, Any, Ints]]

    def __matmul__(self, vector: np.ndarray) -> np.ndarray:
        product = np.zeros(self.height, dtype=np.float32)
        for rows, piece, columns in self.pieces:
            product[rows] += piece @ vector[columns]
        return product


def _overshot(before: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Only small corrections are overshot, since large ones would swing out of control."""
    return wanted * np.minimum(np.maximum(wanted / before, 0.5), 2) ** (OVERSHOOT - 1)
