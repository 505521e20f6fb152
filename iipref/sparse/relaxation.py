"""The model's linear relaxation within any bounds: guessed in floats, and then solved exactly."""

import numpy as np

from iipref.deadline import Deadline
from iipref.lp import sparse_simplex
from iipref.lp.floats import FloatRows, Floats
from iipref.lp.highs import Guess, Guesser
from iipref.lp.program import Basis, Box
from iipref.lp.sparse_simplex import Solution
from iipref.sparse.model import Model


class Relaxation:
    def __init__(self, model: Model, deadline: Deadline) -> None:
        self.model, self._deadline = model, deadline
        self.rows = FloatRows.of(model.program.rows)
        self.lower, self.upper = self.rows.box(model.box)
        costs = np.array(model.program.costs, float)
        self.cost_unit = float(np.ldexp(1.0, np.frexp(np.abs(costs).max(initial=1))[1] - 1))
        self.costs: Floats = costs / self.cost_unit
        self.integer = np.array(model.integer, bool)
        self._guesser = Guesser(self.rows, model.n, deadline)

    def guess(self, box: Box, costs: Floats | None = None) -> Guess:
        if not self.model.program.rows:
            return Guess()
        lower, upper = (self.lower, self.upper) if box is self.model.box else self.rows.box(box)
        return self._guesser.guess(self.costs if costs is None else costs, lower, upper)

    def solve(self, box: Box, basis: Basis) -> Solution:
        return sparse_simplex.solve(self.model.program, box, basis, self._deadline.check)

    def cost(self, x: Floats) -> float:
        return float((self.costs * x).sum()) * self.cost_unit
