import dataclasses
import itertools
import pickle
import random
from fractions import Fraction

import pytest

from iipref import Problem, ProofError
from iipref.proof.checker.certificate import (
    ABSURDITY,
    Assume,
    Bound,
    BoxTree,
    Certificate,
    Claim,
    Combine,
    Constraint,
    Subtree,
    Sum,
)
from iipref.proof.checker.rules import check
from iipref.proof.checker.statement import statement_of
from iipref.proof.expansion import plain_step_count, plain_steps

# Constraints: 0 is 2x + 2y >= 3, 1 is x - y <= 5/2, 2 to 5 bound x and y in [0, 4], and 6 is z >= 1/3.
ROWS = {"A": [[2, 2, 0], [1, -1, 0]], "lower": [3, None], "upper": [None, "5/2"], "sense": "min"}
BOUNDS = {"bounds": [(0, 4), (0, 4), ("1/3", None)], "integer": [True, True, False]}
WHOLE, MIXED = Problem([1, 1, 0], **ROWS, **BOUNDS), Problem([1, 1, 3], **ROWS, **BOUNDS)
BOX = (2, 3, 4, 5, 6)
BY_ROW, BY_BOUNDS = Sum(2, [0], [1]), Sum(1, [], [])
# x <= 0 gives y >= 2. Then x <= 1 gives y >= 1. Else x >= 2.
TREE = [Bound(0, 0), Sum(0, [0], [1], [Bound(3, -2)]), BY_BOUNDS]
TREE += [Bound(0, 1), Sum(0, [0], [1], [Bound(3, -1)]), BY_BOUNDS, BY_BOUNDS]


def proof(problem, value, nodes, bounds=BOX, before=()):
    statement = statement_of(problem)
    tree = BoxTree(Constraint(statement.objective, ">=", value), bounds, [[node] for node in nodes])
    return Certificate(statement, Claim("range", value, None), (), (*before, tree))


def last_first(calls):
    """As other processes would: each on its own copy, and after the walk has moved on."""
    for call in reversed([pickle.dumps(call) for call in list(calls)]):
        pickle.loads(call)()


def accepted(certificate):
    try:
        check(certificate)
    except ProofError:
        return False
    return True


def expanded(certificate):
    steps = tuple(plain_steps(certificate))
    assert len(steps) == plain_step_count(certificate)
    return dataclasses.replace(certificate, steps=steps)


@pytest.mark.parametrize(
    ("problem", "value", "nodes"),
    [
        (WHOLE, 2, [BY_ROW]),
        (WHOLE, Fraction(3, 2), [BY_ROW]),
        (WHOLE, 2, TREE),
        (MIXED, Fraction(5, 2), [BY_ROW]),
        (MIXED, 3, TREE),
        (
            MIXED,
            3,
            [
                Sum(1, [], [], [Bound(0, 1), Bound(2, 1)]),
                Sum(0, [0], [1], [Bound(1, -1), Bound(3, -1)]),
                BY_BOUNDS,
            ],
        ),
        (
            MIXED,
            3,
            [Bound(1, -2), BY_BOUNDS, Bound(3, -2), BY_BOUNDS, *TREE[:1], Sum(0, [0], [1]), *TREE[4:6]],
        ),
        (MIXED, Fraction(1, 2), [Sum(1, [6], [1])]),
        (WHOLE, -2, [Sum(2, [1, 0], [-1, 1])]),
    ],
)
def test_a_sound_tree_is_accepted_and_so_is_its_expansion(problem, value, nodes):
    certificate = proof(problem, value, nodes)
    assert check(certificate, problem, spread=last_first).lower == value
    assert check(certificate, problem).lower == check(expanded(certificate), problem).lower == value


@pytest.mark.parametrize(
    ("problem", "value", "nodes", "why"),
    [
        (WHOLE, 3, [BY_ROW], "does not close"),
        (WHOLE, 1, [BY_BOUNDS], "does not close"),
        (WHOLE, Fraction(7, 4), [BY_ROW], "does not close"),
        (MIXED, 3, [BY_ROW], "does not close"),
        (MIXED, Fraction(301, 100), TREE, "does not close"),
        (Problem(["1/2", "1/2", 0], **ROWS, **BOUNDS), 1, [Sum(4, [0], [1])], "does not close"),
        (MIXED, 9, [Sum(0, [], [])], "does not close"),
        (WHOLE, 2, [Bound(0, 0), Sum(0, [0], [1], [Bound(3, -3)])], "narrow a bound so far"),
        (WHOLE, 2, [Sum(1, [], [], [Bound(0, 1), Bound(2, 0)])], "narrow a bound so far"),
        (MIXED, 3, [Sum(1, [], [], [Bound(0, 0)])], "narrow a bound so far"),
        (WHOLE, 2, [Sum(1, [], [], [Bound(1, -1)])], "says nothing"),
        (WHOLE, 2, [Sum(2, [0], [1], [Bound(0, 0)])], "says nothing"),
        (WHOLE, 2, [Sum(0, [3], [-1], [Bound(2, 0)])], "says nothing"),
        (MIXED, 3, [Sum(1, [], [], [Bound(4, 0)])], "continuous"),
        (MIXED, 3, [Bound(4, 0)], "continuous"),
        (WHOLE, 2, [Bound(0, Fraction(1, 2))], "not at an integer"),
        (WHOLE, 2, [Bound(0.0, 0)], "not at an integer"),
        (WHOLE, 2, [Sum(1, [1], [1])], "wrong sign"),
        (WHOLE, 2, [Sum(1, [0], [-1])], "wrong sign"),
        (WHOLE, 2, [Sum(-1, [], [])], "malformed"),
        (WHOLE, 2, [Sum(2.0, [0], [1])], "malformed"),
        (WHOLE, 2, [Sum(2, [0], [1.0])], "malformed"),
        (WHOLE, 2, [Sum(2, [0, 1], [1])], "malformed"),
        (WHOLE, 2, [Sum(2, [7], [1])], "does not come before"),
        (WHOLE, 2, [Sum(0, [6], [1])], "needs a bound"),
        (WHOLE, 2, [], "still open"),
        (WHOLE, 2, TREE[:-1], "still open"),
        (WHOLE, 2, TREE[:2], "still open"),
        (WHOLE, 2, [*TREE, BY_ROW], "goes on"),
        # The first child's bounds do not reach the second.
        (WHOLE, 2, [*TREE[:3], BY_BOUNDS], "does not close"),
        (WHOLE, 2, [Bound(1, -2), BY_BOUNDS, BY_BOUNDS], "does not close"),
    ],
)
def test_a_near_miss_is_refused(problem, value, nodes, why):
    with pytest.raises(ProofError, match=why):
        check(proof(problem, value, nodes))
    with pytest.raises(ProofError):
        check(proof(problem, value, nodes), spread=last_first)


def test_a_false_sum_in_a_later_part_is_refused_where_that_is_checked():
    nodes = [*TREE[:4], Sum(0, [0], [1], [Bound(3, -2)]), *TREE[5:]]
    assert check(proof(WHOLE, 2, nodes), spread=list).lower == 2
    with pytest.raises(ProofError, match="narrow a bound so far"):
        check(proof(WHOLE, 2, nodes), spread=last_first)
    (tree,) = proof(WHOLE, 2, nodes).steps
    once = dataclasses.replace(proof(WHOLE, 2, nodes), steps=[tree._replace(parts=map(iter, tree.parts))])
    with pytest.raises(ProofError, match="narrow a bound so far"):
        check(once, spread=last_first)


@pytest.mark.parametrize("spread", [None, last_first])
def test_a_subtree_closes_its_node_and_gives_its_bounds_back(spread):
    for nodes in (
        [Subtree([0], TREE)],
        [TREE[0], Subtree([0], TREE[1:3]), Subtree([0, 1], TREE[3:])],
        [*TREE[:2], Subtree([], TREE[2:3]), TREE[3], Subtree([0], TREE[4:6]), TREE[6]],
    ):
        assert check(proof(WHOLE, 2, nodes), spread=spread).lower == 2
        assert check(expanded(proof(WHOLE, 2, nodes))).lower == 2


@pytest.mark.parametrize("spread", [None, last_first])
@pytest.mark.parametrize(
    ("nodes", "why"),
    [
        ([TREE[0], Subtree([0], TREE[1:2]), *TREE[3:]], "still open"),
        ([TREE[0], Subtree([0], []), *TREE[3:]], "still open"),
        ([TREE[0], Subtree([0], TREE[1:]), BY_ROW], "goes on"),
        ([*TREE, Subtree([0], [BY_ROW])], "goes on"),
        ([TREE[0], Subtree([1], TREE[1:3]), *TREE[3:]], "does not list constraint 0"),
        ([TREE[0], Subtree([0], [Subtree([0], TREE[1:3])]), *TREE[3:]], "holds another"),
        ([TREE[0], Subtree([0], TREE[1:3]), Subtree([], [BY_BOUNDS])], "does not close"),
        ([TREE[0], Subtree([0], [Bound(4, 0), BY_ROW, BY_ROW]), BY_ROW], "continuous"),
    ],
)
def test_a_near_miss_in_a_subtree_is_refused(nodes, why, spread):
    with pytest.raises(ProofError, match=why):
        check(proof(WHOLE, 2, nodes), spread=spread)


def test_the_walk_that_shares_a_check_out_reads_no_subtree():
    inner = iter(TREE[1:3])
    check(proof(WHOLE, 2, [TREE[0], Subtree([0], inner), *TREE[3:]]), spread=list)
    assert list(inner) == TREE[1:3]


def test_a_subtree_rests_on_the_assumptions_that_it_cites():
    assumed = Assume(Constraint(((0, 1), (1, 1)), ">=", 5))
    for spread in (None, last_first):
        nodes = [Bound(0, 0), *[Subtree([7], [Sum(1, [7], [1])])] * 2]
        with pytest.raises(ProofError, match="assum"):
            check(proof(WHOLE, 5, nodes, before=[assumed]), spread=spread)


def test_only_bounds_make_the_box():
    doubled = Combine(Constraint(((0, 2),), ">=", 0), [(2, 2)])
    for bounds in [(0,), (1,), (7,)]:
        with pytest.raises(ProofError, match="not on one variable"):
            check(proof(WHOLE, 2, [BY_ROW], bounds, [doubled]))
    with pytest.raises(ProofError, match="needs a bound"):
        check(proof(WHOLE, 0, [BY_BOUNDS], (3, 4, 5)))


def test_an_equation_is_both_bounds():
    for cost in (1, -1):
        fixed = Problem([cost], sense="min", bounds=[(2, 2)])
        assert accepted(expanded(proof(fixed, 2 * cost, [BY_BOUNDS], (0,))))
        assert accepted(proof(fixed, 2 * cost, [BY_BOUNDS], (0,)))
        assert not accepted(proof(fixed, 2 * cost + 1, [BY_BOUNDS], (0,)))


def test_the_goal_is_a_lower_bound():
    tree = BoxTree(Constraint(((0, 1), (1, 1)), "<=", 2), BOX, [[BY_ROW]])
    with pytest.raises(ProofError, match="must be a >="):
        check(Certificate(statement_of(WHOLE), Claim("range"), (), [tree]))


@pytest.mark.parametrize(("bounds", "node"), [((*BOX, 7), BY_BOUNDS), (BOX, Sum(1, [7], [1]))])
def test_an_assumption_stays_open(bounds, node):
    with pytest.raises(ProofError, match="rests on assumption 7"):
        check(proof(WHOLE, 3, [node], bounds, [Assume(Constraint(((0, 1),), ">=", 3))]))


def test_a_tree_leaves_nothing_behind_for_the_next():
    (first,) = proof(WHOLE, 2, TREE).steps
    assert not accepted(proof(WHOLE, 2, [BY_BOUNDS], BOX, [first]))
    assumed = [Assume(Constraint(((0, 1),), ">=", 3)), first._replace(bounds=(*BOX, 7), parts=[[BY_BOUNDS]])]
    assert not accepted(proof(WHOLE, 3, [BY_BOUNDS], BOX, assumed))
    assert not accepted(proof(WHOLE, 3, [BY_BOUNDS], (4,), assumed))
    assert accepted(proof(WHOLE, 2, [BY_ROW], BOX, assumed))


def test_an_absurd_goal_proves_infeasibility():
    problem = Problem([0], [[2]], [1], [1], bounds=[(0, 1)])
    tree = BoxTree(ABSURDITY, (1, 2), [[Bound(0, 0), Sum(0, [0], [1]), Sum(0, [0], [-1])]])
    certificate = Certificate(statement_of(problem), Claim("infeasible"), (), [tree])
    assert check(certificate).status == check(expanded(certificate)).status == "infeasible"


def test_a_long_tree_can_be_stopped():
    polls = itertools.count()
    check(proof(WHOLE, 2, TREE), poll=polls.__next__)
    assert next(polls) > len(TREE)


def random_nodes(rng, depth=0):
    def bound():
        slot = rng.randrange(4)
        return Bound(slot, rng.randint(0, 3) * (-1 if slot % 2 else 1))

    def weights(narrowed=()):
        terms = [(0, rng.randint(1, 2)), (1, -rng.randint(1, 2))][: rng.randint(0, 2)]
        return Sum(rng.choice([0, 1, 2, 2, 4]), [k for k, _ in terms], [w for _, w in terms], narrowed)

    if depth > 1 or (choice := rng.random()) < 0.4:
        return [weights()]
    if choice < 0.7:
        return [weights([bound()]), *random_nodes(rng, depth + 1)]
    return [bound(), *random_nodes(rng, depth + 1), *random_nodes(rng, depth + 1)]


@pytest.mark.parametrize(("problem", "optimum"), [(WHOLE, 2), (MIXED, 3)])
def test_whatever_is_accepted_is_true_and_holds_in_plain_steps(problem, optimum):
    rng, splits = random.Random(0), 0
    for _ in range(6000):
        value, nodes = optimum + Fraction(rng.randint(-3, 2), 2), random_nodes(rng)
        certificate = proof(problem, value if value.denominator > 1 else int(value), nodes)
        if accepted(certificate):
            assert value <= optimum
            assert accepted(expanded(certificate))
            check(certificate, spread=last_first)
            splits += len(nodes) > 1
    assert splits > 10


def test_not_even_the_first_bound_of_a_tree_stays_in_the_box():
    (first,) = proof(WHOLE, 2, TREE).steps
    assert accepted(proof(WHOLE, 0, [BY_BOUNDS], BOX, [first]))
    assert not accepted(proof(WHOLE, 1, [BY_BOUNDS], BOX, [first]))


def test_a_variable_that_cancels_needs_no_bound():
    assert accepted(proof(WHOLE, 2, [BY_ROW], ()))


@pytest.mark.parametrize(("cost", "least"), [(Fraction(-1, 2), -2), (Fraction(1, 2), 1)])
def test_a_small_fraction_that_is_left_takes_the_bound_of_its_sign(cost, least):
    problem = Problem([cost], sense="min", bounds=[(2, 4)])
    assert accepted(proof(problem, least, [BY_BOUNDS], (0, 1)))
    assert not accepted(proof(problem, least + Fraction(1, 9), [BY_BOUNDS], (0, 1)))


def test_each_narrowed_bound_is_held_to_its_original_variables_weight():
    problem = Problem([-5, -1], sense="min", bounds=[(0, 4), (0, 4)])

    def narrows(*bounds):
        """Whether a value below -19 needs these bounds: it needs x = 4, and y at least 0."""
        with pytest.raises(ProofError) as error:
            check(proof(problem, -19, [Sum(1, [], [], bounds)], (0, 1, 2, 3)))
        return "still open" in str(error.value)

    assert narrows(Bound(1, -4), Bound(3, 0))
    assert not narrows(Bound(3, -2))
    assert not narrows(Bound(1, -4), Bound(3, -2))
