"""The solvers' texts are as CBC 2.10, HiGHS 1.16 and SCIP 10 write them."""

from fractions import Fraction

import pytest

from iipref import InputError, Problem
from iipref.formats import Solution, read_solution

PROBLEM = Problem([1, -1, 0], variables=["x", "y y", "z[1]"])
POINT = (7, -5, 0)

CBC = """\
Optimal - objective value 12.00000000
      0 x                      7                       1
**    1 v2                    -5                      -1
"""
CBC_ROWS = "      0 r1                    -3                      -0\n      1 r2     13     -0\n"
HIGHS = """\
Model status
Optimal

# Primal solution values
Feasible
Objective 12
Objective_bound 12
MIP_rel_gap 0
# Columns 3
x 7
v2 -5
z[1] 0
# Rows 1
r1 -3

# Dual solution values
None
"""
HIGHS_SPARSE = HIGHS[: HIGHS.index("# Columns")] + "# Columns -2 sparse\nx 7 0\nv2 -5 1\n"
HIGHS_TABLE = """\
Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                -inf          inf            7               Integer     x
        1     BS         -inf          inf           -5           -0  Integer     v2
        2                -inf          inf            0               Integer     z[1]
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                  -3            8           -3               r1

Model status: Optimal

Objective value: 12
"""
SCIP = """\
solution status: optimal solution found
objective value:                                   12
x                                                   7 \t(obj:1)
v2                                                 -5 \t(obj:-1)
"""


@pytest.fixture
def solution(tmp_path):
    def run(text, **options):
        (tmp_path / "answer.sol").write_text(text)
        return read_solution(tmp_path / "answer.sol", PROBLEM, **options)

    return run


@pytest.mark.parametrize(
    "text", [CBC, CBC.replace("\n", "\n" + CBC_ROWS, 1), HIGHS, HIGHS_SPARSE, HIGHS_TABLE, SCIP], ids=range(6)
)
def test_an_optimum_from_each_solver(solution, text):
    assert solution(text) == Solution("optimal", POINT, 12)


@pytest.mark.parametrize(
    ("text", "objective"),
    [
        ("x 7\ny y -5", None),
        ("\n  v2\t-5.0\nx = 7e0\nv3 0\niipref_constant 1\n", None),
        ("=obj= 12\nx 7\nv2 -5", 12),
        ("# A comment\n# Objective value = 12\nx 7\nv2 -5", 12),
        (SCIP.partition("\n")[2], 12),
    ],
)
def test_a_point_with_no_status(solution, text, objective):
    assert solution(text) == Solution("feasible", POINT, objective, bare=True)


def test_nothing_is_rounded(solution):
    assert solution("x 6.9999999\nv2 1/3").x == (Fraction(69999999, 10**7), Fraction(1, 3), 0)


def test_an_empty_file_is_the_origin_only_on_request(solution):
    assert solution("", allow_empty=True).x == (0, 0, 0)
    with pytest.raises(InputError, match="line 1: the file is empty"):
        solution("\n")


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("=infeas=", "infeasible"),
        ("=UNBOUNDED=\nx 1", "unbounded"),
        (CBC.replace("Optimal", "Integer infeasible"), "infeasible"),
        (CBC.replace("Optimal", "Unbounded"), "unbounded"),
        (CBC.replace("Optimal", "Stopped on time"), "feasible"),
        (CBC.replace("Optimal", "Optimal (within gap tolerance)"), "feasible"),
        (CBC.replace("Optimal", "Stopped on time (no integer solution - continuous used)"), "unknown"),
        (CBC.replace("Optimal", "Status unknown"), "unknown"),
        ("Model status\nInfeasible\n\n# Primal solution values\nNone\n", "infeasible"),
        (HIGHS.replace("Optimal", "Primal infeasible or unbounded"), "infeasible-or-unbounded"),
        (HIGHS.replace("Optimal", "Time limit reached"), "feasible"),
        (HIGHS.replace("Optimal", "Time limit reached").replace("Feasible", "Infeasible"), "unknown"),
        (
            "Columns\nIndex\n 0  0  inf  Integer  x\nModel status: Infeasible\nObjective value: inf",
            "infeasible",
        ),
        ("solution status: infeasible\nno solution available", "infeasible"),
        ("solution status: unbounded\nobjective value: +infinity\nx +infinity (obj:1)", "unbounded"),
        (SCIP.replace("optimal solution found", "time limit reached"), "feasible"),
        ("no solution available", "unknown"),
    ],
    ids=range(17),
)
def test_each_status(solution, text, status):
    found = solution(text)
    assert (found.status, found.x, found.bare) == (status, POINT if status == "feasible" else None, False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x 1\nz[2] 1", r"line 2: the model has no variable 'z\[2\]'; did you mean 'z\[1\]'"),
        ("y y 1\nv2 1", "line 2: 'v2' is given twice"),
        ("x nan", "line 1: 'nan' is not a number"),
        ("x 1\nv2", "line 2: expected a name and a value"),
        ("x 1e999999999", "line 1: the exponent"),
        ("x 1\n=infeas=", "line 2: the file gives both"),
        ("=infeas=\n=unbounded=", "line 2: the file gives two verdicts"),
        (CBC[:-30], "line 3: expected CBC's index"),
        (CBC + CBC, "line 4: a second solution begins here"),
        (HIGHS[:21], "line 2: HiGHS's file is cut off"),
        (HIGHS[: HIGHS.index("# Columns")], "expected HiGHS's count of columns"),
        (HIGHS[: HIGHS.index("z[1]")], "line 11: HiGHS's file is cut off before all 3 columns"),
        (HIGHS_TABLE[: HIGHS_TABLE.index("Model")], "cut off before its status"),
        (HIGHS_TABLE.replace("-5           -0", ""), "line 4: expected a line of HiGHS's table"),
    ],
    ids=range(14),
)
def test_bad_input_names_the_line_and_the_cause(solution, text, message):
    with pytest.raises(InputError, match=message):
        solution(text)
