"""The Tucker tableau, and the rules R3 to R5 that every cutting-plane method here runs on it.

A row reads `t₀ − Σ tⱼyⱼ`, where yⱼ is the nonbasic variable of column j. The *key* of a column is its
entries in the key rows, compared lexicographically.

Invariant, once the dual steps begin: every column's key is positive. So each pivot lowers the key of
column 0, no tableau comes twice, and in a bounded region the cuts come to an end.
"""

from collections.abc import Sequence
from typing import NamedTuple

from iipref.exact import Number
from iipref.thesis import steps
from iipref.thesis.cut_proof import Inequality, Sum, derive
from iipref.thesis.matrices import Rational, fractional_part, plain, rational, vectors
from iipref.thesis.run import Run

Key = Sequence[tuple[int, int]]
"""Rows by number, each with the sign under which it is maximised."""


class Slack(NamedTuple):
    """A variable that may not be negative: its label over a column, and what it says about x, if anything."""

    label: str
    inequality: Inequality | None = None


class Row(NamedTuple):
    """`below` is the row's variable if that may not be negative, and `above` is `bound` minus it."""

    label: str
    below: Slack | None = None
    above: Slack | None = None
    bound: Number | None = None


class Tableau:
    def __init__(
        self,
        rows: Sequence[Row],
        entries: Sequence[Sequence[Number | Rational]],
        nonbasic: Sequence[Slack],
        key: Key,
        variables: tuple[str, ...],
        run: Run,
    ) -> None:
        self.rows, self.key, self.variables, self.run = rows, key, variables, run
        self.nonbasic = [Slack("1"), *nonbasic]
        self._columns = vectors(zip(*entries, strict=True), run.deadline)
        self.entries: list[list[Rational]] = [column.to_list_flat() for column in self._columns]
        """`entries[j][i]` is column j's entry in row i."""
        self._bounds = [None if row.bound is None else rational(row.bound) for row in rows]
        self.contradiction: Sum | None = None
        """Once the problem is found infeasible: slacks that add up to less than zero."""

    def row(self, i: int, sign: int = 1) -> list[Rational]:
        return [column[i] if sign > 0 else -column[i] for column in self.entries]

    def value(self, i: int) -> Number:
        return plain(self.entries[0][i])

    def weighted(self, row: Sequence[Rational]) -> Sum:
        return [(slack.inequality, weight) for slack, weight in zip(self.nonbasic[1:], row[1:], strict=True)]

    def pivot(self, row: Sequence[Rational], s: int, leaving: Slack) -> None:
        """Make `leaving`, which reads as `row`, the nonbasic variable of column s (R5)."""
        self.run.count("pivots")
        rescaled = self._columns[s].mul(-1 / row[s])
        for j, factor in enumerate(row):
            if factor:
                self.run.deadline.check()
                self._columns[j] = rescaled if j == s else self._columns[j].add(rescaled.mul(factor))
                self.entries[j] = self._columns[j].to_list_flat()
        self.nonbasic[s] = leaving

    def pivot_column(self, row: Sequence[Rational]) -> int | None:
        """The ratio test of R3: among the columns that can raise `row`, the least key / |entry|."""
        tied = [j for j in range(1, len(row)) if row[j] < 0]
        for i, sign in self.key:
            if len(tied) <= 1:
                break
            ratios = [self.entries[j][i] / row[j] for j in tied]
            best = max(ratios) if sign > 0 else min(ratios)
            tied = [j for j, ratio in zip(tied, ratios, strict=True) if ratio == best]
        return tied[0] if tied else None

    def most_violated(self) -> tuple[int, Slack, list[Rational]] | None:
        """The row that is furthest out of its range, the slack that is negative, and how that reads."""
        worst, found = 0, None
        for i, (row, value, bound) in enumerate(zip(self.rows, self.entries[0], self._bounds, strict=True)):
            if row.below and value < worst:
                worst, found = value, (i, row.below, 1)
            elif row.above and bound - value < worst:
                worst, found = bound - value, (i, row.above, -1)
        if found is None:
            return None
        i, slack, sign = found
        return i, slack, [worst, *self.row(i, sign)[1:]]

    def restore_feasibility(self) -> bool:
        """R3: dual simplex steps until every row is in its range. False if that cannot be."""
        while violated := self.most_violated():
            i, slack, row = violated
            s = self.pivot_column(row)
            if s is None:
                self.contradiction = [(slack.inequality, 1), *self.weighted(row)]
                self.show()
                if self.run.record:
                    self.run.record(steps.Blocked(self.rows[i].label))
                return False
            self.show((i, s))
            self.pivot(row, s, slack)
        return True

    def cut(self, i: int, sign: int = 1) -> None:
        """R4: append the Gomory cut (2.33) from row i, pivot on it, and drop it."""
        label = f"cut{self.run.count('cuts')}"
        fractions = [fractional_part(value) for value in self.row(i, sign)]
        row = [-fraction for fraction in fractions]
        inequality = derive(self.weighted(fractions))
        s = self.pivot_column(row)
        assert s is not None, "a row whose coefficients are all whole has a whole constant"
        if self.run.record:
            a, b = (inequality.vector, inequality.side) if inequality else (None, None)
            cut = steps.Cut(label, self.rows[i].label, tuple(map(plain, row)), a, b, self.variables)
            self.run.record(cut)
            self.show((-1, s), cut)
        self.pivot(row, s, self.cut_slack(label, inequality))

    def cut_slack(self, label: str, inequality: Inequality | None) -> Slack:
        return Slack(label, inequality)

    def cut_until_integer(self) -> bool:
        """R3 and R4 in turn, until the key rows are whole. False if the problem is infeasible."""
        while self.restore_feasibility():
            self.show()
            values = self.entries[0]
            source = next(((i, sign) for i, sign in self.key if values[i].denominator != 1), None)
            if source is None:
                return True
            self.cut(*source)
        return False

    def shown_rows(self) -> list[tuple[str, steps.Numbers, Number | None]]:
        return [(row.label, tuple(map(plain, self.row(i))), row.bound) for i, row in enumerate(self.rows)]

    def show(self, pivot: tuple[int, int] | None = None, cut: steps.Cut | None = None) -> None:
        """Record the tableau, with the entry about to be pivoted on. Row −1 is the appended `cut`."""
        if self.run.record:
            shown = self.shown_rows() + ([(cut.label, cut.row, None)] if cut else [])
            labels, entries, bounds = zip(*shown, strict=True)
            columns = tuple(slack.label for slack in self.nonbasic)
            marked = pivot and (pivot[0] % len(shown), pivot[1])
            self.run.record(steps.Tableau(labels, columns, entries, bounds, marked))
