"""The steps of a method as frozen data, with plain exact numbers: what a trace is made of."""

from dataclasses import dataclass

from iipref.display import latex
from iipref.exact import Number

Numbers = tuple[Number, ...]
Rows = tuple[Numbers, ...]


@dataclass(frozen=True)
class Restatement:
    """The method goes on with `max c·x, lower ≤ A x ≤ upper`, for the `reason` given.

    If there is a `transform` U, that problem is in new variables y, and x = U y.
    """

    reason: str
    c: Numbers
    A: Rows
    lower: Numbers
    upper: Numbers
    variables: tuple[str, ...]
    transform: Rows | None = None


@dataclass(frozen=True)
class Elimination:
    """`[A | I]` on its way to `[I Δ | E]`, with the row and column of the next pivot, counted from 0."""

    entries: Rows
    pivot: tuple[int, int] | None


@dataclass(frozen=True)
class Relaxation:
    """The interval LP, solved: `gamma` is c·`inverse`, `z` is the best corner, and `x` is `inverse`·z."""

    inverse: Rows
    gamma: Numbers
    z: Numbers
    x: Numbers
    value: Number


@dataclass(frozen=True)
class Tableau:
    """A row reads: its variable = its first entry − Σ entry × the column's variable.

    `bounds` has the upper bound of each row's variable, if the tableau keeps one. `pivot` is the row and
    the column, counted from 0, of the entry that is pivoted on next.
    """

    rows: tuple[str, ...]
    columns: tuple[str, ...]
    entries: Rows
    bounds: tuple[Number | None, ...]
    pivot: tuple[int, int] | None = None

    def _repr_latex_(self) -> str:
        return latex.tableau(self.rows, self.columns, self.entries, self.bounds, self.pivot)


@dataclass(frozen=True)
class Cut:
    """The Gomory cut from the row `source`: its `row` in the tableau, and `coefficients`·x ≤ `at_most`.

    Those two are None for a cut that rests on split variables or on an added box.
    """

    label: str
    source: str
    row: Numbers
    coefficients: Numbers | None
    at_most: Number | None
    variables: tuple[str, ...]


@dataclass(frozen=True)
class Blocked:
    """The variable of `row` is out of its range, and no column can move it back: nothing is feasible."""

    row: str


@dataclass(frozen=True)
class Search:
    """The enumeration looks for the residue `target`, among corrections within `ranges`.

    `determinant` is |det A|, and `bound` is the most corrections that it can take.
    """

    target: Numbers
    ranges: tuple[tuple[Number, Number], ...]
    determinant: int
    bound: int


@dataclass(frozen=True)
class Correction:
    """A line of Table I, and the point that it gives: `z` is z̄ + v, and `x` is A⁻¹z."""

    k: int
    v: Numbers
    cost: Number
    residue: Numbers
    z: Numbers
    x: Numbers

    @property
    def succeeds(self) -> bool:
        return all(value.denominator == 1 for value in self.x)


Step = Restatement | Elimination | Relaxation | Tableau | Cut | Blocked | Search | Correction


@dataclass(frozen=True)
class Optima:
    """Every optimum of an interval LP: `point` + Σ θᵢ `segments`[i] + Σ tⱼ `lines`[j].

    Each θᵢ is from 0 to 1, and each tⱼ is any real number.
    """

    point: Numbers
    segments: Rows
    lines: Rows
