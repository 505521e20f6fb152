"""What a campaign is to do: from the user's wishes, what the solvers take, and what its folder holds."""

import dataclasses
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from iipref import formats
from iipref.crosscheck import records
from iipref.crosscheck.corpus.folder import fingerprint, model_files
from iipref.crosscheck.hunting import families, tasks
from iipref.crosscheck.hunting.tasks import Plan
from iipref.crosscheck.protocol import DEFAULT_TOLERANCE
from iipref.crosscheck.running.adapters import UnavailableError
from iipref.crosscheck.running.session import FALLBACK_ORACLE, About, Solver
from iipref.crosscheck.trials import default_limit
from iipref.errors import InputError
from iipref.parallel.pools import Pool

_SECONDS = 1  # for each answer, by default: more gives fewer time-outs, and fewer problems


def wished(
    solvers: Sequence[Solver],
    named: bool,
    seed: int,
    chosen: Sequence[str],
    mutate: Sequence[str],
    sense: str | None,
    time_limit: float | None,
) -> Plan:
    """The plan as the user states it. `chosen` names families, and `mutate` model files or their folders."""
    if families.MUTANT in chosen and not mutate:
        raise InputError(f"there is no family {families.MUTANT!r} without --mutate")
    names = families.expand([name for name in chosen if name != families.MUTANT])
    names += (families.MUTANT,) if families.MUTANT in chosen else ()
    models = tuple(formats.read(str(path), sense=sense) for path in model_files(mutate))
    fallback = None if named else Solver(FALLBACK_ORACLE, tolerance=solvers[0].tolerance)
    return Plan(tuple(solvers), seed, names, models, time_limit or default_limit(solvers, _SECONDS), fallback)


def settle(wish: Plan, out: Path, pool: Pool) -> tuple[Plan, list[str]]:
    """The plan with nothing left open, and the versions of its solvers, each of which has been started."""
    abouts = _start(wish.solvers, pool, may_be_missing=wish.fallback is not None)
    takes_mixed = wish.fallback is not None or any(about.takes_continuous for about in abouts.values())
    usual = families.FAMILIES if takes_mixed else families.PURE
    chosen = [name for name in wish.families or _stored_families(out) or usual if name != families.MUTANT]
    plan = dataclasses.replace(wish, families=(*chosen, families.MUTANT) if wish.models else tuple(chosen))
    if not plan.families:
        raise InputError(f"{out} holds a campaign of mutants alone; repeat its --mutate to resume it")
    if plan.is_mixed and not takes_mixed:
        mixed = [f"the family {name}" for name in chosen if name in families.MIXED] or ["a model to mutate"]
        names = " and ".join(dict.fromkeys(solver.name for solver in abouts))
        raise InputError(f"{mixed[0]} has continuous variables, and {names} can take only integer ones")
    fallback = wish.fallback if plan.is_mixed else None
    abouts |= _start([fallback], pool, may_be_missing=False) if fallback else {}
    plan = dataclasses.replace(plan, solvers=tuple(abouts), fallback=fallback)
    return plan, [about.version for about in abouts.values()]


def settings(plan: Plan, versions: list[str]) -> dict[str, Any]:
    """What must not change between the runs of one campaign."""

    def arguments(solver: Solver) -> str:
        if not (solver.command or plan.is_mixed):  # The tolerance then has no bearing.
            solver = dataclasses.replace(solver, tolerance=DEFAULT_TOLERANCE)
        return solver.arguments + (" on mixed problems" if solver == plan.fallback else "")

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
