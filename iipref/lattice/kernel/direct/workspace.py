"""Arrays for the largest problem that the route takes, bound to the compiled steps."""

import numpy as np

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
        self.search = search_kernel(search, model, stack, walk)

    def fit(self, n: int, rows: int) -> None:
        resize(self.program, n=n, row_count=rows)
        resize(self.basis, size=n, width=n)
        resize(self.model, row_count=rows, watched=rows)
        resize(self._stack, height=tableau_height(rows + 1))


def _empty_program(n: int, rows: int) -> Program:
    return Program(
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
        best=np.zeros(n, dtype=np.int64),
        notes=np.zeros(data.NOTES),
        n=n,
        row_count=rows,
    )
