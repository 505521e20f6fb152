"""From a point to a better one nearby. The search alone would creep, as it looks at a region's centre."""

import math

import numpy as np

from iipref.compiling.arrays import Floats
from iipref.lattice.kernel.direct.loop.data import Program
from iipref.lattice.kernel.loop.data import Model

_MOST_MOVES = 30


def climb(program: Program, model: Model, y: Floats) -> None:
    """Take the best move along one coordinate or two, while there is one. The rows' values follow `y`."""
    rows, values, gain = model.rows, program.values, model.row_count - 1
    for _ in range(_MOST_MOVES):
        most, first, second, first_steps, second_steps = 0.0, 0, 0, 0.0, 0.0
        for k in range(model.free):
            for other in range(2 * k + 1):
                partner, share = other // 2, 0.0 if other == 2 * k else 1.0 - 2 * (other % 2)
                rate = rows[gain][k] + share * rows[gain][partner]
                way = math.copysign(1.0, rate)
                steps = _room(program, model, k, way, partner, way * share) if rate else 0.0
                if most < steps * abs(rate) < math.inf:
                    most, first, second = steps * abs(rate), k, partner
                    first_steps, second_steps = steps * way, steps * way * share
        if not most:
            return
        y[first] += first_steps
        y[second] += second_steps
        for i in range(model.row_count):
            values[i] += first_steps * rows[i][first] + second_steps * rows[i][second]


def _room(program: Program, model: Model, k: int, way: float, partner: int, partner_way: float) -> float:
    """How many such steps the rows allow."""
    steps = math.inf
    for i in range(model.row_count - 1):
        rate = way * model.rows[i][k] + partner_way * model.rows[i][partner]
        slack = abs(model.sides[int(rate > 0)][i] - program.values[i])
        if slack < abs(rate):
            return 0.0
        if slack < steps * abs(rate):
            steps = slack / abs(rate)
    return float(np.floor(steps))
