"""The frame around the methods: their class, the limits, and the relaxation."""

import dataclasses
import subprocess
import sys
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given

import iipref
from iipref import Problem, thesis
from iipref.deadline import Deadline, LimitReached
from iipref.thesis import matrices, steps
from iipref.thesis.gomory import FullTableau
from iipref.thesis.run import Run
from tests.differential.problems import THESIS_METHODS, interval_programs

EXAMPLE = Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15])


class Polls(Deadline):
    """Runs out at a given poll, so that every place where a method can stop is tried."""

    def __init__(self, allowed, stop=LimitReached):
        self.allowed, self.stop = allowed, stop

    def check(self):
        self.allowed -= 1
        if self.allowed < 0:
            raise self.stop


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (Problem([1], [[1]], [None], [3], row_names=["cap"]), "row cap has no lower side"),
        (Problem([1], [[1]], [3], [None]), "row r1 has no upper side"),
        (Problem([1], bounds=[(0, None)]), "variable x1 has no upper bound"),
        (Problem([1], [[1], [2]], [0, 0], [1, 1]), r"the rows \(2\) outnumber"),
        (Problem([1], [[1]], [0], [1], bounds=[(0, 1)]), r"the rows and bounds \(2\) outnumber"),
        (Problem([1, 1], [[1, 2], ["1/2", 1]], [0, 0], [1, 1]), "linearly dependent"),
        (Problem([1, 1], [[0, 0]], [0], [1]), "linearly dependent"),
        (Problem([0] * 501), "at most 500 variables, but there are 501"),
    ],
)
@pytest.mark.parametrize("relax", [False, True])
def test_a_problem_outside_the_class_is_refused_with_the_reason(problem, reason, relax):
    with pytest.raises(iipref.NotApplicableError, match=reason):
        iipref.solve(problem, "condensed", relax=relax)


def test_rows_that_are_dependent_only_modulo_the_prime_are_accepted():
    assert iipref.solve(
        Problem([1, 1], [[1, 1], [1, 1 + matrices._PRIME]], [0, 0], [0, 0]), "condensed"
    ).x == (0, 0)


@pytest.mark.parametrize("method", THESIS_METHODS)
def test_a_row_with_no_side_does_not_count(method):
    problem = Problem([1], [[5], [2]], [None, 0], [None, 7])
    assert iipref.solve(problem, method).x == (3,)


@pytest.mark.parametrize("method", THESIS_METHODS)
def test_no_variables(method):
    assert iipref.solve(Problem([], offset=3), method).objective == 3


@pytest.mark.parametrize("method", THESIS_METHODS)
def test_ten_thousand_digits(method):
    far = 10**10_000
    problem = EXAMPLE.replace(lower=[-3 + far, 2 + 4 * far], upper=[8 + far, 15 + 4 * far])
    assert iipref.solve(problem, method, trace=True).x == (7 + far, -5)


def test_importing_the_package_does_not_load_sympy():
    code = "import sys, iipref.cli.answers.trace, iipref.cli.plot; "
    code += "print({'sympy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("method", THESIS_METHODS)
def test_wherever_time_runs_out_only_the_lp_bound_is_claimed(method):
    problem = Problem([-4, -1, 7], [[2, -3, -3], [2, 4, -4]], [3, 1], [5, 3])
    limits = 0
    for allowed in range(0, 10**4, 7):
        try:
            outcome = thesis.solve(problem, method, Polls(allowed), None)
        except LimitReached:
            continue
        if outcome.status != "limit":
            break
        limits += 1
        assert iipref.verify(problem, outcome.certificate) == ("bounded", None, -4, None)
    assert limits
    assert problem.value(outcome.x) == -5


def test_ctrl_c_is_a_limit_that_keeps_the_counts():
    def interrupt(step):
        if isinstance(step, steps.Cut) and step.label == "cut2":
            raise KeyboardInterrupt

    result = iipref.solve(EXAMPLE, "condensed", trace=interrupt)
    assert (result.status, result.interrupted, result.bound) == ("limit", True, Fraction(66, 5))
    assert result.work == {"cuts": 2, "pivots": 1}


def test_the_steps_are_frozen():
    for step in iipref.solve(EXAMPLE, "condensed", trace=True).steps:
        hash(step)
        with pytest.raises(dataclasses.FrozenInstanceError):
            step.rows = ()


def test_a_restated_problem_is_traced():
    problem = Problem(["1/2", 0], [["1/3", 1]], ["0.1"], [2], "min", bounds=[(0, 4), (None, None)])
    first = iipref.solve(problem, "condensed", trace=True).steps[0]
    assert (first.c, first.A, first.lower, first.upper) == ((-1, 0), ((1, 3), (1, 0)), (1, 0), (6, 4))


def test_the_primal_steps_do_not_cycle_on_beales_example():
    rows = [(["1/4", -8, -1, 9], 0), (["1/2", -12, "-1/2", 3], 0), ([0, 0, 1, 0], 1), ([1, 1, 1, 1], 100)]
    limits = [(f"s{i}", tuple(map(Fraction, a)), b, None) for i, (a, b) in enumerate(rows)]
    tableau = FullTableau((Fraction(3, 4), -20, Fraction(1, 2), -6), "abcd", limits, (), Run(Polls(1000)))
    tableau.solve_lp()
    assert tableau.value(0) == Fraction(5, 4)


def test_the_relaxation_rounds_no_side():
    result = iipref.solve(Problem([3], [[2]], ["1/3"], ["2/3"], "min"), "condensed", relax=True)
    assert (result.objective, result.x) == (Fraction(1, 2), (Fraction(1, 6),))
    assert result.optima == steps.Optima(result.x, (), ())


def test_each_free_row_has_a_theta_of_its_own():
    optima = iipref.solve(Problem([0, 0, 0], bounds=[(0, 1), (2, 5), (7, 7)]), "condensed", relax=True).optima
    assert optima == steps.Optima((0, 2, 7), ((1, 0, 0), (0, 3, 0)), ())


@given(interval_programs())
def test_the_relaxation_agrees_with_the_engine_on_all_its_optima(problem):
    result, other = (iipref.solve(problem, method, relax=True) for method in ("condensed", "lattice"))
    assert (result.status, result.objective) == (other.status, other.objective)
    if result.status == "optimal":
        point, segments, lines = dataclasses.astuple(result.optima)
        for weights in product(*[(0, 1)] * len(segments), *[(-3, 2)] * len(lines)):
            moves = list(zip(weights, segments + lines, strict=True))
            x = [start + sum(weight * move[j] for weight, move in moves) for j, start in enumerate(point)]
            assert (problem.relaxed().violations(x), problem.value(x)) == ([], result.objective)
