"""The constraints that a proof of infeasibility rests on, and the same proof about those alone."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, compress

from iipref.exact import Number, divide
from iipref.proof.checker.certificate import Assume, Certificate, Combine, Cutoff, Join
from iipref.proof.expansion import PlainStep, plain_steps


def core(proof: Certificate, poll: Callable[[], None]) -> tuple[list[int], Certificate]:
    """The numbers of the stated constraints that the last step needs, and a proof that states only those."""
    constraints = proof.statement.constraints
    rests_on = [1 << number for number in range(len(constraints))]  # for each fact, a set as bits
    for step in plain_steps(proof):
        poll()
        bits = 0
        for number in _cited(step):
            bits |= rests_on[number]
        rests_on.append(bits)
    unneeded = ~rests_on[-1]
    stays = bytes([not bits & unneeded for bits in rests_on])
    numbers = [number for number in range(len(constraints)) if stays[number]]
    statement = proof.statement._replace(constraints=tuple([constraints[number] for number in numbers]))
    return numbers, Certificate(statement, proof.claim, (), _Remaining(proof, stays))


def multipliers(proof: Certificate) -> dict[int, Number] | None:
    """Multipliers for the stated constraints under which they sum to `0 ≥ 1`, if the proof is only sums."""
    constraints, steps = proof.statement.constraints, list(plain_steps(proof))
    weights: dict[int, Number] = defaultdict(int, {len(constraints) + len(steps) - 1: 1})
    for number, step in reversed(list(enumerate(steps, len(constraints)))):
        if weight := weights.pop(number, 0):
            if not isinstance(step, Combine):
                return None
            for cited, multiplier in step.terms:
                weights[cited] += weight * multiplier
    side = sum([weight * constraints[number].side for number, weight in weights.items()])
    return {number: divide(weight, side) for number, weight in weights.items() if weight} if side else None


def _cited(step: PlainStep) -> Sequence[int]:
    if isinstance(step, Assume | Cutoff):
        return ()
    return step[1:5] if isinstance(step, Join) else [number for number, weight in step.terms if weight]


@dataclass(frozen=True)
class _Remaining:
    """The plain steps of `proof` for which `stays` holds, renumbered."""

    proof: Certificate
    stays: bytes

    def __iter__(self) -> Iterator[PlainStep]:
        new = list(accumulate(self.stays, initial=0))
        for step in compress(plain_steps(self.proof), self.stays[len(self.proof.statement.constraints) :]):
            if isinstance(step, Join):
                first, first_case, second, second_case = (new[number] for number in step[1:5])
                yield Join(step.constraint, first, first_case, second, second_case)
            elif isinstance(step, Assume | Cutoff):
                yield step
            else:
                yield step._replace(terms=[(new[number], weight) for number, weight in step.terms if weight])
