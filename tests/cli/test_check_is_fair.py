"""Real solvers' files on which a referee easily convicts a right answer, or lets a wrong one through."""

import shlex
from pathlib import Path

import pytest

from iipref import Problem, formats
from iipref.crosscheck import open_oracle
from iipref.crosscheck.running.command import Command
from tests.cli.screen import lines, said, verdicts
from tests.crosscheck.planted import shell

HERE = Path(__file__).parents[1] / "verdicts"
SAMPLES = Path(__file__).parents[1] / "formats" / "samples"


def judged(cli, model, solution, *flags):
    run = cli("check", model, "--solution", solution, *flags, "--json")
    line = lines(run)["solution"]
    return run.code, line["verdict"], line["fairness"]


@pytest.mark.parametrize(
    ("model", "solution", "flags", "expected", "words"),
    [
        ("gurobi-constant.lp", "gurobi-constant.sol", [], (0, "agree", None), "feasible and optimal"),
        ("k.lp", "k.stopped.sol", [], (0, "no-answer", None), "is better by 1 (5.26%)"),
        ("k.lp", "k.scipgap.sol", [], (0, "no-answer", None), "it stopped within its gap"),
        ("k.lp", "k.scipgap.sol", ["--strict"], (3, "no-answer", None), "1 answer missing"),
        ("k.lp", "k.scipgap.sol", ["--strict", "--gap", "0.06"], (0, "agree", None), "within 5.26%"),
        ("pretty.lp", "pretty.sol", [], (1, "suboptimal", "wrapper"), "only 6 digits"),
        ("gap.lp", "gap.sol", [], (1, "suboptimal", "tolerance"), "--gap"),
        ("gap.lp", "gap.sol", ["--gap", "1e-4"], (0, "agree", None), "within 0.00128%"),
        ("gap.lp", "gap.sol", ["--gap", "1e-5"], (1, "suboptimal", "tolerance"), "is better by 4"),
        ("gap.lp", "gap.sol", ["--tolerance", "0"], (1, "suboptimal", "plain"), "is better by 4"),
        ("cancel.lp", "cancel.sol", [], (1, "wrong-objective", "plain"), "claims 2999"),
        ("cancel.lp", "cancel.sol", ["--tolerance", "0"], (1, "wrong-objective", "plain"), "claims 2999"),
        ("pulp3_max.mps", "pulp3_max.sol", ["--sense", "max"], (0, "agree", None), "optimal"),
        ("pulp3_max.mps", "pulp3_max.sol", ["--sense", "min"], (1, "suboptimal", "plain"), "is better"),
    ],
)
def test_a_solution_file(cli, model, solution, flags, expected, words):
    assert judged(cli, HERE / model, HERE / solution, *flags) == expected
    assert words in said(cli("check", HERE / model, "--solution", HERE / solution, *flags))


def test_no_verdict_hangs_on_a_sense_that_is_in_doubt(cli, save):
    model = HERE / "pulp3_max.mps"
    run = cli("check", model, "--solution", HERE / "pulp3_max.sol")
    assert (run.code, run.out, "Give --sense max" in run.err) == (2, "", True)
    assert judged(cli, model, save("broken.sol", "x 1000")) == (1, "bad-point", "plain")
    run = cli("check", SAMPLES / "writers/glpk.mps", "--solution", SAMPLES / "writers/glpk.out")
    assert (run.code, "says that it maximised" in run.err, "--sense" in run.err) == (2, True, True)


@pytest.mark.parametrize(
    ("model", "solution"),
    [
        ("cplex.lp", "cplex.sol"),
        ("cplex.mps", "cplex.sol"),
        ("cplex-range.lp", "cplex-range.sol"),
        ("glpk.lp", "glpk.out"),
        ("glpk.lp", "glpk.sol"),
        ("gurobi.lp", "gurobi.json"),
        ("gurobi.lp", "gurobi.mst"),
        ("gurobi.mps", "gurobi.sol"),
        ("gurobi-range.lp", "gurobi-range.json"),
        ("gurobi-range.mps", "gurobi-range.sol"),
        ("lpsolve.mps", "lpsolve.out"),
        ("pymip.lp", "pymip.sol"),
        ("xpress.mps", "xpress.slx"),
    ],
)
def test_each_writers_right_answer_agrees(cli, model, solution):
    assert judged(cli, SAMPLES / "writers" / model, SAMPLES / "writers" / solution) == (0, "agree", None)


@pytest.mark.parametrize("solution", ["cplex.mst", "cplex.sol", "gurobi.mst", "lpsolve.out", "xpress.slx"])
def test_each_writers_continuous_values_agree(cli, solution):
    assert judged(cli, SAMPLES / "mixed/model.lp", SAMPLES / "mixed" / solution) == (0, "agree", None)


@pytest.mark.parametrize(
    ("z", "side", "expected"),
    [
        (0, "1", (1, "suboptimal", "plain")),
        (1, "1", (0, "agree", None)),
        (1, "0.9999999", (1, "bad-point", "tolerance")),
        (1, "0.5", (1, "bad-point", "plain")),
        (2, "2", (1, "bad-point", "plain")),
    ],
)
def test_a_mip_start_is_completed(cli, save, z, side, expected):
    bounds = [(0, 1), (0, side)]
    formats.write(
        Problem([1, 1], [[-1, 1]], [0], bounds=bounds, integer=[1, 0], variables=["z", "y"]), "p.lp"
    )
    assert judged(cli, "p.lp", save("p.mst", f"# MIP start\nz {z}\n")) == expected


def test_a_long_whole_value_is_not_taken_for_a_rounded_one(cli, save):
    model = {"c": [0, 1], "A": [[-1, 1]], "lower": [None], "upper": [75999993], "bounds": [[0, 1], [0, None]]}
    save("p.json", model | {"integer": [True, False]})
    assert judged(cli, "p.json", save("p.sol", "x1 1\nx2 76000000")) == (1, "bad-point", "tolerance")


def test_every_solution_given_is_judged(cli, save):
    files = save("bad.sol", "x 5\ny 0"), save("good.sol", "x 4\ny 0"), save("mute.sol", "# none")
    run = cli("check", HERE / "k.lp", *(word for each in files for word in ("--solution", each)), "--json")
    assert (run.code, [verdicts(run)[each] for each in files]) == (1, ["bad-point", "agree", "no-answer"])


def test_a_cost_under_the_dual_tolerance_is_no_plain_fault(cli):
    run = cli("check", HERE / "dualtol-unb.lp", "--oracle", "highs", "--oracle", "cbc-direct", "--json")
    assert {lines(run)[name]["fairness"] for name in ("highs", "cbc-direct")} <= {"tolerance", None}


@pytest.mark.parametrize("model", ["cbcbox-increment.lp", "cbcbox-missed.lp"])
def test_cbc_is_held_to_the_tolerances_of_its_own_build(cli, model):
    line = lines(cli("check", HERE / model, "--oracle", "cbc-direct", "--time-limit", 60, "--json"))[
        "cbc-direct"
    ]
    assert (line["verdict"], line["fairness"]) in [("agree", None), ("suboptimal", "tolerance")]


def cbc_says(header, seconds=0):
    return shell(f'sleep {seconds}; echo {shlex.quote(header)} - objective value 0 > "$1"')


def test_a_commands_claim_at_its_limit_is_a_time_out():
    problem, late = formats.read(HERE / "k.lp"), cbc_says("Integer infeasible", 0.01)
    told, untold = (Command(command, {}, 1e-6, "") for command in (f"{late} {{seconds}}", late))
    assert told.solve(problem, 0.01).status == "time-out"
    assert told.solve(problem, 60).status == untold.solve(problem, 0.01).status == "infeasible"


def test_cbc_as_a_command_is_unsure_on_an_unbounded_relaxation(cli):
    commands = "--command", cbc_says("Unbounded"), "--command", shell('echo =unbounded= > "$1"')
    found = lines(cli("check", HERE / "unb-relax.lp", *commands, "--json"))
    assert [found[f"command-{number}"]["fairness"] for number in (1, 2)] == ["wrapper", "plain"]


def test_highs_stands_in_for_cpsat_only_where_no_solver_is_named(cli, save):
    model = save(
        "p.json",
        {
            "c": [2, 1],
            "A": [[3, 2]],
            "lower": [0],
            "upper": [7],
            "integer": [True, False],
            "bounds": [[0, 9], [0, 9]],
        },
    )
    run = cli("check", model, "--strict", "--time-limit", 60, "--json")
    assert run.code == 0
    assert list(verdicts(run).items())[-3:] == [("cpsat", "skipped"), ("highs", "agree"), ("cbc", "agree")]
    assert "is continuous" in lines(run)["cpsat"]["detail"]
    assert cli("check", model, "--oracle", "cpsat", "--strict").code == 3
    with open_oracle("cpsat") as oracle:
        assert not oracle.takes(formats.read(model))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("highs-3094", (1, "suboptimal", "plain")),
        ("ortools-827", (1, "suboptimal", "plain")),
        ("papilo-91", (1, "bad-point", "tolerance")),
        ("scipy-22592", (1, "bad-point", "plain")),
        ("scipy-22812", (1, "bad-point", "plain")),
    ],
)
def test_publicly_reported_points(cli, public_data, name, expected):
    stem = public_data / "reports" / name
    assert judged(cli, f"{stem}.lp", f"{stem}.sol") == expected


def test_large_public_models_need_no_proof_for_a_wrong_point(cli, public_data):
    model, folder = public_data / "sparse/miplib3/p2756.mps.xz", public_data / "verdicts"
    run = cli("check", model, "--solution", folder / "p2756.bad.sol", "--json")
    assert (run.code, *verdicts(run).values()) == (1, *["skipped"] * 5, "fractional")
    both = [word for name in ("p2756.worse.sol", "p2756.sol") for word in ("--solution", folder / name)]
    run = cli("check", model, *both, "--time-limit", 0.01, "--json")
    assert list(verdicts(run).values())[-2:] == ["suboptimal", "unsettled"]
