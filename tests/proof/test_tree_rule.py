"""The fast rule for a tree says exactly what its expansion into plain steps says."""

import random
from array import array
from fractions import Fraction

import pytest

from iipref import Problem, ProofError
from iipref.exact import sparse
from iipref.proof.checker.certificate import LEAF, Assume, Batch, Certificate, Claim, SplitTree
from iipref.proof.checker.rules import check
from iipref.proof.checker.statement import statement_of
from iipref.proof.expansion import plain_step_count, plain_steps
from tests.proof.examples import constraint, mutated, naive_certificate, random_problem, with_steps

# 2x = 1. Slots 0 and 1 hold 2x, and slots 2 and 3 hold x.
ODD = Problem([0], [[2]], [1], [1])
DIRECTIONS = [sparse([2]), sparse([1])]
PREMISES = [(0, 0), (1, 0)]
NODES = Batch([2, LEAF, LEAF], [0, 2, 2], [1, 2, 0, 3], [1, 2, 1, 2])


def refutation(*batches, problem=ODD, directions=DIRECTIONS, premises=PREMISES, before=()):
    tree = SplitTree(directions, premises, batches)
    return Certificate(statement_of(problem), Claim("infeasible"), (), (*before, tree))


def accepts(certificate):
    try:
        check(certificate)
    except ProofError:
        return False
    return True


def expanded(certificate):
    return with_steps(certificate, plain_steps(certificate))


def test_a_tree_in_one_batch_or_many():
    pieces = (
        Batch([2], [0], [], []),
        Batch([], [], [], []),
        *(Batch([LEAF], [2], c, [1, 2]) for c in ([1, 2], [0, 3])),
    )
    for certificate in (refutation(NODES), refutation(*pieces)):
        assert accepts(certificate)
        assert accepts(expanded(certificate))
        assert plain_step_count(certificate) == len(expanded(certificate).steps) == 5


@pytest.mark.parametrize(
    ("batches", "cause"),
    [
        ([], "still open"),
        ([Batch([2, LEAF], [0, 2], [1, 2], [1, 2])], "still open"),
        ([NODES, Batch([2], [0], [], [])], "goes on"),
        ([NODES._replace(slots=[2, LEAF, LEAF, 2], values=[0, 2, 2, 0])], "goes on"),
        ([NODES._replace(values=[1, 2, 2])], "depth 1 do not sum"),
        ([NODES._replace(values=[-1, 2, 2])], "depth 1 do not sum"),
        ([NODES._replace(weights=[1, 2, 1, 3])], "do not sum"),
        ([NODES._replace(weights=[2, 2, 1, 2])], "do not sum"),
        # The second child may not use the first child's side.
        ([NODES._replace(cited=[1, 2, 1, 2])], "do not sum"),
        ([Batch([LEAF], [2], [0, 1], [1, 1])], "do not sum"),
        ([Batch([LEAF], [0], [], [])], "do not sum"),
        ([Batch([LEAF], [2], [2, 3], [1, 1])], "do not sum"),
        ([NODES._replace(weights=[1, 2, -1, -2])], "negative weight"),
        ([NODES._replace(weights=[1, 2, 1, -1])], "negative weight"),
        ([NODES._replace(weights=[1, 2, 1, 2.0])], "malformed"),
        ([NODES._replace(weights=[1, 2, 1])], "malformed"),
        ([NODES._replace(cited=[1, 2, 0])], "malformed"),
        ([NODES._replace(values=[Fraction(1, 2), 2, 2])], "malformed"),
        ([NODES._replace(values=[0, 2, 1])], "malformed"),
        ([NODES._replace(values=[0, 5, -1])], "malformed"),
        ([NODES._replace(values=[0, 2, 2, 0])], "malformed"),
        *(([NODES._replace(slots=[slot, LEAF, LEAF])], "malformed") for slot in (-2, 4)),
        *(([NODES._replace(cited=[1, 2, 0, slot])], "malformed") for slot in (-1, 4)),
    ],
)
def test_a_near_miss_in_the_nodes(batches, cause):
    with pytest.raises(ProofError, match=cause):
        check(refutation(*batches))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"premises": [(0, 0), (3, 0)]}, "does not fit slot 3"),
        ({"premises": [(0, 0), (1.0, 0)]}, "does not fit slot 1"),
        ({"premises": [(0, 0), (4, 0)]}, "does not fit slot 4"),
        ({"premises": [(0, 0), (-3, 0)]}, "does not fit slot -3"),
        ({"directions": DIRECTIONS[::-1], "premises": [(-1, 0)]}, "slot -1"),
        ({"premises": [(0, 0), (1, 1)]}, "does not come before"),
        ({"premises": [(0, 0)]}, "do not sum"),
        ({"problem": Problem([0], [[2]], upper=[1])}, "does not fit slot 1"),
        ({"problem": Problem([0], [[2]], lower=[1])}, "does not fit slot 0"),
        ({"problem": Problem([0], [[2]], ["3/2"], ["3/2"])}, "does not fit slot 0"),
        ({"problem": ODD.relaxed()}, "continuous"),
        ({"directions": [sparse([2]), sparse([Fraction(3, 2)])]}, "fractional coefficient"),
        ({"directions": [sparse([2]), ((0, 1), (0, 1))]}, "repeated"),
        (
            {"before": [Assume(constraint([2], "=", 1))], "premises": [(0, 0), (1, 1)]},
            "rests on assumption 1",
        ),
    ],
)
def test_a_near_miss_in_the_premises(changes, cause):
    with pytest.raises(ProofError, match=cause):
        check(refutation(NODES, **changes))


@pytest.mark.parametrize("batch_size", [1, 7])
def test_a_side_is_forgotten_when_its_branch_is_left(batch_size):
    """x >= 1 holds only below the first child of the split on y, but the last leaf cites it."""
    problem = Problem([0, 0], [[2, 0]], [1], [1])
    nodes = [(4, 0, []), (2, 0, []), (LEAF, 2, [1, 2]), (LEAF, 2, [0, 3]), (LEAF, 2, [0, 3])]
    batches = []
    for start in range(0, len(nodes), batch_size):
        slots, values, cited = zip(*nodes[start : start + batch_size], strict=True)
        flat = [slot for each in cited for slot in each]
        batches.append(Batch(slots, values, flat, [1, 2] * (len(flat) // 2)))
    with pytest.raises(ProofError, match="depth 1 do not sum"):
        check(refutation(*batches, problem=problem, directions=[*DIRECTIONS, sparse([0, 1])]))


def one_leaf(rows, sides, weights, *earlier):
    """A leaf that sums the rows `rows · x <= sides`."""
    problem = Problem([0] * len(rows[0]), rows, upper=sides)
    slots = range(0, 2 * len(rows), 2)
    leaf = Batch([LEAF], [len(rows)], list(slots), weights)
    premises = [(slot, slot // 2) for slot in slots]
    return refutation(*earlier, leaf, problem=problem, directions=problem.rows, premises=premises)


def test_no_sum_overflows_into_the_next_field():
    """In fields of k bits, 2^k x - y would pack to zero, and -2^k y would look like a negative side."""
    for k in range(1, 45):
        power = 2**k
        near_misses = [
            one_leaf([[power, 0], [0, -1]], [0, -1], [1, 1]),
            one_leaf([[-power, 0], [0, 1]], [0, -1], [1, 1]),
            one_leaf([[1, 0], [0, -1]], [0, -1], [power, 1]),
            one_leaf([[power, 0], [0, -1]], [0, -1], [power, 1]),
            one_leaf([[0, -power]], [0], [1]),
            one_leaf([[0, -1]], [0], [power]),
            one_leaf([[1, 0], [0, -1]], [0, -1], [power, 1], Batch([], [], [], [])),
        ]
        assert not any(map(accepts, near_misses))
        assert accepts(one_leaf([[power, -1], [-power, 1]], [0, -1], [power, power]))


@pytest.mark.parametrize("k", range(1, 16))
@pytest.mark.parametrize("weight", [1, 256])
def test_many_terms_do_not_overflow(k, weight):
    """The second leaf sums to 2^k weight x - y <= -1, after a first that is short and sound."""
    problem = Problem([0, 0], [[1, 0], [0, -1]], upper=[0, -1])
    cited, weights = [0, 1, *[0] * 2**k, 2], [1, 1, *[weight] * 2**k, 1]
    nodes = Batch([1, LEAF, LEAF], [-1, 2, 2**k + 1], cited, weights)
    with pytest.raises(ProofError, match="do not sum"):
        check(refutation(nodes, problem=problem, directions=problem.rows, premises=[(0, 0), (2, 1)]))


@pytest.mark.parametrize("sign", [1, -1])
def test_an_empty_slot_adds_nothing(sign):
    """Each last leaf would close if slot 2, never filled or just emptied, held some bound on x."""
    problem = Problem([0], [[sign]], upper=[-1])
    parts = {"problem": problem, "directions": problem.rows * 2, "premises": [(0, 0)]}
    assert not accepts(refutation(Batch([LEAF], [2], [0, 2], [1, 1]), **parts))
    assert not accepts(refutation(Batch([3, LEAF, LEAF], [0, 2, 2], [0, 3, 0, 3], [1] * 4), **parts))


def test_a_tree_may_split_on_every_slot():
    nodes = Batch([0, LEAF, 1, LEAF, LEAF], [0, 2, 5, 2, 2], [0, 1] * 3, [1] * 6)
    problem = Problem([0], [[1]], lower=[1])
    with pytest.raises(ProofError, match="depth 2 do not sum"):
        check(refutation(nodes, problem=problem, directions=[sparse([1])], premises=[(1, 0)]))


@pytest.mark.parametrize("left", [1, -1])
@pytest.mark.parametrize("position", range(3))
def test_the_least_residue_in_any_field_is_seen(position, left):
    residue = [left * (j == position) - 5 for j in range(3)]
    assert not accepts(one_leaf([[5, 5, 5], residue], [0, -1], [1, 1]))


def test_a_tree_with_no_variable_in_it():
    assert accepts(one_leaf([[0]], [-1], [1]))
    assert not accepts(one_leaf([[0]], [0], [1]))


def test_polling_reaches_each_batch():
    calls = []
    check(refutation(Batch([], [], [], []), NODES), poll=lambda: calls.append(1))
    assert len(calls) == 3


def test_a_deep_tree():
    depth = 5000
    slots = [2, LEAF] * (depth + 1) + [LEAF]
    values = [value for k in range(-depth, 1) for value in (k, 2)] + [2]
    assert accepts(refutation(Batch(slots, values, [1, 2] * (depth + 1) + [0, 3], [1, 2] * (depth + 2))))


def test_mutated_trees_get_the_verdict_of_their_expansion():
    generator = random.Random(1)
    verdicts = []
    for _ in range(60):
        certificate = naive_certificate(random_problem(generator), generator.randint(1, 9))
        assert accepts(certificate)
        assert accepts(expanded(certificate))
        for _ in range(15):
            steps = [
                step._replace(batches=mutated(step.batches, generator))
                if isinstance(step, SplitTree)
                else step
                for step in certificate.steps
            ]
            mutant = with_steps(certificate, steps)
            try:
                check(mutant)
            except ProofError as error:
                if "do not sum" not in str(error) or not is_well_formed(steps):
                    continue
            verdicts.append(accepts(mutant))
            assert verdicts[-1] == accepts(expanded(mutant))
    assert min(verdicts.count(True), verdicts.count(False)) > 40


def is_well_formed(steps):
    """The expansion takes the shape of the batches on trust."""
    (tree,) = (step for step in steps if isinstance(step, SplitTree))
    return all(len(batch.slots) == len(batch.values) for batch in tree.batches)


# Maximise y, with 3y ≤ 1 + 3x and 3y ≤ 4 - 3x, which is 1/3 at x = 0 or 1. Slot 7 holds y > the bound.
TENT = Problem([0, 1], [[-3, 3], [3, 3]], upper=[1, 4], integer=[True, False])
TENT_NODES = Batch([4, LEAF, LEAF], [0, 3, 3], [0, 4, 7, 2, 5, 7], [1, 3, 3, 1, 3, 3])


def tent(side=Fraction(1, 3), nodes=TENT_NODES, direction=3, premises=((0, 0), (2, 1))):
    tree = SplitTree([*TENT.rows, sparse([1, 0]), sparse([0, 1])], premises, [nodes], bound=(direction, side))
    return Certificate(statement_of(TENT), Claim("range", None, side), (), (tree,))


@pytest.mark.parametrize("side", [Fraction(1, 3), Fraction(10**30 + 1, 3 * 10**30), 1, 10**30])
def test_a_tree_proves_a_bound_that_its_leaves_reach_or_beat(side):
    assert check(tent(side)).upper == check(expanded(tent(side))).upper == side


@pytest.mark.parametrize("scale", [1, 2**20 - 1, 2**64])
@pytest.mark.parametrize("side", [Fraction(10**30 - 1, 3 * 10**30), Fraction(1, 4), 0, -(10**30)])
def test_a_bound_that_is_too_low_is_refused(side, scale):
    low = tent(side, TENT_NODES._replace(weights=[scale * weight for weight in TENT_NODES.weights]))
    assert (accepts(low), accepts(expanded(low))) == (False, False)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"direction": 4}, "on no direction"),
        ({"direction": -1}, "on no direction"),
        ({"direction": 3.0}, "on no direction"),
        ({"side": 0.5}, "neither an int"),
        ({"direction": 2}, "splits on the direction that it bounds"),
        ({"nodes": TENT_NODES._replace(slots=[0, LEAF, LEAF])}, "x2, which is continuous"),
        # Only the bound's own slot is strict: x ≤ 0 and x ≥ 0 are no absurdity.
        ({"nodes": Batch([4, 5, LEAF], [0, 0, 3], [4, 5, 7], [1, 1, 0])}, "depth 2 do not sum"),
        ({"nodes": TENT_NODES._replace(cited=[0, 4, 6, 2, 5, 7])}, "do not sum"),
    ],
)
def test_near_misses_of_a_bound(changes, cause):
    with pytest.raises(ProofError, match=cause):
        check(tent(**changes))


def test_a_premise_may_not_fill_the_slot_of_the_bound():
    tree = SplitTree(DIRECTIONS, PREMISES, [NODES], bound=(0, 5))
    with pytest.raises(ProofError, match="has a premise"):
        check(Certificate(statement_of(ODD), Claim("range"), (), (tree,)))


def test_only_an_unsigned_array_is_spared_the_search_for_a_wrong_number():
    assert accepts(
        refutation(NODES._replace(cited=array("B", NODES.cited), weights=array("Q", NODES.weights)))
    )
    for changes in (
        {"weights": array("q", [1, 2, -1, -2])},
        {"weights": array("d", NODES.weights)},
        {"cited": array("b", [1, 2, 0, -1])},
        {"cited": array("B", [1, 2, 0, 4])},
    ):
        with pytest.raises(ProofError, match="malformed"):
            check(refutation(NODES._replace(**changes)))


def test_batches_that_are_checked_out_of_order_get_the_same_verdict():
    def backwards(calls):
        for call in reversed(list(calls)):
            call()

    def verdict(certificate, spread):
        try:
            return check(certificate, spread=spread)
        except ProofError:
            return None

    generator, verdicts = random.Random(2), []
    for _ in range(40):
        certificate = naive_certificate(random_problem(generator), generator.randint(1, 3))
        for mutate in [lambda batches, _: batches, *[mutated] * 5]:
            steps = [
                step._replace(batches=mutate(step.batches, generator))
                if isinstance(step, SplitTree)
                else step
                for step in certificate.steps
            ]
            verdicts.append(verdict(with_steps(certificate, steps), backwards))
            assert verdicts[-1] == verdict(with_steps(certificate, steps), None)
    assert 40 < verdicts.count(None) < 200


def test_a_whole_coefficient_may_be_a_fraction_by_type():
    assert accepts(refutation(NODES, directions=[sparse([Fraction(2)]), sparse([1])]))


def test_a_direction_that_is_never_split_on_is_whole_too():
    """Cut down to its whole part, x/2 ≥ 1 would be absurd."""
    problem = Problem([0], [["1/2"]], [1])
    leaf = Batch([LEAF], [1], [1], [1])
    with pytest.raises(ProofError, match="fractional coefficient"):
        check(refutation(leaf, problem=problem, directions=problem.rows, premises=[(1, 0)]))


@pytest.mark.parametrize("place", [0, 1, 2])
def test_any_direction_may_be_bounded_with_a_premise_in_its_other_slot_only(place):
    problem = Problem([1, 0], [[1, 0]], [2], [2])
    directions = [sparse([0, 1])] * 3
    directions[place] = sparse([1, 0])
    leaf = Batch([LEAF], [2], [2 * place, 2 * place + 1], [1, 1])

    def bounded(*premises):
        tree = SplitTree(directions, premises, [leaf], bound=(place, 2))
        return check(Certificate(statement_of(problem), Claim("range", None, 2), (), (tree,)))

    assert bounded((2 * place, 0)).upper == 2
    with pytest.raises(ProofError, match="has a premise"):
        bounded((2 * place + 1, 0))


@pytest.mark.parametrize("power", range(1, 9))
def test_many_terms_of_large_entries_do_not_overflow_either(power):
    """The sum is 32 · 2**power x − y, which would pack to zero in fields of power + 5 bits."""
    problem = Problem([0, 0], [[2**power, 0], [0, -1]], upper=[-1, 0])
    leaf = Batch([LEAF], [33], [0] * 32 + [2], [1] * 33)
    assert not accepts(refutation(leaf, problem=problem, directions=problem.rows, premises=[(0, 0), (2, 1)]))
