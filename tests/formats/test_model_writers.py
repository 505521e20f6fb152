"""Model files as real programs write them: max 3x + 2y − z + 4b + 7, whose optimum is 37."""

import warnings
from pathlib import Path

import pytest
from ortools.linear_solver import pywraplp

import iipref
from iipref import InputError, InputWarning
from iipref.formats import read_model
from iipref.formats.models.names import PLACEHOLDERS

WRITERS = Path(__file__).parent / "samples" / "writers"
# CPLEX negates the costs but not the constant, python-mip negates them and drops it, and GLPK drops it.
LOSSY = {"cplex.mps": -23, "cplex-range.mps": -23, "pymip.lp": -30, "glpk.lp": 30, "glpk.mps": 30}
MODELS = [path.name for path in sorted(WRITERS.iterdir()) if path.suffix in (".lp", ".mps")]


@pytest.mark.parametrize("name", [name for name in MODELS if name != "lpsolve.lp"])
def test_each_writers_model_has_the_optimum(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        problem = iipref.read(WRITERS / name, sense="max" if name == "glpk.mps" else None)
    result = iipref.solve(problem)
    x = [value for each, value in zip(problem.variables, result.x, strict=True) if each not in PLACEHOLDERS]
    assert (result.objective, x[:4]) == (LOSSY.get(name, 37), [6, 5, -2, 0])


@pytest.mark.parametrize("start", [0, 1])
def test_lp_solves_format_is_named_with_the_way_out(load, start):
    text = "".join((WRITERS / "lpsolve.lp").read_text().splitlines(keepends=True)[start:])
    with pytest.raises(InputError, match=r"line 1: this is lp_solve's LP format.* -wfmps"):
        load(text)


def test_the_constant_that_glpk_leaves_in_a_comment_is_missed(load):
    assert (
        load((WRITERS / "glpk.lp").read_text(), "line 5: the objective's constant '7' is left out").offset
        == 0
    )


@pytest.mark.parametrize(
    ("bounds", "warnings", "interval"),
    [
        ("x <= 4\n x Free", ["line 5: the free 'x' keeps its upper bound, as CBC means it"], (None, 4)),
        ("x <= -2\n x Free", ["keeps its upper bound"], (None, -2)),
        ("0 <= x <= 4\n x free", ["'x' is freed of both its bounds; CBC keeps the upper one"], (None, None)),
        ("x >= 2\n x free", [], (None, None)),
        ("x free\n x <= 4", [], (None, 4)),
    ],
)
def test_an_upper_bound_and_then_free_is_cbcs_way_to_write_it(load, bounds, warnings, interval):
    assert load(f"Minimize\n - x\nBounds\n {bounds}\nEnd", *warnings).bounds == (interval,)


def test_ortools_writes_no_lower_bound_for_minus_infinity(load):
    solver = pywraplp.Solver.CreateSolver("SCIP")
    intervals = [(None, 4), (0, 4), (None, -2), (0, None), (None, None)]
    for integer in (False, True):
        for lower, upper in intervals:
            variable = solver.Var(
                -solver.infinity() if lower is None else lower, upper or solver.infinity(), integer, ""
            )
            solver.Objective().SetCoefficient(variable, 1)
    problem = load(solver.ExportModelAsLpFormat(False), "has no lower bound, as OR-Tools means it")
    assert list(problem.bounds) == intervals * 2


def test_a_sense_that_only_a_comment_gives_is_in_doubt(tmp_path):
    path = tmp_path / "model.mps"
    path.write_text("*SENSE:Maximize\nNAME a\nROWS\n N OBJ\nCOLUMNS\n x OBJ 1\nENDATA\n")
    with pytest.warns(InputWarning, match="MINIMISED"):
        assert "--sense max" in read_model(path).sense_in_doubt
    assert read_model(path, sense="max").sense_in_doubt == read_model(path, sense="min").sense_in_doubt == ""
