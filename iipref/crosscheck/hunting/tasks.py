"""The two kinds of work in a campaign. Each is a plain function, so it runs alike here or on a cluster."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from iipref import formats
from iipref.crosscheck.corpus.folder import fingerprint
from iipref.crosscheck.hunting import families
from iipref.crosscheck.hunting.shrinker import Shrunk, shrink
from iipref.crosscheck.judging.trials import prove, put
from iipref.crosscheck.running.lending import borrowed
from iipref.crosscheck.running.session import Session, Solver
from iipref.deadline import Deadline
from iipref.errors import InternalError
from iipref.problem import Problem

_SHORTEST_PROOF_LIMIT = 10.0
_RUNS_TO_SHRINK = 600


@dataclass(frozen=True)
class Plan:
    """All that decides what a campaign does."""

    solvers: tuple[Solver, ...]
    seed: int = 0
    families: tuple[str, ...] = families.SMALL_PURE
    models: tuple[Problem, ...] = ()
    time_limit: float = 1.0

    @property
    def proof_limit(self) -> float:
        return max(self.time_limit, _SHORTEST_PROOF_LIMIT)

    def problem(self, index: int, family: str) -> Problem:
        return families.make(family, self.seed, index, self.models)


class Probe(NamedTuple):
    """How the solvers did on one problem."""

    family: str
    fingerprint: str
    outcomes: tuple[str, ...]
    """For each solver `agree`, why it gave no answer, or `fault/fairness`. Empty if we had no proof."""
    details: tuple[str, ...] = ()


def is_fault(outcome: str) -> bool:
    return "/" in outcome


def versions(plan: Plan) -> list[str]:
    """This also shows, before any work is done, that each solver can be started."""
    with borrowed(plan.solvers) as sessions:
        return [session.about.version for session in sessions]


def probe(plan: Plan, first: int, chosen: Sequence[str], seconds: float | None) -> list[Probe]:
    """Put a run of problems, one of each family `chosen`, to every solver. Stops early if time is up."""
    deadline, probes = Deadline(seconds), []
    with borrowed(plan.solvers) as sessions:
        for index, family in enumerate(chosen, first):
            if deadline.remaining <= 0:
                break
            problem = plan.problem(index, family)
            try:
                probes.append(_probe(plan, family, problem, sessions))
            except InternalError as error:
                raise InternalError(f"{error}\n{formats.dumps(problem, 'json')}") from error
    return probes


def _probe(plan: Plan, family: str, problem: Problem, sessions: Sequence[Session]) -> Probe:
    truth = prove(problem, plan.proof_limit)
    if truth.status == "limit":
        return Probe(family, fingerprint(problem), ())
    trials = [put(session, problem, truth, plan.time_limit) for session in sessions]
    outcomes = []
    for trial in trials:
        if trial.blame:
            outcomes.append(f"{trial.verdict.kind}/{trial.blame.fairness}")
        else:
            outcomes.append("agree" if trial.verdict.kind == "agree" else trial.answer.status)
    return Probe(family, fingerprint(problem), tuple(outcomes), tuple(each.answer.detail for each in trials))


def investigate(plan: Plan, solver: Solver, index: int, family: str, seconds: float | None) -> Shrunk | None:
    """Reproduce a fault in a fresh process and shrink it. None if it does not come back."""
    deadline = Deadline(seconds)
    problem = plan.problem(index, family)
    truth = prove(problem, plan.proof_limit)
    with borrowed([solver]) as (session,):
        again = put(session, problem, truth, plan.time_limit, fresh=True)
        if not again.verdict.wrong or truth.status == "limit":
            return None
        shrunk = shrink(again, session, plan.time_limit, deadline, _RUNS_TO_SHRINK)
    # A certificate may live in a file on this machine. Whoever stores the finding proves it again.
    bare = dataclasses.replace(shrunk.trial.truth, certificate=None)
    return dataclasses.replace(shrunk, trial=dataclasses.replace(shrunk.trial, truth=bare))
