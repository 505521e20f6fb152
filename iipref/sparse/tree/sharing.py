"""What a worker does with open nodes of the tree. It sees the kernel's arrays, and no exact problem."""

import time
from collections.abc import Sequence
from typing import NamedTuple

from iipref.compiling.loader import loader_of
from iipref.exact import Number
from iipref.lp.floats import Floats
from iipref.lp.program import Basis
from iipref.proof.checker.certificate import Batch
from iipref.sparse import kernel
from iipref.sparse.float_lp import FloatLp, FloatProgram
from iipref.sparse.kernel import data
from iipref.sparse.runner import Runner
from iipref.sparse.tree.walk import OpenNode, Walk

# A longer job wastes less on the journey, and learns of better points later.
_JOB_SECONDS = 0.25


class Job(NamedTuple):
    program: FloatProgram
    root: Basis
    pseudocosts: Floats
    cutoff: Number | None
    guide: Floats | None
    recording: bool


class Report(NamedTuple):
    pieces: list[Batch | OpenNode]
    """The proof in order. A node among it is one that floats cannot close, or that has a better point."""
    still_open: list[OpenNode]
    learnt: Floats
    nodes: int
    work: int


def warm_up() -> None:
    loader_of(kernel.__name__).kernel(wait=True)


def search_nodes(job: Job, nodes: Sequence[OpenNode]) -> Report:
    """Search the nodes in order for a moment, or until one may hold a better point."""
    end, walk = (
        time.monotonic() + _JOB_SECONDS,
        Walk(FloatLp(job.program, job.root, Runner()), job.pseudocosts.copy()),
    )
    pieces: list[Batch | OpenNode] = []
    waiting = list(nodes)
    while waiting:
        walk.start(job.recording, waiting.pop(0))
        first_node = walk.nodes
        while True:
            status = walk.go_on(job.cutoff, job.guide)
            pieces.append(walk.take_records())
            if status == data.DONE:
                break
            if is_handed_back := status != data.PAUSED:
                if job.recording or status != data.STUCK:
                    pieces.append(walk.open_nodes()[0])
                walk.close_node()
            if status in (data.FOUND_POINT, data.TOO_DEEP) or (
                time.monotonic() > end and walk.nodes > first_node
            ):
                still_open = [*walk.open_nodes()[is_handed_back:], *waiting]
                return Report(
                    pieces, still_open, walk.pseudocosts - job.pseudocosts, walk.nodes, walk.lp.work
                )
    return Report(pieces, [], walk.pseudocosts - job.pseudocosts, walk.nodes, walk.lp.work)
