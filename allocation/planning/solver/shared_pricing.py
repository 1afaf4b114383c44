"""Guessing prices where columns share room.

Scaling one line at a time stalls here: when nearly all room is needed, the prices must move far and all together.
So each blurred problem's dual is climbed by L-BFGS-B.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.sparse import eye_array, vstack

from allocation.planning.inputs.campus import Floats
from allocation.planning.solver.matrix import Transport

MOST_STEPS = 60  # for each blur
FARTHEST = 7  # blurs that a price may move in them; the kernel has left out arcs that are much worse


class SharedPrices:
    """Each column's own price, then each room's."""

    def __init__(self, problem: Transport) -> None:
        assert problem.shared
        self.supply, columns, shared = problem.supply, problem.columns, problem.shared
        self.weights = vstack([eye_array(len(columns.most)), shared.weights]).tocsr()
        self.by_column = self.weights.T.tocsr()
        self.most, self.exact = np.append(columns.most, shared.most), np.append(columns.exact, shared.exact)
        self.prices = np.zeros(len(self.most))
        self.have_far_to_go = False  # so the same blur is needed again

    def improve(self, spread: Callable[[Floats], tuple[Floats, Floats]], blur: float) -> Floats:
        """Returns the change in the columns' prices. `spread` gives the rows' weights and the columns' people."""
        size = np.sqrt(self.most + 1)  # steps are measured so that large and small lines bend alike

        def loss(step: Floats) -> tuple[float, Floats]:
            sent, people = spread(np.exp(self.by_column @ (step / size)))
            value = float(self.supply @ np.log(sent)) - float(self.most @ (step / size))
            return value, (self.weights @ people - self.most) / size

        highest = np.minimum(np.where(self.exact, np.inf, -self.prices / blur), FARTHEST)
        # With few rows the simplex is quick to mend a rough guess.
        options = {"maxfun": min(MOST_STEPS, 8 + len(self.supply) // 40), "ftol": 0, "gtol": 0.01}
        bounds = Bounds(-FARTHEST * size, highest.clip(0) * size)
        step = minimize(
            loss, np.zeros(len(size)), jac=True, method="L-BFGS-B", bounds=bounds, options=options
        ).x
        # Only toward 0: the other way it may be the arcs left out that drive them, without end.
        self.have_far_to_go = (step / size > FARTHEST / 2).sum() > (self.prices < 0).sum() / 4 + 1
        change = blur * np.nan_to_num(step) / size
        self.prices = np.minimum(self.prices + change, np.where(self.exact, np.inf, 0))
        return self.by_column @ change

    def guess(self) -> Floats:
        return np.append(self.by_column @ self.prices, self.prices[self.weights.shape[1] :])
