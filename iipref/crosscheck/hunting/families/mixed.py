"""Problems with continuous variables whose numbers are hard on floating point."""

from fractions import Fraction
from random import Random

from iipref.crosscheck import edits
from iipref.crosscheck.hunting.families import pure, tame
from iipref.problem import Problem


def relaxed(rng: Random) -> Problem:
    """A problem of a pure family, with some or all of its variables made continuous."""
    problem = rng.choice(pure.FAMILIES)(rng)
    continuous = rng.sample(range(problem.n), rng.randint(1, problem.n))
    return problem.replace(integer=[j not in continuous for j in range(problem.n)])


def scaled(rng: Random) -> Problem:
    """A tame problem or LP in awkward units: rows and continuous variables times powers of ten."""
    problem = rng.choice([tame.presolve, tame.presolve_lp, tame.fixed_charge])(rng)
    reach = rng.randint(1, 3)

    def power() -> Fraction:
        return Fraction(10) ** rng.randint(-reach, reach)

    for i in rng.sample(range(problem.m), min(problem.m, 3)):
        problem = edits.row_times(problem, i, power())
    continuous = [j for j in range(problem.n) if not problem.integer[j]]
    for j in rng.sample(continuous, min(len(continuous), 3)):
        problem = edits.in_units(problem, j, power())
    return problem


FAMILIES = (relaxed, scaled)
