"""One suite for all adapters. It runs them in this process; the workers have their own tests."""

import functools
import shlex
import sys
from fractions import Fraction
from random import Random
from types import SimpleNamespace

import pytest
from hypothesis import given, settings

import iipref
from iipref import InputError, Problem
from iipref.crosscheck import open_oracle
from iipref.crosscheck.running.adapters import UnavailableError, oracle_names
from iipref.crosscheck.running.session import Solver, start_oracle
from iipref.crosscheck.trials import judge
from iipref.testing import problems
from oracles import Answer

NAMES = ["cbc", "cbc-direct", "cpsat", "glpk", "highs", "isl", "scip", "z3"]
THIRD = Fraction(1, 3)

CASES = {
    "thesis": (Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15]), 12),
    "min with offset": (
        Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15], "min", offset=THIRD),
        -10 + THIRD,
    ),
    "missing sides": (
        Problem([3, 2], [[1, 1], [1, -1]], [None, -2], [4, None], bounds=[(0, 3), (0, None)]),
        11,
    ),
    "decimals": (Problem(["0.5"], [["0.3"]], ["-0.1"], ["1.0"]), Fraction(3, 2)),
    "thirds": (Problem([THIRD, 1], [[THIRD, 1]], [0], [7 * THIRD], bounds=[(THIRD, 9), (0, 1)]), 7 * THIRD),
    "fractional bounds": (Problem([1, -1], bounds=[("0.5", "2.5"), ("-1.5", "4.5")]), 3),
    "no rows": (Problem([2, -3], bounds=[(None, 4), (-1, None)]), 11),
    "no variables": (Problem([], offset=5), 5),
    "no variables, false row": (Problem([], [[]], [1], [2]), "infeasible"),
    "zero objective": (Problem([0, 0], [[1, 1]], [3], [3], bounds=[(0, 5)] * 2), 0),
    "idle variables": (
        Problem([1, 0, 0], [[1, 0, 0]], [0], [2], bounds=[(None, None), (4, 6), (None, None)]),
        2,
    ),
    "row without sides": (Problem([1], [[5], [1]], [None, 0], [None, 3]), 3),
    "true empty row": (Problem([1], [[0], [1]], [-1, 0], [1, 3]), 3),
    "false empty row": (Problem([1], [[0]], [None], [-8], bounds=[(0, 3)]), "infeasible"),
    "crossed row": (Problem([1], [[1]], [3], [2], bounds=[(0, 9)]), "infeasible"),
    "crossed bounds": (Problem([1], bounds=[(3, 2)]), "infeasible"),
    "no integer in bounds": (Problem([1], bounds=[("0.2", "0.8")]), "infeasible"),
    "parity": (Problem([1, 1], [[2, 2]], [1], [1], bounds=[(-3, 3)] * 2), "infeasible"),
    "unbounded": (Problem([1, 1], [[1, -1]], [0], [1], bounds=[(0, None)] * 2), "unbounded"),
    "unbounded, no rows": (Problem([1], bounds=[(0, None)]), "unbounded"),
    "open region": (Problem([1, 1], [[2, 3]], [7], [None], "min", bounds=[(0, None)] * 2), 3),
}

MIXED = {
    "an LP": (Problem([1, 1], [[3, 1], [1, 3]], None, [2, 2], bounds=[(0, None)] * 2).relaxed(), 1),
    "one of each": (Problem([3, 2], [[2, 4]], None, [7], bounds=[(0, None)] * 2, integer=[1, 0]), 9.5),
    "free": (Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15], integer=[1, 0]), 12),
    "sides that may not be rounded": (Problem([1], [[3]], ["0.5"], ["2.5"], integer=[0]), 5 / 6),
    "thirds in a row": (
        Problem([1, 1], [[THIRD, 1]], None, [THIRD / 2], bounds=[(0, 1)] * 2, integer=[0, 1]),
        0.5,
    ),
    "thirds in bounds": (Problem([1, -1], bounds=[(THIRD, 2 * THIRD)] * 2, integer=[0, 0]), 1 / 3),
    "a big-M link": (
        Problem([1, -3], [[1, -50]], None, [0], bounds=[(0, "4.5"), (0, 1)], integer=[0, 1]),
        1.5,
    ),
    "no integer fits": (
        Problem([1, 0], [[2, 1]], [1], [1], bounds=[(-5, 5), ("-0.5", "0.5")], integer=[1, 0]),
        "infeasible",
    ),
    "an infeasible LP": (
        Problem([1, 1], [[1, 1]] * 2, [2, None], [None, 1], bounds=[(0, 9)] * 2).relaxed(),
        "infeasible",
    ),
    "crossed bounds": (Problem([1], bounds=[("0.5", "0.25")], integer=[0]), "infeasible"),
    "an unbounded LP": (CASES["unbounded"][0].relaxed(), "unbounded"),
    "unbounded": (Problem([1, 1], [[2, -2]], [1], [1], bounds=[(0, None)] * 2, integer=[1, 0]), "unbounded"),
}


@pytest.fixture(autouse=True)
def _restore_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@functools.cache
def started(name, options=()):
    try:
        return start_oracle(Solver(name, options))
    except InputError as error:
        if "not installed" in str(error):
            pytest.skip(str(error))
        raise


def run(name, problem, options=(), time_limit=20):
    return started(name, options)[0](problem, time_limit)


def test_the_entry_points_hold_all_eight():
    assert set(NAMES) <= set(oracle_names())


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("name", NAMES)
def test_any_pure_integer_problem_gets_its_true_answer(name, case):
    problem, expected = CASES[case]
    answer = run(name, problem)
    if isinstance(expected, str):
        assert answer.status in (expected, "infeasible-or-unbounded"), answer
    else:
        assert answer.status == "optimal", answer
        assert (problem.violations(answer.x), problem.value(answer.x)) == ([], expected)
        assert all(type(value) is int for value in answer.x)
    assert answer.seconds > 0


@pytest.mark.parametrize("case", MIXED)
@pytest.mark.parametrize("name", sorted(set(NAMES) - {"cpsat", "isl"}))
def test_any_mixed_problem_gets_its_true_answer(name, case):
    problem, expected = MIXED[case]
    answer = run(name, problem)
    if isinstance(expected, str):
        assert answer.status in (expected, "infeasible-or-unbounded"), answer
    else:
        assert answer.status == "optimal", answer
        assert float(problem.value(answer.x)) == pytest.approx(expected, abs=1e-6)
        assert all(each.kind != "integrality" and each.amount < 1e-6 for each in problem.violations(answer.x))


@pytest.mark.parametrize("name", NAMES)
def test_only_the_integer_solvers_decline_continuous_variables(name):
    assert started(name)[1].takes_continuous == (name not in ("cpsat", "isl"))


@pytest.mark.parametrize("name", NAMES)
def test_it_tells_its_version_and_what_it_is(name):
    about = started(name)[1]
    assert any(character.isdigit() for character in about.version)
    assert about.summary


@pytest.mark.parametrize("size", [2**64 + 1, 10**30, 10**10_000], ids=["2^64", "1e30", "1e10000"])
@pytest.mark.parametrize("name", NAMES)
def test_huge_numbers_get_the_truth_or_no_answer(name, size):
    answer = run(name, Problem([1], [[1]], [0], [size]))
    assert (answer.status, answer.x) == (
        ("optimal", (size,)) if name in ("isl", "z3") else ("out-of-range", None)
    )


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("cbc", "preprocess", "off"),
        ("cbc-direct", "presolve", "off"),
        ("cpsat", "cp_model_presolve", "false"),
        ("glpk", "presolve", "off"),
        ("glpk", "gmi_cuts", "1"),
        ("highs", "presolve", "off"),
        ("scip", "presolving/maxrounds", "0"),
        ("scip", "lp/presolving", "false"),
        ("z3", "smt.random_seed", "0"),
    ],
)
def test_options_are_taken_and_misspelt_ones_refused(name, key, value):
    for case in ("thesis", "crossed row", "unbounded"):
        problem = CASES[case][0]
        assert judge(problem, iipref.solve(problem), run(name, problem, ((key, value),))).kind == "agree"
    for options in (((f"{key}_x", value),), ((key, "perhaps"),)):
        with pytest.raises(InputError, match=f"^{name}: the solver does not take the option"):
            started(name, options)


@pytest.mark.filterwarnings("ignore::iipref.InputWarning")
@pytest.mark.parametrize("name", ["cbc", "cbc-direct"])
def test_cbc_keeps_the_very_file_that_it_was_given(name, tmp_path):
    text = run(name, CASES["thesis"][0], (("preprocess", "off"),)).model
    assert text.partition("\n")[0].endswith("-preprocess off -solve")
    (tmp_path / "given.mps").write_text(text)
    given = iipref.read(tmp_path / "given.mps", sense="max" if " -max " in text else "min")
    assert abs(iipref.solve(given).objective) == 12


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("cbc", "primalTolerance", "1e-30"),
        ("cbc", "maxNodes", "-5"),
        ("cpsat", "num_workers", "-1"),
        ("cpsat", "relative_gap_limit", "nan"),
        ("glpk", "tol_int", "1"),
        ("glpk", "br_tech", "9"),
        ("glpk", "presolve", "2"),
        ("glpk", "mip_gap", "-0.1"),
        ("highs", "mip_rel_gap", "tight"),
        ("highs", "mip_rel_gap", "-1"),
        ("scip", "limits/gap", "nan"),
        ("scip", "limits/gap", "-1"),
    ],
)
def test_a_value_out_of_range_is_refused_before_any_work(name, key, value):
    with pytest.raises(InputError, match=f"^{name}: the solver does not take the option {key}={value}"):
        started(name, ((key, value),))


def test_glpk_runs_with_each_field_at_either_end_of_its_range():
    from oracles.glpk import _RANGES

    for key, ends in _RANGES.items():
        for end in ends:
            assert run("glpk", CASES["thesis"][0], ((key, str(end)),)).status == "optimal", key


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("cbc", "sec"),
        ("cbc-direct", "Seconds"),
        ("cpsat", "max_time_in_seconds"),
        ("glpk", "tm_lim"),
        ("highs", "time_limit"),
        ("scip", "limits/time"),
        ("z3", "timeout"),
    ],
)
def test_an_option_for_the_time_limit_points_to_our_flag(name, key):
    with pytest.raises(InputError, match=f"the option {key} would be overwritten; .* --time-limit"):
        started(name, ((key, "5"),))


def test_cbc_states_the_tolerances_of_the_build_that_runs():
    about = started("cbc-direct")[1]
    stated = about.precision.absolute_gap, about.precision.feasibility, about.precision.optimality
    assert stated == ((1e-4, 1e-6, 1e-6) if "cbcbox" in about.version else (1e-5, 1e-7, 1e-7))
    assert about.precision.digits_printed in (8, 15)
    assert started("cbc-direct", (("inc", "0.5"),))[1].precision.absolute_gap == 0.5


def test_only_the_unboxed_cbc_is_unsure_on_an_unbounded_relaxation():
    unsure = [started(name)[1].precision.unsure_when_unbounded for name in ("cbc", "cbc-direct")]
    assert unsure == [False, True]
    assert not run("cbc", CASES["parity"][0]).precision.unsure_when_unbounded


def test_cbc_says_how_far_printing_may_have_moved_a_split_variable(monkeypatch):
    from oracles.cbc import Cbc, CbcDirect

    cbc = Cbc({})
    cbc._program.digits_of_fractions = 8
    monkeypatch.setattr(CbcDirect, "solve", lambda *_: Answer("optimal", [1000.3333, 1000.0, 0.0]))
    problem = Problem([1], [[3]], [0], [1], integer=[0])
    answer = cbc.solve(problem, 1)
    assert (answer.x, answer.errors) == ([Fraction("0.3333")], [Fraction(1, 10**4)])
    assert judge(problem, iipref.solve(problem), answer).kind == "agree"


def test_a_stop_within_cbcs_gap_is_a_claim_with_a_point():
    problem = Problem(["0.500019", "0.400015"], [[5, 4]], None, [25], bounds=[(0, 9)] * 2)
    for options in ((), (("ratio", "0.5"),)):
        answer = run("cbc-direct", problem, options)
        assert (answer.status, problem.violations(answer.x)) == ("optimal", [])


@pytest.mark.parametrize("content", [b"\x7fELF for another processor", b"#!/bin/sh\nkill -ILL $$"])
def test_a_cbc_that_cannot_run_gives_way_to_one_that_can_or_is_unavailable(content, monkeypatch, tmp_path):
    import pulp

    from oracles.cbc_program import CbcProgram

    sound, broken = CbcProgram(pulp).path, tmp_path / "broken"
    broken.write_bytes(content)
    broken.chmod(0o755)
    monkeypatch.setattr(pulp, "PULP_CBC_CMD", SimpleNamespace(pulp_cbc_path=str(broken)), raising=False)
    monkeypatch.setattr(pulp, "COIN_CMD", lambda: SimpleNamespace(path=str(broken)))
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(UnavailableError, match=r"^cbc is unavailable: its CBC program cannot run here"):
        start_oracle(Solver("cbc"))
    (tmp_path / "cbc").write_text(f'#!/bin/sh\nexec {shlex.quote(sound)} "$@"')
    (tmp_path / "cbc").chmod(0o755)
    assert CbcProgram(pulp).path == str(tmp_path / "cbc")


@pytest.mark.parametrize("file", ["oracles/__init__.py", "oracles.py"])
def test_a_users_own_oracles_module_hides_no_adapter(file, monkeypatch, tmp_path):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("raise SystemExit('this is not ours')")
    monkeypatch.syspath_prepend(tmp_path)
    with open_oracle("highs") as oracle:
        assert oracle.solve(CASES["thesis"][0], 20).x == (7, -5)


@pytest.mark.parametrize("name", ["cbc-direct", "cpsat", "glpk", "highs", "scip"])
def test_every_switch_is_an_option_that_the_solver_takes(name):
    solve, about = started(name)
    assert len(about.switches) >= 3
    for switch, _ in about.switches:
        assert solve(CASES["thesis"][0], 20, switch).x == (7, -5), switch
    assert "does not take the option" in solve(CASES["thesis"][0], 20, "misspelt=1").detail


def test_highs_names_its_own_presolve_rules():
    assert ("presolve_rule_off=512", "doubleton equation") in started("highs")[1].switches
    combined = started("highs", (("presolve_rule_off", "64"),))[1].switches
    assert ("presolve_rule_off=576", "doubleton equation") in combined


def test_isl_has_no_options():
    started("isl")
    with pytest.raises(InputError, match="does not take"):
        started("isl", (("presolve", "off"),))


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("cbc", "ratioGap"),
        ("cpsat", "relative_gap_limit"),
        ("glpk", "mip_gap"),
        ("highs", "mip_rel_gap"),
        ("scip", "limits/gap"),
    ],
)
def test_the_gap_is_nil_unless_an_option_reaches_the_solver(name, key):
    assert started(name)[1].precision.relative_gap <= 1e-7
    assert started(name, ((key, "0.25"),))[1].precision.relative_gap == 0.25


@pytest.mark.parametrize("name", sorted(set(NAMES) - {"isl"}))
def test_a_time_limit_is_never_an_answer(name):
    rng = Random(1)
    rows = [[rng.randrange(100) for _ in range(40)] for _ in range(5)]
    sides = [sum(row) // 2 for row in rows]
    market_split = Problem([1] * 40, rows, sides, sides, bounds=[(0, 1)] * 40)
    assert run(name, market_split, time_limit=0.05).status == "time-out"


@pytest.mark.parametrize("name", ["cbc-direct", "cpsat", "glpk", "highs", "scip"])
def test_at_the_time_limit_the_best_point_so_far_comes_back(name):
    """A market split that may fall short has points at once, and no proof for hours."""
    rng = Random(1)
    rows = [[rng.randrange(100) for _ in range(60)] for _ in range(7)]
    sides = [sum(row) // 2 for row in rows]
    problem = Problem(list(map(sum, zip(*rows, strict=True))), rows, None, sides, bounds=[(0, 1)] * 60)
    answers = (run(name, problem, time_limit=seconds) for seconds in (0.2, 1, 5))  # For a busy machine.
    answer = next(answer for answer in answers if answer.x is not None)
    assert (answer.status, problem.violations(answer.x)) == ("time-out", [])


def test_a_missing_solver_names_the_command_that_installs_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "swiglpk", None)
    with pytest.raises(InputError, match=r"^glpk is not installed; get it with: pip install swiglpk$"):
        start_oracle(Solver("glpk"))


@pytest.mark.parametrize("name", ["cpsat", "isl"])
@settings(max_examples=60)
@given(problem=problems(max_variables=3, max_entry=5))
def test_the_exact_solvers_agree_with_the_proof(name, problem):
    assert judge(problem, iipref.solve(problem), run(name, problem)).kind == "agree"


@pytest.mark.parametrize("name", ["cbc", "cpsat"])
def test_an_unbounded_relaxation_without_a_point_is_infeasible_in_a_box(name):
    assert run(name, Problem([1, 0, 0], [[1, -2, 0], [1, 0, -2]], [1, 0], [1, 0])).status == "infeasible"


def test_cpsat_refuses_what_its_own_layer_would_round():
    problem = Problem([2**64 + 1, 2**64], [[1, 1]], [0], [1], bounds=[(0, 1)] * 2)
    assert run("cpsat", problem).status == "out-of-range"
    assert run("cpsat", Problem([0] * 3, bounds=[(-(2**61), 2**61)] * 3)).status == "out-of-range"


@pytest.mark.parametrize("sense", ["min", "max"])
def test_cpsat_narrows_a_box_that_is_too_wide_by_a_first_point(sense):
    n, sign = 12, 1 if sense == "min" else -1
    rows = [[(7 * i + 3 * j * j) % 89 + 10 for j in range(n)] for i in range(n)]
    problem = Problem([sign] * n, rows, [200] * n, None, sense, offset=9, bounds=[(0, None)] * n)
    assert judge(problem, iipref.solve(problem), run("cpsat", problem)).kind == "agree"


def test_a_number_that_the_wrapper_would_round_is_out_of_range():
    assert run("cbc-direct", Problem([1], [[1]], [0], [12345678901234])).status == "out-of-range"
    assert run("highs", Problem([1], [[10**16]], [0], [10**16])).status == "out-of-range"


def test_highs_answers_after_a_run_with_another_number_of_threads():
    problem = Problem([1], [[2]], None, [7])
    assert [run("highs", problem, (("threads", count),)).status for count in "212"] == ["optimal"] * 3
