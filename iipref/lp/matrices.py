"""Between sparse vectors, lists of Python ints, and FLINT's matrices."""

from typing import cast

from flint import fmpq_mat, fmpz, fmpz_mat

from iipref.exact import IntVector


def dense_row(vector: IntVector, n: int) -> list[int]:
    row = [0] * n
    for j, value in vector:
        row[j] = value
    return row


def integer_rows(matrix: fmpz_mat) -> list[list[int]]:
    entries, width = list(map(int, matrix.entries())), matrix.ncols()
    return [entries[i * width : (i + 1) * width] for i in range(matrix.nrows())]


def scaled_inverse(matrix: fmpz_mat) -> tuple[fmpz_mat, fmpz]:
    """The least whole multiple of the inverse, and its factor."""
    return cast(fmpq_mat, matrix.inv()).numer_denom()
