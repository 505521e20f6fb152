"""What we write, we read back unchanged, and HiGHS, SCIP and CBC read as the same problem."""

import json
import random
import subprocess
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import iipref
from iipref import InputError, Problem
from iipref.formats import Expected, Model, dumps, four_block, read_model, read_solution, write, written_names

FORMATS = ["json", "mps", "lp"]
AWKWARD_NAMES = ["x", "v1", "v2", "c1", "a b", "é", "x[1]", "end", "RHS", "inflow", "e1", "obj", "r1_lo"]
AWKWARD_NAMES += ["*", "1", "__dummy"]
AWKWARD_NAMES += ["iipref_constant", "a" * 300, "a" + " " * 200, "x\nENDATA", "\\", "$", "\ud800"]

decimals = st.integers(-9, 9) | st.builds(Fraction, st.integers(-999, 999), st.sampled_from([2, 10, 1000]))
numbers = decimals | st.fractions(-9, 9, max_denominator=7) | st.integers(-(10**19), 10**19)
sides = st.none() | numbers


@st.composite
def models(draw):
    def some(strategy, count, unique=False):
        return draw(st.lists(strategy, min_size=count, max_size=count, unique=unique))

    n, m = draw(st.integers(0, 3)), draw(st.integers(0, 3))
    names = st.sampled_from(AWKWARD_NAMES) | st.text(min_size=1, max_size=3)
    problem = Problem(
        some(decimals, n), [some(numbers, n) for _ in range(m)], some(sides, m), some(sides, m),
        draw(st.sampled_from(["max", "min"])), offset=draw(decimals), bounds=some(st.tuples(sides, sides), n),
        integer=some(st.booleans(), n), variables=some(names, n, True), row_names=some(names, m, True),
        name=draw(st.just("") | names),
    )  # fmt: skip
    expected = draw(st.sampled_from([None, Expected("unbounded"), Expected("optimal", Fraction(1, 3))]))
    return Model(problem, expected, note=draw(st.just("") | names), source=draw(st.just("") | names))


@pytest.mark.filterwarnings("error")
@settings(max_examples=80)
@given(model=models())
def test_round_trip(model, tmp_path_factory):
    for suffix in FORMATS:
        path = tmp_path_factory.getbasetemp() / f"round-trip.{suffix}"
        write(model, path)
        again = read_model(path)
        assert (again, again.problem.name) == (model, model.problem.name)


@pytest.mark.filterwarnings("ignore::iipref.InputWarning")
def test_the_public_models(public_data, tmp_path):
    for entry in json.loads((public_data / "models" / "index.json").read_text()):
        path = public_data / "models" / entry["file"]
        if entry["kind"] == "unsupported":
            with pytest.raises(InputError, match=r"line \d+: (SOS|indicator|quadratic) .* not supported"):
                iipref.read(path)
            continue
        problem = iipref.read(path)
        assert (problem.n, problem.m, problem.sense) == (entry["n"], entry["m"], entry["sense"])
        assert all(problem.integer) == (entry["kind"] != "mixed")
        for suffix in FORMATS:
            write(problem, tmp_path / f"copy.{suffix}")
            assert iipref.read(tmp_path / f"copy.{suffix}") == problem


@pytest.mark.parametrize("suffix", ["mps", "lp"])
@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (Problem(["1/3"]), "the cost of 'x1' is 1/3, and no decimal equals it"),
        (Problem([1], offset="1/3"), "the offset is 1/3"),
        (Problem([10**20]), "readers take 1e20 or more for infinite"),
        (Problem([1], [[1]], upper=[10**20]), "row 'r1' reaches 1e20 or more"),
        (Problem([1], bounds=[(-(10**25), 0)]), "the bound on 'x1' reaches 1e20 or more"),
        (
            Problem([1, 1], [[1, 10**30]], upper=[1]),
            "row 'r1' has numbers too large, too small or too far apart",
        ),
        (Problem([1], [[10**10_000]], upper=[1]), "too large, too small"),
        (Problem([1], [[Fraction(1, 3**200)]], upper=[1]), "fractions that no decimal of 60 digits can hold"),
        (Problem(["0." + "1" * 70]), "longer than the 60 digits"),
    ],
)
def test_a_refusal_says_why_and_leaves_the_old_file(tmp_path, problem, cause, suffix):
    path = tmp_path / f"model.{suffix}"
    path.write_text("old")
    with pytest.raises(InputError, match=f"{cause}.*; JSON holds it exactly"):
        write(problem, path)
    assert path.read_text() == "old"


def test_wrong_arguments(tmp_path):
    with pytest.raises(InputError, match=r"end .* in \.json, \.mps or \.lp"):
        write(Problem([1]), tmp_path / "model.txt")
    with pytest.raises(InputError, match="no format 'xml'"):
        dumps(Problem([1]), "xml")
    with pytest.raises(InputError, match="expected a Problem, not str"):
        write("model.mps", tmp_path / "model.mps")


@pytest.mark.parametrize(
    ("entries", "lower", "upper", "written"),
    [
        (["1/3", "1/2"], None, 1, "r1: + 1 x1 + 1.5 x2 <= 3"),
        ([10**18, 7], 3 * 10**21, None, "r1: + 100000000000000 x1 + 0.0007 x2 >= 300000000000000000"),
        (["1e-10", 1], 0, 0, "r1: + 0.00000001 x1 + 100 x2 = 0"),
        ([1, 0], -2, 5, "r1_lo: + 1 x1 >= -2\n r1_hi: + 1 x1 <= 5"),
    ],
)
def test_a_row_is_restated_exactly(entries, lower, upper, written):
    assert written in dumps(Problem([1, 1], [entries], [lower], [upper]), "lp")


def test_a_range_is_used_only_where_floats_keep_both_sides():
    assert "RANGES" in dumps(Problem([1], [[1]], [-2], [5]), "mps")
    assert "RANGES" not in dumps(Problem([1], [[1]], [-(10**18)], [5]), "mps")


EDITED = Problem(
    [1, 1], [["1/3", 1]], [0], [4], offset=2, bounds=[("1/3", 9), (0, 9)], variables=["a b", "y"]
)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("r1_hi: + 1 v1", "r1_hi: + 2 v1"),
        ("r1_hi:", "other:"),
        ('"times": "3"', '"times": "-3"'),
        ('["r1_lo", "r1_hi"]', '["r1_lo", "r1_lo"]'),
        ('"variable": "a b"', '"variable": "y"'),
        ('"variable": "a b"', '"variable" "a b"'),
        (" v1 free", " v1 <= 5"),
        ("iipref_constant = 1", "iipref_constant = 2"),
        ("Bounds", " more: iipref_constant + y <= 3\nBounds"),
    ],
)
def test_notes_that_no_longer_fit_cannot_change_the_problem(load, old, new):
    text = dumps(EDITED, "lp")
    assert old in text
    text = text.replace(old, new)
    assert load(text, "notes no longer fit") == load(text.replace("iipref:", "").replace("iipref+", ""))


def test_an_edit_that_the_notes_survive_is_obeyed(load):
    assert load(dumps(EDITED, "lp").replace("<= 12", "<= 15")) == EDITED.replace(upper=[5])


def awkward_problem(generator, large=10**18):
    """Small and bounded, so that every solver gets it right if it reads it right."""
    n = 3

    def number():
        return Fraction(generator.randint(-9, 9), generator.choice([1, 1, 3, 4]))

    return Problem(
        [Fraction(generator.randint(-9, 9), 4) for _ in range(n)] + [0],
        [*([number() for _ in range(n)] + [0] for _ in range(3)), {0: 1}, {1: large}, {}, {2: 1}],
        [-5 + number() / 9, None, -3, -6, -4 * large, None, None],
        [7, 6 + number() / 9, None, 5, large, 0, None],
        generator.choice(["max", "min"]),
        offset=generator.choice([0, "2.5", -3]),
        bounds=[(None, None), (None, -1), ("-7/3", 4), (0, None)],
        variables=generator.sample(AWKWARD_NAMES[:-1], n + 1),
        row_names=generator.sample(AWKWARD_NAMES, 7),
    )


def run_highs(model, solution, sense):
    solver = pytest.importorskip("highspy").Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(model).name == "kOk"
    solver.run()
    solver.writeSolution(solution, 0)


def run_scip(model, solution, sense):
    solver = pytest.importorskip("pyscipopt").Model()
    solver.hideOutput()
    solver.readProblem(model)
    solver.optimize()
    solver.writeBestSol(solution)


def run_cbc(model, solution, sense):
    import pulp

    program = getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None) or pulp.COIN_CMD().path
    # CBC 2.10 reads OBJSENSE and then ignores it.
    direction = ["-max"] if sense == "max" and model.endswith("mps") else []
    subprocess.run([program, model, *direction, "-solve", "-solu", solution], capture_output=True, check=True)


@pytest.mark.parametrize("suffix", ["mps", "lp"])
@pytest.mark.parametrize("run", [run_highs, run_scip, run_cbc])
def test_other_solvers_read_the_same_problem(tmp_path, run, suffix):
    generator = random.Random(2)
    model, answer = tmp_path / f"model.{suffix}", tmp_path / "answer.sol"
    solved = 0
    # Some builds of CBC read a large entry well, and then crash in the search.
    for problem in (awkward_problem(generator, 1 if run is run_cbc else 10**18) for _ in range(10)):
        truth = iipref.solve(problem)
        write(problem, model)
        answer.unlink(missing_ok=True)
        run(str(model), str(answer), problem.sense)
        solution = read_solution(answer, problem)
        assert (solution.x is None) == (truth.status == "infeasible")
        if solution.x is not None:
            solved += 1
            x = [round(value) for value in solution.x]
            assert (problem.value(x), problem.violations(x)) == (truth.objective, [])
            # Some builds of CBC state a maximum as the minimum of its negation.
            assert abs(solution.objective) == pytest.approx(abs(truth.objective))
    assert solved > 5


def test_a_stand_in_is_no_other_variables_name():
    problem = Problem([1] * 3, variables=["a b", "v1", "x[1]"])
    assert written_names(problem, "json") == problem.variables
    assert written_names(problem, "mps") == ("v1_3", "v1", "x[1]")
    assert written_names(problem, "lp") == ("v1_3", "v1", "v3")


def test_the_four_block_form_of_the_thesis():
    form = four_block(Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15]))
    assert form.c == (1, -1, -1, 1, 0, 0, 0, 0)
    assert form.A == (
        (1, 2, -1, -2, 1, 0, 0, 0),
        (4, 3, -4, -3, 0, 1, 0, 0),
        (0, 0, 0, 0, 1, 0, 1, 0),
        (0, 0, 0, 0, 0, 1, 0, 1),
    )
    assert form.lower == form.upper == (8, 15, 11, 13)
    assert set(form.bounds) == {(0, None)}


def test_the_four_block_form_keeps_the_answer():
    generator = random.Random(4)
    for problem in (awkward_problem(generator) for _ in range(4)):
        truth, form = iipref.solve(problem), iipref.solve(four_block(problem))
        assert (form.status, form.objective) == (truth.status, truth.objective)
        if form.x:
            assert not problem.violations([form.x[j] - form.x[problem.n + j] for j in range(problem.n)])


def test_a_slack_is_continuous_where_its_row_is():
    form = four_block(Problem([1, 1], [["1/2", 0], ["1/2", 1]], upper=["7/4", "7/4"], integer=[1, 0]))
    assert (form.integer[4:], form.upper) == ((True, False), (3, Fraction(7, 4)))


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_file_cut_anywhere_is_refused(load, suffix):
    text = dumps(EDITED, suffix).rstrip()
    for end in range(0, len(text), 3):
        with pytest.raises(InputError, match=r"model, line \d+: "):
            load(text[:end])
