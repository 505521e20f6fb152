"""From the problem to the root of the tree, and from a finished tree to a certificate.

The engine's variables are the problem's integers, and then the continuous ones that no equation gives. Its
gain is the objective in those, scaled to coprime integers. Only this module knows both sets of terms.
"""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, compress

from iipref.exact import IntVector, Number, divide, simplest
from iipref.lattice.presolve.intervals import merged, with_whole_sides
from iipref.lattice.presolve.substitution import Substitution
from iipref.lattice.region import Region
from iipref.problem import Problem
from iipref.proof.builder import ProofBuilder
from iipref.proof.checker.certificate import Certificate, Claim, SplitTree, Step
from iipref.proof.tree import Tree

# The tree rule packs each vector densely, which for this many variables takes more than plain steps do.
_MOST_PACKED_VARIABLES = 1500


class Root:
    def __init__(self, problem: Problem, poll: Callable[[], None] = lambda: None) -> None:
        self._builder = builder = ProofBuilder(problem)
        self._substitution = substitution = Substitution(builder, poll)
        intervals = merged(builder, builder.whole_intervals(split_equations=False))
        while not all(problem.integer) and (fewer := substitution.applied(intervals)) is not None:
            intervals = merged(builder, fewer)
        self._integers = sum(problem.integer)
        self._columns = list(compress(range(problem.n), problem.integer))
        if self._integers < problem.n:
            self._columns += [
                j for j, whole in enumerate(problem.integer) if not (whole or j in substitution.solved)
            ]
        self.n = n = len(self._columns)
        position = {j: k for k, j in enumerate(self._columns)}
        vectors = [*[((j, 1),) for j in self._columns], substitution.gain]
        variables: list[tuple[IntVector, Number | None, Number | None, int | None, int | None]]
        variables = [(vector, None, None, None, None) for vector in vectors]
        for each in with_whole_sides(builder, intervals):
            if len(each.vector) == 1 and each.vector[0][1] == 1:
                variables[position[each.vector[0][0]]] = each
            else:
                variables.append(each)
        all_vectors, self._lower, self._upper, lower_proofs, upper_proofs = zip(*variables, strict=True)
        proofs = enumerate(chain(*zip(upper_proofs, lower_proofs, strict=True)))
        self._premises = [(slot, proof) for slot, proof in proofs if proof is not None]
        self._is_renumbered = self._columns != list(range(n))
        self._directions = self._renumbered(list(all_vectors), position)

    def region(self, poll: Callable[[], None]) -> Region:
        """The whole problem, at the root of a new tree."""
        lower, upper = list(self._lower), list(self._upper)
        return Region(
            Tree(self._directions), self.n, self._integers, [*range(len(lower))], lower, upper, poll
        )

    def reduced(self, x: Sequence[Number]) -> tuple[Number, ...]:
        """A point of the problem, in the engine's variables."""
        return tuple([x[j] for j in self._columns])

    def restored(self, x: Sequence[Number], is_ray: bool = False) -> tuple[Number, ...]:
        """A point or a ray of the engine, in the problem's variables."""
        if not (self._substitution.solved or self._integers < self.n):
            return tuple(x)
        full: list[Number] = [0] * self._builder.problem.n
        for j, value in zip(self._columns, x, strict=True):
            full[j] = value
        return self._substitution.restored(full, is_ray)

    def gain_at(self, objective: Number) -> Number:
        """The engine's gain where the problem's objective, with its offset, has this value."""
        substitution = self._substitution
        return divide(self._builder.gain_of(objective) - substitution.shift, substitution.scale)

    def infeasible(self, tree: Tree) -> Certificate:
        builder = self._builder.copy()
        return self._in_best_form(builder.infeasible([(builder.add(self._step(tree)), 1)]))

    def premises_and_step(self, tree: Tree) -> tuple[Certificate, SplitTree]:
        """The steps that the tree rests on, as a certificate that claims nothing, and the tree's own step."""
        builder = self._builder
        return Certificate(builder.statement, Claim("range"), (), tuple(builder.steps)), self._step(tree)

    def unbounded(self, x: Sequence[Number], ray: Sequence[int]) -> Certificate:
        return self._builder.unbounded(self.restored(x), self.restored(ray, is_ray=True))

    def reached(self, x: Sequence[Number] | None) -> Certificate:
        return self._builder.bounded(None if x is None else self.restored(x), None)

    def bounded(self, x: Sequence[Number] | None, gain: Number, tree: Tree) -> Certificate:
        """`tree` refutes any gain above `gain`."""
        builder, substitution = self._builder.copy(), self._substitution
        step = self._step(tree)
        if self._integers == self.n or all(builder.problem.integer[j] for j, _ in substitution.gain):
            cutoff = builder.assume_gain_above(int(gain), substitution.gain)
            step = step._replace(premises=[*step.premises, (2 * self.n + 1, cutoff)])
            bound = builder.bound_gain(cutoff, builder.add(step))
        else:
            bound = builder.add(step._replace(bound=(self.n, gain)))
        total = simplest(substitution.scale * gain + substitution.shift)
        terms = [(bound, substitution.scale), *substitution.terms]
        return self._in_best_form(builder.bounded(None if x is None else self.restored(x), total, terms))

    def _step(self, tree: Tree) -> SplitTree:
        return SplitTree(self._renumbered(tree.directions, self._columns), self._premises, tree.batches())

    def _renumbered(
        self, vectors: list[IntVector], numbers: Sequence[int] | dict[int, int]
    ) -> list[IntVector]:
        if not self._is_renumbered:
            return vectors
        return [tuple(sorted([(numbers[j], entry) for j, entry in vector])) for vector in vectors]

    def _in_best_form(self, certificate: Certificate) -> Certificate:
        if self._builder.problem.n <= _MOST_PACKED_VARIABLES:
            return certificate
        return dataclasses.replace(certificate, steps=_PlainSteps(certificate))


@dataclasses.dataclass(frozen=True)
class _PlainSteps:
    certificate: Certificate

    def __iter__(self) -> Iterator[Step]:
        from iipref.proof.expansion import plain_steps

        return plain_steps(self.certificate)
