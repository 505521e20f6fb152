"""Names and values as people keep them: in tables, in JSON, and in Python."""

import io
import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import iipref
from iipref import InputError, InputWarning, Problem
from iipref.formats import Solution, read_solution, to_point, to_solution

PROBLEM = Problem([1, 1, 1], variables=["x", "y[0,1]", "café au lait"], integer=[True, True, False])
POINT = (1200, -5, Fraction(5, 2))
SERIES = pd.Series([1200, -5, 2.5], index=PROBLEM.variables)
FRAME = pd.DataFrame({"name": PROBLEM.variables, "cost": 1, "value": SERIES.to_numpy()})


@pytest.fixture
def solution(tmp_path):
    def run(text, problem=PROBLEM):
        (tmp_path / "answer").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_solution(tmp_path / "answer", problem)

    return run


def saved_by_numpy():
    text = io.StringIO()
    np.savetxt(text, SERIES)
    return text.getvalue()


FORMS = [
    SERIES.to_csv(),
    SERIES.to_csv(header=False),
    SERIES.to_csv(sep=";", decimal=","),
    SERIES.to_csv(sep="\t").encode("utf-16"),
    SERIES.to_frame().T.to_csv(),
    SERIES.to_frame().T.to_csv(index=False),
    FRAME.to_csv(),
    FRAME.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig"),
    SERIES.to_json(),
    SERIES.to_frame("amount").to_json(),
    SERIES.to_frame().T.to_json(orient="records"),
    FRAME.to_json(orient="records"),
    FRAME.set_index("name").to_json(orient="index"),
    json.dumps(list(SERIES.items())),
    json.dumps({"solution": SERIES.to_dict(), "seconds": 3}),
    json.dumps(SERIES.tolist()),
    saved_by_numpy(),
    "x,1200\ny[0,1],-5\ncafe\u0301 au lait,2.5",
    'Plan for May,,\n,,\nVariable,Amount,Remark\nx,"1,200",a\n,,\n"y[0,1]",(5),\ncafé au lait,2.5,\n',
    "sep=;\nx;1.200\ny[0,1];−5\ncafé au lait;2,5\n",
    "x;1 200\ny[0,1];-5\ncafé au lait;5/2\n",
    "x\t1200\ny[0,1]\t-5\ncafé au lait\t2,5\n",
    'Name  Value\nx  1200\ny[0,1]  -5\n"café au lait"  2.5\n',
    "x=1200\ny(0,1): -5\ncafé au lait = 2.5\n",
]


@pytest.mark.parametrize("text", FORMS, ids=range(len(FORMS)))
@pytest.mark.filterwarnings("error")
def test_each_form_gives_the_point(solution, text):
    assert solution(text) == Solution("feasible", POINT, bare=True)


@pytest.mark.parametrize(
    ("text", "expected", "stopped"),
    [
        ("x,3\nobjective,3\nstatus,Optimal", Solution("optimal", (3, 0, 0), 3), ""),
        ("status,objective,x,remark\nTIME_LIMIT,3,3,none", Solution("feasible", (3, 0, 0), 3), "limit"),
        ('{"status": "Optimal", "objective": 3, "x": 3}', Solution("optimal", (3, 0, 0), 3), ""),
        ('{"status": "gaplimit", "x": {"x": true}}', Solution("feasible", (1, 0, 0)), "gap"),
        ('{"status": 2, "x": [3, 0, 0]}', Solution("feasible", (3, 0, 0), bare=True), ""),
        ('{"status": "Infeasible", "objective": null}', Solution("infeasible"), ""),
        ('{"status": "Not Solved", "x": {}}', Solution("unknown"), ""),
        ('{"status": "TimeLimit"}', Solution("unknown"), ""),
        ("{}", Solution("feasible", (0, 0, 0), bare=True), ""),
    ],
)
def test_a_status_and_an_objective_may_stand_beside_the_point(solution, text, expected, stopped):
    found = solution(text)
    assert (found, found.stopped) == (expected, stopped)


SCRIPT_STATUSES = {
    ("optimal", False): "HighsModelStatus.kOptimal,TerminationCondition.optimal,integer optimal solution",
    ("feasible", False): "FEASIBLE,OptimizationStatus.FEASIBLE,INTERRUPTED,userinterrupt,SUBOPTIMAL,aborted,"
    "ALMOST_OPTIMAL,TerminationCondition.locallyOptimal,not proven optimal,no proof of optimality",
    ("feasible", True): "ok,Success,1",
    ("infeasible", False): "HighsModelStatus.kInfeasible,integer infeasible,INT_INFEASIBLE",
    ("unbounded", False): "HighsModelStatus.kUnbounded",
    ("infeasible-or-unbounded", False): "INF_OR_UNBD,inforunbd,kUnboundedOrInfeasible,DUAL_INFEASIBLE",
    ("unknown", False): "Not Solved,Undefined,UNKNOWN,NO_SOLUTION_FOUND,MODEL_INVALID,kSolveError",
}


@pytest.mark.parametrize("form", ['{{"status": "{}", "x": [3, 0, 0]}}', "x,3\nstatus,{}"])
@pytest.mark.parametrize(("claim", "words"), SCRIPT_STATUSES.items())
def test_values_beside_a_librarys_own_word_claim_no_more_than_it_does(solution, form, claim, words):
    found = {word: solution(form.format(word)) for word in words.split(",")}
    assert {word: (each.status, each.bare) for word, each in found.items()} == dict.fromkeys(found, claim)


@pytest.mark.parametrize(
    ("lower", "upper", "expected"),
    [
        (0, 7, Solution("optimal", (3, 1), 7)),
        (7, 7, Solution("infeasible")),
        (0, None, Solution("unbounded")),
    ],
)
def test_our_own_json(cli, solution, tmp_path, lower, upper, expected):
    problem = Problem(
        [2, 1], [[2, 0]], [lower], [upper], bounds=[(0, None), (0, 1)], variables=["x", "status"]
    )
    iipref.write(problem, tmp_path / "model.json")
    found = solution(cli("solve", tmp_path / "model.json", "--json").out, problem)
    assert (found, found.writer, found.digits, found.errors) == (expected, "iipref", None, None)


def test_our_own_json_at_a_limit(solution):
    document = {
        "status": "limit",
        "objective": None,
        "x": None,
        "verified": True,
        "variables": ["y[0,1]", "x"],
    }
    assert solution(json.dumps(document)).status == "unknown"
    found = solution(json.dumps(document | {"x": [1, 2], "objective": "3"}))
    assert (found.x, found.stopped) == ((2, 1, 0), "limit")


@pytest.mark.parametrize(
    ("text", "errors"),
    [
        ("x 1.23457e+06", (5, 0, 0)),
        ("x 1234567", None),
        ("x 76000000\ncafé au lait 76000000", (0, 0, Fraction(1, 2))),
        ("x 3\ncafé au lait 0.333333", (0, 0, Fraction(5, 10**7))),
        ("x 3.000000\ncafé au lait 0.000333", (0, 0, Fraction(5, 10**7))),
        ("x,3.00\ncafé au lait,0.33", (0, 0, Fraction(5, 1000))),
        ("x 3.0\ncafé au lait 0.3", (0, 0, Fraction(5, 10**7))),
        ("café au lait 1/3", None),
    ],
)
def test_an_unknown_writers_digits_show_in_its_values(solution, text, errors):
    assert solution(text).errors == errors


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('x,"1,234"', "line 1: the comma in '1,234' may mark decimals or thousands"),
        ("name,value\nx,2,5", "line 2: this row is longer than the heading"),
        ("x,2,5", "line 1: several columns hold numbers"),
        ("xx,1\ny[0,1],2", "line 1: the model has no variable 'xx'; did you mean 'x'"),
        ("x,1\nTotal,1", "line 2: the model has no variable 'Total'"),
        ("x,1\n,2", "line 2: the model has no variable ''"),
        ("x,1\ny[0,1],\n", r"line 2: 'y\[0,1\]' has no value"),
        ("x,#DIV/0!", "line 1: '#DIV/0!' is not a number"),
        ("x,y[0,1]\n1,2\n3,4", "line 3: there is a second row of values"),
        ("x,y[0,1]\n1,2,3", "line 2: there are more values than names"),
        ("p,1\nq,2", "no cell of this table is the name of a variable, such as 'x'"),
        ("1\n2", "has 2 values, but the model has 3 variables"),
        ('{"x": 1,\n"x": 2}', "line 2: the key 'x' is given twice"),
        ('{"x": NaN}', "the value of 'x' is not a number"),
        ('{"x": 1, "z": 2}', "the model has no variable 'z'"),
        ('[{"name": "x"}, 2]', 'needs a "name" and a "value"'),
        ('{"variables": ["x"], "values": [1, 2]}', "there are 1 variables, but 2 values"),
        ("[" * 30, "brackets nest deeper"),
        ('{"c": [1], "A": []}', "this is a model, not a solution"),
        ('{"Problem": [], "Solver": []}', "this is Pyomo's results file"),
        ("# Results\nProblem: \n- Name: unknown", "this is Pyomo's results file"),
        ("CBC 2.10 optimal\n\nOptions\n3\n1\n1\n0\n", "this is AMPL's .sol form"),
        ("NAME   : a\nPROBLEM STATUS  : PRIMAL_FEASIBLE", "this is MOSEK's form"),
        ("status: OPTIMAL\nsolution: 1\n", "this is an OR-Tools response"),
        ('<?xml version="1.0"?>\n<osrl/>', "this is XML, but not CPLEX's"),
        ("VER 1.0\nVAR 1\n", "this is a certificate"),
        (b"PK\3\4[Content_Types].xml", "a spreadsheet has to be saved as CSV"),
    ],
    ids=range(27),
)
def test_what_cannot_be_read_is_named(solution, text, message):
    with pytest.raises(InputError, match=message):
        solution(text)


@pytest.mark.parametrize(
    ("text", "warning"), [("x;1.000", "read as a decimal point"), ('{"x": 1, "y[0,1]": null}', "is null")]
)
def test_a_guess_is_never_silent(solution, text, warning):
    with pytest.warns(InputWarning, match=warning):
        assert solution(text).x == (1, 0, 0)


def test_what_is_left_out(solution):
    problem = Problem(
        [1, 7, 0],
        [[1, 0, -1]],
        [2],
        [2],
        bounds=[(0, 20), (1, 1), (0, 7)],
        integer=[True, False, False],
        variables=["x", "Constant", "Rgc1"],
    )
    assert solution("x 5", problem).x == (5, 1, 3)
    assert solution("x 5\nConstant 0\nRgc1 0", problem).x == (5, 0, 0)
    assert [each.kind for each in problem.violations(solution("x 10", problem).x)] == ["row"]
    assert solution("x 5", problem.replace(variables=["x", "one", "spare"])).x == (5, 1, 0)


@pytest.mark.parametrize(
    "values",
    [
        [1200, -5, 2.5],
        iter([1200.0, "-5", "5/2"]),
        SERIES,
        SERIES[::-1],
        SERIES.to_dict(),
        SERIES.to_numpy(),
        SERIES.to_numpy().reshape(3, 1),
        {2: 2.5, np.int64(0): 1200, "y[0,1]": -5},
    ],
    ids=range(8),
)
def test_a_point_from_python(values):
    assert to_solution(values, PROBLEM) == Solution("feasible", POINT, bare=True)


def test_flags_missing_values_and_large_floats_from_python():
    assert to_point({"x": np.True_, 1: None, 2: 2.0**70}, PROBLEM) == (1, 0, 2**70)


def test_a_status_or_a_path_from_python(tmp_path):
    assert to_solution("Infeasible or unbounded", PROBLEM).status == "infeasible-or-unbounded"
    (tmp_path / "a.sol").write_text("x 1")
    assert to_solution(tmp_path / "a.sol", PROBLEM) == to_solution(str(tmp_path / "a.sol"), PROBLEM)
    status, x, _, bare = to_solution(to_solution(tmp_path / "a.sol", PROBLEM), PROBLEM)
    assert (status, x, bare) == ("feasible", (1, 0, 0), True)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([1, 2], "the point has 2 values, but the problem has 3 variables"),
        ({3: 1}, "3 is not an index from 0 to 2"),
        ({0: 1, "x": 1}, "'x' is given twice"),
        ({(0, 1): 1}, "neither a variable's name nor its index"),
        ({"x": float("nan")}, "the value of 'x': 'nan' is not a number"),
        ({1, 2, 3}, "not set"),
        (FRAME, "not a table"),
        ("optimal", "give the point itself"),
    ],
    ids=range(8),
)
def test_bad_values_from_python(values, message):
    with pytest.raises(InputError, match=message):
        to_solution(values, PROBLEM)
