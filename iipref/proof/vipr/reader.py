"""Parse VIPR and our unboundedness format. This is not trusted: the checker sees all that it makes.

What is no certificate, or is past a limit, is an `InputError`. What begins as one and then goes wrong has
failed to prove its claim, and is a `ProofError`.
"""

import re
from collections.abc import Iterable, Iterator

from iipref.errors import InputError, ProofError
from iipref.exact import Vector, shorten
from iipref.problem import Sense
from iipref.proof.checker.certificate import (
    Assume,
    Certificate,
    Claim,
    Combine,
    Constraint,
    Cutoff,
    Join,
    Relation,
    Round,
    Statement,
    Step,
    Terms,
)
from iipref.proof.vipr.weak import Completer, End
from iipref.proof.vipr.words import MAX_COUNT, Words
from iipref.proof.vipr.writer import LETTERS, UNBOUNDED_HEADER

MAX_POINTS = 1_000  # Each is kept in memory, and checked against every constraint.

_VERSIONS = {"VER": ("1.0", "1.1"), UNBOUNDED_HEADER: ("1",)}
_RELATIONS: dict[str, Relation] = {letter: relation for relation, letter in LETTERS.items()}
_SENSES: dict[str, Sense] = {"max": "max", "min": "min"}
_ENDS: dict[str, Relation] = {"L": ">=", "U": "<="}
_SUMS: dict[str, type[Combine | Round]] = {"lin": Combine, "rnd": Round}
_ARE_INDICES = re.compile("[0-9]+").fullmatch
_ARE_SHORT_INTEGERS = re.compile("[-0-9]{1,4000}").fullmatch
_CACHED_VECTORS = 10_000  # Splits repeat their vectors. To keep more saves parsing, and takes memory.


def parse(pieces: Iterable[str], name: str, forgetful: bool = False) -> Certificate:
    """The certificate in a text. Its steps are parsed as they are asked for, and only once.

    A `forgetful` one keeps memory flat by a guess: that no step inside a split is cited once the split is
    closed. Depth-first proofs bear it out, and with any other the check ends in a `ForgottenError`.
    """
    return _Parser(pieces, name, forgetful).certificate()


class _Parser(Words):
    def __init__(self, pieces: Iterable[str], name: str, forgetful: bool) -> None:
        super().__init__(pieces, name)
        self.forgetful = forgetful
        self.vectors: dict[tuple[str, ...], Vector] = {}
        self.n = 0
        self.objective: Vector = ()

    def _require_variables(self, indices: Iterable[int]) -> None:
        if (last := max(indices, default=-1)) >= self.n:
            raise self._refusal(f"there is no variable {last}: the {self.n} variables are numbered from 0")

    def _vector(self) -> Vector:
        if self._accept("OBJ"):
            return self.objective
        words = self._take(2 * self._count())
        # A tree splits on the same few vectors again and again.
        vector = self.vectors.get(key := (str(len(words) // 2), *words))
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
        return Certificate(statement, claim, points, self._steps(self._count(), statement))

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

    def _steps(self, count: int, statement: Statement) -> Iterator[Step]:
        constraints = dict(enumerate(statement.constraints))
        completer, first = Completer(statement.variables, constraints), len(constraints)
        for number in constraints:
            completer.note_global(number)
        for number in range(first, first + count):
            step = self._usual_step() or self._step(completer)
            if self.forgetful and isinstance(step, Join):
                earlier = min(step.first_assumption, step.second_assumption)
                if earlier >= first and earlier in constraints:
                    step = Join(*step[:-1], forgets=True)
                    while constraints.popitem()[0] != earlier:
                        pass
            constraints[number] = step.constraint
            # The rest of the line is free text, where SCIP marks the bounds that hold everywhere.
            if self.words[self.at : self.at + 1] == ["global"]:
                completer.note_global(number)
            self.at = len(self.words)
            yield step
        self._require_end()

    def _usual_step(self) -> Step | None:
        """A shortcut for a well-formed line with a vector seen before. Anything else is left for `_step`."""
        if self._at_end() or self.at or self.words[-2:] != ["}", "-1"]:
            return None
        words = self.words
        try:
            brace = words.index("{", 4)
            vector = self.objective if words[3:brace] == ["OBJ"] else self.vectors[tuple(words[3:brace])]
            constraint = Constraint(vector, _RELATIONS[words[1]], self.numerals[words[2]])
            step = self._usual_reason(constraint, words[0], words[brace + 1], words[brace + 2 : -2])
        except (LookupError, ValueError):
            return None
        self.at = len(words) if step else 0
        return step

    def _usual_reason(self, constraint: Constraint, name: str, rule: str, listed: list[str]) -> Step | None:
        if not listed:
            return Assume(constraint, name) if rule == "asm" else None
        cited = listed if rule == "uns" else listed[1::2]
        if not _ARE_INDICES("".join(cited)) or max(numbers := list(map(int, cited))) > MAX_COUNT:
            return None
        if rule == "uns":
            first, first_assumption, second, second_assumption = numbers
            return Join(constraint, first, first_assumption, second, second_assumption, name)
        if not listed[0] == str(len(numbers)) == str(len(set(numbers))):
            return None
        weights = listed[2::2]
        read = int if _ARE_SHORT_INTEGERS("".join(weights)) else self.numerals.__getitem__
        return _SUMS[rule](constraint, list(zip(numbers, map(read, weights), strict=True)), name)

    def _step(self, completer: Completer) -> Step:
        name, constraint = self._constraint()
        self._expect("{")
        step = self._reason(constraint, name, completer)
        self._expect("}")
        self._accept("}")  # VIPR's own example of `lin weak` has one too many.
        # The hint of when to forget a step proves nothing.
        self._indices([self._word().removeprefix("-") or "-"])
        return step

    def _reason(self, constraint: Constraint, name: str, completer: Completer) -> Step:
        rule = self._word()
        if rule in ("asm", "sol"):
            return (Assume if rule == "asm" else Cutoff)(constraint, name)
        if rule == "uns":
            first, first_assumption, second, second_assumption = self._indices(self._take(4))
            return Join(constraint, first, first_assumption, second, second_assumption, name)
        step = f"step {shorten(name)}"
        if rule not in _SUMS:
            raise self._refusal(f"{step} follows no known rule: {shorten(rule)!r}")
        if self._accept("incomplete"):
            raise self._refusal(
                f"{step} is only a sketch ({rule} incomplete); finish the proof with viprcomp"
            )
        local = self._local_bounds() if rule == "lin" and self._accept("weak") else None
        terms: Terms = self._pairs(self._take(2 * self._count()))
        try:
            terms = terms if local is None else completer.completed(constraint, terms, local)
        except ProofError as error:
            raise type(error)(self._place(f"{step}: {error}")) from None
        return _SUMS[rule](constraint, terms, name)

    def _local_bounds(self) -> dict[End, int]:
        """Each is L or U, a variable, the number of the constraint that says so, and its value once more."""
        self._expect("{")
        bounds = {}
        for _ in range(self._count()):
            relation, j, number, _value = self._choose(_ENDS), self._count(), self._count(), self._word()
            bounds[j, relation] = number
        self._expect("}")
        return bounds

    def _require_end(self) -> None:
        if not self._at_end():
            raise self._refusal("the certificate goes on past its stated end")
