import re
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

import iipref
from iipref import Problem, Result
from iipref.display import latex

EXAMPLE = Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15])


def test_a_problem():
    assert EXAMPLE._repr_latex_().splitlines() == [
        r"$$\begin{array}{rl}",
        r"\max & x_{1} - x_{2} \\",
        r"\text{subject to} & -3 \le x_{1} + 2\,x_{2} \le 8 \\",
        r"& 2 \le 4\,x_{1} + 3\,x_{2} \le 15 \\",
        r"& x_{1}, x_{2} \in \mathbb{Z}",
        r"\end{array}$$",
    ]


def test_every_kind_of_side():
    A, bounds = [[1, 0], [0, "-1/2"], [1, 1], [0, 0]], [(0, None), (None, None)]
    problem = Problem(
        [0, 0],
        A,
        [None, 1, 2, None],
        [3, None, 2, None],
        "min",
        offset=-4,
        bounds=bounds,
        integer=[1, 0],
        variables=["a", "b"],
    )
    text = problem._repr_latex_()
    for part in (
        r"\min & - 4",
        r"a \le 3",
        r"- \frac{1}{2}\,b \ge 1",
        "a + b = 2",
        r"0 \text{ free}",
        r"a \ge 0",
    ):
        assert part in text
    assert r"b \in \mathbb{R}" in text


def test_results():
    assert r"x & \left(7, -5\right)" in iipref.solve(EXAMPLE)._repr_latex_()
    assert r"\text{bound} & \frac{66}{5}" in Result("limit", bound=Fraction(66, 5))._repr_latex_()


def test_a_tableau_has_its_pivot_boxed():
    text = iipref.solve(EXAMPLE, "condensed", trace=True).steps[3]._repr_latex_()
    assert r"{\text{cut1}} & -\frac{1}{5} & -\frac{2}{5} & \boxed{-\frac{3}{5}} & " in text
    assert r"{\text{-3}} & 11 & 1 & 0 & 11" in text


def test_large_things_are_shown_in_part():
    n = 300
    problem = Problem([10**10_000] * n, [[1] * n] * n, upper=[1] * n, bounds=[(0, 1)] * n)
    assert len(problem._repr_latex_()) < 4000
    assert "x_{300}" in problem._repr_latex_()
    assert len(Result("optimal", 1, (1,) * n)._repr_latex_()) < 300
    text = latex.tableau(["r"] * n, ["c"] * n, [list(range(n))] * n, [None] * n, (150, 170))
    assert len(text) < 5000
    assert r"\cdots & \boxed{170} & \cdots" in text


@given(st.text(alphabet="ab1 \\{}$%&#_^~<>*`\n\x00é", min_size=1, max_size=40))
def test_a_name_cannot_break_out(text):
    symbols = r"\\(?:backslash |wedge |sim |lt |gt |ast |prime |ldots|[_$%&#{}])"
    plain = r"\\text\{[ab1 ?é]+\}"
    assert re.fullmatch(rf"[ab](?:_\{{1+\}})?|\{{(?:{symbols}|{plain})+\}}", latex.name(text))
