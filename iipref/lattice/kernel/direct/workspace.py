"""Arrays for the largest problem that the route takes, bound to the compiled steps."""

import numpy as np

from iipref.compiling.arrays import Ints
from iipref.compiling.loader import Kernel
from iipref.compiling.resizable import resizable, resize
from iipref.lattice.kernel.arrays import build_stack, build_walk, empty_model, tableau_height
from iipref.lattice.kernel.direct.loop import data, handover, reduction, region
from iipref.lattice.kernel.direct.loop.data import Program
from iipref.lattice.kernel.finding.basis import empty_ball, identity_basis
from iipref.lattice.kernel.loop.search import search


class Workspace:
    def __init__(self, kernel: Kernel, search_kernel: Kernel, n: int, rows: int) -> None:
        depth_limit = 2 * n + 16
        self.program = program = resizable(_empty_program(n, rows))
        self.basis = basis = resizable(identity_basis(n))
        ball = empty_ball(n)
        self.model = model = resizable(empty_model(rows, n, n, central=True))
        self._stack = stack = resizable(build_stack(model, depth_limit))
        self.walk = walk = resizable(build_walk(model, depth_limit, is_dense=True))
        self.begin = kernel(reduction.begin, program, basis, ball)
        self.reduce_again = kernel(reduction.reduce_again, program, basis, ball)
        self.relax = kernel(region.relax, program, basis, stack)
        self.guess_gap = kernel(region.guess_gap, program, basis)
        self.weigh = kernel(region.weigh, program, basis, stack)
        self.hand_over = kernel(handover.hand_over, program, basis, stack, model, walk)
        self.take_point = kernel(handover.take_point, program, basis, model, walk)
        self.close_stuck_node = kernel(handover.close_stuck_node, model, walk)
        self.state_plain_nodes = kernel(handover.state_plain_nodes, program, basis, walk)
        self.search = search_kernel(search, model, stack, walk)
        # A call of NumPy's takes several times as long as the same on a view.
        self.pairs, self.stated, self.best = map(_words, (program.pairs, program.stated, program.best))
        self.slots, self.values, self.counters = map(_words, (walk.slots, walk.values, walk.counters))
        self.cited, self.weights = _words(walk.cited), _words(walk.weights)
        self.lower, self.upper, self.notes = program.sides[0].data, program.sides[1].data, program.notes.data

    def fit(self, n: int, rows: int) -> None:
        resize(self.program, n=n, row_count=rows)
        resize(self.basis, size=n, width=n)
        resize(self.model, row_count=rows, watched=rows)
        resize(self._stack, height=tableau_height(rows + 1))


def _words(numbers: Ints) -> memoryview:
    return numbers.data.cast("B").cast("q")


def _empty_program(n: int, rows: int) -> Program:
    return Program(
        pairs=np.zeros(rows * (2 * n + 1), dtype=np.int64),
        given=np.zeros((rows, n), dtype=np.int64),
        sides=np.zeros((2, rows)),
        images=np.zeros((n, rows), dtype=np.int64),
        weights=np.zeros(rows),
        orthogonal=np.zeros((n, rows + n)),
        origin=np.zeros(n, dtype=np.int64),
        shift=np.zeros(n, dtype=np.int64),
        lower=np.zeros(n + rows),
        upper=np.zeros(n + rows),
        costs=np.zeros(n),
        choices=np.zeros(n),
        box=np.zeros(max(2 * n, rows)),
        box_rows=np.zeros((2 * n, n), dtype=np.int64),
        box_multipliers=np.zeros((2 * n, n)),
        values=np.zeros(rows),
        best=np.zeros(n, dtype=np.int64),
        stated=np.zeros(n * (n + 2), dtype=np.int64),
        notes=np.zeros(data.NOTES),
        n=n,
        row_count=rows,
    )
