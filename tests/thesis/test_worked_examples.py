"""Every number of the thesis's worked examples, as corrected, tableau by tableau."""

import json
import math
from fractions import Fraction
from itertools import islice
from pathlib import Path

import pytest

import iipref
from iipref.deadline import Deadline
from iipref.proof.builder import ProofBuilder
from iipref.thesis import steps
from iipref.thesis.condensed import Start, figure_3
from iipref.thesis.enumeration.corrections import in_cost_order
from iipref.thesis.enumeration.scheme import correction_bound
from iipref.thesis.gomory import FullTableau
from iipref.thesis.interval_lp import solve_interval_lp
from iipref.thesis.program import program_of
from iipref.thesis.run import Run
from iipref.thesis.tableau import Row, Slack, Tableau

BOOK = json.loads((Path(__file__).parent / "examples.json").read_text())
EXAMPLES = BOOK["examples"]


def exact(value):
    return tuple(map(exact, value)) if isinstance(value, list) else Fraction(value)


def problem_of(example):
    return iipref.Problem(example["c"], example["A"], example["lower"], example["upper"])


def lp_of(example):
    return solve_interval_lp(program_of(ProofBuilder(problem_of(example)), integer=True), Run())


def only(kind, trace):
    return [step for step in trace if isinstance(step, kind)]


def laid_out(tableau):
    return tableau.rows, tableau.columns, tableau.entries


def printed(tableau, renamed=None):
    rows, columns = (
        [(renamed or {}).get(name, name) for name in tableau[key]] for key in ("rows", "columns")
    )
    return tuple(rows), tuple(columns), exact(tableau["entries"])


def pivot_labels(tableau):
    return [tableau.rows[tableau.pivot[0]], tableau.columns[tableau.pivot[1]]]


def test_a_pivot_on_the_companion_only_flips_a_row():
    example = EXAMPLES["2.37-2.39"]
    rows, columns, entries = printed(example["tableaus"]["2.37"])
    trace = []
    tableau = Tableau(
        list(map(Row, rows)), entries, list(map(Slack, columns[1:])), [], (), Run(record=trace.append)
    )
    r, s = rows.index(example["pivot"]["row"]), columns.index(example["pivot"]["column"])
    tableau.pivot(tableau.row(r), s, Slack("-xB1"))
    tableau.show()
    assert laid_out(trace[0]) == printed(example["tableaus"]["2.38"])
    # Proposition 1: (2.39) is the same tableau, with two rows exchanged.
    rows, columns, entries = printed(example["tableaus"]["2.39"])
    assert columns == trace[0].columns
    assert dict(zip(rows, entries, strict=True)) == dict(zip(trace[0].rows, trace[0].entries, strict=True))


@pytest.mark.parametrize(("key", "method"), [("2.62", "condensed"), ("3.11", "enumeration")])
def test_the_lp_and_the_integer_optimum(key, method):
    example = EXAMPLES[key]
    problem = problem_of(example)
    result = iipref.solve(problem, method, trace=True)
    lp, best = example["lp_optimum"], example["integer_optimum"]
    assert only(steps.Relaxation, result.steps) == [
        steps.Relaxation(
            *map(exact, (example["inverse"], example["gamma"], example["z_bar"], lp["x"], lp["value"]))
        )
    ]
    assert lp_of(example).determinant == abs(exact(example["det"]))
    assert (result.x, result.objective) == (exact(best["x"]), exact(best["value"]))


def test_2_62_with_the_source_row_of_the_thesis():
    example = EXAMPLES["2.62"]
    start = Start(lp_of(example))
    assert (list(start.V.values()), start.Sigma) == (example["V"], example["Sigma"])
    trace = []
    tableau = figure_3(start, Run(record=trace.append))
    tableau.show()
    tableau.cut(trace[0].rows.index(example["source_row"]))
    assert tableau.cut_until_integer()

    first, cut, with_cut, last = trace
    assert laid_out(first) == printed(example["tableaus"]["start"])
    assert first.bounds[3:] == exact(example["slack_upper_bounds"])
    assert (cut.source, cut.row) == (example["source_row"], exact(example["cut_row"]))
    assert (cut.coefficients, cut.at_most) == tuple(map(exact, example["cut_in_x"].values()))
    assert with_cut.entries == (*first.entries, cut.row)
    assert pivot_labels(with_cut) == ["cut1", example["pivot_column"]]
    assert laid_out(last) == printed(example["tableaus"]["final"])


def test_2_62_with_the_first_fractional_row():
    example = EXAMPLES["2.62"]["with_first_fractional_source_row"]
    result = iipref.solve(problem_of(EXAMPLES["2.62"]), "condensed", trace=True)
    assert result.work == {"cuts": example["cuts"], "pivots": 2}
    assert tuple(cut.row for cut in only(steps.Cut, result.steps)) == exact(example["cut_rows"])
    settled = [tableau.entries for tableau in only(steps.Tableau, result.steps) if tableau.pivot is None]
    assert tuple(settled[1:]) == exact(example["tableau_after_each_pivot"])


def test_3_11_and_table_1():
    example = EXAMPLES["3.11"]
    result = iipref.solve(problem_of(example), "enumeration", trace=True)
    assert only(steps.Search, result.steps) == [
        steps.Search(
            exact(example["target_residue"]),
            exact(example["correction_ranges"]),
            5,
            exact(example["bound_3_23"]),
        )
    ]
    table = [
        (line["k"], *map(exact, (line["v"], line["gamma_v"], line["residue"]))) for line in example["table_I"]
    ]
    tried = only(steps.Correction, result.steps)
    assert [(each.k, each.v, each.cost, each.residue) for each in tried] == table[
        : example["first_hit_k"] + 1
    ]
    assert (tried[-1].v, tried[-1].z) == (exact(example["v_star"]), exact(example["z_star"]))
    assert [each.succeeds for each in tried] == [False, False, True]

    # The table goes on past the answer. With the corner one step up, the method goes further.
    longer = iipref.solve(problem_of(example | {"upper": [8, 16]}), "enumeration", trace=True)
    tried = only(steps.Correction, longer.steps)
    assert [(each.k, each.v, each.cost, each.residue) for each in tried] == table[:5]
    lp = lp_of(example)
    for (_, v, cost, residue), u in zip(
        table, islice(in_cost_order([7, 3], [11, 13], 4, Deadline()), 6), strict=True
    ):
        assert (u[0], -u[1]) == v
        assert lp.gamma[0] * v[0] + lp.gamma[1] * v[1] == cost
        assert tuple(value % 1 for value in lp.point(v)) == residue


def test_the_count_after_proposition_6():
    example = EXAMPLES["count after Proposition 6"]
    m, determinant = example["m"], example["abs_det"]
    assert correction_bound(m, determinant) == exact(example["count"])
    sizes = in_cost_order([1] * m, [99] * m, determinant - 1, Deadline())
    assert tuple(sizes) == exact(example["magnitudes"])


@pytest.mark.parametrize("m", [1, 2, 5])
@pytest.mark.parametrize("determinant", [1, 2, 7, 30])
def test_the_closed_form_is_the_double_sum_3_23(m, determinant):
    terms = [
        math.comb(m, j) * math.comb(n - 1, j - 1) for n in range(1, determinant) for j in range(1, m + 1)
    ]
    assert correction_bound(m, determinant) == 1 + sum(terms)


def test_appendix_1():
    example = EXAMPLES["A1.17"]
    limits = [
        (f"x{4 + i}", row, side, None)
        for i, (row, side) in enumerate(zip(example["A"], example["upper"], strict=True))
    ]
    trace = []
    tableau = FullTableau(example["c"], ["x1", "x2", "x3"], limits, (), Run(record=trace.append))
    tableau.solve_lp()
    tableau.show()
    tableau.cut(trace[0].rows.index(example["source_row"]))
    assert tableau.cut_until_integer()

    ours = {"s": "cut1", "-s": "-cut1"}
    shown = only(steps.Tableau, trace)
    assert list(map(laid_out, shown)) == [printed(each, ours) for each in example["tableaus"].values()]
    pivots = [[ours.get(row, row), column] for row, column in example["pivots"]]
    assert [pivot_labels(each) for each in shown if each.pivot] == pivots
    assert [cut.row for cut in only(steps.Cut, trace)] == [exact(example["cut_row"])]
    for reached, key in ((shown[3], "lp_optimum"), (shown[-1], "integer_optimum")):
        assert tuple(row[0] for row in reached.entries[:4]) == exact(
            [example[key]["value"], *example[key]["x"]]
        )


def test_appendix_2():
    example = EXAMPLES["A2.16"]
    result = iipref.solve(problem_of(example), "condensed", relax=True, trace=True)
    eliminations = only(steps.Elimination, result.steps)
    assert [each.entries for each in eliminations] == list(map(exact, example["elimination"].values()))
    assert [each.pivot for each in eliminations] == [(0, 0), (1, 1), (2, 2), None]
    assert tuple(row[4:] for row in eliminations[-1].entries) == exact(example["E"])
    assert tuple(row[3] for row in eliminations[-1].entries) == exact(example["Delta"])

    (lp,) = only(steps.Relaxation, result.steps)
    assert (lp.inverse, lp.gamma) == (exact(example["generalized_inverse"]), exact(example["gamma"]))
    for key, sign in (("I_minus", -1), ("I_zero", 0), ("I_plus", 1)):
        assert [i + 1 for i, gamma in enumerate(lp.gamma) if (gamma > 0) - (gamma < 0) == sign] == example[
            key
        ]
    optimum = example["lp_optimum"]
    assert lp.z == exact([optimum["theta_range"][1], *example["z_star"][1:]])
    assert result.objective == exact(optimum["value"])
    assert result.optima == steps.Optima(
        exact(optimum["x_at_theta_0"]), (exact(optimum["dx_dtheta"]),), exact(optimum["null_space_basis"])
    )


def test_figure_5():
    example = EXAMPLES["A2.16"]
    figure = example["figure_5_start"]
    start = Start(lp_of(example))
    assert (list(start.V.values()), start.Sigma) == (figure["V"], figure["Sigma"])
    result = iipref.solve(problem_of(example), "condensed-split", trace=True)
    assert laid_out(only(steps.Tableau, result.steps)[0]) == printed(figure)
    assert (result.x, result.objective) == (
        exact(example["integer_optimum"]["x"]),
        exact(example["integer_optimum"]["value"]),
    )


@pytest.mark.parametrize("method", ["gomory", "condensed", "condensed-split", "enumeration"])
@pytest.mark.parametrize("example", BOOK["counterexamples"], ids=lambda example: example["id"])
def test_where_the_printed_methods_fail(example, method):
    problem, answer = problem_of(example), example["answer"]
    result = iipref.solve(problem, method, time_limit=30, trace=True)
    assert result.status == answer["status"]
    if result.status == "optimal":
        assert result.objective == exact(answer["value"]) == problem.value(answer["one_optimal_x"])
        assert not problem.violations(answer["one_optimal_x"])
    assert result.x != exact(example.get("wrong_x", []))
    states = [(each.columns, each.entries) for each in only(steps.Tableau, result.steps)]
    assert len(set(states)) == len(states)


def test_g7b_drifts_along_its_null_vector():
    (example,) = [each for each in BOOK["counterexamples"] if each["id"] == "G7b"]
    (step,) = lp_of(example).null_vectors()
    assert tuple(-value for value in step) == exact(example["drift_per_8_pivots"])


def test_g10_needs_two_corrections():
    result = iipref.solve(iipref.Problem([1], [[2]], [0], [1]), "enumeration", trace=True)
    assert result.work["corrections"] == only(steps.Search, result.steps)[0].bound == 2
