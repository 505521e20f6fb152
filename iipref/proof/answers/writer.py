"""Write a conflict, or a list of points, line by line. `docs/questions.md` defines the formats."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from iipref.exact import Number, to_text
from iipref.proof.answers import CONFLICT_HEADER, POINTS_HEADER, Answer
from iipref.proof.batch_expansion import plain_batch
from iipref.proof.checker.certificate import Certificate, Claim
from iipref.proof.checker.conflict_rule import ConflictCertificate
from iipref.proof.checker.counting_tree import CountingTree
from iipref.proof.checker.points_rule import PointsCertificate, Single
from iipref.proof.vipr import writer as vipr

MARGIN = "| "
_NUMBERS_ON_A_LINE = 200  # Longer lines are read a little sooner, and are harder to look through.


def lines(certificate: Answer) -> Iterator[str]:
    yield from _conflict(certificate) if isinstance(certificate, ConflictCertificate) else _list(certificate)
    yield "END\n"


def _conflict(certificate: ConflictCertificate) -> Iterator[str]:
    yield f"{CONFLICT_HEADER} 1\n"
    yield from _nested("MODEL", Certificate(certificate.statement, Claim("range")))
    for word, halves in (("MEMBER", certificate.members), ("KEPT", certificate.kept)):
        yield from (f"{word} {number} {vipr.LETTERS[relation]}\n" for number, relation in halves)
    yield _line("COLUMNS", certificate.columns)
    yield from _nested("REFUTATION", certificate.refutation)
    yield from (_line("WITNESS", point) for point in certificate.witnesses)
    if certificate.fractional is not None:
        yield _line("FRACTIONAL", certificate.fractional)


def _list(certificate: PointsCertificate) -> Iterator[str]:
    yield f"{POINTS_HEADER} 1\nLIST {'optimal' if certificate.optimal else 'feasible'}\n"
    yield from _nested("MODEL", certificate.base)
    yield from (_line("POINT", point) for point in certificate.points)
    if certificate.ray is not None:
        yield _line("RAY", certificate.ray)
    elif certificate.parts is not None:
        yield "COMPLETE\n"
        for part in certificate.parts:
            if isinstance(part, Single):
                yield _line("SINGLE", part.point)
            else:
                yield from _tree(part) if isinstance(part, CountingTree) else _nested("EMPTY", part)


def _tree(part: CountingTree) -> Iterator[str]:
    yield from _nested("TREE", part.premise_proof)
    yield from (_line("DIRECTION", chain(*vector)) for vector in part.tree.directions)
    yield from (_line("PREMISE", premise) for premise in part.tree.premises)
    yield from (_line("PIN", chain(*terms)) for terms in part.pins)
    for slots, values, cited, weights in map(plain_batch, part.tree.batches):
        yield from _pair_lines("NODES", slots, values)
        yield from _pair_lines("TERMS", cited, weights)


def _pair_lines(word: str, firsts: Sequence[int], seconds: Sequence[int]) -> Iterator[str]:
    numbers = [0] * (2 * len(firsts))
    numbers[::2], numbers[1::2] = firsts, seconds
    for start in range(0, len(numbers), _NUMBERS_ON_A_LINE):
        some = tuple(numbers[start : start + _NUMBERS_ON_A_LINE])
        try:
            yield word + " %d" * len(some) % some + "\n"  # much the quickest way
        except ValueError:  # A number is too long for it.
            yield _line(word, some)


def _nested(word: str, certificate: Certificate) -> Iterator[str]:
    yield f"{word}\n"
    for text in vipr.lines(certificate):
        yield from (f"{MARGIN}{line}".rstrip() + "\n" for line in text.removesuffix("\n").split("\n"))


def _line(word: str, numbers: Iterable[Number]) -> str:
    return " ".join([word, *map(to_text, numbers)]) + "\n"
