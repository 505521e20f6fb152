"""Version 1 of the two formats. Every later release must open these files, so they are never regenerated."""

from pathlib import Path

import pytest

from iipref import read, read_certificate, verify

FOLDER = Path(__file__).parent
PLAN = read(FOLDER / "plan.json")
MENDED = PLAN.replace(lower=[0, None, 0], upper=[4, 4, 0])


def test_a_conflict():
    proved = verify(PLAN, read_certificate(FOLDER / "conflict.txt"))
    assert [(relation, side) for _, relation, side in proved.conflict] == [(">=", 1), ("<=", 1)]
    assert (len(proved.kept), proved.minimal, proved.needs_integrality) == (1, True, True)


@pytest.mark.parametrize(
    ("name", "problem", "conclusion"),
    [
        ("points-tree.txt", MENDED, ("complete", 7, False, None)),
        ("optima-cases.txt", MENDED, ("complete", 2, True, 4)),
        ("points-infinite.txt", MENDED.replace(upper=[4, None, 0]), ("infinite", 1, False, None)),
    ],
)
def test_a_list(name, problem, conclusion):
    assert verify(problem, read_certificate(FOLDER / name)) == conclusion
