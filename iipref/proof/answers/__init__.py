"""The certificates of `explain` and `points`, which VIPR cannot state.

`writer` spells their two formats, `reader` parses them, and `check_answer` hands the result to the checker.
On the way in or out, `shelf` keeps their long lists out of memory.
"""

from collections.abc import Callable

from iipref.problem import Problem
from iipref.proof.checker.conflict_rule import ConflictCertificate, ConflictConclusion, check_conflict
from iipref.proof.checker.points_rule import PointsCertificate, PointsConclusion, check_points

Answer = ConflictCertificate | PointsCertificate
AnswerConclusion = ConflictConclusion | PointsConclusion
CONFLICT_HEADER, POINTS_HEADER = "IIPREF-CONFLICT", "IIPREF-POINTS"


def check_answer(
    certificate: Answer, problem: Problem | None = None, poll: Callable[[], None] = lambda: None
) -> AnswerConclusion:
    if isinstance(certificate, ConflictCertificate):
        return check_conflict(certificate, problem, poll)
    return check_points(certificate, problem, poll)
