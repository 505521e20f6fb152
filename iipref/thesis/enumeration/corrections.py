"""The corrections in order of cost, one at a time. The thesis leaves this open, and sorts the whole set.

The sizes u = |v| form a tree: the children of u add one to a position at or after its last nonzero one.
Each u has one parent, whose key (cost, Σu, u) is smaller, so a heap gives each u once and in order.
"""

import heapq
from collections.abc import Iterator, Sequence

from iipref.deadline import Deadline

Sizes = tuple[int, ...]
_Node = tuple[int, int, Sizes, int]
"""The key of u, and its last nonzero position."""

MAX_WAITING_NUMBERS = 8_000_000
"""When the heap holds this many numbers, its dearer half is forgotten, and found again when it is due."""


def in_cost_order(
    costs: Sequence[int], caps: Sequence[int], most: int, deadline: Deadline
) -> Iterator[Sizes]:
    """Every u with 0 ≤ u ≤ `caps` and Σu ≤ `most`, by rising `costs`·u. No cost may be negative.

    >>> list(in_cost_order([7, 3], [1, 5], 2, Deadline()))
    [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1)]
    """
    m = len(costs)
    room = MAX_WAITING_NUMBERS // (m + 16 + max(costs, default=0).bit_length() // 60)
    root = (0, 0, (0,) * m, 0)

    def children(node: _Node) -> list[_Node]:
        cost, total, u, last = node
        if total >= most:
            return []
        return [
            (cost + costs[j], total + 1, (*u[:j], u[j] + 1, *u[j + 1 :]), j)
            for j in range(last, m)
            if u[j] < caps[j]
        ]

    def waiting_at(start: _Node) -> Iterator[_Node]:
        """What the heap would hold when `start` is next, had it forgotten nothing."""
        stack = [root]
        while stack:
            deadline.check()
            node = stack.pop()
            if node < start:
                stack += children(node)
            else:
                yield node

    heap: list[_Node] = [root]
    horizon: _Node | None = None  # Everything from here on has been forgotten.
    while heap:
        node = heapq.heappop(heap)
        yield node[2]
        for child in children(node):
            if horizon is None or child < horizon:
                heapq.heappush(heap, child)
        if not heap and horizon:
            heap, horizon = heapq.nsmallest(room + 1, waiting_at(horizon)), None
        if len(heap) > room:
            heap.sort()
            heap, horizon = heap[: room // 2], heap[room // 2]
