"""Every path through the engine gives the same answer. `solve` checks each proof on the way."""

import random

import pytest

from benchmarks import families
from benchmarks.agreement.isl import random_problem
from iipref import solve
from iipref.crosscheck import open_oracle
from iipref.lattice import exact_search, schedules, search
from iipref.lattice.kernel import arrays as float_arrays
from iipref.lattice.kernel.loop import search as kernel_search
from tests.differential.brute_force import brute_force
from tests.lattice.problems import boxed, half_open, knapsacks, polytope

PATHS = ["exact", "compiled", "uncompiled"]


def answer(problem):
    result = solve(problem, "lattice")
    assert result.verified
    return result.status, result.objective


@pytest.fixture(scope="module")
def judged_by_isl():
    problems = [random_problem(random.Random(seed)) for seed in range(120)]
    problems += [half_open(seed) for seed in range(120)]
    with open_oracle("isl") as isl:
        answers = [isl.solve(problem, 60) for problem in problems]
    assert {each.status for each in answers} == {"optimal", "infeasible", "unbounded"}
    values = [None if a.x is None else p.value(a.x) for p, a in zip(problems, answers, strict=True)]
    return problems, [(each.status, value) for each, value in zip(answers, values, strict=True)]


@pytest.mark.parametrize("coordinates", ["lattice", "own"])
@pytest.mark.parametrize("path", PATHS)
def test_against_brute_force(use, path, coordinates):
    use(path, coordinates)
    for seed in range(150):
        assert answer(boxed(seed)) == brute_force(boxed(seed)), seed


@pytest.mark.parametrize(
    ("path", "coordinates"), [("exact", "lattice"), ("compiled", "lattice"), ("compiled", "own")]
)
def test_against_isl(use, judged_by_isl, path, coordinates):
    use(path, coordinates)
    problems, truths = judged_by_isl
    assert [answer(problem) for problem in problems] == truths


def test_a_first_point_from_a_search_with_no_objective(use, monkeypatch, judged_by_isl):
    use("exact", "lattice")
    monkeypatch.setattr(schedules, "_GUESSES_BEFORE_ANY_POINT", 0)
    problems, truths = judged_by_isl
    assert [answer(problem) for problem in problems] == truths


@pytest.mark.parametrize("make", families.FAMILIES, ids=lambda make: make.__name__)
def test_the_benchmark_families(use, make):
    problems = [
        make(random.Random(seed), {"split": 16, "lcg": 11}.get(make.__name__, 7)) for seed in range(3)
    ]
    answers = []
    for path in PATHS:
        use(path)
        answers.append([answer(problem) for problem in problems])
    assert answers[0] == answers[1] == answers[2]


@pytest.mark.parametrize("costs", [1, 10**30])
def test_guessed_cutoffs_in_the_original_variables(use, monkeypatch, costs):
    problems = [knapsacks(seed, 3, 18, costs) for seed in range(3)]
    use("compiled", "lattice")
    truths = [answer(problem) for problem in problems]
    monkeypatch.setattr(search, "_DIVE_NODES", 0)
    for path in ("compiled", "exact"):
        use(path, "own")
        assert [answer(problem) for problem in problems] == truths


def _limit_depth(monkeypatch):
    monkeypatch.setattr(exact_search.Task, "depth_limit", 2)


def _keep_no_tableaus(monkeypatch):
    monkeypatch.setattr(float_arrays, "_STACK_BYTES", 0)


def _refuse_float_leaves(monkeypatch):
    monkeypatch.setattr(kernel_search, "write_leaf", lambda *_: False)


@pytest.mark.parametrize("coordinates", ["lattice", "own"])
@pytest.mark.parametrize("hamper", [_limit_depth, _keep_no_tableaus, _refuse_float_leaves])
def test_the_ways_out_of_trouble_keep_the_answer(use, monkeypatch, hamper, coordinates):
    problems = [
        families.narrow(random.Random(1), 5),
        families.corner(random.Random(2), 4),
        knapsacks(3, 2, 9),
    ]
    use("exact")
    truths = [answer(problem) for problem in problems]
    hamper(monkeypatch)
    for path in ("exact", "uncompiled"):
        use(path, coordinates)
        assert [answer(problem) for problem in problems] == truths


def test_leaves_whose_weights_pass_a_double_s_digits(use):
    problem = polytope(5082, vast=True)
    answers = []
    for path in ("exact", "compiled"):
        use(path)
        answers.append(answer(problem))
    assert answers[0] == answers[1] == ("optimal", 9964987499551338809817)
