import json
from fractions import Fraction
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest

from iipref import InputError, Problem
from iipref.formats import Expected, Model, dumps, read_model
from iipref.formats.models.json import reader as json_reader

MODEL = """\
{
  "c": [1, -0.1],
  "A": [
    [1, "1/3"],
    {"x2": 3e0}
  ],
  "lower": [null, 2],
  "upper": [8, "inf"],
  "expected": {"status": "optimal", "objective": "12"}
}
"""
PROBLEM = Problem([1, "-1/10"], [[1, "1/3"], [0, 3]], [None, 2], [8, None])
SCHEMA = json.loads(files("iipref.formats").joinpath("problem.schema.json").read_text("utf-8"))
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)


def test_numbers_are_read_from_their_text(load):
    assert load(MODEL) == load(MODEL.replace('"inf"', "Infinity")) == PROBLEM
    assert load(MODEL.replace("-0.1", "0.10000000000000000001")).c[1] == Fraction(10**19 + 1, 10**20)
    assert load(MODEL.replace("-0.1", "9" * 10_000)).c[1] == 10**10_000 - 1


def test_the_sense_may_be_in_capitals(load):
    assert load(MODEL.replace('"c"', '"sense": "MIN", "c"')).sense == "min"


def test_the_expected_answer_is_void_under_another_sense(tmp_path):
    path = tmp_path / "model.json"
    path.write_text(MODEL)
    assert read_model(path, sense="max") == Model(PROBLEM, Expected("optimal", 12))
    assert read_model(path, sense="min") == Model(PROBLEM.replace(sense="min"))


# Each of these breaks the schema too.
MALFORMED = [
    ('"lower"', '"lowre"', "line 7: unknown key 'lowre'; did you mean 'lower'"),
    ('"A"', '"a"', "line 3: unknown key 'a'; did you mean 'A'"),
    ('"expected"', '"zzz"', "line 9: unknown key 'zzz'; the keys are c, A"),
    ('  "lower": [null, 2],\n', "", "line 1: a problem needs the key 'lower'"),
    ("[null, 2]", "null", "line 7: lower must be a list"),
    ("-0.1", "true", r"line 2: c\[1\]: True is a boolean"),
    ("-0.1", "null", r"line 2: c\[1\]: None is not a number"),
    ("-0.1", f"[{'9' * 4000}]", r"line 2: c\[1\]: .* is not a number"),
    ('"1/3"', '"1/0"', r"line 4: A\[0\]\[1\]: '1/0' divides by zero"),
    ('"1/3"', '"1,5"', r"line 4: A\[0\]\[1\]: '1,5' is not a number"),
    ("3e0", "false", r"line 5: A\[1\]\['x2'\]: False is a boolean"),
    ('"inf"', '"-inf"', r"line 8: upper\[1\]: -inf is on the wrong side"),
    ('"optimal"', '"best"', "line 9: the expected status must be one of"),
    ('"optimal"', '"infeasible"', "line 9: an infeasible problem has no objective"),
    ('"12"', "true", "line 9: expected.*True is a boolean"),
    ('"objective"', '"objectiv"', "line 9: unknown key 'objectiv'; did you mean 'objective'"),
    ('"expected"', '"sense": "maximum", "expected"', "line 9: sense must be 'max' or 'min'"),
    ('"expected"', '"offset": null, "expected"', "line 9: offset: None is not a number"),
    ('"expected"', '"note": 5, "expected"', "line 9: note must be a string"),
    (
        '"expected"',
        '"variables": ["x2", "x2"], "expected"',
        "line 9: variables: the name 'x2' is given twice",
    ),
    ('"expected"', '"bounds": [[0, 1],\n[0]], "expected"', r"line 10: bounds\[1\]: expected a lower and an"),
    (MODEL, "[1]", "line 1: a problem must be an object"),
]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        *MALFORMED,
        ('[1, "1/3"]', "[1]", r"line 4: A\[0\] needs one entry for each variable \(2\), but has 1"),
        ('"x2"', '"X2"', r"line 5: A\[1\]: no variable is 'X2'; did you mean 'x2'"),
        ("-0.1", "NaN", r"line 2: c\[1\]: 'nan' is not a number"),
        ("-0.1", f"[{'9' * 9000}]", r"line 2: c\[1\]: a very long list is not a number"),
        ('"upper"', '"lower"', "line 8: the key 'lower' is given twice"),
        ("3e0", '3, "x2": 3', "line 5: the key 'x2' is given twice"),
        ("2],", "2,],", "line 7: this is not JSON at column"),
        ("\n}", "\n}}", "line 10: this is not JSON at column 2, '}': extra data"),
        ("\n}", "", "line 9: the JSON is cut off"),
        ('2"}\n}\n', "", "line 9: the JSON is cut off"),
        ("3e0", "1e999999999", "line 5: the exponent of '1e999999999' is past the limit of 20,000"),
        ("3e0", "9" * 100_001, "line 5: a number is longer than the limit of 100,000 digits"),
        ("3e0", "[" * 200_000, "line 5: brackets nest deeper than the limit of 20"),
        ("-0.1", ", ".join(["1e20000"] * 501), "line 2: the exponents so far add more than the limit"),
        ("-0.1", ", ".join(['"1e-20000"'] * 501), "the exponents so far add more than the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_input_names_the_line_and_the_cause(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load(MODEL.replace(old, new))


def test_brackets_in_a_string_do_not_nest(load):
    assert load(MODEL.replace('"c"', f'"name": "\\"{"[" * 99}", "c"')).name == '"' + "[" * 99


def test_the_schema_and_the_reader_agree():
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    assert set(SCHEMA["properties"]) == set(json_reader.KEYS)
    assert tuple(SCHEMA["required"]) == json_reader.REQUIRED_KEYS
    VALIDATOR.validate(json.loads(MODEL))
    for old, new, _ in MALFORMED:
        assert not VALIDATOR.is_valid(json.loads(MODEL.replace(old, new))), new


def test_our_own_files_meet_the_schema():
    root = Path(__file__).parents[2]
    paths = [*root.glob("corpus/*.json"), *root.glob("tests/stored/problem*.json")]
    assert paths
    for path in paths:
        VALIDATOR.validate(json.loads(path.read_text("utf-8"), parse_int=lambda text: int(text[:99])))
        VALIDATOR.validate(json.loads(dumps(read_model(path), "json")))


def test_a_plain_problem_is_written_with_the_plain_keys():
    assert json.loads(dumps(PROBLEM, "json")) == {
        "sense": "max", "c": [1, "-1/10"], "A": [[1, "1/3"], [0, 3]], "lower": [None, 2], "upper": [8, None],
    }  # fmt: skip


def test_a_large_sparse_model_stays_small(load):
    problem = Problem([1] * 1000, [{j: "1/2"} for j in range(1000)], upper=[1] * 1000)
    text = dumps(problem, "json")
    assert len(text) < 40_000
    assert load(text) == problem


def test_what_could_not_be_read_back_is_not_written():
    with pytest.raises(InputError, match="longer than the limit"):
        dumps(Problem([10**100_000]), "json")
