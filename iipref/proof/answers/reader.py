"""Parse a conflict, or a list of points. This is not trusted: the checker sees all that it makes.

As with VIPR, what is past a limit is an `InputError`, and what is garbled or cut short is a `ProofError`.
"""

import contextlib
import dataclasses
from collections.abc import Iterable, Iterator
from itertools import chain

from iipref.errors import InputError, ProofError
from iipref.exact import Number, PastLimitError, shorten
from iipref.numerals import Numerals
from iipref.proof.answers import CONFLICT_HEADER, Answer
from iipref.proof.answers.shelf import Shelf, shelf_of_points
from iipref.proof.answers.writer import MARGIN
from iipref.proof.checker.certificate import Batch, Certificate, Relation, SplitTree
from iipref.proof.checker.conflict_rule import ConflictCertificate, Half
from iipref.proof.checker.counting_tree import CountingTree
from iipref.proof.checker.points_rule import Part, PointsCertificate, Single
from iipref.proof.tree import Spool
from iipref.proof.vipr import reader as vipr
from iipref.proof.vipr.words import MAX_DIGITS, numbered_lines

_BAR = MARGIN.strip()
_SIDES: dict[str, Relation] = {"L": "<=", "G": ">="}
_SHORT_LINE = 10_000  # `int` is much the quickest way to read a number, unless that is very long.


def parse(pieces: Iterable[str], name: str) -> Answer:
    """The certificate in a text that begins with one of the two headers."""
    return _Parser(pieces, name).certificate()


class _Parser:
    """Each line is a keyword and the rest. Those of the line that is up next are `word` and `rest`."""

    def __init__(self, pieces: Iterable[str], name: str) -> None:
        self._name, self._line = name, 0
        self._lines = numbered_lines(pieces, name)
        self._numerals = Numerals(MAX_DIGITS)
        self._word = self._rest = ""
        self._advance()

    def _advance(self) -> None:
        for number, text in self._lines:
            self._line = number
            if (words := text.split(None, 1)) and words[0][0] != "%":
                self._word, self._rest = words[0], words[1] if words[1:] else ""
                return
        self._word = self._rest = ""

    def _refusal(self, cause: object) -> ProofError:
        return ProofError(f"{self._name}, line {self._line}: {cause}")

    def _each(self, *words: str) -> Iterator[str]:
        """Stand on each of the next lines that begin with one of the words."""
        while self._word in words:
            yield self._word
            self._advance()

    def _require(self, word: str) -> None:
        if self._word != word:
            found = f"expected {word}, not {shorten(self._word)!r}"
            raise self._refusal(found if self._word else "the certificate is cut short")

    def _numbers(self) -> tuple[Number, ...]:
        try:
            return tuple(map(self._numerals.__getitem__, self._rest.split()))
        except PastLimitError as error:
            raise InputError(str(self._refusal(error))) from None
        except InputError as error:
            raise self._refusal(error) from None

    def _integers(self) -> list[int]:
        if len(self._rest) < _SHORT_LINE:
            with contextlib.suppress(ValueError):
                return list(map(int, self._rest.split()))
        numbers = self._numbers()
        if any(number.denominator != 1 for number in numbers):
            raise self._refusal(f"{self._word} takes only whole numbers")
        return list(map(int, numbers))

    def _paired(self, count: int | None = None) -> list[int]:
        """Whole numbers that come in pairs: `count` of them, or any number."""
        numbers = self._integers()
        if len(numbers) % 2 or count not in (None, len(numbers) // 2):
            raise self._refusal(f"{self._word} takes {'two numbers' if count else 'pairs of numbers'}")
        return numbers

    def _pairs(self, count: int | None = None) -> tuple[tuple[int, int], ...]:
        numbers = self._paired(count)
        return tuple(zip(numbers[::2], numbers[1::2], strict=True))

    def _optional_point(self, word: str) -> tuple[Number, ...] | None:
        if self._word != word:
            return None
        point = self._numbers()
        self._advance()
        return point

    def _nested(self, word: str) -> Certificate:
        self._require(word)
        name = f"{self._name}, in the {word} after line {self._line}"
        self._advance()
        self._require(_BAR)
        certificate = vipr.parse((self._rest + "\n" for _ in self._each(_BAR)), name)
        return dataclasses.replace(certificate, steps=tuple(certificate.steps))

    def certificate(self) -> Answer:
        header, version = self._word, self._rest.strip()
        self._advance()
        if version != "1" and self._word:
            raise InputError(f"{self._name}: {header} {shorten(version)} is unknown; this release reads 1")
        certificate = self._conflict() if header == CONFLICT_HEADER else self._list()
        self._require("END")
        self._advance()
        if self._word:
            raise self._refusal("the certificate goes on past its stated end")
        return certificate

    def _conflict(self) -> ConflictCertificate:
        statement = self._nested("MODEL").statement
        members, kept = ([self._half() for _ in self._each(word)] for word in ("MEMBER", "KEPT"))
        self._require("COLUMNS")
        columns = self._integers()
        self._advance()
        refutation = self._nested("REFUTATION")
        witnesses = [self._numbers() for _ in self._each("WITNESS")]
        fractional = self._optional_point("FRACTIONAL")
        return ConflictCertificate(statement, members, kept, refutation, columns, witnesses, fractional)

    def _half(self) -> Half:
        *number, letter = self._rest.split() or [""]
        if len(number) != 1 or letter not in _SIDES:
            raise self._refusal(f"{self._word} takes the number of a constraint, and L or G")
        self._rest = number[0]
        return self._integers()[0], _SIDES[letter]

    def _list(self) -> PointsCertificate:
        self._require("LIST")
        if (kind := self._rest.strip()) not in ("optimal", "feasible"):
            raise self._refusal(f"expected optimal or feasible, not {shorten(kind)!r}")
        self._advance()
        base = self._nested("MODEL")
        points = shelf_of_points(
            len(base.statement.variables), (self._numbers() for _ in self._each("POINT"))
        )
        ray = self._optional_point("RAY")
        parts = Shelf(1, self._parts()) if ray is None and self._word == "COMPLETE" else None
        return PointsCertificate(base, kind == "optimal", points, parts, ray)

    def _parts(self) -> Iterator[Part]:
        self._advance()
        while self._word in ("SINGLE", "EMPTY", "TREE"):
            if (point := self._optional_point("SINGLE")) is not None:
                yield Single(point)
            else:
                yield self._nested("EMPTY") if self._word == "EMPTY" else self._tree()

    def _tree(self) -> CountingTree:
        premise_proof = self._nested("TREE")
        directions = [self._pairs() for _ in self._each("DIRECTION")]
        premises = [self._pairs(1)[0] for _ in self._each("PREMISE")]
        pins = [self._pairs() for _ in self._each("PIN")]
        batches = Spool[Batch]()
        while self._word == "NODES":
            batches.append(self._batch())
        return CountingTree(premise_proof, SplitTree(directions, premises, batches), pins)

    def _batch(self) -> Batch:
        nodes, terms = (
            [*chain.from_iterable(self._paired() for _ in self._each(w))] for w in ("NODES", "TERMS")
        )
        return Batch(nodes[::2], nodes[1::2], terms[::2], terms[1::2])
