"""Arithmetic on many numbers at once, each in one word of a long integer.

Numbers are *packed* if the integer is their sum, each times the unit of its word. That is linear, so sums and
multiples of packed integers pack the sums and the multiples. A negative number then borrows from the next
word, so bitwise work is done on sizes or on the two's complement. The *limit* is a quarter of a word's range.
"""

import sys
from array import array

from iipref.errors import ProofError

NO_ROOM = "a number of a dense batch may not fit its word"


class Overflow(ProofError):
    """Longer words may still do."""


class Words:
    def __init__(self, kind: str, count: int) -> None:
        """`kind` is the type code of a signed array."""
        one = array(kind, [1])
        self._sign_bit = 8 * one.itemsize - 1
        self.ones, self.limit = self.read(one * count), 1 << (self._sign_bit - 1)
        self._signs = self.ones << self._sign_bit
        self._past_limit = self._signs | self._signs >> 1

    @staticmethod
    def read(numbers: "array[int]") -> int:
        """Their two's complement."""
        return int.from_bytes(numbers, sys.byteorder)

    def complement(self, packed: int) -> int:
        """The numbers must be below twice the limit in size."""
        return (packed + self._signs) ^ self._signs

    def are_negative(self, packed: int) -> bool:
        return self.complement(packed) & self._signs == self._signs

    def sizes(self, complement: int) -> tuple[int, int]:
        """The size of each number, and a mask that fills the word of each negative one."""
        signs = complement & self._signs
        carries = signs >> self._sign_bit
        mask = (signs - carries) | signs
        return (complement ^ mask) + carries, mask

    def product(self, sizes: int, factors: int) -> int:
        """Of sizes, word by word, in long multiplication. Each product is below twice the limit."""
        product, plane, every = 0, self.ones, 0
        while factors:
            chosen = factors & plane
            # In a chosen word, the difference has ones from that bit up to the sign. Any other has the sign.
            product += sizes & (self._signs - chosen)
            every |= sizes
            if factors := factors ^ chosen:
                sizes, plane = sizes << 1, plane << 1
        self.require_room(every)  # A size that is doubled reaches the limit before it leaves its word.
        return product

    def require_room(self, sizes: int) -> None:
        """Raise unless each is below the limit. None may have outgrown its word."""
        if sizes & self._past_limit:
            raise Overflow(NO_ROOM)
