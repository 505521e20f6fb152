"""FLINT's LLL cannot be interrupted, so a long run goes to a process of its own, which can be ended."""

import contextlib
import sys
from collections.abc import Callable

from flint import fmpz_mat

from iipref.errors import InternalError
from iipref.lp.matrices import integer_rows, scaled_inverse

# In the units of `_cost`, roughly a quarter of a second.
_LONG_RUN = 3 * 10**9
_POLL_SECONDS = 0.05

Matrix = list[list[int]]


def reduce_columns(matrix: Matrix, poll: Callable[[], None]) -> tuple[Matrix, Matrix]:
    """The combinations of the columns that are a reduced basis, and the coordinates in that basis."""
    return _reduce(matrix) if _cost(matrix) < _LONG_RUN else _reduce_apart(matrix, poll)


def _reduce(matrix: Matrix) -> tuple[Matrix, Matrix]:
    _, transform = fmpz_mat(matrix).transpose().lll(True)
    return integer_rows(transform), integer_rows(scaled_inverse(transform)[0].transpose())


def _cost(matrix: Matrix) -> int:
    bits = max(max(map(max, matrix)), -min(map(min, matrix))).bit_length()
    return len(matrix[0]) ** 4 * bits * (1 + bits // 2000)


def _reduce_apart(matrix: Matrix, poll: Callable[[], None]) -> tuple[Matrix, Matrix]:
    import pickle
    import subprocess
    import tempfile
    from pathlib import Path

    with tempfile.TemporaryFile() as question, tempfile.TemporaryFile() as answer:
        pickle.dump(matrix, question)
        question.seek(0)
        child = subprocess.Popen(
            [sys.executable, "-m", __name__],
            cwd=Path(__file__).parents[3],  # so that `-m` finds this very package
            stdin=question,
            stdout=answer,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the parent to handle
        )
        try:
            while child.returncode is None:
                poll()
                with contextlib.suppress(subprocess.TimeoutExpired):
                    child.wait(_POLL_SECONDS)
        finally:
            child.kill()
            child.wait()
        if child.returncode:
            raise InternalError(f"the lattice reduction ended with the code {child.returncode}")
        answer.seek(0)
        reduced: tuple[Matrix, Matrix] = pickle.load(answer)
        return reduced


if __name__ == "__main__":
    import pickle

    pickle.dump(_reduce(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
