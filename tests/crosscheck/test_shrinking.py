"""`iipref.shrink`, from Python."""

import pytest

import iipref
from iipref import InputError, Problem
from tests.crosscheck import planted
from tests.crosscheck.planted import as_command

BIG = Problem([3, 1, 2], [[4, 5000, 1], [1, 1, 1]], [0, 0], [9000, 7], bounds=[(0, 9)] * 3)


def test_a_function_is_shrunk_with_its_proved_answer():
    shrunk = iipref.shrink(BIG, planted.large_entry)
    assert (shrunk.problem, shrunk.minimal) == (Problem([0], [[1001]]), True)
    assert (shrunk.verdict, shrunk.fairness, shrunk.cures) == ("false-infeasible", "plain", {})
    assert iipref.verify(shrunk.problem, shrunk.truth.certificate).status == "optimal"
    assert repr(shrunk).endswith("large_entry is wrong (false-infeasible, plain)>")


def test_a_file_is_shrunk_for_a_command(tmp_path):
    iipref.write(BIG, tmp_path / "big.lp")
    with as_command(planted.large_entry) as command:
        shrunk = iipref.shrink(tmp_path / "big.lp", command=command, seconds=0)
    assert (shrunk.problem.A, shrunk.minimal, shrunk.model.source) == (BIG.A, False, "shrunk from big.lp")


def test_an_oracle_is_shrunk_under_its_options():
    """Told to stop at any point, HiGHS does: a fault within its own tolerance."""
    problem = Problem([5, 4, 3], [[7, 6, 5], [3, 5, 4]], None, [32, 23], bounds=[(0, 9)] * 3)
    options = {"mip_abs_gap": 100, "presolve": "off", "output_flag": False}
    shrunk = iipref.shrink(problem, oracle="highs", options=options, seconds=0)
    assert (shrunk.verdict, shrunk.fairness) == ("suboptimal", "tolerance")


def test_a_function_may_fail_on_the_smaller_problems_but_not_on_the_first():
    def needs_two_rows(problem):
        return "infeasible" if problem.rows[1] else None

    assert iipref.shrink(BIG, needs_two_rows).problem == Problem([0], [[0], [1]])
    with pytest.raises(IndexError):
        iipref.shrink(Problem([1]), needs_two_rows)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "name exactly one solver"),
        ({"oracle": "highs", "command": "true"}, "name exactly one solver"),
        ({"oracle": "highs"}, "highs is right on the problem"),
        ({"oracle": "hihgs"}, "there is no oracle 'hihgs'"),
        ({"oracle": "cpsat"}, "has continuous variables, and cpsat takes only pure integer programs"),
        ({"oracle": "highs", "time_limit": 0}, "time_limit must be a positive number"),
        ({"oracle": "highs", "seconds": "5"}, "seconds must be a number"),
        ({"oracle": "highs", "tolerance": float("nan")}, "tolerance must be at least 0"),
        ({"oracle": planted.honest, "options": {"cuts": "off"}}, "a function takes no options"),
    ],
)
def test_a_bad_request_says_why(arguments, message):
    with pytest.raises(InputError, match=message):
        iipref.shrink(BIG.replace(integer=[1, 1, 0]), **arguments)


def test_no_answer_in_time_is_a_timeout():
    with pytest.raises(TimeoutError, match="gave no answer"):
        iipref.shrink(BIG, lambda _: "limit")
