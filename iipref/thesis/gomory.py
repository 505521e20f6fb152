"""Appendix 1: Gomory's method on the full tableau. Run on the four-block form (2.3), it is the baseline.

The thesis takes convergence from Gomory, whose proof needs a bounded region and columns that are
lexicographically positive. So the variables get a box, and the primal steps go on until the columns are.
"""

import math
from collections.abc import Sequence

from iipref.exact import Number
from iipref.thesis.answer import Answer, answer_by_cuts
from iipref.thesis.cut_proof import Inequality
from iipref.thesis.hermite import nonbasic_periods
from iipref.thesis.interval_lp import IntervalLP
from iipref.thesis.matrices import Rational, plain_rows, unit
from iipref.thesis.run import Run
from iipref.thesis.steps import Numbers
from iipref.thesis.tableau import Row, Slack, Tableau

Limit = tuple[str, Numbers, Number, Inequality | None]
"""A slack's name, the a and b of `a·x ≤ b`, and the same in the user's variables if it is one of theirs."""


class FullTableau(Tableau):
    """(A1.5), for `max c·x` within `limits`, with x ≥ 0: a row for every variable, basic or not."""

    def __init__(
        self, c: Numbers, names: Sequence[str], limits: Sequence[Limit], variables: tuple[str, ...], run: Run
    ) -> None:
        structural = [Slack(f"-{name}") for name in names]
        rows = [Row("z"), *map(Row, names, structural)]
        entries = [(0, *(-cost for cost in c)), *(unit(j + 1, len(c) + 1, -1) for j in range(len(c)))]
        for name, a, b, inequality in limits:
            rows.append(Row(name, Slack(f"-{name}", inequality)))
            entries.append((b, *a))
        super().__init__(rows, entries, structural, [(i, 1) for i in range(len(c) + 1)], variables, run)

    def solve_lp(self) -> None:
        """Step (i), in two phases. The first makes x least, for which the start is dual feasible."""
        key = self.key
        self.key = [(i, -1) for i, _ in key[1:]]
        feasible = self.restore_feasibility()
        self.key = key
        if feasible:
            self._primal_steps()

    def _primal_steps(self) -> None:
        slacks = {i: row.below for i, row in enumerate(self.rows) if row.below}
        row_of = {slack.label: i for i, slack in slacks.items()}
        zero = [0] * len(self.key)
        stalled = False
        while improving := [j for j in range(1, len(self.nonbasic)) if self._key_of(j) < zero]:
            # The steepest column, but Bland's rule after a step of length zero, so that there is no cycle.
            if stalled:
                s = min(improving, key=lambda j: row_of[self.nonbasic[j].label])
            else:
                s = min(improving, key=self._key_of)
            values, column = self.entries[0], self.entries[s]
            length, r = min((values[i] / column[i], i) for i in slacks if column[i] > 0)
            stalled = not length
            self.show((r, s))
            self.pivot(self.row(r), s, slacks[r])

    def _key_of(self, j: int) -> list[Rational]:
        return self.entries[j][: len(self.key)]

    def cut_slack(self, label: str, inequality: Inequality | None) -> Slack:
        return Slack(f"-{label}", inequality)

    def shown_rows(self) -> list[tuple[str, Numbers, Number | None]]:
        """A cut keeps its row, as in (A1.27), for as long as its slack is nonbasic."""
        cuts = [
            (j, slack.label[1:]) for j, slack in enumerate(self.nonbasic) if slack.label.startswith("-cut")
        ]
        return super().shown_rows() + [(label, unit(j, len(self.nonbasic), -1), None) for j, label in cuts]


def box(lp: IntervalLP, run: Run) -> list[tuple[int, int]]:
    """Bounds on x that keep an optimum: (3.32) for x_N, and then interval arithmetic on B⁻¹(z − N x_N)."""
    program = lp.program
    periods = nonbasic_periods(lp, run.deadline)[0] if lp.nonbasic else {}
    bounds = []
    for j, T in enumerate(plain_rows(lp.inverse)):
        run.deadline.check()
        ends = [(t * low, t * high) for t, low, high in zip(T, program.lower, program.upper, strict=True)]
        ends += [(0, (-lp.basic[j][k] if j in lp.basic else j == k) * (d - 1)) for k, d in periods.items()]
        # Strictly outward, or the box would do the work of the cuts, and take their place in the proof.
        bounds.append((math.ceil(sum(map(min, ends))) - 1, math.floor(sum(map(max, ends))) + 1))
    return bounds


def solve_gomory(lp: IntervalLP, run: Run) -> Answer:
    """(2.3): x − z is a free variable, s1 and s2 are a row's two slacks, and u is room in the box."""
    program = lp.program
    n = program.n

    def split(a: Numbers) -> Numbers:
        return (*a, *(-value for value in a))

    names = [f"{part}{j + 1}" for part in "xz" for j in range(n)]
    limits: list[Limit] = [
        (f"{block}_{i + 1}", split(sides[end].vector), sides[end].side, sides[end])
        for block, end in (("s1", 1), ("s2", 0))
        for i, sides in enumerate(program.givens)
    ]
    bounds = box(lp, run)
    tops = [high for _, high in bounds] + [-low for low, _ in bounds]
    limits += [(f"u{names[j]}", unit(j, 2 * n), max(top, 0), None) for j, top in enumerate(tops)]
    tableau = FullTableau(split(program.c), names, limits, program.variables, run)
    tableau.solve_lp()

    def read_x() -> Numbers:
        return tuple(tableau.value(1 + j) - tableau.value(1 + n + j) for j in range(n))

    return answer_by_cuts(tableau, read_x)
