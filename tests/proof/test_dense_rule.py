"""The rule for a dense batch refuses each near miss, and accepts only what its expansion proves."""

import itertools
import os
import random
from array import array
from dataclasses import replace
from fractions import Fraction
from operator import mul
from unittest import mock

import numpy as np
import pytest

from benchmarks.exported import viprchk_verdict
from iipref.proof.checker import dense_rule
from iipref.proof.checker.certificate import LEAF, Claim
from tests.proof.batches import (
    CLOSE,
    accepts,
    assert_proved,
    assert_refused,
    backwards,
    boxed,
    dense,
    free,
    naive_refutation,
    plain,
    refutation,
    units,
)
from tests.proof.examples import mutated, with_steps

WORDS = [("i", 32), ("q", 64)]

# 2x = 1 with 0 ≤ x ≤ 1. Slots 0 and 1 hold the coordinate x, from the origin 3, and slots 2 and 3 the row.
ODD = [((1,), 0, 1), ((2,), 1, 1)]
ROW = (1, [2], [-5, 5, 1])
LOW, HIGH = (0, 1), (1, 0)
HALVES = dense([(0, 0), CLOSE, CLOSE], {0: 3}, [ROW], [LOW, HIGH])
SPLIT = [(0, -3), CLOSE, CLOSE]  # The same nodes as a subtree.


def odd(nodes, *leaves, rows=(ROW,), subtrees=None):
    return dense(nodes, {0: 3}, rows, leaves, subtrees=subtrees)


SOUND = {
    "one batch": refutation(ODD, HALVES),
    "many batches, some empty": refutation(
        ODD, odd([]), odd([(0, 0)]), odd([CLOSE], LOW), odd([CLOSE], HIGH)
    ),
    "one subtree": refutation(ODD, odd([CLOSE], LOW, HIGH, subtrees=SPLIT)),
    "the lower side first": refutation(ODD, odd([CLOSE], HIGH, LOW, subtrees=[(1, 2), CLOSE, CLOSE])),
    "subtrees with sides of their own": refutation(
        ODD, odd([(0, 0), CLOSE, CLOSE], LOW, LOW, HIGH, subtrees=[(1, 3), CLOSE, CLOSE, CLOSE])
    ),
    "a plain batch after": refutation(ODD, odd([(0, 0), CLOSE], LOW), plain({1: 2, 2: 1})),
    "a batch that leaves an earlier split": refutation(ODD, plain((0, 0)), odd([CLOSE] * 2, LOW, HIGH)),
    "a row twice": refutation(ODD, odd([(0, 0), CLOSE, CLOSE], (*LOW, 0, 0), (0, 0, *HIGH), rows=[ROW] * 2)),
    "a row that is not used, nor true": refutation(
        ODD, odd([(0, 0), CLOSE, CLOSE], (0, 0, *LOW), (0, 0, *HIGH), rows=[(1, [2**70], [-9, -9, 0]), ROW])
    ),
    "a row with a tighter side than it states": refutation(
        [((1,), 1, 1), ((2,), None, -4)], odd([CLOSE], HIGH)
    ),
    "below a box": refutation(
        [free(1), ODD[1], ODD[0]], boxed({0: 1, 1: 0}, [{4: 1, 1: 1}, {5: 1, 0: 1}]), HALVES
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
        *({"origin": {direction: 3}} for direction in (-1, 2, 0.0, Fraction(0))),
        *({"origin": {0: value}} for value in (3.0, Fraction(7, 2), np.int64(3))),
        {"origin": {}, "rows": [(1, [], ROW[2])]},
        *({"rows": [(direction, *ROW[1:])]} for direction in (-1, 0, 2, 1.0)),
        *({"rows": [(1, entries, ROW[2])]} for entries in ([], [2, 0], [2.0], np.array([2]))),
        *(
            {"rows": [(1, [2], citation)]}
            for citation in ([-5, 5], [-5, 5, 1, 1], [-5.0, 5, 1], [-5, 5, 1.0])
        ),
        {"rows": []},
        *({field: list(getattr(HALVES, field))} for field in ("weights", "inner_slots", "inner_values")),
        *({"weights": array(kind, [0, 1])} for kind in "QIdb"),
        *({field: array("d", [-1, -1])} for field in ("inner_slots", "inner_values")),
        *({"weights": array("q", [1] * count)} for count in (1, 3)),
        *({"inner_values": array("q", [0] * count)} for count in (1, 3)),
        *(odd([CLOSE], LOW, HIGH, subtrees=[(slot, -3), CLOSE, CLOSE])._asdict() for slot in (-2, 2)),
        {"values": [0, 0]},
        {"values": [0.5, 0, 0]},
        *({"slots": [slot, LEAF, LEAF]} for slot in (-2, 4)),
    ],
)
def test_a_malformed_batch(changes):
    assert_refused(refutation(ODD, HALVES._replace(**changes)), "malformed")


@pytest.mark.parametrize(
    ("directions", "batches", "cause"),
    [
        (ODD, [odd([])], "still open"),
        (ODD, [odd([(0, 0), CLOSE], LOW)], "still open"),
        (ODD, [HALVES, odd([])], "goes on after"),
        (ODD, [odd([(0, 0), CLOSE, CLOSE, (0, 0)], LOW, HIGH)], "goes on after"),
        *((ODD, [HALVES._replace(values=[side, 0, 0])], "do not sum") for side in (1, -1)),
        *((ODD, [odd([CLOSE], LOW, HIGH, subtrees=[(0, k), CLOSE, CLOSE])], "do not sum") for k in (-2, -4)),
        (ODD, [odd([CLOSE], HIGH, LOW, subtrees=SPLIT)], "do not sum"),
        (ODD, [odd([CLOSE], LOW, subtrees=SPLIT[:2])], "unfinished"),
        (ODD, [odd([CLOSE], subtrees=[])], "unfinished"),
        (ODD, [odd([(0, 0), CLOSE, CLOSE], LOW, subtrees=[CLOSE])], "unfinished"),
        (ODD, [odd([CLOSE], LOW, HIGH, HIGH, subtrees=[*SPLIT, CLOSE])], "after its last subtree"),
        (ODD, [odd([CLOSE], LOW, HIGH, subtrees=[*SPLIT, (0, 0)])], "after its last subtree"),
        # What one subtree has split does not reach the next.
        (ODD, [odd([(0, 1), CLOSE, CLOSE], LOW, HIGH, LOW, subtrees=[*SPLIT, CLOSE])], "do not sum"),
        (ODD, [odd([(0, 0), CLOSE, CLOSE], LOW, LOW)], "do not sum"),
        (ODD, [odd([CLOSE], (0, 0))], "do not sum"),
        (ODD, [odd([CLOSE], (), rows=[])], "do not sum"),
        (ODD, [HALVES._replace(rows=[(1, [2], [-4, 5, 1])])], "do not sum"),
        (ODD, [HALVES._replace(rows=[(1, [2], [-5, 6, 1])])], "do not sum"),
        (ODD, [HALVES._replace(rows=[(1, [2], [-6, 5, 1])])], "slot 2 does not have"),
        (ODD, [HALVES._replace(rows=[(1, [2], [-5, 4, 1])])], "slot 3 does not have"),
        (ODD, [odd([CLOSE], HIGH)._replace(origin={0: -1})], "slot 2 does not have"),
        ([ODD[0], ((2,), 1, None)], [HALVES], "slot 2 does not have"),
        ([ODD[0], ((2,), None, 1)], [HALVES], "slot 3 does not have"),
        ([ODD[0], ((3,), 1, 1)], [HALVES], "not the sum of the coordinates"),
        ([((1,), 0, 0), ((3,), 1, 1)], [odd([CLOSE], LOW)], "not the sum"),
        ([((1,), 1, 1), ((3,), 1, 1)], [odd([CLOSE], HIGH)], "not the sum"),
        ([((1,), 0, None), ODD[1]], [HALVES], "lacks a side"),
        ([((1,), None, 1), ODD[1]], [HALVES], "lacks a side"),
    ],
)
def test_a_near_miss(directions, batches, cause):
    assert_refused(refutation(directions, *batches), cause)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("above", [0, 1, 2])
@pytest.mark.parametrize("earlier", [None, 9])
def test_a_row_has_its_side_only_below_the_split_that_gave_it(sign, above, earlier):
    """x = 1 meets the row's premise, but not the split that the second leaf would go on citing."""
    sides = (None, earlier) if sign > 0 else (earlier and -earlier, None)
    directions, slot = [((1,), 1, 1), ((sign,), *sides)], 2 + (sign < 0)
    rows, leaf = [(1, [sign], [-3, -3, 1])], HIGH if sign > 0 else LOW
    before = plain(*[(0, 1)] * above, (slot, 0))
    assert_refused(refutation(directions, before, odd([CLOSE] * 2, leaf, leaf, rows=rows)), "does not have")
    within = odd([(0, 5), CLOSE, CLOSE], leaf, leaf, rows=rows)
    assert_refused(refutation(directions, before, within), "still open")
    assert_refused(refutation(directions, before, within, within), f"slot {slot} does not have")


def test_a_batch_relies_on_the_last_split_of_a_slot():
    directions, rows = [((1,), 1, 1), free(1)], [(1, [1], [-3, 0, 1])]
    batches = plain((2, 5), (2, 0)), odd([CLOSE] * 2, HIGH, HIGH, rows=rows)
    assert_refused(refutation(directions, *batches), "slot 2 does not have")


def test_a_coordinate_has_its_side_only_below_the_split_that_gave_it():
    """With no upper side, x would be read as at its origin, and 2x ≥ 7 as absurd."""
    directions, rows = [((1,), 0, None), ((2,), 7, None)], [(1, [2], [0, -1, 1])]
    assert_refused(
        refutation(directions, plain((0, 3)), odd([CLOSE] * 2, LOW, LOW, rows=rows)), "lacks a side"
    )


def test_a_row_may_get_its_side_within_the_batch():
    later = odd([(2, 1), (0, 0), CLOSE, CLOSE], LOW, HIGH)
    assert_refused(refutation([ODD[0], ((2,), 1, None)], later), "still open")


@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_coordinate_is_whole_even_if_no_outer_node_splits_on_it(place):
    directions = [free(0, 1)] * 3 + [((2, 0), 1, 1)]
    directions[place] = (1, 0), 0, 1
    batch = dense([CLOSE], {place: 3}, [(3, *ROW[1:])], [LOW, HIGH], subtrees=SPLIT)
    assert_proved(refutation(directions, batch, integer=[True, False]))
    assert_refused(refutation(directions, batch, integer=[False, True]), "continuous")


def test_a_tree_with_a_bound_keeps_it_from_a_dense_batch():
    def bounding(direction, batch):
        certificate = refutation([*ODD, ((1,), None, 1), free(2)], batch)
        tree = certificate.steps[0]._replace(bound=(direction, 0))
        return replace(certificate, claim=Claim("range"), steps=(tree,))

    assert_proved(bounding(2, HALVES))
    assert_refused(bounding(2, dense([CLOSE], {2: 3}, [ROW], [LOW])), "the direction that it bounds")
    assert_refused(
        bounding(3, odd([CLOSE], LOW, HIGH, rows=[(3, *ROW[1:])], subtrees=SPLIT)), "slot 6 does not"
    )


def at_one(rows, weights, kind):
    """x is 1, and each row is its entry, its two sides and its heaviest weight. Three leaves weigh them."""
    directions = [((1,), 1, 1), *[((entry,), -lower, upper) for entry, upper, lower, _ in rows]]
    stated = [(d, [entry], citation) for d, (entry, *citation) in enumerate(rows, 1)]
    nodes = [(0, 0), (0, 0), CLOSE, CLOSE, CLOSE]
    return refutation(directions, dense(nodes, {0: 0}, stated, weights, kind=kind))


never_widened = mock.patch.object(dense_rule, "widened", lambda batch: batch)


@never_widened
@pytest.mark.parametrize(("kind", "word"), WORDS)
@pytest.mark.parametrize("bits", [1, 5])
def test_each_number_of_a_row_at_the_limit_of_a_word(kind, word, bits):
    weight, limit = 2**bits - 1, 2 ** (word - 2 - bits)
    for size, fits in ((limit - 1, True), (limit, False)):
        for rows, leaf in (
            ([(size, 0, 0, weight)], (weight, 0)),
            ([(-size, 0, 0, weight)], (0, weight)),
            ([(0, -size, 3, weight)], (weight, 0)),
            ([(0, 3, -size, weight)], (0, weight)),
            ([(0, 3 - size, 0, weight), (3, 0, 0, weight)], (weight, 0, weight, 0)),
            ([(size - 1, 0, 0, weight), (0, 0, 0, weight)], (weight, 0, weight, 0)),
        ):
            certificate = at_one(rows, [leaf] * 3, kind)
            assert_proved(certificate) if fits else assert_refused(certificate, "may not fit")


@never_widened
@pytest.mark.parametrize(("kind", "word"), WORDS)
@pytest.mark.parametrize("sign", [1, -1])
def test_the_largest_entry_of_a_row_counts(kind, word, sign):
    entries = [sign * 2 ** (word - 3), -sign]
    directions = [((1, 0), 0, 0), ((0, 1), 0, 0), (entries, None, -1)]
    batch = dense([CLOSE], {0: 0, 1: 0}, [(2, entries, [-1, 0, 1])], [HIGH], kind=kind)
    assert_refused(refutation(directions, batch), "may not fit")


@never_widened
@pytest.mark.parametrize(("kind", "word"), WORDS)
def test_weights_at_the_limit_of_a_word(kind, word):
    limit = 2 ** (word - 3)
    assert_proved(at_one([(1, 0, 0, limit - 1)], [(limit - 1, 0), (1, 0), (limit - 2, 0)], kind))
    assert_refused(at_one([(1, 0, 0, limit)], [(limit, 0)] * 3, kind), "may not fit")
    assert_refused(at_one([(0, 0, 0, 2**word)], [(1, 0)] * 3, kind), "may not fit")


@pytest.mark.parametrize(("kind", "word"), WORDS)
def test_no_weight_has_a_bit_more_than_is_stated(kind, word):
    for weight, place in itertools.product((8, -8, 16, 2 ** (word - 2), -(2 ** (word - 1))), range(3)):
        leaves = [(7, 0)] * 3
        leaves[place] = weight, 0
        assert_refused(at_one([(1, 0, 0, 4)], leaves, kind), "more bits")


def at_corner(corner, side, kind):
    """The variables are fixed at `corner`, and one leaf weighs the row that bounds their sum by `side`."""
    n = len(corner)
    directions = [*zip(units(n), corner, corner, strict=True), ([1] * n, None, side)]
    batch = dense([CLOSE], dict.fromkeys(range(n), 0), [(n, [1] * n, [side, 0, 1])], [HIGH], kind=kind)
    return refutation(directions, batch)


@never_widened
@pytest.mark.parametrize(("kind", "word"), WORDS)
def test_the_sides_of_the_coordinates_at_the_limit_of_a_word(kind, word):
    limit = 2 ** (word - 2)
    assert_proved(at_corner([limit // 2, 1 - limit // 2], 0, kind))
    assert_refused(at_corner([limit // 2 - 1, 1 - limit // 2], 0, kind), "do not sum")
    # The last four would wrap round to an absurdity.
    for corner in ([limit // 2] * 2, [limit], [-limit] * 3, [1 - limit] * 3, [-2 * limit], [1 - 4 * limit]):
        assert_refused(at_corner(corner, 0, kind), "may not fit")


def test_short_words_that_overflow_are_made_long():
    for size in (2**29, 2**31, 2**60):
        assert_proved(at_corner([size, size], 0, "i"))
        assert_refused(at_corner([-size, -size], 0, "i"), "do not sum")
    assert_proved(at_one([(2**40, 0, 0, 1)], [HIGH] * 3, "i"))
    assert_refused(at_corner([2**62], 0, "i"), "may not fit")


@pytest.mark.parametrize("copies", [1, 32])
@pytest.mark.parametrize("scale", [1, 2**8, -(2**70)])
def test_no_sum_of_coordinates_overflows_into_the_next_variable(copies, scale):
    """In fields of k bits, 2^k x would pack as y does."""
    directions = [((0, 1 if scale > 0 else -1), None, -1), *[((scale, 0), 0, 0)] * copies]
    origin = dict.fromkeys(range(1, copies + 1), 0)
    for k in (0, 1, 2, *range(55, 61)):
        batch = dense([CLOSE], origin, [(0, [2**k] * copies, [-1, 0, 1])], [HIGH])
        assert_refused(refutation(directions, batch), "not the sum")


def test_no_row_overflows_into_the_next_variable():
    for k in range(60, 70):
        batch = dense([CLOSE], {1: 0}, [(0, [1], [-1, 0, 1])], [HIGH])
        assert_refused(refutation([((2**k, 0), None, -1), ((0, 1), 0, 0)], batch), "not the sum")


def test_coordinates_may_be_other_vectors_than_the_variables():
    """With u = x + y and v = x - y, the row is u + v."""
    directions = [((2, 0), 1, 1), ((1, -1), 0, 0), free(0, 0), ((1, 1), 0, 0)]
    assert_proved(refutation(directions, dense([CLOSE], {3: 4, 1: -2}, [(0, [1, 1], [-1, 1, 1])], [LOW])))


def random_directions(generator):
    n = generator.randint(1, 3)
    directions = [(unit, -generator.randint(0, 2), generator.randint(1, 2)) for unit in units(n)]
    for _ in range(generator.randint(1, 3)):
        lower = generator.randint(-6, 4)
        directions.append(
            ([generator.randint(-4, 4) for _ in range(n)], lower, lower + generator.randint(0, 2))
        )
    return directions


def has_point(directions):
    box = [range(lower, upper + 1) for _, lower, upper in directions[: len(directions[0][0])]]
    return any(
        all(lower <= sum(map(mul, vector, x)) <= upper for vector, lower, upper in directions)
        for x in itertools.product(*box)
    )


def altered(batch, generator):
    field = generator.choice(batch._fields)
    value = getattr(batch, field)
    if isinstance(value, dict):
        value = dict(mutated(list(value.items()), generator))
    elif isinstance(value, array):
        changed = [each if generator.random() < 0.9 else generator.randint(-4, 4) for each in value]
        value = array(value.typecode, changed)
    else:
        value = mutated(value, generator)
    return batch._replace(**{field: value})


def test_no_altered_proof_refutes_a_problem_that_has_a_point():
    generator, verdicts = random.Random(5), []
    for _ in range(120):
        directions = random_directions(generator)
        certificate, is_feasible = naive_refutation(directions, generator), has_point(directions)
        assert accepts(certificate) == accepts(certificate, backwards) != is_feasible
        (tree,) = certificate.steps
        for _ in range(10):
            batches = list(tree.batches)
            for k in generator.choices(range(len(batches)), k=generator.randint(1, 2)):
                batches[k] = altered(batches[k], generator)
            mutant = with_steps(certificate, [tree._replace(batches=batches)])
            verdicts.append(accepts(mutant))
            if verdicts[-1]:
                assert not is_feasible
                assert_proved(mutant)
            else:
                assert not accepts(mutant, backwards)
    assert 100 < sum(verdicts) < 1000
