"""A basis of the coordinates' lattice in a given metric, and the kernel's work on it."""

from random import Random

import numpy as np

from iipref.compiling.arrays import Floats2
from iipref.compiling.loader import Kernel
from iipref.lattice.kernel.finding.loop import data
from iipref.lattice.kernel.finding.loop.data import Ball, Basis
from iipref.lattice.kernel.finding.loop.reduction import reduce_blocks

_LARGEST_ENTRY = 2.0**26  # of the transform, so that no product in it was rounded


def identity_basis(size: int) -> Basis:
    return Basis(np.zeros((size, size)), np.eye(size), np.eye(size), size, size)


def empty_ball(size: int) -> Ball:
    return Ball(
        counters=np.zeros(data.COUNTERS, dtype=np.int64),
        bounds=np.zeros(size),
        norms=np.zeros(size),
        slopes=np.zeros((size, size)),
        centres=np.zeros((size, size + 1)),
        stale=np.zeros(size, dtype=np.int64),
        distances=np.zeros(size + 1),
        coefficients=np.zeros(size),
        steps=np.zeros(size),
        found=np.zeros(size + 1),
        shortest=np.zeros(size),
    )


class ReducedBasis:
    def __init__(self, size: int, kernel: Kernel) -> None:
        self.size = size
        self.basis, self.ball = identity_basis(size), empty_ball(size)
        self._reduce = kernel(reduce_blocks, self.basis, self.ball)

    @property
    def work(self) -> int:
        return int(self.ball.counters[data.WORK])

    def tour(self, metric: Floats2, block: int) -> bool:
        """One tour of BKZ, on the lengths of `metric @ y`. False if there is nothing more to gain."""
        vectors, transform = self.basis.vectors, self.basis.transform
        vectors[:] = np.transpose(
            np.linalg.qr(metric @ transform.T, mode="r")
        )  # afresh, so that no errors build up
        replaced = self._reduce(block)
        if not np.abs(transform).max() < _LARGEST_ENTRY:
            raise FloatingPointError
        return replaced > 0

    def shuffle(self, random: Random) -> None:
        """Lose the reduction, so that the next ends in another basis. The duals are not kept up."""
        transform = self.basis.transform
        transform[:] = transform[random.sample(range(self.size), self.size)]
        for k in range(self.size - 1):
            transform[k] += transform[random.randrange(k + 1, self.size)]
