import json
from fractions import Fraction
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import iipref
from iipref import Problem, Result
from iipref.cli.pictures.geometry import Half, clip, landmarks
from iipref.cli.pictures.render import figure_of
from iipref.cli.pictures.scene import Opinion, Scene
from iipref.cli.pictures.view import x_view, z_view
from iipref.thesis.steps import Correction, Cut

EXAMPLE = Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15], name="example")
CROWDED = Problem([3, 7], [[17, -29], [23, 31]], [-100, -90], [111, 205])
HUGE = 10**400


def drawn(problem, view=x_view, method="auto", opinions=()):
    """For each panel, the points behind each entry of the legend."""
    result = iipref.solve(problem, method, trace=method != "auto")
    steps = tuple(step for step in result.steps if isinstance(step, Cut | Correction))[:30]
    scene = Scene(problem, result, iipref.solve(problem, relax=True), steps, True, opinions)
    panels = []
    for axes in figure_of(scene, view and view(problem)).axes:
        panels.append({})
        for line in axes.lines:
            panels[-1].setdefault(line.get_label(), []).extend(map(tuple, line.get_xydata().tolist()))
    return panels


@pytest.fixture
def plot(cli, tmp_path):
    """Run the command, and return it with all the text in its picture."""

    def run(problem, *options):
        iipref.write(problem, tmp_path / "problem.json")
        done = cli("plot", tmp_path / "problem.json", "--out", tmp_path / "picture.svg", *options)
        if not (tmp_path / "picture.svg").exists():
            return done, None
        texts = ElementTree.parse(tmp_path / "picture.svg").iterfind(".//{*}text")
        return done, "\n".join(each.text for each in texts)

    return run


def test_figure_6():
    (panel,) = drawn(EXAMPLE, method="condensed")
    points = [(x, y) for x in range(-9, 9) for y in range(-9, 9) if not EXAMPLE.violations([x, y])]
    assert panel["feasible integer points"] == points
    assert panel["LP optimum: 66/5 at (39/5, -27/5)"] == [(7.8, -5.4)]
    assert panel["integer optimum: 12 at (7, -5)"] == [(7, -5)]
    first, second = panel["cuts, in order"][:2], panel["cuts, in order"][2:]
    assert [2 * x + y for x, y in first] + [x for x, _ in second] == [10, 10, 7, 7]


def test_figure_8():
    (panel,) = drawn(EXAMPLE, z_view, "enumeration")
    assert panel["corrections, in order"] == [(-3, 15), (-3, 14), (-3, 13)]
    whole = panel["feasible integer points"]
    assert all((4 * z1 - z2) % 5 == 0 for z1, z2 in whole)
    assert len(whole) + len(panel["integer z, fractional x"]) == 12 * 14


def test_with_one_integer_variable_the_feasible_points_are_segments():
    problem = Problem([3, 2], [[2, 4]], None, [7], bounds=[(0, None)] * 2, integer=[1, 0])
    (panel,) = drawn(problem)
    ends = [(x, y) for x in range(4) for y in (0, (7 - 2 * x) / 4)]
    assert sorted(panel["feasible points, with x1 whole"]) == ends
    assert panel["mixed-integer optimum: 19/2 at (3, 1/4)"] == [(3, 0.25)]
    (panel,) = drawn(EXAMPLE.replace(integer=[0, 1]), z_view)
    assert all((4 * z1 - z2) % 5 == 0 for z1, z2 in panel["feasible points, with x2 whole"] if z1 in (-3, 8))


def test_a_small_lp_fills_its_picture_and_has_one_optimum():
    problem = Problem([1, 1], [[100, 300]], None, [3], bounds=[(0, None)] * 2).relaxed()
    (panel,) = drawn(problem)
    assert [label for label in panel if "optimum" in label or "feasible" in label] == [
        "LP optimum: 3/100 at (3/100, 0)"
    ]
    assert max(abs(value) for points in panel.values() for point in points for value in point) < 0.04


def test_an_oracle_far_away_gets_a_wide_view_and_a_close_up():
    wide, close = drawn(EXAMPLE, opinions=(Opinion("far", (5000, 0)), Opinion("silent", None)))
    assert (wide["far"], close["far"], wide["silent"]) == ([(5000, 0)], [], [])
    assert "feasible integer points" not in wide
    assert len(close["feasible integer points"]) == len(drawn(EXAMPLE)[0]["feasible integer points"])


def test_crowded_corrections_get_a_close_up():
    _, close = drawn(CROWDED, method="enumeration")
    assert len(close["corrections, in order"]) == 30


def test_where_the_answers_lie_in_the_intervals():
    problem = Problem(
        [1, 1, 1],
        [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [0, 1, 1]],
        [0, None, 2, 0, 0],
        [4, 1, 2, 20, None],
    )
    (panel,) = drawn(problem, None, opinions=(Opinion("wrong", (-1, 3, 2)), Opinion("silent", None)))
    assert [x for x, _ in panel["integer optimum: 7 at (4, 1, 2)"]] == [1, 1, 0.5, 0.25, 0.42]
    assert [x for x, _ in panel["wrong"]] == [-0.12, 1.12, 0.5, 0.1, 0.7]
    (panel,) = drawn(
        problem.relaxed(), None, opinions=(Opinion("float", (4, 1, Fraction("2.0000001")), True),)
    )
    assert [x for x, _ in panel["float"]][:3] == [1, 1, 0.5]


def test_of_many_rows_the_tightest_are_shown(plot):
    rows = Problem([1], [[1]] * 100, [0] * 100, [200 - i for i in range(100)])
    _, text = plot(rows)
    assert "the tightest 40 of 100" in text
    assert "r100 = 101" in text
    assert "r1 = " not in text


@pytest.mark.parametrize(
    ("problem", "options", "words"),
    [
        (EXAMPLE, ["--z"], "z2 = 4 x1 + 3 x2"),
        (EXAMPLE, ["--oracle", "cpsat"], "cpsat: optimal 12 at (7, -5) [agree]"),
        (EXAMPLE.replace(integer=[1, 0]), ["--oracle", "cpsat"], "cpsat: skipped, as it takes only pure"),
        (EXAMPLE.relaxed(), ["--oracle", "cbc"], "cbc: optimal 66/5 at (39/5, -27/5) [agree]"),
        (Problem([0, 1], [[3, 0]], [1], [2], integer=[1, 0]), [], "holds no mixed-integer point"),
        (EXAMPLE.replace(upper=[8, 1]), [], "the region is empty"),
        (Problem([0, 1], [[3, -3]], [1], [2]), [], "the region holds no integer point"),
        (Problem([1, 0], [[2, 3]], [1], [1]), [], "better for ever"),
        (Problem([1, 0], [[2, 3]], [1], [1]), ["--z"], "r1 = 1"),
        (Problem([1, 1], [["1/2", 1]], [0], [4], bounds=[(0, 3), (None, None)]), ["--z"], "z1 = x1 + 2 x2"),
        (Problem([2, 1], [[2, 1]], [0], [1]), ["--method", "condensed-split"], "not an inequality in x"),
        (CROWDED, ["--method", "enumeration"], "the first 30 corrections"),
        (Problem([1, 1], bounds=[(0, HUGE), (HUGE, HUGE + 5)]), [], "(401 digits)"),
        (Problem([0, 0], variables=["$\\frac{$", "価\x1b<b>"]), [], "$\\frac{$"),
        (Problem([]), [], "nothing has a side"),
    ],
)
def test_the_picture_says_what_it_shows(plot, problem, options, words):
    done, text = plot(problem, *options)
    assert (done.code, done.err) == (0, "")
    assert words in text


def test_a_png_with_json(cli, tmp_path):
    iipref.write(EXAMPLE, tmp_path / "p.json")
    out = tmp_path / "P.PNG"
    done = cli("plot", tmp_path / "p.json", "--out", out, "--json", "--sense", "min")
    assert json.loads(done.out) == {"out": str(out), "picture": "x", "status": "optimal", "objective": "-10"}
    assert out.read_bytes().startswith(b"\x89PNG")


def test_letters_that_the_font_lacks_come_from_another_or_are_warned_of(cli, tmp_path):
    def warning(name):
        iipref.write(EXAMPLE.replace(variables=[name, "y"]), tmp_path / "p.json")
        return cli("plot", tmp_path / "p.json", "--out", tmp_path / "p.png").err

    assert warning("の") == ""  # Matplotlib brings a font for mathematics that has this one.
    assert "no font here has the letters \U0010fffd, so they show as boxes" in warning("の\U0010fffd")


def test_bad_requests_write_nothing(plot, cli, tmp_path):
    done, text = plot(EXAMPLE.replace(lower=None), "--method", "gomory")
    assert (done.code, text) == (2, None)
    assert "has no lower side" in done.err
    done = cli("plot", tmp_path / "problem.json", "--out", tmp_path / "picture.gif")
    assert (done.code, ".png or .svg" in done.err) == (2, True)
    done = cli("plot", tmp_path / "problem.json", "--out", tmp_path / "missing" / "picture.png")
    assert (done.code, "does not exist" in done.err) == (2, True)


def test_steps_that_cannot_be_drawn_are_warned_of(plot):
    done, _ = plot(Problem([1], [[2]], [0], [3]), "--method", "enumeration")
    assert "are left out" in done.err


@pytest.mark.parametrize("interrupted", [False, True])
def test_a_limit_is_drawn_but_ctrl_c_stops(plot, monkeypatch, interrupted):
    monkeypatch.setattr(iipref, "solve", lambda *_, **__: Result("limit", interrupted=interrupted))
    done, text = plot(EXAMPLE)
    assert done.code == 3
    assert text is None if interrupted else "no answer within the time limit" in text


def test_a_flat_region_keeps_its_ends():
    square = [(0, 0), (2, 0), (2, 2), (0, 2)]
    assert clip(square, [Half(2, 0, 1), Half(-2, 0, -1)]) == [(Fraction(1, 2), 0), (Fraction(1, 2), 2)]
    assert landmarks([Half(1, 0, 5), Half(-1, 0, -3)], (0, 9)) == ([(5, 9), (3, 9)], True)


NUMBERS = st.integers(-4, 4) | st.sampled_from([HUGE, -HUGE - 1, Fraction(1, HUGE), Fraction(2, 3)])
SIDES = st.none() | NUMBERS


@given(
    st.tuples(NUMBERS, NUMBERS),
    st.lists(st.tuples(NUMBERS, NUMBERS, SIDES, SIDES), max_size=3),
    st.booleans(),
    st.sampled_from([(1, 1), (1, 1), (1, 0), (0, 1), (0, 0)]),
)
@settings(max_examples=60)
def test_any_problem_in_two_variables_is_drawn_with_its_optimum(c, rows, in_z, integer):
    problem = Problem(c, [row[:2] for row in rows], [row[2] for row in rows], [row[3] for row in rows])
    problem = problem.replace(integer=integer)
    closest = drawn(problem, z_view if in_z and z_view(problem) else x_view)[-1]
    star = ["LP", "mixed-integer", "integer"][sum(integer)] + " optimum"
    stars = [len(points) for label, points in closest.items() if label.startswith(star)]
    assert stars == ([1] if iipref.solve(problem).status == "optimal" else [])


@pytest.mark.parametrize(
    ("problem", "legend"),
    [
        (EXAMPLE, "the only optimum"),
        (Problem([1, 1], [[1, 1]], [0], [4], bounds=[(0, None)] * 2), "all 5 optima"),
        (
            Problem([1, 1, 1], [[1, 1, 1]], [0], [30], bounds=[(0, None)] * 3),
            "200 of the optima; there may be",
        ),
        (Problem([1, 1], [[1, 1]], [0], [4]), "200 of infinitely many optima"),
    ],
)
def test_optima_share_one_entry_of_the_legend(plot, problem, legend):
    done, text = plot(problem, "--optima")
    assert (done.code, text.count(legend)) == (0, 1)


def test_each_optimum_is_marked():
    problem = Problem([1, 2], [[1, 2]], [0], [6], bounds=[(0, None)] * 2)
    answers = iipref.solve(problem), iipref.solve(problem, relax=True)
    scene = Scene(problem, *answers, optima=iipref.points(problem, optimal=True))
    (axes,) = figure_of(scene, x_view(problem)).axes
    marked = [line.get_xydata().tolist() for line in axes.lines if line.get_label() == "all 4 optima"]
    assert marked == [[[0, 3]], [[2, 2]], [[4, 1]], [[6, 0]]]
