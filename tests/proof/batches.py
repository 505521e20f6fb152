"""Batches of each kind, written by hand or by a naive search, and the two verdicts on them."""

from array import array
from itertools import accumulate
from operator import mul, sub

import pytest

from iipref import Problem, ProofError
from iipref.exact import sparse
from iipref.proof.checker.certificate import (
    LEAF,
    Batch,
    BoxedBatch,
    Certificate,
    Claim,
    DenseBatch,
    SplitTree,
)
from iipref.proof.checker.rules import check
from iipref.proof.checker.statement import statement_of
from iipref.proof.expansion import plain_step_count, plain_steps
from tests.proof.examples import with_steps

CLOSE = (LEAF, 0)


def dense(nodes, origin, rows, leaves, kind="q", subtrees=None):
    """Each of `leaves` lists its weights on the upper and the lower side of each row.

    Unless `subtrees` gives the inner nodes, each subtree is just a leaf.
    """
    net = [list(map(sub, leaf[::2], leaf[1::2])) for leaf in leaves]
    weights = array(kind, [weight for on_row in zip(*net, strict=True) for weight in on_row])
    inner = [CLOSE] * nodes.count(CLOSE) if subtrees is None else subtrees
    return DenseBatch(
        [slot for slot, _ in nodes],
        [value for _, value in nodes],
        origin,
        rows,
        array("i", [slot for slot, _ in inner]),
        array("q", [value for _, value in inner]),
        weights,
    )


def plain(*nodes):
    """A leaf is a dictionary of the weight on each slot."""
    terms = [term for node in nodes if isinstance(node, dict) for term in node.items()]
    pairs = [(LEAF, len(node)) if isinstance(node, dict) else node for node in nodes]
    return Batch(*[[each[k] for each in listed] for listed in (pairs, terms) for k in (0, 1)])


def boxed(box, leaves, *nodes):
    """`leaves` prove the sides of `box`."""
    slots, values, cited, weights = plain(*leaves, *nodes)
    return BoxedBatch(slots[len(leaves) :], values[len(leaves) :], cited, weights, box, values[: len(leaves)])


def backwards(calls):
    for call in reversed(list(calls)):
        call()


def accepts(certificate, spread=None):
    try:
        check(certificate, spread=spread)
    except ProofError:
        return False
    return True


def assert_proved(certificate):
    steps = list(plain_steps(certificate))
    assert check(certificate) == check(certificate, spread=backwards) == check(with_steps(certificate, steps))
    assert plain_step_count(certificate) == len(steps)


def assert_refused(certificate, cause):
    with pytest.raises(ProofError, match=cause):
        check(certificate)
    assert not accepts(certificate, backwards)


def refutation(directions, *batches, integer=None):
    """Each direction is a vector with its lower and upper side, which fill its slots and make the problem."""
    vectors, lower, upper = zip(*directions, strict=True)
    problem = Problem([0] * len(vectors[0]), vectors, lower, upper, integer=integer)
    statement, premises = statement_of(problem), []
    for d, (_, *sides) in enumerate(directions):
        slots = [slot for slot, side in zip((2 * d + 1, 2 * d), sides, strict=True) if side is not None]
        first = premises[-1][1] + 1 if premises else 0
        premises += [(slot, first + k * (sides[0] != sides[1])) for k, slot in enumerate(slots)]
    tree = SplitTree(list(map(sparse, vectors)), premises, batches)
    return Certificate(statement, Claim("infeasible"), (), (tree,))


def free(*vector):
    return vector, None, None


def units(n):
    return [tuple(int(j == k) for j in range(n)) for k in range(n)]


def stated_rows(directions, origin, heaviest=7):
    """Each direction with two sides as a row, where the coordinates are the variables."""
    rows = []
    for d, (vector, lower, upper) in enumerate(directions):
        if lower is not None:
            at_origin = sum(map(mul, vector, origin.values()))
            rows.append((d, list(vector), [upper - at_origin, at_origin - lower, heaviest]))
    return rows


def naive_refutation(directions, generator):
    """A proof that holds if there is no point. The first n directions are the variables, with their bounds.

    Its first batch proves a box from those, on copies of their directions.
    """
    n = len(directions[0][0])
    first = len(directions)
    origin = {first + j: generator.randint(-3, 3) for j in range(n)}
    rows = stated_rows(directions, origin)
    box = [(low - generator.randint(0, 1), high) for _, low, high in directions[:n]]
    nodes = list(_search(directions, box, first))
    sides = [side for low, high in box for side in (high, -low)]
    leaves = [{slot: 1, (2 * first + slot) ^ 1: 1} for slot in range(2 * n)]
    batches = [boxed(dict(enumerate(sides, 2 * first)), leaves)]
    while nodes:
        size = generator.randint(1, 15)
        some, nodes = nodes[:size], nodes[size:]
        leaves = [weights for _, weights in some if weights]
        outer, inner = _in_subtrees([node for node, _ in some], origin)
        batches.append(dense(outer, origin, rows, leaves, generator.choice("iq"), inner))
    return refutation([*directions, *[free(*unit) for unit in units(n)]], *batches)


def _in_subtrees(nodes, origin):
    """The outer nodes, with a leaf for each whole subtree, and the inner ones."""
    outer, inner = [], []
    while nodes:
        opened = list(accumulate([-1 if node == CLOSE else 1 for node in nodes]))
        size = opened.index(-1) + 1 if -1 in opened else 0
        outer.append(CLOSE if size else nodes[0])
        inner += [CLOSE if node == CLOSE else _inner_split(*node, origin) for node in nodes[:size]]
        nodes = nodes[size or 1 :]
    return outer, inner


def _inner_split(slot, side, origin):
    direction, is_lower = divmod(slot, 2)
    return 2 * list(origin).index(direction) + is_lower, side + origin[direction] * (1 if is_lower else -1)


def _search(directions, box, first):
    """Each node, with its weights if it is a leaf. A point that meets every row gets a leaf that is false."""
    count = 2 * len(directions)
    for slot in range(count):
        vector, lower, upper = directions[slot // 2]
        sign, side = (-1, -lower) if slot % 2 else (1, upper)
        if sum(min(sign * a * end for end in ends) for a, ends in zip(vector, box, strict=True)) > side:
            yield CLOSE, units(count)[slot]
            return
    j = next((j for j, (lower, upper) in enumerate(box) if lower < upper), None)
    if j is None:
        yield CLOSE, units(count)[-1]
        return
    lower, upper = box[j]
    middle, odd = (lower + upper) // 2, (lower + j) % 2
    yield (2 * (first + j) + odd, -middle - 1 if odd else middle), None
    for part in [(lower, middle), (middle + 1, upper)][:: -1 if odd else 1]:
        yield from _search(directions, [*box[:j], part, *box[j + 1 :]], first)
