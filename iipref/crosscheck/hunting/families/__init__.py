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
from iipref.errors import InputError
from iipref.exact import shown
from iipref.problem import Problem

VERSION = 1
MUTANT = "mutant"


def _named(*families: Callable[[Random], Problem]) -> dict[str, Callable[[Random], Problem]]:
    return {family.__name__.replace("_", "-"): family for family in families}


FAMILIES = _named(*pure.FAMILIES, *tame.FAMILIES, *mixed.FAMILIES)
SMALL_PURE = tuple(_named(*pure.FAMILIES))
PURE = (*SMALL_PURE, *_named(tame.presolve_pure))
"""The families without a continuous variable. In those of `MIXED`, every problem has one."""
MIXED = tuple(family for family in FAMILIES if family not in PURE)
TAME = tuple(_named(*tame.FAMILIES))
SETS = {"pure": PURE, "mixed": MIXED, "tame": TAME}
HEAD_START = {"presolve": 4, "presolve-pure": 2}
"""How many times the usual effort a family gets. Old releases of solvers fail on these far more often."""


def expand(names: Sequence[str]) -> tuple[str, ...]:
    """The families that are named alone or by a set, in their usual order."""
    for name in names:
        if name not in FAMILIES and name not in SETS:
            choices = ", ".join([*FAMILIES, *SETS])
            raise InputError(f"there is no family {shown(name)}; choose from {choices}")
    chosen = {family for name in names for family in SETS.get(name, [name])}
    return tuple(family for family in FAMILIES if family in chosen)


def make(family: str, seed: int, index: int, models: Sequence[Problem] = ()) -> Problem:
    """Problem number `index` of a campaign. It depends on nothing but the arguments."""
    rng = Random(f"{seed}/{index}")
    problem = mutant(rng, rng.choice(models)) if family == MUTANT else FAMILIES[family](rng)
    if rng.random() < 0.3:
        problem = edits.opposite_sense(problem)
    return problem.replace(name=f"{family}-{seed}-{index}")
