"""The frame around every method: the cases that the thesis assumes away, the time limit, and the proof."""

import importlib
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from iipref.deadline import Deadline, LimitReached
from iipref.exact import divide, dot
from iipref.problem import Problem
from iipref.proof.builder import ProofBuilder
from iipref.proof.checker.certificate import Certificate
from iipref.proof.outcome import Outcome
from iipref.thesis.program import Program, program_of
from iipref.thesis.run import Run
from iipref.thesis.scope import require_applicable, require_interval_lp
from iipref.thesis.steps import Step

if TYPE_CHECKING:
    from iipref.thesis.answer import Answer
    from iipref.thesis.interval_lp import IntervalLP

# Each method's module and function, named and not imported as they load SymPy; and what it counts.
_METHODS = {
    "gomory": ("gomory", "solve_gomory", ("cuts", "pivots")),
    "condensed": ("singular", "solve_condensed", ("cuts", "pivots")),
    "condensed-split": ("singular", "solve_split", ("cuts", "pivots")),
    "enumeration": ("enumeration.scheme", "solve_enumeration", ("corrections",)),
}


def solve(
    problem: Problem, method: str, deadline: Deadline, record: Callable[[Step], None] | None
) -> Outcome:
    """Solve a pure integer problem of the thesis's class. At the limit, the LP's bound is what is proved."""
    module, function, counters = _METHODS[method]
    run = Run(deadline, record, dict.fromkeys(counters, 0))
    builder, lp = _start(problem, run, integer=True)
    if isinstance(lp, Outcome):
        return lp
    search = getattr(importlib.import_module(f"iipref.thesis.{module}"), function)
    ray = lp.improving_ray()
    lp_bound = None if ray else _lp_certificate(builder, lp, with_point=False)
    if ray:
        lp = lp.without_objective()
        if record:
            record(lp.program.restated("c is outside the row space: with any integer point, it is unbounded"))
    try:
        answer: Answer = search(lp, run)
        if ray and answer.x is not None:
            return Outcome("unbounded", None, builder.unbounded(answer.x, ray), work=run.work)
        return replace(_proved(answer, lp.program, builder, lp_bound), work=run.work)
    except (LimitReached, KeyboardInterrupt) as stop:
        return Outcome(
            "limit", None, lp_bound, interrupted=isinstance(stop, KeyboardInterrupt), work=run.work
        )


def solve_relaxation(problem: Problem, deadline: Deadline, record: Callable[[Step], None] | None) -> Outcome:
    """The explicit interval LP, with its whole set of optima. γ is the dual solution."""
    run = Run(deadline, record)
    builder, lp = _start(problem, run, integer=False)
    if isinstance(lp, Outcome):
        return lp
    if ray := lp.improving_ray():
        return Outcome("unbounded", None, builder.unbounded(lp.point(lp.program.upper), ray))
    lp.show(run)
    return Outcome("optimal", None, _lp_certificate(builder, lp, with_point=True), optima=lp.optima())


def _start(problem: Problem, run: Run, integer: bool) -> tuple[ProofBuilder, "IntervalLP | Outcome"]:
    """The solved LP, or the answer already if an interval is empty."""
    (require_applicable if integer else require_interval_lp)(problem)
    from iipref.thesis.interval_lp import solve_interval_lp

    run.deadline.check()
    builder = ProofBuilder(problem)
    program = program_of(builder, integer)
    given = (problem.c, problem.A, problem.lower, problem.upper) if run.record else None
    if run.record and given != (program.c, program.A, program.lower, program.upper):
        whole = ", in integers" if integer else ""
        run.record(program.restated(f"The thesis's form: a maximum, with bounds as rows{whole}"))
    for sides, width in zip(program.givens, program.widths, strict=True):
        if width < 0:
            certificate = builder.infeasible([(side.number, side.factor) for side in sides])
            return builder, Outcome("infeasible", None, certificate, work=run.work)
    return builder, solve_interval_lp(program, run, show_elimination=not integer)


def _lp_certificate(builder: ProofBuilder, lp: "IntervalLP", with_point: bool) -> Certificate:
    per_gain = lp.program.c_per_gain
    sides = [pair[sign > 0] for pair, sign in zip(lp.program.givens, lp.signs, strict=True)]
    terms = [
        (side.number, divide(cost * side.factor, per_gain))
        for side, cost in zip(sides, lp.costs, strict=True)
        if cost
    ]
    x = lp.point(lp.corner(lp.signs)) if with_point else None
    return builder.bounded(x, divide(lp.value, per_gain), terms)


def _proved(
    answer: "Answer", program: Program, builder: ProofBuilder, lp_bound: Certificate | None
) -> Outcome:
    x, terms = answer.x, answer.prove(builder)
    if terms is None:
        return Outcome("infeasible" if x is None else "optimal", x)
    # With no bound to fall back on, the fallback claims nothing, but still lets the check keep the limit.
    fallback = lp_bound or builder.bounded(None, None)
    if x is None:
        return Outcome("infeasible", None, builder.infeasible(terms), fallback)
    gain = dot(builder.gain, x)
    per_gain = program.c_per_gain
    terms = [(number, divide(weight, per_gain)) for number, weight in terms]
    return Outcome("optimal", x, builder.bounded(x, gain, terms), fallback)
