"""A box may lean on itself just as far as the argument goes. Plain leaves are in `test_tree_rule`."""

import itertools
import os
import random
from dataclasses import replace
from fractions import Fraction
from operator import mul

import numpy as np
import pytest

from benchmarks.exported import viprchk_verdict
from iipref import ProofError
from iipref.proof.checker.certificate import Claim
from iipref.proof.checker.rules import check
from tests.proof.batches import assert_proved, assert_refused, boxed, free, plain, refutation, units

# 2x = 1, in slots 2 and 3. Its box is empty: x ≤ 0 and x ≥ 1.
ODD = [free(1), ((2,), 1, 1)]
EMPTY, BY_THE_ROW = {0: 0, 1: -1}, [{2: 1, 1: 2}, {3: 1, 0: 2}]
CROSSED = boxed(EMPTY, BY_THE_ROW, {0: 1, 1: 1})

# These rows leave a box of (0, 0) alone, though neither bounds a variable without the help of that box.
TILTED = [((4, 1), 1, 2), ((-1, 4), 0, 2), free(1, 0), free(0, 1)]
POINT = dict.fromkeys(range(4, 8), 0)
LEANING = [{0: 1, 5: 4, 7: 1}, {1: 1, 4: 4, 6: 1}, {2: 1, 4: 1, 7: 4}, {3: 1, 5: 1, 6: 4}]
CLOSING = {1: 1, 4: 4, 6: 1}
BOXED = boxed(POINT, LEANING, CLOSING)

SOUND = {
    "a box": refutation(TILTED, BOXED),
    "a box that is empty": refutation(ODD, CROSSED),
    "a box with no side": refutation(ODD, boxed({}, []), CROSSED),
    "a box in another order": refutation(
        TILTED, boxed(dict(reversed(POINT.items())), LEANING[::-1], CLOSING)
    ),
    "a box that a later batch cites": refutation(TILTED, boxed(POINT, LEANING), plain(CLOSING)),
    "a box on each side of a split": refutation(TILTED, plain((4, 7)), BOXED, BOXED),
    "a leaf that cites its own side too": refutation(
        ODD, boxed(EMPTY, [{2: 1, 1: 3, 0: 1}, BY_THE_ROW[1]], {0: 1, 1: 1})
    ),
    "a box that is looser than the sides before": refutation(
        [((1,), 1, 1), ODD[1]], boxed({0: 5, 1: 5}, BY_THE_ROW, (0, 0), {3: 1, 0: 2}, {2: 1, 1: 2})
    ),
    "the sides that a box gives back": refutation(
        [((1,), 1, 1), ODD[1], free(1)], plain((4, 9)), CROSSED, plain({1: 2, 2: 1})
    ),
}


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_proof_and_its_expansion(name):
    assert_proved(SOUND[name])


@pytest.mark.skipif("IIPREF_VIPRCHK" not in os.environ, reason="IIPREF_VIPRCHK is not set")
def test_viprchk_accepts_the_exports():
    verdicts = {name: viprchk_verdict(proof, os.environ["IIPREF_VIPRCHK"]) for name, proof in SOUND.items()}
    assert verdicts == dict.fromkeys(SOUND, "accepted")


@pytest.mark.parametrize(
    "changes",
    [
        *({"box": {0: side, 1: -1}} for side in (0.0, Fraction(1, 2), np.int64(0))),
        *({"box": dict.fromkeys(slots, 0)} for slots in ([0, 2], [0.0, 1], [-2, -1], [4, 5])),
        {"box": {0: 0}, "sizes": [4]},
        *({"sizes": sizes} for sizes in ([4], [2, 2, 0], [2, 1], [2, 3], [2.0, 2], [-1, 5])),
    ],
)
def test_a_malformed_box(changes):
    assert_refused(refutation(ODD, CROSSED._replace(**changes)), "malformed")


@pytest.mark.parametrize(
    ("directions", "batches", "cause"),
    [
        (TILTED, [boxed(POINT, LEANING)], "still open"),
        (TILTED, [BOXED, boxed(POINT, LEANING)], "goes on after"),
        *((TILTED, [BOXED._replace(box=POINT | change)], "side of the box") for change in ({4: -1}, {7: 1})),
        (TILTED, [boxed(POINT, LEANING[::-1], CLOSING)], "side of the box"),
        (ODD, [boxed(EMPTY, [{2: 1, 1: 3}, BY_THE_ROW[1]])], "side of the box"),
        (ODD, [boxed(EMPTY, [{}, BY_THE_ROW[1]])], "side of the box"),
        (ODD, [boxed({0: 0, 1: 0}, BY_THE_ROW, {0: 1, 1: 1})], "do not sum"),
        # 2x ≤ 2 is met at 1 beyond the box.
        ([free(1), ((2,), 1, 2)], [CROSSED], "side of the box"),
        # The row gets its side only from a later split.
        ([free(1), ((2,), 1, None)], [boxed(EMPTY, BY_THE_ROW, (2, 1), {0: 1, 1: 1})], "side of the box"),
        # The face of one leaf is not there for the next.
        (ODD, [boxed({0: 0, 1: -5}, [BY_THE_ROW[0], {1: 1, 0: 1}])], "side of the box"),
    ],
)
def test_a_near_miss(directions, batches, cause):
    assert_refused(refutation(directions, *batches), cause)


def test_a_box_is_forgotten_when_its_branch_is_left():
    assert_refused(refutation(TILTED, plain((0, 2)), BOXED, plain(CLOSING)), "depth 1 do not sum")
    assert_refused(
        refutation(TILTED, plain((0, 2)), boxed(POINT, LEANING, CLOSING, CLOSING)), "depth 1 do not sum"
    )


@pytest.mark.parametrize("leaf", [{1: 2, 2: 1}, {0: 2, 3: 1}])
def test_a_direction_gets_its_own_sides_back_after_a_box(leaf):
    """The box has x ≤ 0 and x ≥ 1, either of which would close the second child."""
    directions = [((1,), 0, 1), ODD[1], free(1)]
    assert_refused(refutation(directions, plain((4, 9)), CROSSED, plain(leaf)), "do not sum")


def test_a_box_is_no_premise_of_its_own():
    assert_refused(refutation([free(1)], boxed(EMPTY, [{0: 1, 1: 1}] * 2, {0: 1, 1: 1})), "side of the box")


def leaning(rows, weights):
    """A leaf of these weights on the rows' slots, and the terms on the variables' slots that cancel them."""
    first, leaf = 2 * len(rows), {slot: weight for slot, weight in enumerate(weights) if weight}
    for j, column in enumerate(zip(*[vector for vector, _, _ in rows], strict=True)):
        if left := sum(map(mul, weights, [signed for entry in column for signed in (entry, -entry)])):
            leaf[first + 2 * j + (left > 0)] = abs(left)
    return leaf


def box_on_the_variables(rows, slots, sides):
    """Each leaf weighs one of the rows' `slots`."""
    leaves = [leaning(rows, units(2 * len(rows))[slot]) for slot in slots]
    variables = [free(*unit) for unit in units(len(rows[0][0]))]
    return refutation([*rows, *variables], boxed(dict(enumerate(sides, 2 * len(rows))), leaves))


def test_a_box_may_not_lean_on_itself_more_heavily_than_it_is_held():
    """Each leaf is absurd at 1 beyond the box of (0, 0), but not further out, and (2, 2) meets every row."""
    rows = [((1, -2), -9, -2), ((-2, 1), -9, -2), ((1, 0), 0, 9), ((0, 1), 0, 9)]
    assert_refused(box_on_the_variables(rows, (0, 5, 2, 7), [0] * 4), "side of the box")


def test_a_box_may_not_lean_on_itself_just_as_heavily_either():
    """The expansion needs the margin: without it, the leaves might not sum to a bound on one slot."""
    rows = [((1, -1), -9, -1), ((1, 0), 0, 9), ((0, 1), 0, 0)]
    assert_refused(box_on_the_variables(rows, (0, 3, 4, 5), [0] * 4), "side of the box")


@pytest.mark.parametrize("bits", range(1, 9))
def test_the_rate_has_room_for_the_heaviest_weights(bits):
    weight = 2**bits - 1
    held = [{2: weight, 1: weight}, {3: weight, 0: weight}]
    assert_proved(refutation([free(1), ((1,), 1, 0)], boxed(EMPTY, held, {0: 1, 1: 1})))
    assert_refused(with_first_leaf({2: weight, 3: weight}), "side of the box")


def with_first_leaf(leaf):
    """The rows have no point, so far from one that only its vector or its rate can spoil a leaf."""
    directions = [free(1, 0), free(0, 1), ((1, 0), 999, -999), ((0, 1), 999, -999)]
    leaves = [leaf, *[{4 + slot: 1, slot ^ 1: 1} for slot in (1, 2, 3)]]
    return refutation(directions, boxed(dict.fromkeys(range(4), -9), leaves))


def test_a_leaf_of_a_box_may_leave_nothing_on_any_variable():
    assert_refused(with_first_leaf({4: 1, 1: 1}), "still open")
    for leaf in ({4: 2, 1: 1}, {4: 1, 1: 2}, {4: 1, 1: 1, 6: 1}, {4: 1, 1: 1, 6: 64}):
        assert_refused(with_first_leaf(leaf), "side of the box")


@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_direction_of_a_box_is_whole_even_if_it_is_never_split_on(place):
    """The box x ≤ 0, x ≥ 1 would lose x = 1/2."""
    directions, slot = [free(0, 1)] * 3 + [((2, 0), 1, 1)], 2 * place
    directions[place] = free(1, 0)
    batch = boxed({slot: 0, slot + 1: -1}, [{6: 1, slot + 1: 2}, {7: 1, slot: 2}], {slot: 1, slot + 1: 1})
    assert_proved(refutation(directions, batch, integer=[True, False]))
    assert_refused(refutation(directions, batch, integer=[False, True]), "continuous")


def test_a_tree_with_a_bound_has_no_box():
    certificate = refutation([*ODD, free(1)], CROSSED)
    tree = certificate.steps[0]._replace(bound=(2, 0))
    assert_refused(replace(certificate, claim=Claim("range"), steps=(tree,)), "has a box")


def test_a_box_is_accepted_just_where_the_argument_holds():
    generator, verdicts = random.Random(3), []
    for _ in range(400):
        n = generator.randint(1, 3)
        vectors = [
            [generator.randint(-1, 1) + generator.randint(2, 4) * a for a in unit] for unit in units(n)
        ]
        rows = [(vector, generator.randint(-3, 0), generator.randint(0, 3)) for vector in vectors]
        box, holds = [(-generator.randint(0, 2), generator.randint(0, 2)) for _ in range(n)], True
        for k, (vector, lower, upper) in enumerate(rows):
            outside = [(low - 1, high + 1) for low, high in box]
            least, most = (
                [sum(map(mul, vector, x)) for x in itertools.product(*outside[:k], [end], *outside[k + 1 :])]
                for end in outside[k]
            )
            holds &= max(least) < lower and min(most) > upper and 2 * vector[k] > sum(map(abs, vector))
        sides = [side for lower, upper in box for side in (upper, -lower)]
        with pytest.raises(ProofError, match="still open" if holds else "side of the box"):
            check(box_on_the_variables(rows, range(2 * n), sides))
        verdicts.append(holds)
    assert 80 < sum(verdicts) < 320
