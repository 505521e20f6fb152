"""The two kinds of work in a campaign. Each is a plain function, so it runs alike here or on a cluster."""

import dataclasses
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from iipref import formats
from iipref.crosscheck import edits
from iipref.crosscheck.corpus.folder import fingerprint
from iipref.crosscheck.hunting import families
from iipref.crosscheck.hunting.cures import SECONDS_FOR_CURES, find_cures, switches_of
from iipref.crosscheck.hunting.shrinker import shrink
from iipref.crosscheck.running.lending import borrowed
from iipref.crosscheck.running.session import About, Session, Solver
from iipref.crosscheck.trials import Trial, prove, run_trial
from iipref.deadline import Deadline
from iipref.errors import InternalError
from iipref.problem import Problem
from iipref.result import Result

_SHORTEST_PROOF_LIMIT = 10.0  # more leaves fewer problems unjudged, and lets a hard one hold up a job
# More runs end more shrinks at a true minimum, and leave time for fewer faults.
_RUNS_TO_SHRINK = 600
_MORE_RUNS_FOR_A_NUMBER = 10

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Plan:
    """All that decides what a campaign does."""

    solvers: tuple[Solver, ...]
    seed: int = 0
    families: tuple[str, ...] = ()
    """With none, `planning` chooses."""
    models: tuple[Problem, ...] = ()
    time_limit: float = 1.0
    fallback: Solver | None = None
    """Where the user named no solver: the one that takes CP-SAT's place, on mixed problems alone."""

    @property
    def is_mixed(self) -> bool:
        mixed_family = any(family in families.MIXED for family in self.families)
        return mixed_family or not all(all(model.integer) for model in self.models)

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
    """For each solver `agree`, `skipped`, why it gave no answer, or `fault/fairness`. Empty with no proof."""
    details: tuple[str, ...] = ()


class Inquiry(NamedTuple):
    """What an investigation learnt."""

    symptom: str
    """The options that cure the fault before it is shrunk, if any do."""
    trial: Trial | None = None
    """The shrunk fault. None if its symptom is familiar."""
    minimal: bool = False
    cures: Mapping[str, str] = {}


def is_fault(outcome: str) -> bool:
    return "/" in outcome


def timed(task: Callable[[], _Result]) -> tuple[_Result, float]:
    start = time.monotonic()
    return task(), time.monotonic() - start


def about(solver: Solver) -> About:
    with borrowed([solver]) as (session,):
        return session.about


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
    outcomes, details = zip(*(_outcome(plan, session, problem, truth) for session in sessions), strict=True)
    return Probe(family, fingerprint(problem), outcomes, details)


def _outcome(plan: Plan, session: Session, problem: Problem, truth: Result) -> tuple[str, str]:
    if not session.takes(problem) or (session.solver == plan.fallback and all(problem.integer)):
        return "skipped", ""
    trial = run_trial(session, problem, truth, plan.time_limit)
    if trial.blame:
        return f"{trial.verdict.kind}/{trial.blame.fairness}", trial.answer.detail
    return "agree" if trial.verdict.kind == "agree" else trial.answer.status, trial.answer.detail


def investigate(
    plan: Plan, solver: Solver, index: int, family: str, familiar: Collection[str], seconds: float | None
) -> Inquiry | None:
    """Reproduce a fault in a fresh process, and shrink it unless its symptom is `familiar`.

    None if it does not come back.
    """
    deadline, last_call = (
        Deadline(seconds),
        Deadline(None if seconds is None else seconds + SECONDS_FOR_CURES),
    )
    problem = plan.problem(index, family)
    truth = prove(problem, plan.proof_limit)
    with borrowed([solver]) as (session,):
        again = run_trial(session, problem, truth, plan.time_limit, fresh=True)
        if not again.verdict.wrong or truth.status == "limit":
            return None
        switches = switches_of(session, plan.solvers)
        symptom = " ".join(find_cures(session, again, switches, plan.time_limit, deadline))
        if symptom in familiar:
            return Inquiry(symptom)
        budget = _RUNS_TO_SHRINK + _MORE_RUNS_FOR_A_NUMBER * len(edits.numbers(problem))
        trial, _, minimal = shrink(again, session, plan.time_limit, deadline, budget)
        cures = find_cures(session, trial, switches, plan.time_limit, last_call)
    # A certificate may live in a file on this machine. Whoever stores the finding proves it again.
    bare = dataclasses.replace(trial.truth, certificate=None)
    return Inquiry(symptom, dataclasses.replace(trial, truth=bare), minimal, cures)
