"""The kernel's records become parts in which every whole subtree is one node."""

import random

import numpy as np
import pytest

from iipref.proof.box_expansion import box_nodes
from iipref.proof.checker.certificate import ABSURDITY, Batch, Bound, BoxTree, Subtree, Sum
from iipref.sparse.tree import records


def random_tree(generator):
    nodes, still_open = [], 1
    while still_open:
        rows = generator.sample(range(100, 140), generator.randint(0, 3))
        node = Sum(generator.randint(0, 9), rows, [generator.randint(-9, 9) for _ in rows])
        bounds = [Bound(generator.randrange(8), generator.randint(-3, 3)) for _ in range(2)]
        splits = len(nodes) < 10 or (len(nodes) < 200 and generator.random() < 0.4)
        nodes.append(bounds[0] if splits else generator.choice([node, node, node._replace(narrowed=bounds)]))
        still_open += opened(nodes[-1])
    return nodes


def opened(node):
    return 1 if isinstance(node, Bound) else 0 if node.narrowed else -1


def recorded(nodes, is_exact):
    slots, values, cited, weights = fields = [], [], [], []
    for node in nodes:
        slots.append(node.slot if isinstance(node, Bound) else -1 - len(node.narrowed))
        values.append(node.side if isinstance(node, Bound) else len(node.cited))
        if isinstance(node, Sum):
            cited += [0, *node.cited, *[slot for slot, _ in node.narrowed]]
            weights += [node.goal_weight, *node.weights, *[side for _, side in node.narrowed]]
    return Batch(*(fields if is_exact else map(np.array, fields, (int, int, int, float))))


def batches_of(nodes, generator, exact_share):
    while nodes:
        size = generator.randint(1, 12)
        yield recorded(nodes[:size], generator.random() < exact_share)
        nodes = nodes[size:]


@pytest.mark.parametrize("terms", [1, 60])
def test_the_parts_hold_the_same_nodes_and_each_subtree_is_whole(terms, monkeypatch):
    monkeypatch.setattr(records, "_TERMS_IN_A_PART", terms)
    generator, longer = random.Random(terms), 0
    for _ in range(40):
        nodes = random_tree(generator)
        parts = list(map(list, records.as_parts(batches_of(nodes, generator, 0.1))))
        assert list(box_nodes(BoxTree(ABSURDITY, (), parts))) == nodes
        for subtree in [node for part in parts for node in part if isinstance(node, Subtree)]:
            inner = list(subtree.nodes)
            assert np.cumsum(list(map(opened, inner))).tolist().index(-1) == len(inner) - 1
            assert {k for node in inner if isinstance(node, Sum) for k in node.cited} <= set(subtree.cited)
            longer += len(inner) > 2
    assert longer > 40


def test_a_short_tree_is_one_subtree():
    generator = random.Random(0)
    ((subtree,),) = records.as_parts(batches_of(nodes := random_tree(generator), generator, 0))
    assert list(subtree.nodes) == nodes
