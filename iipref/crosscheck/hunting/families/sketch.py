"""A tame problem under construction: every bound and row is drawn around a planted point."""

from collections.abc import Mapping
from fractions import Fraction
from random import Random
from typing import Literal

from iipref.exact import Number
from iipref.problem import Problem, Side

Sides = Literal["lower", "upper", "both", "equal", "none"]
_OPEN_BOUNDS: tuple[Sides, ...] = ("lower", "lower", "upper", "none")
_INEQUALITIES: tuple[Sides, ...] = ("lower", "upper", "upper", "both")


class Sketch:
    """It draws its habits first, since a fault often needs much of one thing and none of another."""

    def __init__(self, rng: Random, continuous: float) -> None:
        """`continuous` is the chance that a variable is."""
        self.rng = rng
        self._continuous = continuous
        self._largest_entry = rng.choice([1, 2, 3, 5, 9, 9, 30])
        self._reach = rng.choice([1, 3, 5, 10, 30])
        self._unit = Fraction(1, rng.choice([1, 2, 4, 10]))
        self._binary = rng.choice([0, 0.2, 0.2, 0.7])
        # Presolve has most to do, and most to get wrong, where bounds are missing and rows are slack.
        self._open = rng.choice([0, 0.4, 0.7, 0.7, 0.9])
        self._equations = rng.choice([0, 0, 0.2, 0.4])
        self._tight = rng.choice([0.1, 0.1, 0.4, 0.7])
        self.point: list[Number] = []
        self.integer: list[bool] = []
        self.bounds: list[tuple[Side, Side]] = []
        self.rows: list[dict[int, Number]] = []
        self.sides: list[tuple[Side, Side]] = []
        self.cost_ratios: dict[int, tuple[int, Number]] = {}
        """Variables whose cost is to be a multiple of an earlier one's."""

    @property
    def n(self) -> int:
        return len(self.point)

    def entry(self) -> int:
        return self.rng.choice([-1, 1]) * self.rng.randint(1, self._largest_entry)

    def some(self, least: int, most: int) -> list[int]:
        """A few different variables."""
        return self.rng.sample(range(self.n), min(self.rng.randint(least, most), self.n))

    def terms(self, least: int, most: int) -> dict[int, Number]:
        return {j: self.entry() for j in self.some(least, most)}

    def add_variable(self, integer: bool | None = None, sides: Sides | None = None) -> int:
        rng = self.rng
        integer = rng.random() >= self._continuous if integer is None else integer
        if sides is None and integer and rng.random() < self._binary:
            return self.add_binary(rng.randint(0, 1))
        unit = 1 if integer else self._unit
        value = unit * rng.randint(-self._reach, self._reach)
        drawn: Sides = rng.choice(_OPEN_BOUNDS) if rng.random() < self._open else "both"
        lower, upper = self._around(value, sides or drawn, unit)
        if lower is not None and rng.random() < 0.5:  # As most models have it.
            value, lower, upper = value - lower, 0, None if upper is None else upper - lower
        return self.add_planted(value, integer, lower, upper)

    def add_binary(self, value: int) -> int:
        return self.add_planted(value, self._continuous < 1, 0, 1)

    def add_planted(self, value: Number, integer: bool, lower: Side, upper: Side) -> int:
        self.point.append(value)
        self.integer.append(integer)
        self.bounds.append((lower, upper))
        return self.n - 1

    def add_row(self, terms: Mapping[int, Number], sides: Sides | None = None, at: Side = None) -> None:
        """Its sides lie around `at`, or else around its value at the point."""
        rng = self.rng
        drawn: Sides = "equal" if rng.random() < self._equations else rng.choice(_INEQUALITIES)
        sides = sides or drawn
        self.rows.append(dict(terms))
        if at is None:
            self.sides.append(self._around(self.activity(terms), sides, self._unit ** rng.choice([0, 0, 1])))
        else:
            self.sides.append((None if sides == "upper" else at, None if sides == "lower" else at))

    def activity(self, terms: Mapping[int, Number]) -> Number:
        return sum(value * self.point[j] for j, value in terms.items())

    def plant_column(self, j: int, entries: Mapping[int, Number]) -> None:
        """Put the new variable `j` into rows that are there, whose sides move along."""
        for i, value in entries.items():
            self.rows[i][j] = value
            lower, upper = (None if side is None else side + value * self.point[j] for side in self.sides[i])
            self.sides[i] = lower, upper

    def finished(self) -> Problem:
        """In a shuffled order. One time in ten a row is pushed off the point, which may leave none."""
        rng, costs = self.rng, self._costs()
        if self.rows and rng.random() < 0.1:
            i, shift = rng.randrange(len(self.rows)), self._unit * self.entry()
            lower, upper = (None if side is None else side + shift for side in self.sides[i])
            self.sides[i] = lower, upper
        columns, rows = (rng.sample(range(count), count) for count in (self.n, len(self.rows)))
        position = {j: new for new, j in enumerate(columns)}
        return Problem(
            [costs[j] for j in columns],
            [{position[j]: value for j, value in self.rows[i].items()} for i in rows],
            [self.sides[i][0] for i in rows],
            [self.sides[i][1] for i in rows],
            bounds=[self.bounds[j] for j in columns],
            integer=[self.integer[j] for j in columns],
        )

    def _around(self, value: Number, sides: Sides, unit: Number) -> tuple[Side, Side]:
        below, above = (
            0
            if sides == "equal" or self.rng.random() < self._tight
            else unit * self.rng.randint(1, self._reach)
            for _ in range(2)
        )
        if sides == "both" and not (below or above) and self.rng.random() < 0.9:
            above = unit * self.rng.randint(1, self._reach)
        return (
            None if sides in ("upper", "none") else value - below,
            None if sides in ("lower", "none") else value + above,
        )

    def _costs(self) -> list[Number]:
        """Mostly a sum of the normals of sides that exist, so that there is an optimum."""
        rng, zeros = self.rng, self.rng.choice([0, 0.3, 0.7])
        anything = rng.random() < 0.1
        costs: list[Number] = [0] * self.n
        for row, sides in zip(self.rows, self.sides, strict=True):
            weight = rng.choice([0, 0, 1, 1, 2]) * self._outward(sides)
            for j, value in row.items():
                costs[j] += weight * value
        for j, sides in enumerate(self.bounds):
            size = 0 if rng.random() < zeros else rng.randint(1, 9)
            if anything or None not in sides:
                costs[j] = rng.choice([-1, 1]) * size
            else:
                costs[j] += self._outward(sides) * size
        for j, (model, ratio) in self.cost_ratios.items():
            costs[j] = ratio * costs[model]
        return costs

    def _outward(self, sides: tuple[Side, Side]) -> int:
        """A direction in which a side stops the maximiser, or 0 if there is none."""
        return self.rng.choice(
            [sign for sign, side in zip((-1, 1), sides, strict=True) if side is not None] or [0]
        )
