"""Which options cure a wrong answer. Faults that the same options cure are most likely one bug."""

from collections.abc import Iterable, Mapping

from iipref.crosscheck.hunting.shrinker import patience_for
from iipref.crosscheck.running.session import Session, Solver
from iipref.crosscheck.trials import Trial, assess
from iipref.deadline import Deadline

SECONDS_FOR_CURES = 2.0
"""How long they may be sought after a shrink whose time is up."""


def switches_of(session: Session, others: Iterable[Solver] = ()) -> dict[str, str]:
    """The options worth a try, each with a name: the adapter's own, and those that `others` were given.

    Among the `others`, only variants of the same solver count.
    """
    solver = session.solver
    varied = [option for other in others if other.name == solver.name for option in other.options]
    switches = {f"{key}={value}": f"{key}={value}" for key, value in varied} | dict(session.about.switches)
    present = {f"{key}={value}" for key, value in solver.options}
    return {switch: name for switch, name in switches.items() if switch not in present}


def find_cures(
    session: Session, trial: Trial, switches: Mapping[str, str], time_limit: float, deadline: Deadline
) -> dict[str, str]:
    """Those of the switches under each of which, alone, the solver is right.

    If there is no time to try all, none are given, since a part of them would pass for another fault's.
    """
    cures, about = {}, session.about
    for switch, name in switches.items():
        if deadline.remaining <= 0:
            return {}
        answer = session.solve(trial.problem, patience_for(trial, time_limit), switch=switch)
        verdict = assess(trial.problem, trial.truth, answer, about.precision, about.tolerance).verdict
        if verdict.kind == "agree":
            cures[switch] = name
    return cures
