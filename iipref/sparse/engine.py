"""The engine's front door. `_Engine._search` is the whole of it, stage by stage."""

import contextlib
import dataclasses
import time
from collections import Counter
from typing import TYPE_CHECKING

from iipref.collector import collector_paused
from iipref.deadline import Deadline, LimitReached, Stalled
from iipref.goal import OPTIMUM, Goal
from iipref.lp.floats import LARGEST_BITS
from iipref.problem import Problem
from iipref.proof.builder import ProofBuilder
from iipref.proof.checker.certificate import Certificate
from iipref.proof.outcome import Outcome
from iipref.sparse.hints import Hints
from iipref.sparse.incumbent import Incumbent, Settled
from iipref.sparse.model import Model
from iipref.sparse.presolve.system import Refuted, System
from iipref.sparse.reduction import Parts, Reduction
from iipref.sparse.relaxation import Relaxation

if TYPE_CHECKING:
    from iipref.parallel.crew import Crew

# Even a short proof holds all of presolve. Its check takes about this share of the time that presolve did,
# and may run this long past the limit.
_CHECK_SHARE, _GRACE_SECONDS = 0.8, 0.2
_SECONDS_TO_FREE_AN_ENTRY = 1e-6  # held back, as freeing a large model would else overrun the limit


@collector_paused()
def solve(problem: Problem, deadline: Deadline, goal: Goal = OPTIMUM, crew: "Crew | None" = None) -> Outcome:
    deadline.keep_back(_SECONDS_TO_FREE_AN_ENTRY * sum(map(len, problem.rows)))
    started, builder = time.monotonic(), ProofBuilder(problem)
    try:
        reduction = Reduction(System(builder, deadline.check), deadline.check)
    except Refuted as refuted:
        return Outcome("infeasible", None, builder.infeasible(refuted.terms))
    except LimitReached:  # here, so that presolve's rows are freed while the collector is still paused
        return Outcome("limit")
    deadline.keep_back(_CHECK_SHARE * (time.monotonic() - started) - _GRACE_SECONDS)
    return _Engine(reduction, deadline, goal, crew).run()


class _Engine:
    def __init__(self, reduction: Reduction, deadline: Deadline, goal: Goal, crew: "Crew | None") -> None:
        self._crew = crew
        self._builder, self._deadline, self._start = reduction.builder, deadline, goal.start
        gains = [None if value is None else self._builder.gain_of(value) for value in (goal.bound, goal.beat)]
        self._incumbent = Incumbent(reduction, *gains)
        self._ray: list[int] = []
        self._work: Counter[str] = Counter(nodes=0)

    def run(self) -> Outcome:
        try:
            with contextlib.closing(Hints(self._deadline, in_turns=self._crew is None)) as hints:
                outcome = self._conclusion(self._search(hints))
        except Refuted as refuted:  # by a restart's presolve
            incumbent = self._incumbent
            target = incumbent.reduction.gain_of(incumbent.cutoff or 0)
            outcome = self._outcome(self._builder.bounded(incumbent.x, target, refuted.terms), is_long=True)
        except (Settled, LimitReached, KeyboardInterrupt) as stop:
            outcome = dataclasses.replace(
                self._outcome(self._short_certificate(), is_long=False),
                interrupted=isinstance(stop, KeyboardInterrupt),
                stalled=isinstance(stop, Stalled),
            )
        return dataclasses.replace(outcome, work=dict(self._work))

    def _search(self, hints: Hints) -> Parts:
        """The proof that no point is below the cutoff. Each turn of the loop is one presolved model.

        It ends early by `Settled`, from the incumbent, as soon as a root's bound is that proof; by `Refuted`,
        if a restart's presolve is; by `Stalled`; and by `LimitReached`. `run` makes an outcome of each.
        """
        self._offer_start()
        while True:
            incumbent, model = self._incumbent, self._incumbent.reduction.model
            if _has_huge_numbers(model):
                raise Stalled
            relaxation = Relaxation(model, self._deadline)
            root = relaxation.solve(model.box, relaxation.guess(model.box).basis)
            leaf = model.sum_of(root.scale, root.weights)
            if root.status == "infeasible":
                return [[leaf]]
            if root.status == "unbounded":
                # The data are rational, so this ray and any feasible point make the problem unbounded.
                self._ray, self._incumbent = root.ray, Incumbent(incumbent.reduction.without_costs())
                self._incumbent.note_bound(0, leaf)
                self._offer_start()
                continue
            incumbent.note_bound(model.cost(root.x), leaf)
            if model.is_integral(root.x):
                incumbent.offer(root.x)
            # Here, so that a model that its root settles does not load the kernel.
            from iipref.sparse.branch_and_cut import branch_and_cut

            outcome = branch_and_cut(relaxation, incumbent, hints, self._deadline, self._work, self._crew)
            if not isinstance(outcome, Reduction):
                return outcome
            incumbent.reduction = outcome  # a restart

    def _offer_start(self) -> None:
        if self._start is not None:
            self._incumbent.offer(self._incumbent.reduction.projected(self._start))

    def _conclusion(self, parts: Parts) -> Outcome:
        incumbent, reduction = self._incumbent, self._incumbent.reduction
        if incumbent.cutoff is None or incumbent.bound is None:
            return self._outcome(reduction.infeasible(parts), is_long=True)
        proof = reduction.bounded(incumbent.x, incumbent.cutoff, parts, len(self._builder.steps))
        return self._outcome(proof, is_long=True)

    def _outcome(self, certificate: Certificate, is_long: bool) -> Outcome:
        kind, lower, upper = certificate.claim
        fallback = self._short_certificate() if is_long else None
        if kind != "range":
            return Outcome(kind, None, certificate, fallback)
        return Outcome(
            "optimal" if lower is not None and lower == upper else "limit", None, certificate, fallback
        )

    def _short_certificate(self) -> Certificate:
        incumbent = self._incumbent
        if not self._ray:
            return incumbent.certificate()
        x = incumbent.x
        return self._builder.bounded(None, None) if x is None else incumbent.reduction.unbounded(x, self._ray)


def _has_huge_numbers(model: Model) -> bool:
    numbers = [0, *model.program.costs, *[entry for row in model.program.rows for _, entry in row]]
    return max(max(numbers), -min(numbers)).bit_length() > LARGEST_BITS
