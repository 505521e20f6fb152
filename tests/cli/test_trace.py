import json
import os
import sys

import pytest

import iipref
from iipref import Problem
from iipref.cli.answers import trace

EXAMPLE = Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15])
APPENDIX_2 = Problem([2, -1, -1, 3], [[1, 2, -1, 0], [-1, 0, 1, -1], [2, 1, -3, 1]], [0, -3, 1], [1, 0, 3])


@pytest.fixture
def printed(capsys):
    def run(problem, method, **options):
        iipref.solve(problem, method, trace=trace.print_step, **options)
        return capsys.readouterr().out

    return run


def test_a_tableau_with_its_cut_and_pivot(printed):
    expected = """
cut1, from row z: 2 x1 + x2 <= 10

        |    1 |   +3     -4 |
  ------+------+-------------+---
      z | 66/5 |  7/5    3/5 |
  ------+------+-------------+---
     +1 | 39/5 |  3/5    2/5 |
     -2 | 27/5 |  4/5    1/5 |
     -3 |   11 |    1      0 | 11
     +4 |   13 |    0      1 | 13
   cut1 | -1/5 | -2/5  [-3/5]|
"""
    assert expected in printed(EXAMPLE, "condensed")


def test_table_1(printed):
    expected = """
    k  v                cost  A^-1 v (mod 1)
    0  (0, 0)              0  (0, 0)
    1  (0, -1)          -3/5  (3/5, 1/5)
    2  (0, -2)          -6/5  (1/5, 2/5)

v2 has the residue sought: z = (-3, 13), x = (7, -5)
"""
    assert printed(EXAMPLE, "enumeration").endswith(expected)


def test_the_elimination_of_appendix_2(printed):
    text = printed(APPENDIX_2, "condensed", relax=True)
    assert "   0  [2]  0  -1 |  1  1  0\n" in text
    assert "gamma = c T = (0, -4, -1)" in text


@pytest.mark.parametrize(
    ("problem", "method", "line"),
    [
        (Problem([1], [[2]], [1], [1]), "condensed", "Row +2 is out of its range and has no pivot"),
        (
            Problem([4, 6], [[4, 6]], [0], [1], variables=["a", "b"]),
            "condensed",
            "0 <= 2 y1 <= 1\n  a = -y1\n  b = y1",
        ),
        (Problem([2, 1], [[2, 1]], [0], [1]), "condensed-split", "is not stated in x"),
        (Problem([2, 1], [[2, 1]], [0], [1]), "enumeration", "0 <= x2 <= 1"),
        (Problem([1, 0], [[2, 1]], [0], [1]), "condensed", "c is outside the row space"),
        (Problem([1], [[2]], [0], [3], "min", variables=["[red]\x1b"]), "gomory", "max -[red]\\x1b\n"),
        (Problem([]), "enumeration", "at most 1 are tried"),
    ],
)
def test_each_kind_of_step_is_told(printed, problem, method, line):
    assert line in printed(problem, method)


def test_a_wide_tableau_is_split_to_fit_the_terminal(printed, monkeypatch):
    whole = printed(APPENDIX_2, "gomory")
    assert "continued" not in whole
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setattr(trace.shutil, "get_terminal_size", lambda: os.terminal_size((40, 24)))
    split = printed(APPENDIX_2, "gomory")
    assert max(len(line) for line in split.splitlines() if "|" in line) <= 40
    assert split.count("/") == whole.count("/")


def test_steps_as_json_hold_exact_strings():
    steps = iipref.solve(EXAMPLE, "condensed", trace=True).steps
    documents = json.loads(json.dumps(list(map(trace.step_as_json, steps))))
    assert [each["kind"] for each in documents[:4]] == ["relaxation", "tableau", "cut", "tableau"]
    assert documents[2] == {
        "kind": "cut",
        "label": "cut1",
        "source": "z",
        "row": ["-1/5", "-2/5", "-3/5"],
        "coefficients": ["2", "1"],
        "at_most": "10",
        "variables": ["x1", "x2"],
    }
    assert (documents[1]["pivot"], documents[3]["pivot"]) == (None, [5, 2])
    assert documents[1]["bounds"] == [None, None, None, "11", "13"]


def test_the_set_of_optima(capsys):
    optima = iipref.solve(APPENDIX_2, relax=True).optima
    trace.print_optima(optima, APPENDIX_2)
    lines = capsys.readouterr().out.splitlines()
    assert lines[:2] == [
        "All the optima, for theta1 in [0, 1] and t1 real:",
        "  x1 = 13/2 + 1/2 theta1 - 3 t1",
    ]
    assert trace.optima_as_json(optima) == {
        "point": ["13/2", "-3/2", "7/2", "0"],
        "segments": [["1/2", "1/2", "1/2", "0"]],
        "lines": [["-3", "1", "-1", "2"]],
    }
    trace.print_optima(iipref.solve(EXAMPLE, relax=True).optima, EXAMPLE)
    assert capsys.readouterr().out == "The optimum is unique.\n"
