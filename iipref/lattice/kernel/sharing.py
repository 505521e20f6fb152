"""What a worker does with open nodes of the compiled search. It sees the arrays, and no exact problem."""

import copy
import functools
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from iipref.compiling.arrays import Floats
from iipref.compiling.loader import Kernel, loader_of
from iipref.lattice.kernel import loop
from iipref.lattice.kernel.arrays import build_stack, build_walk
from iipref.lattice.kernel.batches import Nodes, take_nodes
from iipref.lattice.kernel.loop import data
from iipref.lattice.kernel.loop.data import Model, Walk
from iipref.lattice.kernel.loop.dual_simplex import copy_tableau
from iipref.lattice.kernel.loop.search import (
    COORDINATE,
    FLOOR,
    OLD_LOWER,
    OLD_UPPER,
    UPWARD,
    WAITING,
    is_batch_full,
    search,
)

# A longer job wastes less on the journey, and learns of better points later.
_JOB_SECONDS = 0.2
_WORK_BETWEEN_LOOKS = 20_000_000  # at the clock: a small part of a job


class OpenNode(NamedTuple):
    """The bounds of the free coordinates, and the last whole point that was offered from within them."""

    lower: Floats
    upper: Floats
    refused: Floats


class HandedBack(NamedTuple):
    """A node that floats cannot close."""

    node: OpenNode
    too_deep: bool


class Report(NamedTuple):
    pieces: list[Nodes | HandedBack]
    still_open: list[OpenNode]
    point: Floats | None
    """A whole point to offer, which ended the job early."""
    nodes: int


def worker_kernel() -> Kernel:
    return loader_of(loop.__name__).kernel(wait=True) or functools.partial


def warm_up() -> None:
    worker_kernel()


def explore(model: Model, depth_limit: int, is_dense: int, nodes: Sequence[OpenNode]) -> Report:
    """Search the nodes in order for a moment. The model's bounds are those of the root."""
    model = copy.deepcopy(model)
    stack, walk = build_stack(model, depth_limit), build_walk(model, depth_limit, is_dense)
    run, counters = worker_kernel()(search, model, stack, walk), walk.counters
    run(0, 0)  # It only sets itself up.
    pieces: list[Nodes | HandedBack] = []
    end = time.monotonic() + _JOB_SECONDS
    still_open: list[OpenNode] = []
    point = None
    for k, node in enumerate(nodes):
        model.lower[: model.free], model.upper[: model.free], walk.refused[:] = node
        counters[[data.LEVEL, data.PENDING, data.CLOSED]] = 0
        copy_tableau(stack, 0, 1)
        while not still_open:
            counters[data.WORK] = 0
            status = run(_WORK_BETWEEN_LOOKS, int(counters[data.NODES]) + data.BATCH_NODES)
            if status == data.DONE:
                break
            if status == data.FOUND_POINT and np.isfinite(walk.point).all():
                point = np.rint(walk.point, out=walk.refused)
            elif status != data.PAUSED:
                pieces += (
                    take_nodes(model, walk),
                    HandedBack(open_nodes(model, walk)[0], status == data.TOO_DEEP),
                )
                counters[data.CLOSED] = 1
                continue
            if point is not None or (time.monotonic() > end and counters[data.NODES]):
                still_open = [*open_nodes(model, walk), *nodes[k + 1 :]]
            elif is_batch_full(walk):
                pieces.append(take_nodes(model, walk))
        if still_open:
            break
    return Report([*pieces, take_nodes(model, walk)], still_open, point, int(counters[data.NODES]))


def open_nodes(model: Model, walk: Walk) -> list[OpenNode]:
    """The current node, and then each that waits, deepest first."""
    lower, upper, refused = (
        model.lower[: model.free].copy(),
        model.upper[: model.free].copy(),
        walk.refused.copy(),
    )
    nodes = [OpenNode(lower.copy(), upper.copy(), refused)]
    for split in walk.path[: walk.counters[data.LEVEL]][::-1]:
        j = int(split[COORDINATE])
        lower[j], upper[j] = split[OLD_LOWER], split[OLD_UPPER]
        if split[WAITING]:
            nodes.append(sibling := OpenNode(lower.copy(), upper.copy(), refused))
            if split[UPWARD]:
                sibling.upper[j] = split[FLOOR]
            else:
                sibling.lower[j] = split[FLOOR] + 1
    return nodes
