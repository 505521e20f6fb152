"""The open nodes of one depth-first tree, shared out among a crew, with the proof kept in order.

A job takes consecutive open nodes, searches them in order for a moment, and reports what it wrote and which
nodes are still open. Those go into a new job, which knows the best point by then. So workers keep no state.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from iipref.parallel.crew import Crew, finished

Node = TypeVar("Node")
Piece = TypeVar("Piece")
Report = TypeVar("Report")


@dataclass(eq=False)
class Stretch(Generic[Node, Piece]):
    """A run of the tree: the pieces of proof that are written, and then the nodes that are open."""

    nodes: Sequence[Node]
    pieces: list[Piece] = field(default_factory=list)


class Frontier(Generic[Node, Piece]):
    def __init__(self, crew: Crew, nodes: Sequence[Node]) -> None:
        """`nodes` come in the tree's order: the current one, and then those that wait, deepest first."""
        self._crew = crew
        self._stretches: list[Stretch[Node, Piece]] = [Stretch(nodes)]

    def reports(
        self, job: Callable[[Sequence[Node]], Callable[[], Report]], poll: Callable[[], None]
    ) -> Iterator[tuple[Stretch[Node, Piece], Report]]:
        """Until no node is open. For each report, add to its stretch's `pieces`, and replace its `nodes`."""
        running: dict[Future[Report], Stretch[Node, Piece]] = {}
        idle = self._stretches[:]
        try:
            while (idle := [stretch for stretch in idle if stretch.nodes]) or running:
                # With fewer a worker runs out of work, and with more the jobs are too short.
                self._divide(idle, self._crew.room())
                while idle and len(running) < self._crew.room():
                    stretch = idle.pop()
                    running[self._crew.submit(job(stretch.nodes))] = stretch
                for future in finished(running, poll):
                    idle.append(running.pop(future))
                    yield idle[-1], future.result()
        finally:
            for future in running:
                future.cancel()

    def pieces(self) -> Iterator[Piece]:
        """In the tree's order."""
        return (piece for stretch in self._stretches for piece in stretch.pieces)

    def _divide(self, idle: list[Stretch[Node, Piece]], count: int) -> None:
        """Into up to `count` stretches. The last node of one is the shallowest, so about half of its work."""
        while 0 < len(idle) < count and len((longest := max(idle, key=lambda s: len(s.nodes))).nodes) > 1:
            last: Stretch[Node, Piece] = Stretch(longest.nodes[-1:])
            longest.nodes = longest.nodes[:-1]
            self._stretches.insert(self._stretches.index(longest) + 1, last)
            idle.insert(idle.index(longest), last)
