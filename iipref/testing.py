"""For your own test suite: Hypothesis strategies for problems, and one assertion for a solver.

>>> from hypothesis import given, settings
>>> import iipref
>>> @settings(max_examples=10, deadline=None, database=None)
... @given(problems())
... def test_my_solver(problem):
...     assert_solves(iipref.solve, problem)
>>> test_my_solver()
"""

import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from iipref import formats
from iipref.crosscheck.hunting import families as _families
from iipref.crosscheck.judging.wording import describe_answer
from iipref.crosscheck.protocol import DEFAULT_TOLERANCE
from iipref.crosscheck.running.function import FunctionSession
from iipref.crosscheck.trials import prove, run_trial
from iipref.errors import InputError
from iipref.problem import Problem

if TYPE_CHECKING:
    from hypothesis.strategies import DrawFn, SearchStrategy

__all__ = ["assert_solves", "problems", "tricky_problems"]


def problems(
    *,
    max_variables: int = 4,
    max_rows: int = 4,
    max_entry: int = 10,
    bounded: bool = False,
    mixed: bool = False,
) -> "SearchStrategy[Problem]":
    """Small problems in whole numbers, of any shape and status, which Hypothesis can shrink.

    Under `bounded`, every variable has both bounds, so that a solver may simply enumerate. Under `mixed`,
    any of the variables, or all, may be continuous.
    """
    if min(max_variables - 1, max_rows, max_entry - 1) < 0:
        raise InputError("max_variables and max_entry must be at least 1, and max_rows at least 0")
    st = _strategies()
    entries, distances = st.integers(-max_entry, max_entry), st.integers(0, max_entry)

    def problem(draw: "DrawFn") -> Problem:
        def around(centre: int, closed: bool) -> list[int | None]:
            reach = distances if closed else st.one_of(distances, st.none())
            ends = [(sign, draw(reach)) for sign in (-1, 1)]
            return [None if end is None else centre + sign * end for sign, end in ends]

        n = draw(st.integers(1, max_variables))
        vectors = st.lists(entries, min_size=n, max_size=n)
        # Sides are drawn around a point, or most problems would be infeasible.
        point, rows = draw(vectors), draw(st.lists(vectors, max_size=max_rows))
        misses = st.one_of(st.just(0), st.just(0), entries)
        centres = [sum(a * x for a, x in zip(row, point, strict=True)) + draw(misses) for row in rows]
        sides = [around(centre, False) for centre in centres]
        return Problem(
            draw(vectors),
            rows,
            [lower for lower, _ in sides],
            [upper for _, upper in sides],
            draw(st.sampled_from(["max", "min"])),
            bounds=[around(x, bounded) for x in point],
            integer=[not (mixed and draw(st.booleans())) for _ in point],
        )

    strategy: SearchStrategy[Problem] = st.composite(problem)()
    return strategy


def tricky_problems(*families: str) -> "SearchStrategy[Problem]":
    """The problems of `iipref fuzz`, from the families or sets named. They shrink poorly here.

    With no name, they are small pure integer problems. "mixed" gives those with continuous variables.
    """
    names = _families.expand(families) or _families.SMALL_PURE
    st = _strategies()
    chosen = st.sampled_from(names)
    strategy: SearchStrategy[Problem] = st.builds(_families.make, chosen, st.just(0), st.integers(0, 2**32))
    return strategy


def assert_solves(
    solver: Callable[[Problem], Any],
    problem: Problem,
    *,
    time_limit: float = 60,
    tolerance: float = DEFAULT_TOLERANCE,
) -> None:
    """Raise `AssertionError`, saying what is wrong and on what, unless `solver(problem)` is right.

    The solver returns an optimal point, or "infeasible" or "unbounded", or a pair of status and point, or
    an object with `.status` and `.x`. A point is a sequence, or a mapping from names or indices. The status
    "limit" is no answer, and passes. Integers are rounded if they are nearly whole, and continuous values
    may break a row by `tolerance`; 0 holds the solver to be exact. If our own proof takes longer than
    `time_limit`, only what is refuted fails.

    >>> assert_solves(lambda problem: [2], Problem(c=[1], A=[[2]], upper=[7]))
    Traceback (most recent call last):
    AssertionError: suboptimal: a point with x1 = 3 (not 2) is better by 1
    The solver said: optimal 2 at (2)
    The truth: optimal 3 at (3)
    The problem: {"sense": "max", "c": [1], "A": [[2]], "lower": [null], "upper": [7]}
    """
    __tracebackhide__ = True
    truth = prove(problem, time_limit)
    trial = run_trial(FunctionSession(solver, tolerance), problem, truth, time_limit)
    if trial.verdict.wrong:
        text = " ".join(line.strip() for line in formats.dumps(problem, "json").splitlines()[1:-1])
        raise AssertionError(
            f"{trial.verdict.kind}: {trial.verdict.detail}\n"
            f"The solver said: {trial.said}\n"
            f"The truth: {describe_answer(truth.status, truth.objective, truth.x)}\n"
            f"The problem: {{{text.replace('[ [', '[[').replace('] ]', ']]')}}}"
        )


def _strategies() -> Any:
    try:
        return importlib.import_module("hypothesis.strategies")
    except ModuleNotFoundError:
        raise ModuleNotFoundError(
            "the strategies need Hypothesis; get it with: pip install hypothesis"
        ) from None
