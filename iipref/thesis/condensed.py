"""Chapter II: the condensed cutting-plane method for a nonsingular A, on the tableau of Figure 3.

The LP's optimal tableau is written down from A⁻¹, with no simplex step. It has the rows z, V x and s_B, and
one column for each row of A. A slack's companion needs no row, as the two add up to the interval's width.
"""

from collections.abc import Sequence

from iipref.exact import Number
from iipref.thesis.answer import Answer, answer_by_cuts
from iipref.thesis.interval_lp import IntervalLP
from iipref.thesis.matrices import plain_rows, unit
from iipref.thesis.run import Run
from iipref.thesis.steps import Numbers
from iipref.thesis.tableau import Row, Slack, Tableau


class Start:
    """Steps 1 and 2, and the blocks that Figures 3 and 5 have in common."""

    def __init__(self, lp: IntervalLP) -> None:
        self.lp = lp
        # R1: V is set once. Flipping it later would change the order of the keys, and the method could cycle.
        x = lp.point(lp.corner(lp.signs))
        self.V = {j: 1 if x[j] >= 0 else -1 for j in lp.basic}
        # R2: Σ makes each column's key positive. This differs from the thesis only where γᵢ = 0.
        T = plain_rows(lp.inverse)
        keys: list[list[Number]] = [
            [gamma, *(v * T[j][i] for j, v in self.V.items())] for i, gamma in enumerate(lp.gamma)
        ]
        self.Sigma = [1 if key > [0] * len(key) else -1 for key in keys]
        x = lp.point(lp.corner(self.Sigma))

        self.objective_row = (lp.value, *self._times_sigma(lp.gamma))
        self.structural_rows = [
            (v * x[j], *self._times_sigma([v * value for value in T[j]])) for j, v in self.V.items()
        ]
        self.slack_rows = [(width, *unit(i, lp.program.m)) for i, width in enumerate(lp.program.widths)]

    def _times_sigma(self, row: Sequence[Number]) -> list[Number]:
        return [value * sign for value, sign in zip(row, self.Sigma, strict=True)]

    def slack_row(self, i: int, label: str, basic: str, nonbasic: str) -> tuple[Row, Slack]:
        """The row of s_Bi, and its companion s_Ni, which is zero at the corner where the method starts."""
        far, near = self.lp.program.givens[i][:: self.Sigma[i]]
        companion = Slack(nonbasic, near)
        return Row(label, Slack(basic, far), companion, self.slack_rows[i][0]), companion


def figure_3(start: Start, run: Run) -> Tableau:
    """Step 3. The labels are numbers, signed by V and Σ."""
    m = start.lp.program.m
    rows = [Row("z"), *(Row(f"{v * (j + 1):+}") for j, v in start.V.items())]
    nonbasic = []
    for i, sign in enumerate(start.Sigma):
        number = sign * (m + i + 1)
        row, companion = start.slack_row(i, f"{number:+}", f"{number:+}", f"{-number:+}")
        rows.append(row)
        nonbasic.append(companion)
    entries = [start.objective_row, *start.structural_rows, *start.slack_rows]
    return Tableau(rows, entries, nonbasic, [(i, 1) for i in range(m + 1)], start.lp.program.variables, run)


def solve_nonsingular(lp: IntervalLP, run: Run) -> Answer:
    lp.show(run)
    start = Start(lp)
    tableau = figure_3(start, run)

    def read_x() -> Numbers:
        return tuple(v * tableau.value(j + 1) for j, v in start.V.items())

    return answer_by_cuts(tableau, read_x)
