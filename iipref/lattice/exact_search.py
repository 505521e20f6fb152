"""Branch and bound on the exact simplex: the plain path, for small trees and for numbers of any size."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from iipref.errors import InternalError
from iipref.exact import Number, divide
from iipref.lattice.incumbent import Incumbent
from iipref.lattice.reduction.frame import Frame
from iipref.lattice.region import Closed, Region

if TYPE_CHECKING:
    from iipref.parallel.crew import Crew


class Task(NamedTuple):
    """Close the tree's current node, by splits on the frame's coordinates, or on x if there is no frame."""

    region: Region
    frame: Frame | None
    extents: dict[int, Number]
    incumbent: Incumbent
    hand_back: Callable[[Region], None] | None
    """Closes a node that has grown so deep that these coordinates do not suit it."""
    in_order: bool = False
    """Fix the thinnest coordinate before any other. That costs nodes, but no region can make it crawl."""
    crew: "Crew | None" = None
    """Other processes, with which a long compiled search shares its nodes."""

    @property
    def dimension(self) -> int:
        if self.frame is not None:
            return self.frame.free
        return sum(self.region.width(j) != 0 for j in range(self.region.integers))

    @property
    def depth_limit(self) -> int:
        return 2 * self.dimension + (16 if self.frame else 200)


def search_exactly(task: Task) -> Iterator[int]:
    """Yields 1 before each node, so that the caller can count them, or give up."""
    root, frame, depth_limit = task.region.copy(), task.frame, task.depth_limit
    coordinates = range(root.integers) if frame is None else root.add_rows(frame.directions)
    root.set_cutoff(task.incumbent.cutoff)
    try:
        root.optimise()
    except Closed:
        return
    for j in range(root.n if frame and not root.is_mixed else 0):
        if not root.lp.has_sides(j):
            root.lp.forget(j)
    waiting: list[tuple[Region, tuple[int, int, int] | None, int]] = [(root, None, 0)]
    while waiting:
        yield 1
        node, case, depth = waiting.pop()
        try:
            if case:
                node.assume(*case)
            variable, sign, side = _next_split(task, node, coordinates)
        except Closed:
            continue
        if task.hand_back and depth >= depth_limit:
            task.hand_back(node.compacted())
            continue
        node.tree.split(node.slot(variable, sign), side)
        waiting.append((node.copy(), (variable, -sign, -side - 1), depth + 1))
        waiting.append((node, (variable, sign, side), depth + 1))


def _next_split(task: Task, node: Region, coordinates: Sequence[int]) -> tuple[int, int, int]:
    """The side to assume in the first child. Raises `Closed` if the node needs no split."""
    while True:
        node.set_cutoff(task.incumbent.cutoff)
        node.make_feasible(keep_best=True)
        det, all_values = node.lp.det, node.lp.all_values()
        values = [all_values[variable] for variable in coordinates]
        remainders = [value % det for value in values]
        if any(remainders):
            break
        y = [int(value // det) for value in values]
        x: Sequence[Number] = y if task.frame is None else task.frame.point(y, node.integers)
        if node.is_mixed:
            in_lp = [divide(int(all_values[j]), int(det)) for j in range(node.n)]
            x = in_lp if task.frame is None else task.frame.completed(x, in_lp)
        if not task.incumbent.offer(x):
            raise InternalError("an exact LP point is not feasible. This is a bug in iipref.")
    if task.frame is None:
        k, upward = _costliest_split(node, remainders)
    else:
        k = max(k for k, remainder in enumerate(remainders) if remainder)
        if task.in_order:
            k = max(
                [k, *[later for later in range(k, task.frame.free) if node.width(coordinates[later]) != 0]]
            )
        upward = 2 * remainders[k] > det
    variable, floor = coordinates[k], int(values[k] // det)
    if upward:
        return variable, -1, -floor - 1
    return (variable, -1, -floor) if node.upper[variable] == floor else (variable, 1, floor)


def _costliest_split(node: Region, remainders: list[int]) -> tuple[int, bool]:
    """The integer whose two children lose most gain in their first pivot, and whether up loses less."""
    lp = node.lp
    costs = [abs(cost) << 10 for cost in lp.row(node.gain_row)]
    impossible = (max(costs) + 1) * lp.det
    scores = []
    for k, remainder in enumerate(remainders):
        if remainder:
            row = lp.row(k)
            down, up = (
                min(
                    [distance * costs[j] // abs(row[j]) for j in lp.helpful_columns(row, sign)],
                    default=impossible,
                )
                for sign, distance in ((-1, remainder), (1, lp.det - remainder))
            )
            upward = up < down if up != down else 2 * remainder > lp.det
            scores.append(((down + 1) * (up + 1), -abs(2 * remainder - lp.det), k, upward))
    return max(scores)[2:]
