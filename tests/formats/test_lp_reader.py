from fractions import Fraction

import pytest

from iipref import InputError, Problem

MODEL = """\
\\ Problem name: small
Maximize
 value: 3 x - y
Subject To
 cap: 0.1 x + 2 y <= 7
Bounds
 -1 <= x <= 5
General
 x
End
"""
PROBLEM = Problem(
    [3, -1], [["0.1", 2]], [None], [7],
    bounds=[(-1, 5), (0, None)], integer=[1, 0], variables=["x", "y"], row_names=["cap"],
)  # fmt: skip
ROW, BOUND = "0.1 x + 2 y <= 7", "-1 <= x <= 5"


def test_a_small_file(load):
    problem = load(MODEL)
    assert (problem, problem.name) == (PROBLEM, "small")


@pytest.mark.parametrize(
    "text",
    [
        MODEL.partition("\n")[2].replace(" ", "\n"),
        MODEL.partition("\n")[2].replace("\n", " "),
        MODEL.replace("\n", " \\ a comment: [ -> \n\n").replace(" ", "\t"),
        MODEL.replace("Maximize", "MAXIMISE").replace("Subject To", "S.T.").replace("General", "INTEGERS"),
        MODEL.replace("Maximize\n value:", "max").replace("Subject To", "such that:").replace("End", "end"),
        MODEL.replace(ROW, "+1e-1 x--2. y<=+7").replace("3 x - y", "3 x +-1 y"),
        MODEL.replace(BOUND, "5 >= x >= -1\n y <= +infinity"),
        MODEL.replace(BOUND, "x free\n x <= 9 x <= 5\n - 1 <= x"),
        MODEL.replace("End", "Binaries\nSemi-Continuous\nSOS\nEnd"),
    ],
    ids=range(9),
)
def test_other_layouts(load, text):
    assert load(text) == PROBLEM


@pytest.mark.parametrize(
    "name",
    ["x#1", "x(1,2)", "x[1,a]", "größe", "e\u0301", "变量", "x.y", "~x", "max", "st", "free", "subject", "e"],
)
def test_unusual_names(load, name):
    assert load(MODEL.replace(" x", f" {name}")) == PROBLEM.replace(variables=[name, "y"])


@pytest.mark.parametrize("name", ["end", "bin", "bounds", "General"])
def test_a_keyword_as_a_name(load, name):
    assert load(MODEL.replace("cap", name)).row_names == (name,)
    text = MODEL.replace(" x", f" {name}").replace(BOUND.replace("x", name), f"{name} >= -1\n{name} <= 5")
    assert load(text, "is both a variable and a keyword") == PROBLEM.replace(variables=[name, "y"])


def test_empty_parts(load):
    assert load("min\nst\nend") == load("min\n obj:\nend") == Problem([], sense="min")
    problem = load("min 0\nst\n a: >= -1\n 0 <= 4\n -x = 2\nend")
    assert (problem.A, problem.lower, problem.upper) == (((0,), (0,), (-1,)), (-1, None, 2), (None, 4, 2))


def test_rows_without_labels_get_names_of_their_own(load):
    assert load("min\nst\n x >= 1\n r1: x <= 3\n x <= 4\nend").row_names == ("r1_2", "r1", "r3")


@pytest.mark.parametrize(
    ("old", "new", "changes", "warning"),
    [
        (ROW, f"-2 <= {ROW}", {"lower": [-2]}, "line 5: a side stands left"),
        (ROW, "7 >= 0.1 x + 2 y", {}, "line 5: a side stands left"),
        (ROW, "0.1 x - 3 + 2 y <= 4", {}, "line 5: a constant on the left is moved"),
        ("- y", "- y + 2 - 0.5", {"offset": Fraction(3, 2)}, "line 3: the objective's constant is added"),
        ("<= 7", "< 7", {}, "line 5: '<' is read as '<='"),
        ("<= 7", "=> 7", {"lower": [7], "upper": [None]}, "line 5: '=>' is read as '>='"),
        ("2 y", "0.2e1y", {}, "line 5: a number touches a name"),
        ("- y", "- 1.8999999999999999 y", {"c": [3, "-1.8999999999999999"]}, "may be a rounded '-1.9'"),
        ("2 y", "y + y", {}, "line 5: 'y' stands twice"),
        ("<= 7", "<= 1e30", {"upper": [None]}, "line 5: '1e30' is read as infinite"),
        ("-1 <=", "-1e+100 <=", {"bounds": [(None, 5), (0, None)]}, "line 7: '-1e+100' is read as infinite"),
        (BOUND, "x <= -2", {"bounds": [(0, -2), (0, None)]}, "line 7: 'x' keeps its lower bound of 0"),
        ("General", "Binary", {"bounds": [(0, 1), (0, None)]}, "line 7: the binary 'x' stays within 0 and 1"),
        (" y", " y/2", {"variables": ["x", "y/2"]}, "line 3: 'y/2' is one variable's name"),
    ],
)
def test_each_dispute_is_settled_with_a_warning(load, old, new, changes, warning):
    assert load(MODEL.replace(old, new), warning) == PROBLEM.replace(**changes)


def test_a_repeated_label_and_a_variable_that_is_only_listed(load):
    text = MODEL.replace("Bounds", " cap: x >= 0\nBounds").replace("End", " z\nEnd")
    problem = load(text, "line 6: a second row is labelled 'cap'", "line 11: 'z' appears nowhere before")
    assert (problem.row_names, problem.integer) == (("cap", "cap_1"), (True, False, True))


def test_a_long_decimal_that_a_double_holds_is_no_rounding(load):
    assert load(MODEL.replace("0.1 x", "0.100000000000001 x")).A[0][0] == Fraction(10**14 + 1, 10**15)


def test_a_binary_may_be_fixed(load):
    assert load(MODEL.replace(BOUND, "x = 0").replace("General", "Binary")).bounds[0] == (0, 0)


@pytest.mark.parametrize(
    ("text", "integer"),
    [
        ("min __dummy\nbounds\n __dummy = 0\nend", True),
        ("min 5 ONE_VAR_CONSTANT\nst\n c: ONE_VAR_CONSTANT = 1.0\nend", True),
        ("min Constant\nbounds\n Constant = 0.5\nend", False),
        ("min x\nbounds\n x = 1\nend", False),
    ],
)
def test_a_modellers_placeholder_does_not_make_a_program_mixed(load, text, integer):
    assert load(text).integer == (integer,)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("End\n", "", "line 9: the file is cut off"),
        ("End", "End\nmore", "line 11: 'more' follows End"),
        ("Maximize", "Maximiz", "line 2: expected Minimize or Maximize, not 'Maximiz'"),
        ("Maximize\n value", "max", "line 2: a colon follows 'max'.* lp_solve"),
        ("Subject To\n", "", "line 4: expected a sign, or the next section, not 'cap'"),
        ("- y", "-", "line 4: expected a variable, not 'Subject'"),
        ("0.1 x", "1/10 x", "line 5: .* not '/'; write a fraction as a decimal"),
        ("0.1 x", "0,1x", "line 5: .* not ','; numbers take a decimal point"),
        ("0.1 x", "0.1 * x", r"line 5: .* not '\*'; write 3 x"),
        ("0.1 x", "0.1.2 x", "line 5: .* not '.2'"),
        ("0.1 x", ". x", "line 5: '.' is not a number"),
        ("0.1 x", "nan x", "line 5: 'nan' cannot be a coefficient"),
        ("0.1 x", "1e999999999 x", "line 5: the exponent"),
        pytest.param("0.1 x", "(" * 200_000, "line 5: the name .* is longer than the limit", id="long name"),
        ("0.1 x +", "0.1 x", "line 5: expected a sign, <=, >= or =, not '2'"),
        ("0.1 x + 2 y", "x−y", "line 5: .* not '−'"),
        ("<= 7", "≤ 7", "line 5: .* not '≤'"),
        ("<= 7", "<= y", r"line 5: expected a number \(variables belong on the left\)"),
        ("<= 7", "<= 7 y", "line 5: expected the row to end"),
        ("<= 7", "<= 7 + y\n x >= 0", "line 5: expected the row to end"),
        ("<= 7", "<= 7 000", "line 5: expected the row to end"),
        ("<= 7", "<= -inf", "line 5: no point can meet"),
        (BOUND, "-1 <= x >= 5", "line 7: a range needs two relations that point the same way"),
        (BOUND, "2 x <= 5", "line 7: expected a variable, not '2'"),
        ("- y", "+ [ x ^ 2 ] / 2", "line 3: quadratic terms are not supported"),
        ("2 y", "2 y^2", "line 5: quadratic terms"),
        ("cap:", "cap: x = 1 ->", "line 5: indicator constraints"),
        (ROW, "S1:: x:1 y:2", "line 5: SOS constraints"),
        ("End", "SOS\n s: S1:: x:1\nEnd", "line 11: SOS constraints"),
        ("End", "semi\n y\nEnd", "line 11: semi-continuous variables"),
        ("Bounds", "Lazy Constraints\n x <= 1\nBounds", "line 7: lazy constraints"),
        ("End", "General Constraints\n g: x = ABS ( y )\nEnd", "line 11: general constraints"),
    ],
)
def test_bad_input_names_the_line_and_the_cause(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load(MODEL.replace(old, new), name="model.lp")
