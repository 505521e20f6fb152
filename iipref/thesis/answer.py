"""What one method finds, before it is turned into a certificate."""

from collections.abc import Callable
from typing import NamedTuple

from iipref.proof.builder import ProofBuilder
from iipref.proof.checker.certificate import Terms
from iipref.thesis.cut_proof import write_cuts
from iipref.thesis.steps import Numbers
from iipref.thesis.tableau import Tableau


class Answer(NamedTuple):
    """An optimal `x`, or None if there is no integer point.

    `prove` adds its steps to a proof. It returns terms that add up to `c·x ≤ optimum` or to an absurdity, or
    None if the method's reasoning cannot be stated in the user's variables.
    """

    x: Numbers | None
    prove: Callable[[ProofBuilder], Terms | None]


def answer_by_cuts(tableau: Tableau, read_x: Callable[[], Numbers]) -> Answer:
    """Cut to the end. The multipliers of the proof are then in the z row, or in the row that is blocked."""
    x = read_x() if tableau.contradiction is None and tableau.cut_until_integer() else None
    conclusion = tableau.contradiction or tableau.weighted(tableau.row(0))
    return Answer(x, lambda builder: write_cuts(conclusion, builder, tableau.run.deadline))
