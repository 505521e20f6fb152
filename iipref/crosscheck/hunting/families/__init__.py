"""Seeded families of small problems, each aimed at a weak spot of solvers.

`pure` and `mixed` aim at the arithmetic, `tame` at the logic, and `mutants` starts from a user's model. Most
plant a feasible point, since a false "infeasible" and a lost optimum both need one.

A change to a family changes what a seed means, so it raises `VERSION`, and a campaign that began before is
not resumed. A new family needs no new version, as a campaign keeps the families that it began with.
"""

from collections.abc import Callable, Sequence
from random import Random

from iipref.crosscheck import edits
from iipref.crosscheck.hunting.families import mixed, pure, tame
from iipref.crosscheck.hunting.families.mutants import mutant
from iipref.problem import Problem

VERSION = 1
MUTANT = "mutant"


def _named(*families: Callable[[Random], Problem]) -> dict[str, Callable[[Random], Problem]]:
    return {family.__name__.replace("_", "-"): family for family in families}


FAMILIES = _named(*pure.FAMILIES, *tame.FAMILIES, *mixed.FAMILIES)
SMALL_PURE = tuple(_named(*pure.FAMILIES))
PURE = (*SMALL_PURE, *_named(tame.presolve_pure))
"""The families without a continuous variable. In the others, every problem has one."""
TAME = tuple(_named(*tame.FAMILIES))


def make(family: str, seed: int, index: int, models: Sequence[Problem] = ()) -> Problem:
    """Problem number `index` of a campaign. It depends on nothing but the arguments."""
    rng = Random(f"{seed}/{index}")
    problem = mutant(rng, rng.choice(models)) if family == MUTANT else FAMILIES[family](rng)
    if rng.random() < 0.3:
        problem = edits.opposite_sense(problem)
    return problem.replace(name=f"{family}-{seed}-{index}")
