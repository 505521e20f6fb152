"""From the problem to the root of the tree, and from a finished tree to a certificate."""

import copy
import dataclasses
from collections.abc import Callable, Iterator, Sequence

from iipref.exact import IntVector
from iipref.lattice.region import Region
from iipref.lp.dense_simplex import Sides
from iipref.problem import Problem
from iipref.proof.builder import ProofBuilder
from iipref.proof.checker.certificate import Certificate, Combine, Constraint, SplitTree, Step
from iipref.proof.expansion import plain_steps
from iipref.proof.tree import Tree

# The tree rule packs each vector densely, which for this many variables takes more than plain steps do.
_MOST_PACKED_VARIABLES = 1500


class Root:
    """The rows in coprime integers, with their sides rounded, and parallel ones merged."""

    def __init__(self, problem: Problem) -> None:
        self._builder = builder = ProofBuilder(problem)
        self.n = n = problem.n
        self._directions: list[IntVector] = [*[((j, 1),) for j in range(n)], builder.gain]
        self._sides: dict[int, int] = {}
        self._premises: dict[int, int] = {}
        known = {vector: j for j, vector in enumerate(self._directions[:n])}
        for vector, lower, upper, lower_proof, upper_proof in builder.whole_intervals():
            if vector not in known and (opposite := tuple([(j, -entry) for j, entry in vector])) in known:
                direction, flip = known[opposite], -1
            else:
                direction, flip = known.setdefault(vector, len(self._directions)), 1
                if direction == len(self._directions):
                    self._directions.append(vector)
            if upper is not None and upper_proof is not None:
                self._add_side(direction, flip, int(upper), upper_proof, flip)
            if lower is not None and lower_proof is not None:
                self._add_side(direction, -flip, -int(lower), lower_proof, flip)

    def _add_side(self, direction: int, sign: int, side: int, proof: int, flip: int) -> None:
        slot = 2 * direction + (sign < 0)
        if slot not in self._sides or side < self._sides[slot]:
            if flip < 0:
                turned = Constraint(self._directions[direction], "<=" if sign > 0 else ">=", sign * side)
                proof = self._builder.add(Combine(turned, [(proof, -1)]))
            self._sides[slot], self._premises[slot] = side, proof

    def region(self, poll: Callable[[], None]) -> Region:
        """The whole problem, at the root of a new tree."""
        slots = range(0, 2 * len(self._directions), 2)
        upper: Sides = [self._sides.get(slot) for slot in slots]
        lower: Sides = [-self._sides[slot + 1] if slot + 1 in self._sides else None for slot in slots]
        return Region(Tree(self._directions), self.n, list(range(len(slots))), lower, upper, poll)

    def infeasible(self, tree: Tree) -> Certificate:
        builder = self._fresh_builder()
        refutation = builder.add(SplitTree(tree.directions, list(self._premises.items()), tree.batches()))
        return self._in_best_form(builder.infeasible([(refutation, 1)]))

    def unbounded(self, x: Sequence[int], ray: Sequence[int]) -> Certificate:
        return self._builder.unbounded(x, ray)

    def reached(self, x: Sequence[int] | None) -> Certificate:
        return self._builder.bounded(x, None)

    def bounded(self, x: Sequence[int] | None, gain: int, tree: Tree) -> Certificate:
        """`tree` refutes any gain above `gain`."""
        builder = self._fresh_builder()
        cutoff = builder.assume_gain_above(gain)
        premises = [*self._premises.items(), (2 * self.n + 1, cutoff)]
        bound = builder.bound_gain(cutoff, builder.add(SplitTree(tree.directions, premises, tree.batches())))
        return self._in_best_form(builder.bounded(x, gain, [(bound, 1)]))

    def _fresh_builder(self) -> ProofBuilder:
        builder = copy.copy(self._builder)
        builder.steps = builder.steps[:]
        return builder

    def _in_best_form(self, certificate: Certificate) -> Certificate:
        if self.n <= _MOST_PACKED_VARIABLES:
            return certificate
        return dataclasses.replace(certificate, steps=_PlainSteps(certificate))


@dataclasses.dataclass(frozen=True)
class _PlainSteps:
    certificate: Certificate

    def __iter__(self) -> Iterator[Step]:
        return plain_steps(self.certificate)
