"""Arithmetic on packed words agrees with that on each number alone, or says that it has no room."""

import itertools
import random
from array import array
from operator import mul

import pytest

from iipref.proof.checker.words import Overflow, Words

every_word = pytest.mark.parametrize(("kind", "bits"), [("i", 32), ("q", 64)])


def packed(kind, numbers):
    """By addition, as a negative number is a multiple of a positive one."""
    units = [array(kind, [k == place for k in range(len(numbers))]) for place in range(len(numbers))]
    return sum(map(mul, numbers, map(Words.read, units)))


@every_word
def test_signs_and_sizes_of_neighbours_at_every_edge(kind, bits):
    words, half = Words(kind, 3), 2 ** (bits - 1)
    assert (words.limit, words.ones) == (half // 2, packed(kind, [1] * 3))
    for numbers in itertools.product([-half, 1 - half, -2, -1, 0, 1, half // 2, half - 1], repeat=3):
        complement = words.complement(packed(kind, numbers))
        assert complement == words.read(array(kind, numbers))
        sizes, mask = words.sizes(complement)
        assert sizes == packed(kind, list(map(abs, numbers)))
        assert mask == packed(kind, [(2 * half - 1) * (number < 0) for number in numbers])
        assert words.are_negative(packed(kind, numbers)) == (max(numbers) < 0)


@every_word
def test_a_product_is_right_just_where_it_has_room(kind, bits):
    generator, words, fitted = random.Random(1), Words(kind, 3), 0
    for _ in range(600):
        length = generator.randint(0, bits - 1)
        sizes = [generator.getrandbits(length) for _ in range(3)]
        factors = [generator.getrandbits(max(bits - length - generator.randint(0, 3), 0)) for _ in range(3)]
        if max(factors) and max(sizes) << (max(factors).bit_length() - 1) >= words.limit:
            with pytest.raises(Overflow):
                words.product(packed(kind, sizes), packed(kind, factors))
        else:
            products = list(map(mul, sizes, factors))
            assert words.product(packed(kind, sizes), packed(kind, factors)) == packed(kind, products)
            fitted += 1
    assert 200 < fitted < 550


@every_word
def test_room_ends_at_the_limit(kind, bits):
    words = Words(kind, 2)
    words.require_room(packed(kind, [words.limit - 1] * 2))
    for size, place in itertools.product([2 ** (bits - 2), 2 ** (bits - 1)], range(2)):
        with pytest.raises(Overflow):
            words.require_room(packed(kind, [size * (k == place) for k in range(2)]))
