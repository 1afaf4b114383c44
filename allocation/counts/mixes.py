"""Which permit types the counts can tell apart."""

import numpy as np

from allocation.planning.inputs.campus import Floats, Ints

# Two lots split 60:40 and 40:60 are just different enough. With less, a lot that is simply more popular would be
# taken for a large difference between the types.
DIFFERENT_ENOUGH = 0.195


def tied_types(holders: Floats, weights: Floats) -> Ints:
    """For each type, the number of its group, or -1 if it has no holders. A group keeps its typed ratios.

    `holders` has a row for each mix that was counted, and the `weights` of each series add up to 1.
    """
    shares = holders / holders.sum(axis=1, keepdims=True) * np.sqrt(weights)[:, None]
    groups = [[column] for column in np.flatnonzero(shares.any(axis=0))]
    while len(groups) > 1:
        columns = np.column_stack([shares[:, group].sum(axis=1) for group in groups])
        overlaps = columns.T @ columns
        values, vectors = np.linalg.eigh(overlaps)
        if values[0] >= DIFFERENT_ENOUGH**2:
            break
        # The group that the counts say least about joins the one that it most often parks with.
        weakest = int(abs(vectors[:, 0]).argmax())
        likeness = overlaps[weakest] / np.sqrt(overlaps.diagonal())
        likeness[weakest] = -1
        groups[int(likeness.argmax())] += groups[weakest]
        del groups[weakest]
    numbers = np.full(holders.shape[1], -1)
    for number, group in enumerate(groups):
        numbers[group] = number
    return numbers
