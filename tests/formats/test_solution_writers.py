"""Solution files as the real programs write them: run here where they can be, and from `samples` otherwise.

`samples/writers` is one integer program as eight programs save it. `samples/mixed` has continuous variables,
long names and a value with no finite decimal, from Gurobi 14, CPLEX 22.2, docplex 2.32, Xpress 9.9,
lp_solve 5.5 and python-mip 2.0.
"""

import re
import warnings
from fractions import Fraction
from pathlib import Path

import highspy
import pulp
import pyscipopt
import pytest
import swiglpk as glpk

import iipref
from iipref import InputError, InputWarning, Problem
from iipref.formats import from_pulp, read_solution

WRITERS = Path(__file__).parent / "samples" / "writers"
MIXED = Path(__file__).parent / "samples" / "mixed"
MODEL = iipref.read(MIXED / "model.lp")
OPTIMUM = (4, 0, Fraction(3004, 3), 0)


def quietly(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return iipref.read(path)


def claim(solution):
    return solution.stopped or ("bare" if solution.bare else solution.status)


def assert_optimum(solution, coarsest):
    """The error that is stated covers the true one, and is no larger than the form's digits warrant."""
    for value, error, exact in zip(solution.x, solution.errors, OPTIMUM, strict=True):
        assert abs(value - exact) <= error + Fraction(1, 10**13)  # A double is that far from a third.
    assert solution.errors[:2] == (0, 0)
    assert 0 < max(solution.errors) <= coarsest
    if solution.objective is not None:
        assert abs(solution.objective - MODEL.value(OPTIMUM)) <= solution.objective_error + 1e-12
        assert solution.objective_error < (0.006 if "docplex" in solution.form else 1e-6)


@pytest.mark.parametrize(
    ("name", "writer", "claimed", "objective"),
    [
        ("cplex.sol", "cplex", "optimal", 37),
        ("cplex-range.sol", "cplex", "optimal", 37),
        ("gurobi.sol", "gurobi", "bare", 37),
        ("gurobi.mst", "gurobi", "bare", None),
        ("gurobi.json", "gurobi", "optimal", 37),
        ("gurobi-range.sol", "gurobi", "bare", 37),
        ("gurobi-range.json", "gurobi", "optimal", 37),
        ("lpsolve.out", "lp_solve", "optimal", 37),
        ("pymip.sol", "", "bare", None),
        ("xpress.slx", "xpress", "bare", None),
    ],
)
@pytest.mark.filterwarnings("error")
def test_each_writers_solution_fits_both_of_its_models(name, writer, claimed, objective):
    models = [(WRITERS / name).with_suffix(suffix) for suffix in (".lp", ".mps")]
    for problem in (quietly(path) for path in models if path.exists() and path.name != "lpsolve.lp"):
        found = read_solution(WRITERS / name, problem)
        assert (found.writer, claim(found), found.objective) == (writer, claimed, objective)
        assert found.x[:4] == (6, 5, -2, 0)
        assert problem.violations(found.x) == []


@pytest.mark.parametrize("model", ["glpk.lp", "glpk.mps"])
@pytest.mark.parametrize("name", ["glpk.sol", "glpk.out"])
def test_mathprog_keeps_a_constant_and_a_sense_that_its_models_lose(model, name):
    problem = quietly(WRITERS / model)
    with pytest.warns(InputWarning, match="line 6: this objective has a constant of '7'"):
        found = read_solution(WRITERS / name, problem)
    assert (found.status, found.x[:4], found.objective, found.sense) == ("optimal", (6, 5, -2, 0), 30, "max")
    assert problem.violations(found.x) == []


@pytest.mark.parametrize(
    ("name", "claimed", "coarsest"),
    [
        ("cplex.sol", "optimal", 1e-13),
        ("docplex.json", "bare", 1e-13),
        ("docplex.sol", "bare", 1e-5),
        ("gurobi.sol", "bare", 1e-13),
        ("gurobi.json", "optimal", 1e-13),
        ("pymip.sol", "bare", 1e-13),
        ("xpress.slx", "bare", 1e-12),
        ("xpress.asc", "bare", 1e-13),
        ("xpress.prt", "bare", 1e-6),
        ("lpsolve.out", "optimal", 0.006),
        ("lpsolve-improving.out", "optimal", 0.006),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_mixed_point_comes_with_what_printing_lost(name, claimed, coarsest):
    found = read_solution(MIXED / name, MODEL)
    assert claim(found) == claimed
    assert_optimum(found, coarsest)


@pytest.mark.parametrize("name", ["gurobi.mst", "cplex.mst", "docplex.mst"])
@pytest.mark.filterwarnings("ignore:.*only the first is read")
def test_a_mip_start_leaves_the_continuous_variables_open(name):
    found = read_solution(MIXED / name, MODEL)
    assert (found.x[:2], found.unstated, found.bare) == ((4, 0), (2, 3), True)


def variant(tmp_path, old="", new="", relaxed=False):
    text = (MIXED / "model.lp").read_text().replace(old, new)
    (tmp_path / "model.lp").write_text(re.sub("General\n.*\n", "", text) if relaxed else text)
    return str(tmp_path / "model.lp")


def by_highs(model, style, path):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(model)
    solver.run()
    solver.writeSolution(str(path), style)
    return read_solution(path, iipref.read(model))


@pytest.mark.parametrize("style", range(-1, 5))
@pytest.mark.filterwarnings("error")
def test_every_style_of_highs(tmp_path, style):
    found = by_highs(variant(tmp_path), style, tmp_path / "a.sol")
    assert claim(found) == ("bare" if style < 0 else "optimal")
    assert_optimum(found, 0.006 if style in (1, 3) else 1e-11)
    assert found.writer == "highs" or found.tolerances.relative_gap == 1e-4
    relaxed = by_highs(variant(tmp_path, relaxed=True), style, tmp_path / "a.sol")
    assert relaxed.x[:2] == (Fraction(13, 4), Fraction(11, 8))
    if style >= 0:
        model = variant(tmp_path, "Bounds", " no: trucks >= 5\nBounds")
        assert by_highs(model, style, tmp_path / "a.sol").status == "infeasible"


def by_glpk(model, kind, raw, path):
    glpk.glp_term_out(glpk.GLP_OFF)
    lp = glpk.glp_create_prob()
    glpk.glp_read_lp(lp, None, model)
    (glpk.glp_interior if kind == "ipt" else glpk.glp_simplex)(lp, None)
    if kind == "mip":
        glpk.glp_intopt(lp, None)
    getattr(glpk, f"glp_{'write' if raw else 'print'}_{kind}")(lp, str(path))
    glpk.glp_delete_prob(lp)


@pytest.mark.parametrize("raw", [True, False])
@pytest.mark.filterwarnings("error")
def test_both_forms_of_glpk(tmp_path, raw):
    def solved(kind, *change):
        model = variant(tmp_path, *change, relaxed=kind != "mip")
        by_glpk(model, kind, raw, tmp_path / "a.sol")
        return read_solution(tmp_path / "a.sol", iipref.read(model))

    assert_optimum(solved("mip"), 1e-11 if raw else 0.006)
    assert solved("sol").x[:2] == (Fraction(13, 4), Fraction(11, 8))
    assert solved("ipt").x[:2] == pytest.approx((3.25, 1.375), abs=1e-3)
    assert solved("sol", "Bounds", " no: trucks >= 5\nBounds").status == "infeasible"
    assert solved("mip", "Bounds", " no: 2 trucks = 1\nBounds").status == "infeasible"
    assert solved("sol", "3 fuel -", "- 3 fuel -").status == "unbounded"
    assert solved("mip", "3 fuel -", "- 3 fuel -").status == "unknown"


def test_values_by_position_fit_our_own_lp_file_with_its_scaled_row_and_constant(tmp_path):
    problem = Problem([0, 1], [["1/3", 1]], [None], [5], offset=2, bounds=[(3, 9), (0, 9)])
    iipref.write(problem, tmp_path / "model.lp")
    by_glpk(str(tmp_path / "model.lp"), "mip", True, tmp_path / "a.sol")
    assert read_solution(tmp_path / "a.sol", problem).x == (3, 4)


def test_values_by_position_are_not_believed_in_another_order(tmp_path):
    (tmp_path / "a.sol").write_text("s mip 1 3 o 1\ni 1 8\nj 1 1\nj 2 0\nj 3 2\ne o f\n")
    assert read_solution(tmp_path / "a.sol", Problem([1, 0, 0], [[2, 1, 3]])).x == (1, 0, 2)
    with pytest.raises(InputError, match="line 3: GLPK's raw form has no names, and in the model's order"):
        read_solution(tmp_path / "a.sol", Problem([1, 0, 0], [[2, 3, 1]]))
    with pytest.warns(InputWarning, match="do not give the row activities"):
        assert read_solution(tmp_path / "a.sol", Problem([1, 1, 1], [[2, 3, 1]])).x == (1, 0, 2)
    with pytest.raises(InputError, match="has 3 values, but the model has 2 variables"):
        read_solution(tmp_path / "a.sol", Problem([1, 0], [[2, 3]]))


def test_scip(tmp_path):
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(variant(tmp_path))
    solver.optimize()
    solver.writeBestSol(str(tmp_path / "a.sol"))
    assert_optimum(read_solution(tmp_path / "a.sol", MODEL), 1e-11)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_files_that_pulp_keeps(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = pulp.LpProblem("kept", pulp.LpMaximize)
    z, a, m = (model.add_variable(name, 0, 400, "Continuous" if name == "a" else "Integer") for name in "zam")
    model += 2 * m + z + 3
    model += z + 3 * m <= 20, "zz"
    model += 3 * a - m == 1000, "aa"
    model += z <= 2
    cbc = getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None)
    model.solve(pulp.COIN_CMD(path=cbc, msg=False, keepFiles=True))
    problem = from_pulp(model)
    found = read_solution("kept-pulp.sol", problem)
    point = dict(zip(problem.variables, found.x, strict=True))
    assert (point["z"], point["m"]) == (2, 6)
    assert abs(point["a"] - Fraction(1006, 3)) <= max(found.errors) < 1e-5
    assert sorted(read_solution("kept-pulp.sol", quietly("kept-pulp.mps")).x) == sorted(found.x)
    with pytest.raises(InputError, match="cannot tell which is which"):
        read_solution("kept-pulp.sol", problem.replace(A=[[1, 2, 4]] * 3))


def edited(tmp_path, name, old, new):
    text = (MIXED / name).read_text()
    assert old in text
    (tmp_path / name).write_text(text.replace(old, new))
    return read_solution(tmp_path / name, MODEL)


@pytest.mark.parametrize(
    ("name", "old", "new", "claimed"),
    [
        *[
            ("cplex.sol", '"101"', f'"{code}"', claimed)
            for code, claimed in {
                102: "gap",
                107: "limit",
                108: "unknown",
                11: "limit",
                103: "infeasible",
            }.items()
        ],
        ("cplex.sol", '"101"', '"118"', "unbounded"),
        ("gurobi.json", '"Status": 2', '"Status": 9', "limit"),
        ("gurobi.json", '"Status": 2', '"Status": 4', "infeasible-or-unbounded"),
        ("gurobi.json", '"X": 4', '"X": "4"', "optimal"),
        (
            "gurobi.json",
            '{ "SolutionInfo": { "Status": 2',
            '{"a": 1, "SolutionInfo": {"Status": 2.0',
            "optimal",
        ),
        ("lpsolve.out", " ", "\xa0", "optimal"),
        ("lpsolve.out", "\nValue of", "Suboptimal solution\n\nValue of", "limit"),
        ("lpsolve.out", "\nValue of", "This problem is infeasible\n", "infeasible"),
    ],
)
def test_what_each_writer_claims(tmp_path, name, old, new, claimed):
    assert claim(edited(tmp_path, name, old, new)) == claimed


def test_stated_gaps_and_tolerances_are_kept(tmp_path):
    assert edited(tmp_path, "gurobi.json", '"MIPGap": 0', '"MIPGap": 4e-05').gap == 4e-5
    assert read_solution(MIXED / "cplex.sol", MODEL).tolerances == (None, None, 1e-6, 1e-5)


def test_cplex_gives_no_names_if_the_model_had_none(tmp_path):
    (tmp_path / "a.sol").write_text(re.sub(r' name="\w+"', "", (MIXED / "cplex.sol").read_text()))
    assert_optimum(read_solution(tmp_path / "a.sol", MODEL), 1e-13)


def test_a_variable_is_missed_where_the_writer_lists_them_all(tmp_path):
    with pytest.warns(InputWarning, match="'trucks' is missing and is taken as 0"):
        assert edited(tmp_path, "gurobi.sol", "trucks 4\n", "").x[0] == 0


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (
            "cplex.sol",
            "<CPLEXSolution ",
            '<!DOCTYPE a [<!ENTITY b "4">]>\n<CPLEXSolution ',
            "line 2: .*DOCTYPE",
        ),
        ("cplex.sol", 'value="4"', 'value="&b;"', "damaged: undefined entity"),
        ("cplex.sol", "</CPLEXSolution>", "", "the XML is cut off"),
        ("cplex.sol", 'name="fuel"', 'name="full"', r"line \d\d: the model has no variable 'full'"),
        ("gurobi.json", '"VarName": "trucks"', '"VTag": ["T"]', "with tags"),
        ("gurobi.json", '"X": 4', '"Y": 4', "expected 'X'"),
        ("gurobi.json", "]}", "", "line 1: .*JSON"),
        ("xpress.slx", "ENDATA", "", "cut off before ENDATA"),
        ("xpress.slx", "C idle", "Q idle", "line 5: expected C"),
        ("xpress.prt", " C      7", "", "cut off before its last column"),
        ("xpress.asc", '"C","SB",4,', "", "line 4: expected a line of Xpress's"),
        ("lpsolve.out", "of the variables", "", "line 4: expected 'Actual values of the variables:'"),
        ("xpress.hdr", "", "", "this is Xpress's header file"),
        ("model.lp", "", "", "this is a model, not a solution"),
    ],
)
def test_a_damaged_or_foreign_file_is_named(tmp_path, name, old, new, message):
    with pytest.raises(InputError, match=message):
        edited(tmp_path, name, old, new)


@pytest.mark.parametrize(
    "name", [path.name for path in sorted(WRITERS.iterdir()) if path.suffix not in (".lp", ".mps")]
)
@pytest.mark.filterwarnings("ignore::iipref.InputWarning")
def test_no_damage_to_a_line_ends_in_anything_but_an_input_error(tmp_path, name):
    problem = quietly((WRITERS / name).with_suffix(".lp" if name == "pymip.sol" else ".mps"))
    lines = (WRITERS / name).read_text().replace(", ", ",\n").splitlines(keepends=True)
    refused = 0
    for k, line in enumerate(lines):
        for damaged in ([line[: len(line) // 2]], lines[k + 1 :], [line[:-4], "\n", *lines[k + 1 :]]):
            (tmp_path / name).write_text("".join([*lines[:k], *damaged]))
            try:
                read_solution(tmp_path / name, problem)
            except InputError:
                refused += 1
    assert refused
