"""`iipref.check`, and how much it proves."""

import pickle
import random
from fractions import Fraction

import pytest

import iipref
from benchmarks.libraries import LIBRARIES
from iipref import InputError, Problem, Result, formats
from iipref.crosscheck.checking import proving, referee
from iipref.crosscheck.checking.cases import Case
from iipref.crosscheck.running.session import Solver
from iipref.goal import Goal
from iipref.text import width_of, wrapped
from tests.crosscheck.planted import shell

PLAN = Problem(
    [392, 1347], [[392, 1347]], upper=[6000], bounds=[(1, 15), (1, 4)], variables=["crates", "pallets"]
)


def last(report):
    return report.lines[-1].name, report.lines[-1].verdict, report.lines[-1].fairness


def test_an_answer_in_each_form(tmp_path):
    (tmp_path / "a.sol").write_text("crates 8\npallets 2\n")
    iipref.write(PLAN, tmp_path / "plan.lp")
    report = iipref.check(PLAN, {"crates": 5, "pallets": 3})
    assert (report.wrong, report.truth.objective, last(report)) == (
        True,
        5830,
        ("solution", "bad-point", "plain"),
    )
    assert report.lines[-1].detail == "breaks row r1 by 1 (6001 > 6000)"
    report = iipref.check(tmp_path / "plan.lp", [1, 4], "infeasible", tmp_path / "a.sol")
    assert [(line.name, line.verdict) for line in report.lines[-3:]] == [
        ("solution-1", "suboptimal"),
        ("solution-2", "false-infeasible"),
        (str(tmp_path / "a.sol"), "agree"),
    ]
    assert iipref.check(PLAN, [1, 1], sense="min").settled
    assert not iipref.check(PLAN, [1, 4], gap=0.01).wrong


@pytest.mark.parametrize(
    ("lower", "upper", "truth"), [(0, 7, "optimal"), (3, 3, "infeasible"), (0, float("inf"), "unbounded")]
)
def test_a_result_of_ours_or_of_scipys_is_an_answer(lower, upper, truth):
    from scipy.optimize import LinearConstraint, milp

    model = {"c": [-1], "integrality": [1], "constraints": LinearConstraint([[2]], lower, upper)}
    problem = iipref.from_milp(**model)
    report = iipref.check(problem, milp(**model), iipref.solve(problem), Result("limit"))
    assert report.truth.status == truth
    assert [line.verdict for line in report.lines[-3:]] == ["agree", "agree", "no-answer"]


def test_oracles_their_options_and_commands():
    report = iipref.check(
        PLAN, oracles={"highs": {"presolve": "off"}}, commands=shell("exit 1"), time_limit=60
    )
    assert [(line.name, line.verdict) for line in report.lines[-2:]] == [
        ("highs[presolve=off]", "agree"),
        ("command", "no-answer"),
    ]
    assert (report.wrong, report.settled) == (False, False)
    assert [line.name for line in iipref.check(PLAN).lines[-2:]] == ["cpsat", "cbc"]
    assert {line.role for line in iipref.check(PLAN, oracles=[]).lines} == {"engine", "thesis"}


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ([PLAN, [1]], {}, "1 values"),
        ([PLAN, {"crate": 1}], {}, "no variable 'crate'"),
        ([PLAN], {"gap": -1}, "the gap must be"),
        ([PLAN], {"gap": float("nan")}, "the gap must be"),
        ([PLAN], {"tolerance": 1}, "below 1"),
        ([PLAN], {"time_limit": 0}, "positive number of seconds"),
        ([PLAN], {"oracles": "gurobi"}, "there is no oracle 'gurobi'"),
        ([PLAN], {"oracles": {"highs": "fast"}}, "a mapping of options"),
        ([PLAN], {"sense": "up"}, "sense must be"),
    ],
)
def test_bad_arguments(arguments, options, message):
    with pytest.raises(InputError, match=message):
        iipref.check(*arguments, **options)


def test_a_report_prints_as_the_commands_table_and_displays_as_html(cli, tmp_path):
    problem = PLAN.replace(variables=["<b>", "箱" * 60], name="plan")
    iipref.write(problem, tmp_path / "p.json")
    (tmp_path / "p.sol").write_text(f"<b> 1\n{'箱' * 60} 4\n", encoding="utf-8")
    report = pickle.loads(pickle.dumps(iipref.check(tmp_path / "p.json", tmp_path / "p.sol")))
    printed = cli("check", tmp_path / "p.json", "--solution", tmp_path / "p.sol").out.split("\n\n")[0]
    untimed = [
        [line for line in text.splitlines() if "lattice" not in line] for text in (printed, str(report))
    ]
    assert untimed[0] == untimed[1]
    assert max(map(width_of, repr(report).splitlines())) <= 80
    assert "&lt;b&gt; = 8 (not 1)" in report._repr_html_()
    assert "<b> =" not in report._repr_html_()


def test_a_long_fraction_has_its_decimal():
    report = iipref.check(Problem([1], [[4711]], upper=[15895], integer=[False]), [15895 / 4711])
    assert "optimal 15895/4711 (about 3.374018255), proved" in str(report)
    assert last(report) == ("solution", "agree", None)


def test_wrapping_loses_nothing():
    text = f"a = 1, {'x' * 200} b\x1b = 2"
    lines = wrapped(text)
    assert max(map(len, lines)) == 80
    assert "".join("".join(lines).split()) == "".join(text.split()).replace("\x1b", "\\x1b")


@pytest.fixture
def large(monkeypatch):
    """Treat every problem as large. The result is the goals that the engine is set."""
    goals = []

    def prove(problem, seconds, method="auto", goal=None):
        if method != "auto" or goal is None:
            return Result("limit")
        goals.append(goal)
        return Result("limit", bound=goal.bound)

    monkeypatch.setattr(proving, "_SMALL_VARIABLES", 0)
    monkeypatch.setattr(proving, "prove", prove)
    return goals


def test_what_a_point_settles_needs_no_proof(large):
    report = iipref.check(PLAN, [5, 3])
    assert (large, report.wrong, report.unproved, report.lines[0].verdict) == ([], True, False, "skipped")
    assert "settled without the optimum" in str(report)


def test_any_feasible_point_refutes_a_worse_claim(large):
    report = iipref.check(PLAN, [1, 4], "infeasible", [8, 2])
    assert [line.verdict for line in report.lines[-3:]] == ["suboptimal", "false-infeasible", "unsettled"]
    assert (report.truth.x, report.unproved) == ((8, 2), True)
    assert large == [Goal((8, 2), None, 5830 * Fraction("1.0002"))]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_proof_stops_at_the_gap(large, sign):
    problem = PLAN.replace(c=[sign * cost for cost in PLAN.c], sense="max" if sign > 0 else "min")
    report = iipref.check(problem, [1, 4], [8, 2], gap=0.1)
    assert large == [Goal((8, 2), sign * 6358, sign * 6413)]
    assert ([line.verdict for line in report.lines[-2:]], report.settled) == (["agree", "agree"], True)
    assert f"best point {sign * 5830}, proved bound {sign * 6358}, gap 9.06%" in str(report)


def test_any_point_would_do_against_infeasible_but_not_against_unbounded(large):
    iipref.check(PLAN, "infeasible"), iipref.check(PLAN, "unbounded")
    assert (large[0].beat < -(10**20), large[1]) == (True, Goal())


def test_an_answer_that_claims_no_optimum_still_gets_a_proof(large):
    stopped = formats.Solution("feasible", (1, 4), stopped="limit")
    assert iipref.check(PLAN, stopped).unproved
    assert iipref.check(PLAN, stopped, gap=0.1).settled
    assert large == [Goal((1, 4)), Goal((1, 4), 6358)]


def test_a_model_past_the_engines_size_still_has_its_points_judged(monkeypatch):
    def prove(problem, *_):
        if problem == PLAN:
            raise InputError("it is too large")

    monkeypatch.setattr(proving, "prove", prove)
    report = iipref.check(PLAN, [8, 2], [1, 4])
    assert [line.verdict for line in report.lines[-2:]] == ["unsettled", "suboptimal"]
    assert (report.unproved, report.lines[0].detail) == (True, "it is too large")


def test_feasibility_is_told_before_a_long_proof(large):
    def told(*points):
        solutions = [(f"s{k}", formats.to_solution(x, PLAN)) for k, x in enumerate(points)]
        words = []
        case = Case("plan", formats.Model(PLAN), solutions)
        referee.check_case(case, referee.Settings(), lambda text: words.append((len(large), text)))
        return words

    assert told([5, 3]) == []
    assert told([5, 3], [8, 2]) == [
        (0, "s0: breaks row r1 by 1 (6001 > 6000)"),
        (0, "s1: feasible, and worth 5830"),
    ]


@pytest.mark.parametrize("seed", range(40))
def test_a_proof_that_stops_early_gives_the_verdicts_of_a_whole_one(seed, monkeypatch):
    rng = random.Random(seed)
    n, sign, gap = 8, rng.choice([1, -1]), rng.choice([0, 0.02, 0.3])
    weights = [[rng.randint(5, 40) for _ in range(n)] for _ in range(2)]
    problem = Problem(
        [sign * rng.randint(5, 40) for _ in range(n)],
        weights,
        upper=[sum(row) // 2 for row in weights],
        sense="max" if sign > 0 else "min",
        offset=rng.choice([0, 50, -500]),
        bounds=[(0, 1)] * n,
        integer=[j > seed % 2 * 2 - 1 for j in range(n)],
    )
    smaller = problem.replace(upper=[side - rng.randint(0, 12) for side in problem.upper])
    answers = [iipref.solve(smaller).x, [rng.randint(0, 1) for _ in range(n)], "infeasible"][
        : rng.randint(1, 3)
    ]
    whole = iipref.check(problem, *answers, gap=gap)
    monkeypatch.setattr(proving, "_SMALL_VARIABLES", 0)
    early = iipref.check(problem, *answers, gap=gap)
    assert whole.truth.status == "optimal"
    assert early.settled
    assert [line.verdict for line in early.lines[5:]] == [line.verdict for line in whole.lines[5:]]


@pytest.mark.parametrize("library", list(LIBRARIES))
def test_a_librarys_solved_model_is_checked_in_one_line(library):
    problem = PLAN if "sat" in library.lower() else PLAN.replace(integer=[True, False])
    model, answer = LIBRARIES[library](problem)
    report = iipref.check(model, answer)
    assert (last(report), report.truth.objective) == (
        ("solution", "agree", None),
        iipref.solve(problem).objective,
    )
    assert iipref.check(model, [15, 4]).lines[-1].verdict == "bad-point"


def test_a_model_that_is_not_solved_gives_no_answer():
    import highspy

    model = highspy.Highs()
    model.addIntegral(0, 3, obj=-1)
    assert last(iipref.check(model, oracles=[])) == ("solution", "no-answer", None)
    assert "solve it first" in iipref.check(model, oracles=[]).lines[-1].detail


def test_values_left_over_in_a_model_convict_nobody_of_a_right_status():
    leftover = formats.Solution("feasible", (15, 4), bare=True, may_be_leftover=True)
    assert last(iipref.check(PLAN.replace(upper=[5]), leftover)) == ("solution", "no-answer", None)
    line = iipref.check(PLAN, leftover).lines[-1]
    assert (line.verdict, "give what solve() returned" in line.detail) == ("bad-point", True)


@pytest.mark.parametrize(
    ("text", "integer", "verdict"),
    [
        ("Stopped on iterations - objective value 1\n 0 x1 1 0\n", False, "no-answer"),
        ("Stopped on iterations - objective value 1.5\n 0 x1 1.5 0\n", True, "no-answer"),
        ("Stopped on iterations - objective value 2\n 0 x1 2 0\n", True, "agree"),
        ("Stopped on time - objective value 1\n 0 x1 1 0\n", False, "no-answer"),
        ("Stopped on time - objective value 1\n 0 x1 1 0\n", True, "bad-point"),
        ("Optimal - objective value 1\n 0 x1 1 0\n", False, "bad-point"),
        (
            "Columns\nIndex\n0 BS 0 inf 1 0 x1\nRows\nModel status: Iteration limit reached\n",
            False,
            "no-answer",
        ),
        ('{"status": "ITERATION_LIMIT", "x": [1]}', False, "no-answer"),
        ('{"status": "TIME_LIMIT", "x": [1]}', True, "bad-point"),
        ('{"status": "FEASIBLE", "x": [1]}', False, "bad-point"),
        ('{"status": "FEASIBLE", "x": [3]}', True, "no-answer"),
    ],
)
def test_a_stopped_solver_is_held_only_to_what_it_claims(tmp_path, text, integer, verdict):
    """A simplex method that is stopped leaves its last iterate, which nobody has called feasible."""
    (tmp_path / "stopped.sol").write_text(text)
    problem = Problem([1], [[2]], [3], None, "min", bounds=[(0, None)], integer=[integer])
    assert iipref.check(problem, tmp_path / "stopped.sol").lines[-1].verdict == verdict


def test_a_truth_value_reaches_an_oracle_in_lower_case():
    assert Solver.of("z3", {"opt.enable_sat": True, "seed": 1}).label == "z3[opt.enable_sat=true,seed=1]"
