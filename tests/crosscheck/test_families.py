import hashlib
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given, settings

import iipref
from iipref import Problem, formats
from iipref.crosscheck import edits
from iipref.crosscheck.corpus.folder import fingerprint
from iipref.crosscheck.hunting import families
from iipref.testing import problems


def digest(names, models=()):
    made = [families.make(family, 7, index, models) for family in names for index in range(20)]
    return hashlib.sha256("".join(map(fingerprint, made)).encode()).hexdigest()[:12]


def test_the_mutants_of_a_pure_model_are_those_of_the_first_release():
    model = Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15])
    assert digest(["mutant"], [model]) == "7066432727aa"


def test_a_seed_means_the_same_problems_until_the_version_is_raised():
    assert (families.VERSION, digest(families.SMALL_PURE)) == (1, "6817d43bded1")
    assert digest([*families.TAME, "relaxed", "scaled"]) == "d7b05ef67b57"


@pytest.mark.parametrize("family", families.FAMILIES)
def test_a_family_is_varied_often_feasible_and_fits_every_format(family):
    made = [families.make(family, 0, index) for index in range(20)]
    assert len(set(made)) == len(made)
    assert {all(problem.integer) for problem in made} == {family in families.PURE}
    statuses = Counter(iipref.solve(problem).status for problem in made)
    assert statuses["optimal"] >= 5
    if family in families.SMALL_PURE:
        assert (statuses["unbounded"] > 0) == (family == "unbounded")
    assert all(formats.dumps(problem, suffix) for problem in made for suffix in ("mps", "lp"))


@pytest.mark.parametrize("family", families.TAME)
def test_a_tame_problem_has_3_to_30_variables_and_short_numbers(family):
    made = [families.make(family, 0, index) for index in range(200)]
    assert all(3 <= problem.n <= 30 for problem in made)
    sizes = [abs(value) for problem in made for value in edits.numbers(problem).values() if value]
    assert 0.01 < min(sizes) < max(sizes) < 10**5


@pytest.mark.parametrize(
    "model", [Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15], variables=["a", "b"]), Problem([])]
)
def test_mutants_keep_the_variables_of_their_model(model):
    mutants = {families.make("mutant", 0, index, [model]) for index in range(60)}
    assert {mutant.variables for mutant in mutants} == {model.variables}
    assert len(mutants) > (40 if model.n else 1)


@settings(max_examples=40)
@given(problems(max_variables=3, mixed=True))
def test_the_rewritings_keep_the_answer(problem):
    truth = iipref.solve(problem)
    same = [edits.mirrored(problem, 0), edits.with_numbers(problem, edits.numbers(problem))]
    same += [edits.row_times(problem, i, -3) for i in range(problem.m)]
    same.append(edits.translated(problem, {0: 5}).replace(offset=5 * problem.c[0]))
    if not problem.integer[0]:
        same.append(edits.in_units(problem, 0, Fraction(-2, 3)))
    if truth.x:
        same.append(edits.without(problem, fixed={0: truth.x[0]}).replace(offset=truth.x[0] * problem.c[0]))
    for result in map(iipref.solve, same):
        assert (result.status, result.objective) == (truth.status, truth.objective)
    assert iipref.solve(edits.opposite_sense(problem)).objective == (truth.objective and -truth.objective)


def test_substituting_a_variable_keeps_the_answer():
    problem = Problem([1, 3], [[2, 4], [1, -1]], [6, None], [6, 2], bounds=[(0, 9), (0, 1)], integer=[1, 0])
    rewritten = edits.substituted(problem, 0, 6, 1)
    assert ((Fraction(-1, 2),), (Fraction(3, 2),)) == rewritten.A
    assert iipref.solve(rewritten).x == iipref.solve(problem).x[:1] == (1,)


def test_mutants_of_a_mixed_model_change_its_units_and_types():
    model = Problem([1, 3], [[7, 11]], None, [60], bounds=[(0, 9)] * 2, integer=[1, 0])
    mutants = [families.make("mutant", 0, index, [model]) for index in range(100)]
    assert {(True, True), (True, False), (False, False)} <= {mutant.integer for mutant in mutants}
    assert any(mutant.bounds[1] == (0, 90) for mutant in mutants)
