"""Parse VIPR and our unboundedness format. This is not trusted: the checker sees all that it makes.

What is no certificate, or is past a limit, is an `InputError`. What begins as one and then goes wrong has
failed to prove its claim, and is a `ProofError`.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

from iipref.errors import InputError, ProofError
from iipref.exact import Number, PastLimitError, Vector, shorten
from iipref.numerals import Numerals
from iipref.problem import Sense
from iipref.proof.checker.certificate import (
    Assume,
    Certificate,
    Claim,
    Combine,
    Constraint,
    Join,
    Relation,
    Round,
    Statement,
    Step,
)
from iipref.proof.vipr.writer import LETTERS, UNBOUNDED_HEADER

# Multipliers are like determinants, so they are many times longer than the problem's own numbers.
MAX_DIGITS = 1_000_000
MAX_COUNT = 100_000_000
MAX_POINTS = 1_000
MAX_LINE = 64 << 20

_VERSIONS = {"VER": ("1.0", "1.1"), UNBOUNDED_HEADER: ("1",)}
_RELATIONS: dict[str, Relation] = {letter: relation for relation, letter in LETTERS.items()}
_SENSES: dict[str, Sense] = {"max": "max", "min": "min"}
_CACHED_VECTORS = 10_000
_Choice = TypeVar("_Choice")


def parse(pieces: Iterable[str], name: str) -> Certificate:
    """The certificate in a text. Its steps are parsed as they are asked for, and only once."""
    return _Parser(pieces, name).certificate()


class _Parser:
    def __init__(self, pieces: Iterable[str], name: str) -> None:
        self.name = name
        self.line = 0
        self.lines = self._split(pieces)
        self.words: list[str] = []
        self.at = 0
        self.numerals = Numerals(MAX_DIGITS)
        self.vectors: dict[tuple[str, ...], Vector] = {}
        self.n = 0
        self.objective: Vector = ()

    def _place(self, cause: object) -> str:
        return f"{self.name}, line {max(self.line, 1)}: {cause}"

    def _refusal(self, cause: object) -> ProofError:
        return ProofError(self._place(cause))

    def _split(self, pieces: Iterable[str]) -> Iterator[list[str]]:
        """The words of each line that is neither blank nor a comment."""
        begun: list[str] = []
        number = 0
        for piece in _with_last_newline(pieces):
            *whole, rest = piece.split("\n")
            if whole:
                whole[0], begun = "".join([*begun, whole[0]]), []
            for number, text in enumerate(whole, number + 1):  # noqa: B020
                if (words := text.split()) and words[0][0] != "%":
                    self.line = number
                    yield words
            begun.append(rest)
            if sum(map(len, begun)) > MAX_LINE:
                self.line = number + 1
                raise InputError(self._place(f"the line is longer than the limit of {MAX_LINE >> 20} MiB"))

    def _at_end(self) -> bool:
        if self.at == len(self.words):
            self.words, self.at = next(self.lines, []), 0
        return not self.words

    def _take(self, count: int) -> list[str]:
        taken: list[str] = []
        while len(taken) < count:
            if self._at_end():
                raise self._refusal("the certificate is cut short")
            more = self.words[self.at : self.at + count - len(taken)]
            self.at += len(more)
            taken += more
        return taken

    def _word(self) -> str:
        if self.at == len(self.words):
            return self._take(1)[0]
        self.at += 1
        return self.words[self.at - 1]

    def _accept(self, word: str) -> bool:
        found = not self._at_end() and self.words[self.at] == word
        self.at += found
        return found

    def _expect(self, wanted: str) -> None:
        if (word := self._word()) != wanted:
            raise self._refusal(f"expected {wanted}, not {shorten(word)!r}")

    def _choose(self, choices: Mapping[str, _Choice]) -> _Choice:
        if (word := self._word()) not in choices:
            raise self._refusal(f"expected {' or '.join(choices)}, not {shorten(word)!r}")
        return choices[word]

    def _numbers(self, words: Iterable[str]) -> list[Number]:
        try:
            return list(map(self.numerals.__getitem__, words))
        except PastLimitError as error:
            raise InputError(self._place(error)) from None
        except InputError as error:
            raise self._refusal(error) from None

    def _indices(self, words: list[str], limit: int = MAX_COUNT) -> list[int]:
        digits = "".join(words)
        if words and not (digits.isascii() and digits.isdigit()):
            word = next(word for word in words if not (word.isascii() and word.isdigit()))
            raise self._refusal(f"expected a count or an index, not {shorten(word)!r}")
        if words and (max(map(len, words)) > 20 or max(indices := list(map(int, words))) > limit):
            raise InputError(self._place(f"a count or an index is past the limit of {limit:,}"))
        return indices if words else []

    def _count(self, limit: int = MAX_COUNT) -> int:
        return self._indices([self._word()], limit)[0]

    def _pairs(self, words: list[str]) -> list[tuple[int, Number]]:
        indices = self._indices(words[::2])
        if len(set(indices)) < len(indices):
            raise self._refusal("an index is given twice in one list")
        return list(zip(indices, self._numbers(words[1::2]), strict=True))

    def _require_variables(self, indices: Iterable[int]) -> None:
        if (last := max(indices, default=-1)) >= self.n:
            raise self._refusal(f"there is no variable {last}: the {self.n} variables are numbered from 0")

    def _vector(self) -> Vector:
        if self._accept("OBJ"):
            return self.objective
        words = self._take(2 * self._count())
        # A tree splits on the same few vectors again and again.
        vector = self.vectors.get(key := tuple(words))
        if vector is None:
            pairs = self._pairs(words)
            self._require_variables(index for index, _ in pairs)
            vector = tuple(sorted(pair for pair in pairs if pair[1]))
            if len(self.vectors) == _CACHED_VECTORS:
                self.vectors.clear()
            self.vectors[key] = vector
        return vector

    def _constraint(self) -> tuple[str, Constraint]:
        name, relation = self._word(), self._choose(_RELATIONS)
        (side,) = self._numbers([self._word()])
        return name, Constraint(self._vector(), relation, side)

    def certificate(self) -> Certificate:
        header = self._header()
        statement = self._statement()
        if header == UNBOUNDED_HEADER:
            points = self._points()
            self._expect("RAY")
            ray = self._vector()
            self._expect("END")
            self._require_end()
            return Certificate(statement, Claim("unbounded"), points, (), ray)
        claim, points = self._claim(), self._points()
        self._expect("DER")
        return Certificate(statement, claim, points, self._steps(self._count()))

    def _header(self) -> str:
        if self._at_end():
            raise InputError(self._place("the file is empty"))
        header = self._word()
        if header not in _VERSIONS:
            raise InputError(self._place(f"this is not a certificate: it begins with {shorten(header)!r}"))
        if (version := self._word()) not in _VERSIONS[header] and not self._at_end():
            known = " and ".join(_VERSIONS[header])
            raise InputError(
                f"{self.name}: {header} {shorten(version)} is unknown; this release reads {known}"
            )
        return header

    def _statement(self) -> Statement:
        self._expect("VAR")
        variables = tuple(self._take(self._count()))
        self.n = len(variables)
        self._expect("INT")
        integers = self._indices(self._take(self._count()))
        self._require_variables(integers)
        self._expect("OBJ")
        sense = self._choose(_SENSES)
        self.objective = self._vector()
        self._expect("CON")
        count, _bounds = self._count(), self._count()
        constraints = tuple([self._constraint()[1] for _ in range(count)])
        return Statement(variables, frozenset(integers), sense, self.objective, constraints)

    def _claim(self) -> Claim:
        self._expect("RTP")
        if self._choose({"infeas": True, "range": False}):
            return Claim("infeasible")
        lower, upper = (
            None if self._accept(end) else self._numbers([self._word()])[0] for end in ("-inf", "inf")
        )
        return Claim("range", lower, upper)

    def _points(self) -> tuple[Vector, ...]:
        self._expect("SOL")
        return tuple([(self._word(), self._vector())[1] for _ in range(self._count(MAX_POINTS))])

    def _steps(self, count: int) -> Iterator[Step]:
        for _ in range(count):
            name, constraint = self._constraint()
            self._expect("{")
            step = self._reason(constraint, name)
            self._expect("}")
            # The hint of when to forget a step proves nothing, and the rest of its line is free text.
            self._indices([self._word().removeprefix("-") or "-"])
            self.at = len(self.words)
            yield step
        self._require_end()

    def _reason(self, constraint: Constraint, name: str) -> Step:
        rule = self._word()
        if rule == "asm":
            return Assume(constraint, name)
        if rule == "uns":
            first, first_assumption, second, second_assumption = self._indices(self._take(4))
            return Join(constraint, first, first_assumption, second, second_assumption, name)
        step = f"step {shorten(name)}"
        if rule == "sol":
            raise self._refusal(
                f"{step} uses the rule sol, which can prove false claims and is never accepted"
            )
        if rule not in ("lin", "rnd"):
            raise self._refusal(f"{step} follows no known rule: {shorten(rule)!r}")
        if (word := self._word()) in ("weak", "incomplete"):
            raise self._refusal(f"{step} is only a sketch ({rule} {word}); finish the proof with viprcomp")
        terms = self._pairs(self._take(2 * self._indices([word])[0]))
        return (Combine if rule == "lin" else Round)(constraint, terms, name)

    def _require_end(self) -> None:
        if not self._at_end():
            raise self._refusal("the certificate goes on past its stated end")


def _with_last_newline(pieces: Iterable[str]) -> Iterator[str]:
    yield from pieces
    yield "\n"
