"""What a campaign is to do: from the user's wishes, what the solvers take, and what its folder holds."""

import dataclasses
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from iipref.crosscheck import records
from iipref.crosscheck.corpus.folder import fingerprint
from iipref.crosscheck.hunting import families, tasks
from iipref.crosscheck.hunting.tasks import Plan
from iipref.crosscheck.protocol import DEFAULT_TOLERANCE
from iipref.crosscheck.running.adapters import UnavailableError
from iipref.crosscheck.running.session import About, Solver
from iipref.errors import InputError
from iipref.parallel.pools import Pool


def settle(wish: Plan, out: Path, pool: Pool) -> tuple[Plan, list[str]]:
    """The plan with nothing left open, and the versions of its solvers, each of which has been started."""
    abouts = _start(wish.solvers, pool, may_be_missing=wish.stand_in is not None)
    takes_mixed = wish.stand_in is not None or any(about.takes_continuous for about in abouts.values())
    usual = families.FAMILIES if takes_mixed else families.PURE
    chosen = [name for name in wish.families or _stored_families(out) or usual if name != families.MUTANT]
    plan = dataclasses.replace(wish, families=(*chosen, families.MUTANT) if wish.models else tuple(chosen))
    if not plan.families:
        raise InputError(f"{out} holds a campaign of mutants alone; repeat its --mutate to resume it")
    if plan.is_mixed and not takes_mixed:
        mixed = [f"the family {name}" for name in chosen if name in families.MIXED] or ["a model to mutate"]
        names = " and ".join(dict.fromkeys(solver.name for solver in abouts))
        raise InputError(f"{mixed[0]} has continuous variables, and {names} can take only integer ones")
    stand_in = wish.stand_in if plan.is_mixed else None
    abouts |= _start([stand_in], pool, may_be_missing=False) if stand_in else {}
    plan = dataclasses.replace(plan, solvers=tuple(abouts), stand_in=stand_in)
    return plan, [about.version for about in abouts.values()]


def settings(plan: Plan, versions: list[str]) -> dict[str, Any]:
    """What must not change between the runs of one campaign."""

    def arguments(solver: Solver) -> str:
        if not (solver.command or plan.is_mixed):  # The tolerance then has no bearing.
            solver = dataclasses.replace(solver, tolerance=DEFAULT_TOLERANCE)
        return solver.arguments + (" on mixed problems" if solver == plan.stand_in else "")

    return {
        "seed": plan.seed,
        "solvers": [arguments(solver) for solver in plan.solvers],
        "solver versions": versions,
        "families": list(plan.families),
        "models": [fingerprint(model) for model in plan.models],
        "generator": families.VERSION,
    }


def _start(solvers: Sequence[Solver], pool: Pool, may_be_missing: bool) -> dict[Solver, About]:
    abouts = {}
    for solver in solvers:
        try:
            abouts[solver] = pool.executor.submit(tasks.about, solver).result()
        except UnavailableError as error:
            if not may_be_missing or (solver == solvers[-1] and not abouts):
                raise
            warnings.warn(f"{error}. The hunt goes on without it", stacklevel=1)
    return abouts


def _stored_families(out: Path) -> list[str]:
    """A campaign keeps the families that it began with, whichever have been added since."""
    if not (out / records.CAMPAIGN.file_name).exists():
        return []
    stored = records.CAMPAIGN.load(
        out, lambda document: [records.typed(str, family) for family in document["settings"]["families"]]
    )
    for family in stored:
        if family not in (*families.FAMILIES, families.MUTANT):
            raise InputError(f"{out} holds a campaign with the family {family!r}, which this iipref lacks")
    return stored
