from fractions import Fraction

import pytest

from iipref import InputError, Problem

MODEL = """\
NAME          small
ROWS
 N  cost
 L  cap
COLUMNS
    M         'MARKER'                 'INTORG'
    x         cost      1              cap       0.1
    M         'MARKER'                 'INTEND'
    y         cap       -2.
RHS
    RHS       cap       7
BOUNDS
 UP BND       x         5
ENDATA
"""
PROBLEM = Problem(
    [1, 0], [["0.1", -2]], [None], [7], "min",
    bounds=[(0, 5), (0, None)], integer=[1, 0], variables=["x", "y"], row_names=["cap"],
)  # fmt: skip
BOUND = " UP BND       x         5\n"


def with_bounds(*records):
    return MODEL.replace(BOUND, "".join(f" {record}\n" for record in records))


def test_a_small_file(load):
    problem = load(MODEL)
    assert (problem, problem.name) == (PROBLEM, "small")


@pytest.mark.parametrize(
    "text",
    [
        MODEL.lower(),
        MODEL.replace("\n", "\n\n* a comment\n   * another\n"),
        "\n".join(" ".join(line.split()) for line in MODEL.splitlines()),
        "\n".join("\t" + "\t".join(line.split()) for line in MODEL.splitlines()).replace("\tNAME", "NAME"),
        "\n".join(f"  {line}" for line in MODEL.splitlines()),
        MODEL.replace("NAME          small\n", ""),
        MODEL.replace("    RHS   ", "          ").replace("BND", "   "),
        MODEL.replace(" N  cost\n L  cap", " L  cap  $ a comment\n N  cost"),
        MODEL.replace("-2.", "-2.  $ a comment")
        .replace("  7", "  7 $comment")
        .replace("  5", "  5 $ comment"),
        MODEL.replace("ROWS", "OBJSENSE\n    MIN\nOBJNAME cost\nROWS").replace("BOUNDS", "RANGES\nBOUNDS"),
        MODEL + "\x1a",
    ],
    ids=range(11),
)
def test_other_layouts(load, text):
    assert load(text) == PROBLEM


@pytest.mark.parametrize(
    ("kind", "width", "interval"),
    [("G", 3, (7, 10)), ("G", -3, (7, 10)), ("L", 3, (4, 7)), ("L", -3, (4, 7)), ("E", 3, (7, 10)),
     ("E", -3, (4, 7)), ("E", 0, (7, 7)), ("E", "inf", (7, None)), ("E", "-inf", (None, 7))],
)  # fmt: skip
def test_ranges(load, kind, width, interval):
    problem = load(MODEL.replace(" L ", f" {kind} ").replace("BOUNDS", f"RANGES\n RNG cap {width}\nBOUNDS"))
    assert (*problem.lower, *problem.upper) == interval


@pytest.mark.parametrize(
    ("records", "bounds", "integer"),
    [
        (["LO B y -1.5"], (Fraction(-3, 2), None), False),
        (["FX B y 3"], (3, 3), False),
        (["FR B y"], (None, None), False),
        (["FR y"], (None, None), False),
        (["FR B y 0"], (None, None), False),
        (["MI B y -inf", "UP B y -2"], (None, -2), False),
        (["UP B y -2", "LO B y -5"], (-5, -2), False),
        (["PL B y"], (0, None), False),
        (["BV B y"], (0, 1), True),
        (["BV y 1", "UP y 1"], (0, 1), True),
        (["LI B y 2"], (2, None), True),
        (["UI B y 9"], (0, 9), True),
        (["LO B y -Infinity", "UP B y +inf"], (None, None), False),
        (["UP B y 1e19"], (0, 10**19), False),
    ],
)
def test_each_type_of_bound(load, records, bounds, integer):
    problem = load(with_bounds(*records))
    assert problem.bounds == ((0, 1), bounds)
    assert problem.integer == (True, integer)


MAXIMISED = {"sense": "max"}


@pytest.mark.parametrize(
    ("text", "changes", "warning"),
    [
        (
            with_bounds("LO B x 2"),
            {"bounds": [(2, None), (0, None)]},
            "line 13: the integer 'x' has only a lower",
        ),
        (
            with_bounds("UP B x -2"),
            {"bounds": [(0, -2), (0, None)]},
            "line 13: 'x' keeps its lower bound of 0",
        ),
        (with_bounds("UP B x 9", "UP B x 5"), {}, "line 14: this bound on 'x' replaces"),
        (with_bounds("UP B x 5", "UP C x 9", "UP C y 9"), {}, "line 14: 'C' is a second BOUNDS set"),
        (MODEL.replace("  7", "  1e30"), {"upper": [None]}, "line 11: '1e30' is read as infinite"),
        (MODEL.replace("  7", f"  {10**30}"), {"upper": [None]}, "is read as infinite"),
        (MODEL.replace("  7", "  10E20"), {"upper": [None]}, "is read as infinite"),
        (MODEL.replace("  7", "  1e25"), {"upper": [10**25]}, "line 11: '1e25' is read as it stands"),
        (MODEL.replace("  7", "  -1e30"), {"upper": [-(10**30)]}, "is read as it stands"),
        (MODEL.replace("  7", "  1" + "0" * 9999), {"upper": [10**9999]}, "is read as it stands"),
        (MODEL.replace("  7", "  0.7D1"), {}, "line 11: the D in '0.7D1'"),
        (MODEL.replace("  7", "  7 cost 5"), {"offset": -5}, "line 11: the objective's right-hand side '5'"),
        (MODEL.replace("  7", "  6 cap 7"), {}, "line 11: row 'cap' has a second right-hand side"),
        (MODEL.replace("  7", "  7\n B cap 9"), {}, "line 12: 'B' is a second RHS set"),
        (MODEL.replace("BOUNDS", "RANGES\n R cost 1\nBOUNDS"), {}, "line 13: the range on the N row"),
        (MODEL.replace("BOUNDS", "RANGES\n R cap 1 cap 2\nBOUNDS"), {"lower": [5]}, "a second range"),
        (MODEL.replace("-2.", "-3 cap 1"), {}, "line 9: 'y' has two entries in row 'cap'"),
        (
            MODEL.replace("cost      1   ", "").replace("-2.", "-2\n M 'MARKER' 'INTORG'\n x cost 1"),
            {},
            "line 11: column 'x' resumes",
        ),
        (MODEL.replace(" L ", " N  spare\n L "), {}, "line 4: the N row 'spare'"),
        (
            MODEL.replace("ROWS", "OBJSENSE MAXIMIZE\nROWS"),
            MAXIMISED,
            "line 2: 'MAXIMIZE' is read as maximise",
        ),
        (MODEL.replace("ROWS", "OBJSENSE\nMAX\nROWS"), MAXIMISED, "line 3: 'MAX' is read as maximise"),
        (MODEL.replace("ROWS", "OBJSENSE\n max\nROWS"), MAXIMISED, "line 3: 'max' is read as maximise"),
        ("OBJSENSE\n MAX\n" + MODEL, MAXIMISED, "line 3: the OBJSENSE before NAME"),
        ("*SENSE:Maximize\n" + MODEL, {}, "line 1: the problem is MINIMISED"),
        (
            MODEL.replace("cap  ", "c p  ").replace("L  cap", "L  c p"),
            {"row_names": ["c p"]},
            "line 4: a name holds a blank",
        ),
        (MODEL + "ROWS\nthe rest\n", {}, "line 15: what follows ENDATA is not read (1 more like it)"),
    ],
    ids=range(26),
)
def test_each_dispute_is_settled_with_a_warning(load, text, changes, warning):
    assert load(text, warning) == PROBLEM.replace(**changes)


def test_a_given_sense_overrides_the_file_and_settles_pulps_comment(load):
    assert load("*SENSE:Maximize\n" + MODEL, sense="max").sense == "max"
    assert load(MODEL.replace("ROWS", "OBJSENSE MAX\nROWS"), sense="min").sense == "min"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ENDATA\n", "", "line 13: the file is cut off"),
        ("0.1", "nan", "line 7: 'nan' is not a number"),
        ("0.1", "inf", "line 7: 'inf' is not a number"),
        ("0.1", "0,1", "line 7: '0,1' is not a number"),
        ("0.1", "1/3", "line 7: '1/3' is a fraction"),
        ("0.1", "1e999999999", "line 7: the exponent"),
        ("0.1", "", "line 7: expected a name, then pairs"),
        ("    y         cap", "              cap", "line 9: expected a name, then pairs"),
        ("cap       -2.", "cup       -2.", "line 9: 'cup' is not in the ROWS section; did you mean 'cap'"),
        ("    y  ", "    x  ", "line 9: 'x' stands both inside and outside"),
        ("  7", "  -inf", "line 11: no point can meet"),
        ("  7", "  inf\nRANGES\n R cap 1", "row 'cap' has a range, but"),
        (" L  cap", " L  cost", "line 4: the row 'cost' is given twice"),
        (" L  cap", " X  cap", "line 4: expected a row's type"),
        ("BOUNDS", "BONDS", "line 12: unknown section 'BONDS'; did you mean 'BOUNDS'"),
        ("BOUNDS", "ROWS", "line 12: there is a second ROWS"),
        ("BOUNDS", "BOUNDS B", "line 12: 'B' follows BOUNDS"),
        ("ROWS", "COLUMNS", "line 2: the ROWS section must come before COLUMNS"),
        ("ROWS", "ROW", "line 2: expected an MPS section"),
        ("ROWS", "OBJSENSE\nROWS", "line 3: OBJSENSE is not followed"),
        ("ROWS", "OBJSENSE\n MOST\nROWS", "line 3: OBJSENSE takes one word"),
        ("ROWS", "OBJNAME\n cap\nROWS", "OBJNAME names 'cap', which is not an N row"),
        ("COLUMNS", "OBJNAME cost\nCOLUMNS", "line 5: OBJNAME .* must come before ROWS"),
        ("'INTEND'", "'END'", "line 8: expected the marker"),
        (" UP BND       x", " UB BND       x", "line 13: unknown bound type 'UB'"),
        (" UP BND       x", " UP BND       z", "line 13: 'z' is not in the COLUMNS section"),
        ("x         5", "x", "line 13: expected a type, a set, a column and a value"),
        (BOUND, " FR BND x y\n", "line 13: 'y' is not a number"),
        (" UP ", " SC ", "line 13: semi-continuous variables .* are not supported"),
        ("'INTEND'", "'SOSORG'", "line 8: SOS constraints are not supported"),
        ("ENDATA", "SOS\nENDATA", "line 14: SOS constraints"),
        ("ENDATA", "QCMATRIX cap\nENDATA", "line 14: quadratic terms"),
        ("ENDATA", "INDICATORS\nENDATA", "line 14: indicator constraints"),
        ("ENDATA", "ENDATA\nNAME small\nQUADOBJ\nENDATA", "line 16: quadratic terms"),
    ],
)
def test_bad_input_names_the_line_and_the_cause(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load(MODEL.replace(old, new))


def test_an_error_in_a_file_with_blanks_in_its_names_is_found_past_them(load):
    with pytest.raises(InputError, match="line 13: 'five' is not a number"):
        load(MODEL.replace("cap", "c p").replace("x         5", "x         five"))
