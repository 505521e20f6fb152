import dataclasses

import iipref
from iipref.proof.expansion import plain_steps


def solved(problem, **options):
    """The sparse engine's own answer, whose proof also holds in plain steps."""
    result = iipref.solve(problem, "sparse", 120, **options)
    assert (result.verified, result.proved_by) == (True, "sparse")
    plain = dataclasses.replace(result.certificate, steps=tuple(plain_steps(result.certificate)))
    assert iipref.verify(problem, plain) == iipref.verify(problem, result.certificate)
    return result


def answer(result):
    return result.status, result.objective


def truth(problem):
    return answer(iipref.solve(problem, "lattice"))
