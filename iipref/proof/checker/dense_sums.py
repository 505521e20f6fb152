"""The sums of a dense batch's leaves, with one leaf in each of the `Words`."""

from array import array
from operator import mul
from typing import NamedTuple

from iipref.errors import ProofError
from iipref.proof.checker.certificate import DenseBatch
from iipref.proof.checker.words import NO_ROOM, Overflow, Words


class Sums(NamedTuple):
    """The rows sum to `residual·y ≤ total` at each leaf, and each of those numbers is within the limit."""

    words: Words
    cited: dict[int, list[int]]
    """By a row's place, its sides that have any weight: 0 for the upper, and 1 for the lower."""
    totals: int
    residuals: list[int]
    """On each coordinate in turn, in two's complement."""


def leaf_sums(batch: DenseBatch, count: int) -> Sums:
    """`count` is that of the leaves."""
    if len(batch.weights) != len(batch.rows) * count:
        raise ProofError("the tree is malformed")
    words, cited, totals, net_weights = Words(batch.weights.typecode, count), {}, 0, []
    most = 0  # No sum is as large as this in size.
    for k, (_, entries, (upper, lower, heaviest)) in enumerate(batch.rows):
        sizes, is_negative = words.sizes(words.read(batch.weights[k * count : (k + 1) * count]))
        if not sizes:
            continue
        bits = heaviest.bit_length()
        most += max(abs(upper), abs(lower), max(entries), -min(entries), 1) << bits
        if most >= words.limit:
            raise Overflow(NO_ROOM)
        if sizes & ((words.ones << bits) - words.ones) != sizes:
            raise ProofError("a weight has more bits than is stated")
        on_lower = sizes & is_negative
        on_upper = sizes ^ on_lower
        cited[k] = [0] * bool(on_upper) + [1] * bool(on_lower)
        totals += upper * on_upper + lower * on_lower
        net_weights.append(on_upper - on_lower)
    columns = zip(*[batch.rows[k][1] for k in cited], strict=True) if cited else [()] * len(batch.origin)
    return Sums(
        words, cited, totals, [words.complement(sum(map(mul, each, net_weights))) for each in columns]
    )


def require_absurd(sums: Sums, tables: "array[int]") -> None:
    """`tables` has the upper and the lower side of each coordinate, for one leaf after another."""
    words, slots = sums.words, 2 * len(sums.residuals)
    terms = negative_terms = 0  # Both are sums of sizes.
    for slot, residual in zip(range(0, slots, 2), sums.residuals, strict=True):
        upper, lower = words.read(tables[slot::slots]), words.read(tables[slot + 1 :: slots])
        # The upper side cancels a negative residual, and the lower side a positive one.
        weights, is_on_upper = words.sizes(residual)
        sides, is_negative = words.sizes(lower ^ ((lower ^ upper) & is_on_upper))
        product = words.product(weights, sides)
        terms, negative_terms = terms + product, negative_terms + (product & is_negative)
        words.require_room(terms)
    if not words.are_negative(sums.totals + terms - 2 * negative_terms):
        raise ProofError("the terms of a dense leaf do not sum to an absurdity")
