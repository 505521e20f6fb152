"""Rows `[A G]` on integer and continuous variables, as the integers alone see them. All of it is exact."""

from typing import NamedTuple, cast

from flint import fmpq_mat, fmpz_mat

from iipref.lp.matrices import integer_rows


class Compensation(NamedTuple):
    """How the continuous variables make up for a move of the integers in `columns`."""

    columns: list[int]
    rates: dict[int, list[int]]
    """For a continuous variable, how far it falls for each unit of each integer, times the denominator."""
    denominator: int


class Projection:
    """The columns of A, which are the first `integers`, less their least-squares fit by those of G."""

    def __init__(self, rows: list[list[int]], integers: int) -> None:
        self._integers = integers
        self._chosen = [integers + k for k in _independent_columns([row[integers:] for row in rows])]
        self._whole = fmpz_mat([row[:integers] for row in rows])
        self._continuous = fmpz_mat([[row[k] for k in self._chosen] for row in rows])
        across = self._continuous.transpose()
        fit = cast(fmpq_mat, (across * self._continuous).solve(across * self._whole))
        self._fit, self._denominator = fit.numer_denom()

    def rows(self) -> list[list[int]]:
        """A whole multiple of the projected A."""
        return integer_rows(self._whole * self._denominator - self._continuous * self._fit)

    def compensation(self, variables: list[int]) -> Compensation:
        """`variables` gives the variable of each column."""
        rates = {variables[k]: row for k, row in zip(self._chosen, integer_rows(self._fit), strict=True)}
        return Compensation(variables[: self._integers], rates, int(self._denominator))


def whole_combinations(rows: list[list[int]], integers: int) -> list[list[int]]:
    """Rows on the integers that span the sums of `rows` in which the continuous variables cancel."""
    if not rows or (continuous := len(rows[0]) - integers) == 0:
        return rows
    echelon, _, rank = fmpz_mat([row[integers:] + row[:integers] for row in rows]).rref()
    return [row[continuous:] for row in integer_rows(echelon)[:rank] if not any(row[:continuous])]


def _independent_columns(rows: list[list[int]]) -> list[int]:
    echelon, _, rank = fmpz_mat(rows).rref()
    return [next(k for k, entry in enumerate(row) if entry) for row in integer_rows(echelon)[:rank]]
