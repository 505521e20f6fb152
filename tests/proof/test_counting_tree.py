import itertools
from fractions import Fraction

import pytest

from iipref import Problem, ProofError
from iipref.proof.checker.certificate import ABSURDITY, LEAF, Assume, Batch, Combine, Round, SplitTree
from iipref.proof.checker.counting_tree import CountingTree, count_leaves
from tests.proof.batches import CLOSE, dense
from tests.proof.examples import constraint
from tests.proof.lists import POINT, batches, claiming_nothing, leaf, split

# 0 <= 2x + 2y <= 3 and y = 5 hold at (-5, 5) and (-4, 5). The directions are x + y, y and x.
PROBLEM = Problem([0, 0], [[2, 2], [0, 1]], [0, 5], [3, 5])
STEPS = (
    Combine(constraint([1, 1], ">=", 0), [(0, Fraction(1, 2))]),
    Round(constraint([1, 1], "<=", 1), [(1, Fraction(1, 2))]),
)
DIRECTIONS = [((0, 1), (1, 1)), ((1, 1),), ((0, 1),)]
PREMISES = [(1, 3), (0, 4), (2, 2), (3, 2)]
PINS = [[(0, 1), (1, -1)], [(1, 1)]]
SUM_CROSSED, Y_CROSSED = leaf((0, 1), (1, 1)), leaf((2, 1), (3, 1))
Y_FIXED = [split(2, 4), Y_CROSSED, split(3, -6), Y_CROSSED]
SUMS = [split(0, -1), SUM_CROSSED, split(0, 0), POINT, split(0, 1), POINT, SUM_CROSSED]
NODES = Y_FIXED + SUMS


def count(nodes=NODES, pins=PINS, premises=PREMISES, steps=STEPS, integers=(1, 0), size=3, poll=lambda: None):
    parts = nodes if isinstance(nodes[0], Batch) else list(batches(nodes, size))
    tree = CountingTree(claiming_nothing(PROBLEM, steps), SplitTree(DIRECTIONS, premises, parts), pins)
    return count_leaves(tree, integers, poll)


@pytest.mark.parametrize("size", [1, 2, 3, 5, 11])
def test_leaves_that_pin_are_counted(size):
    assert count(size=size) == 2


def test_a_leaf_may_be_counted_though_it_is_empty():
    assert count([*Y_FIXED, split(0, 0), split(1, 0), POINT, SUM_CROSSED, split(0, 0), POINT, *SUMS[4:]]) == 3


@pytest.mark.parametrize("slot", [2, 3])
@pytest.mark.parametrize("side", [-20, 20])
def test_what_a_branch_sets_is_undone_after_it(slot, side):
    detour = [split(0, -1), split(slot, side), SUM_CROSSED, SUM_CROSSED, *SUMS[2:]]
    assert count(Y_FIXED + detour) == 2
    for loose in ([split(2, 4), Y_CROSSED, split(2, 6)], [split(3, -6), Y_CROSSED, split(3, -4)]):
        with pytest.raises(ProofError, match="does not pin direction 1"):
            count([*loose, *detour, Y_CROSSED])


def test_a_pin_weighs_each_entry_of_its_directions():
    tree = SplitTree([((0, 2),)], [], [])
    with pytest.raises(ProofError, match="do not sum to the integer variables"):
        count_leaves(CountingTree(claiming_nothing(PROBLEM), tree, [[(0, 1)]]), [0], lambda: None)


def test_with_no_integers_the_root_is_pinned():
    assert count([POINT], pins=[], integers=()) == 1


def test_it_polls():
    polls = itertools.count()
    count(size=1, poll=lambda: next(polls))
    assert next(polls) > len(NODES)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"nodes": [*Y_FIXED, split(0, -1), SUM_CROSSED, split(0, 1), POINT, SUM_CROSSED]},
            "not pin direction 0",
        ),
        (
            {"nodes": [*Y_FIXED, split(1, -1), *SUMS[4:], *SUMS[:2], split(1, 1), POINT]},
            "not pin direction 0",
        ),
        ({"nodes": [*Y_FIXED, split(0, 0), POINT, *SUMS[4:]]}, "not pin direction 0"),
        ({"nodes": [*Y_FIXED, *SUMS[:4], POINT]}, "not pin direction 0"),
        # What was set in one branch is gone in the next.
        ({"nodes": [split(4, -5), *NODES, *SUMS]}, "not pin direction 1"),
        ({"nodes": SUMS}, "a leaf at depth 2 does not pin direction 1"),
        ({"nodes": NODES[:-1]}, "still open"),
        ({"nodes": [*NODES, SUM_CROSSED]}, "goes on after"),
        ({"nodes": [*Y_FIXED, *SUMS[:3], SUM_CROSSED, *SUMS[4:]]}, "do not sum to an absurdity"),
        ({"nodes": [leaf((7, 1))]}, "malformed"),
        ({"nodes": [leaf((6, 1))]}, "do not sum to an absurdity"),
        ({"nodes": [leaf((-1, 1))]}, "malformed"),
        ({"nodes": [split(-2, 0), *NODES, *NODES]}, "malformed"),
        ({"nodes": [Batch([LEAF], [1], [], [])]}, "malformed"),
        ({"nodes": [Batch([0, LEAF], [0], [], [])]}, "malformed"),
        ({"pins": PINS[::-1]}, "do not sum to the integer variables"),
        ({"pins": PINS[:1]}, "do not sum to the integer variables"),
        ({"pins": [[(0, 1)], [(1, 1)]]}, "do not sum to the integer variables"),
        ({"pins": [[(0, 2), (1, -2)], [(1, 1)]]}, "do not sum to the integer variables"),
        ({"pins": [[(2, 1)], [(1, 1)]]}, "not pin direction 2"),
        ({"pins": [[(3, 1)], [(1, 1)]]}, "a pin is malformed"),
        ({"pins": [[(-1, 1)], [(1, 1)]]}, "a pin is malformed"),
        ({"pins": [PINS[0], [(1, 1.0)]]}, "a pin is malformed"),
        ({"pins": [PINS[0], [(1.0, 1.0)]]}, "a pin is malformed"),
        ({"premises": [*PREMISES, (7, 5)]}, "does not come before it"),
        ({"premises": PREMISES[1:]}, "do not sum to an absurdity"),
        ({"steps": (*STEPS, Assume(ABSURDITY))}, "sums and roundings alone"),
        ({"steps": (STEPS[0], Combine(*STEPS[1]))}, "but what follows is"),
    ],
)
def test_near_misses(changes, message):
    with pytest.raises(ProofError, match=message):
        count(**changes)


def test_a_dense_batch_is_refused():
    tree = SplitTree(DIRECTIONS, PREMISES, [dense([CLOSE], {1: 0}, [], [])])
    with pytest.raises(ProofError, match="plain batches only"):
        count_leaves(CountingTree(claiming_nothing(PROBLEM, STEPS), tree, PINS), (1, 0), lambda: None)
