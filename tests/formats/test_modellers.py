import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pulp
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import iipref
from iipref import InputError, InputWarning, Problem, from_milp, from_pulp


def pulp_model():
    model = pulp.LpProblem("plan", pulp.LpMaximize)
    a = model.add_variable("a", 0, None, "Integer")
    b = model.add_variable("b", cat="Binary")
    c = model.add_variable("c", None, 3.5)
    model.add_variable("unused")
    model += 2 * a + 0.1 * c + 5
    model += a + 1234567890123457 * c + 3 <= 10, "cap"
    model += a - b == 1, "link"
    model += b + c >= -2, "floor"
    return model


def test_from_pulp_keeps_every_digit_and_name():
    assert from_pulp(pulp_model()) == Problem(
        [2, 0, "0.1"], [[1, 0, 1234567890123457], [1, -1, 0], [0, 1, 1]], [None, 1, -2], [7, 1, None],
        offset=5, bounds=[(0, None), (0, 1), (None, "3.5")], integer=[1, 1, 0], variables=["a", "b", "c"],
        row_names=["cap", "link", "floor"],
    )  # fmt: skip


@pytest.mark.parametrize("suffix", ["mps", "lp"])
@pytest.mark.filterwarnings("ignore::iipref.InputWarning")
def test_a_pulp_model_with_no_objective_is_a_pure_program(tmp_path, suffix):
    model = pulp.LpProblem()
    x = model.add_variable("x", 0, 9, "Integer")
    model += 2 * x >= 3
    path = str(tmp_path / f"model.{suffix}")
    (model.writeMPS if suffix == "mps" else model.writeLP)(path)
    assert iipref.solve(iipref.read(path)).objective == 0
    problem = from_pulp(model)
    assert (problem.c, problem.A, problem.lower, problem.sense) == ((0,), ((2,),), (3,), "min")


def test_what_from_pulp_refuses():
    model = pulp_model()
    weights = {variable: k for k, variable in enumerate(model.variables()[:2], 1)}
    if hasattr(model, "sos1"):
        model.sos1["set"] = weights
    else:
        model.add_sos_group(pulp._rustcore.SosKind.Sos1, "set", weights)
    with pytest.raises(InputError, match="SOS constraints are not supported"):
        from_pulp(model)
    with pytest.raises(InputError, match="expected a PuLP LpProblem, not str"):
        from_pulp("model.lp")


A = np.array([[-1, 1], [3, 2], [2, 3]])
UPPER = [1, 12, 12.5]


@pytest.mark.parametrize(
    "arguments",
    [
        {"constraints": LinearConstraint(A, ub=UPPER)},
        {"constraints": LinearConstraint(sparse.csr_array(A), -np.inf, UPPER), "options": {"disp": False}},
        {"constraints": (A, -np.inf, UPPER), "bounds": Bounds(0, [1, 9])},
        {"constraints": (sparse.coo_matrix(A), [-9, 0, 0], UPPER), "bounds": (-1, np.array(1))},
        {"constraints": [LinearConstraint(row, ub=side) for row, side in zip(A, UPPER, strict=True)]},
        {"constraints": [(list(row), -np.inf, side) for row, side in zip(A, UPPER, strict=True)]},
        {"constraints": [(A, -np.inf, 4), LinearConstraint([1, 0], 1)]},
        {"bounds": ([0, 0], [2, 3])},
    ],
)
@pytest.mark.parametrize("integrality", [1, np.ones(2, dtype=bool)])
def test_from_milp_is_the_problem_that_scipy_solves(arguments, integrality):
    c = np.array([-0.1, -1])
    found = iipref.solve(from_milp(c, integrality=integrality, **arguments))
    assert found.objective == pytest.approx(milp(c, integrality=integrality, **arguments).fun)


def test_from_milp_has_scipys_defaults():
    assert from_milp(2) == Problem([2], sense="min", bounds=[(0, None)], integer=[False])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"integrality": [1, 2]}, "semi-continuous variables"),
        ({"integrality": [1, 1, 1]}, "integer needs one entry for each variable"),
        ({"bounds": ([0, 0, 0], 1)}, "lb and ub each need one entry"),
        ({"bounds": 5}, "bounds must be SciPy's object or the tuple"),
        ({"constraints": ([[1, 2, 3]], 0, 1)}, r"constraints\[0\]: A\[0\] needs one entry for each variable"),
    ],
)
def test_what_from_milp_refuses(arguments, message):
    with pytest.raises(InputError, match=message):
        from_milp([1, 1], **arguments)


@pytest.mark.parametrize("dtype", [int, np.float32, bool, "Int64", "boolean"])
def test_pandas_gives_its_values_and_not_its_labels(dtype):
    matrix = pd.DataFrame([[1, 0], [1, 1]], columns=[7, 9], index=["a", "b"]).astype(dtype)
    c, upper = pd.Series([-1, -2], index=[7, 9]), pd.Series([3, 4], index=["a", "b"])
    expected = Problem([-1, -2], [[1, 0], [1, 1]], None, [3, 4], "min", bounds=[(0, None)] * 2)
    assert from_milp(c, integrality=matrix.iloc[1], constraints=(matrix, -np.inf, upper)) == expected
    assert (
        from_milp(c, integrality=1, constraints=[(matrix.loc[k], None, upper[k]) for k in "ab"]) == expected
    )
    assert Problem(c, matrix, None, upper, "min", bounds=pd.DataFrame({"l": [0, 0], "u": np.inf})) == expected


def test_a_table_of_mixed_types_keeps_every_digit():
    table = pd.DataFrame({"a": [2**60 + 1], "b": np.float32([0.1])})
    assert ((2**60 + 1, Fraction(1, 10)),) == Problem([1, 1], table).A


@pytest.mark.parametrize("make", [np.array, sparse.csr_array])
def test_a_boolean_matrix_is_zeros_and_ones(make):
    assert from_milp([1, 1], constraints=(make(np.eye(2, dtype=bool)), 1, 2)).A == ((1, 0), (0, 1))


@pytest.mark.parametrize(
    "large", [1e20, 1e30, np.float32(1e20), np.float32(1e30), 10**30, sys.float_info.max]
)
def test_a_side_that_solvers_take_for_infinite_is_so_with_a_warning(large):
    with pytest.warns(InputWarning, match="is read as infinite") as caught:
        problem = from_milp([1], bounds=(-large, large), constraints=([[1]], -large, large))
    assert (problem.bounds, problem.lower, problem.upper, len(caught)) == (
        ((None, None),),
        (None,),
        (None,),
        1,
    )
    model = pulp.LpProblem()
    x = model.add_variable("x", 0, float(str(large)))
    model += x <= float(str(large))
    with pytest.warns(InputWarning, match="'x': a side or bound of .* is read as infinite"):
        problem = from_pulp(model)
    assert (problem.bounds, problem.upper) == (((0, None),), (None,))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("dtype", [np.uint8, np.float16])
def test_sides_of_a_narrow_type(dtype):
    assert from_milp([1], bounds=(np.ones(1, dtype), dtype(7))).bounds == ((1, 7),)


def test_any_other_large_side_stands_as_in_a_file():
    with pytest.warns(InputWarning, match="is read as it stands"):
        assert from_milp([1], bounds=(0, 10**25)).bounds == ((0, 10**25),)
    assert from_milp([1], bounds=(0, 9e19)).bounds == ((0, 9 * 10**19),)
