"""List the points of a node in exact arithmetic, by fixing one coordinate after another."""

import contextlib
from collections.abc import Callable, Sequence
from typing import NamedTuple, cast

from iipref.errors import InternalError
from iipref.exact import Number, divide
from iipref.lattice.presolve.propagation import propagate
from iipref.lattice.reduction.frame import Frame
from iipref.lattice.region import Closed, Region

Found = Callable[[Sequence[Number]], None]
"""Takes a point in the engine's variables."""


class _Range(NamedTuple):
    """A coordinate whose sides are those of the LP, so that halving it needs no more LPs."""

    variable: int
    middle: int
    """Its values are tried from here outwards, where points are likeliest."""


class _Node(NamedTuple):
    region: Region
    case: tuple[int, int, int] | None = None
    range: _Range | None = None


class ExactListing:
    def __init__(self, coordinates: Sequence[int], frame: Frame | None, found: Found, use_lp: bool) -> None:
        """`coordinates` are the region's variables for the frame's directions, or else the integer x.

        Without `use_lp`, a node is closed by propagation alone. That needs a box, and no continuous x.
        """
        self._coordinates, self._frame, self._found, self._use_lp = coordinates, frame, found, use_lp
        # A frame is thinnest along its last coordinate.
        self._order = coordinates if frame is None else coordinates[::-1]

    def close(self, region: Region) -> None:
        waiting = [_Node(region)]
        while waiting:
            region.poll()
            with contextlib.suppress(Closed):
                waiting += self._children(*waiting.pop())

    def _children(self, node: Region, case: tuple[int, int, int] | None, span: _Range | None) -> list[_Node]:
        """The last is to be searched first."""
        if case:
            node.assume(*case)
        if span is None or node.width(span.variable) == 0:
            span = self._next_range(node)
        if span is None:
            node.tree.leaf((), ())
            self._found(self._point(node))
            return []
        variable = span.variable
        floor = (cast(int, node.lower[variable]) + cast(int, node.upper[variable])) // 2
        sign, side = (1, floor) if span.middle <= floor else (-1, -floor - 1)
        node.tree.split(node.slot(variable, sign), side)
        return [
            _Node(node.copy(), (variable, -sign, -side - 1), span),
            _Node(node, (variable, sign, side), span),
        ]

    def _next_range(self, node: Region) -> _Range | None:
        """The next coordinate to split, or None if all are fixed at a point. Raises `Closed` if empty."""
        if self._frame is None:
            propagate(node)
        for variable in self._order:
            if self._use_lp and node.width(variable) not in ((0,) if self._frame else (0, 1)):
                narrow_by_lp(node, variable)
            if node.width(variable) != 0:
                if self._use_lp:
                    node.make_feasible()
                return _Range(
                    variable, (cast(int, node.lower[variable]) + cast(int, node.upper[variable]) + 1) // 2
                )
        if self._use_lp:
            node.make_feasible()
        else:
            propagate(node)  # It may have stopped short, but one pass settles a point.
        return None

    def _point(self, node: Region) -> Sequence[Number]:
        if node.is_mixed:
            values = node.lp.all_values()
            return [divide(int(values[j]), int(node.lp.det)) for j in range(node.n)]
        y = [cast(int, node.lower[variable]) for variable in self._coordinates]
        return y if self._frame is None else self._frame.point(y, node.n)


def narrow_by_lp(region: Region, variable: int) -> None:
    if not (region.deduce_from_lp(variable, 1) and region.deduce_from_lp(variable, -1)):
        raise InternalError("a region with no ray is not bounded. This is a bug in iipref.")
