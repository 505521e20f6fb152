"""Which options cure a wrong answer. Faults that the same options cure are most likely one bug."""

from collections.abc import Iterable, Mapping

from iipref.crosscheck.judging.trials import Trial, assess
from iipref.crosscheck.running.session import Session, Solver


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
    session: Session, trial: Trial, switches: Mapping[str, str], time_limit: float
) -> dict[str, str]:
    """Those of the switches under each of which, alone, the solver is right."""

    def cures(switch: str) -> bool:
        answer, about = session.solve(trial.problem, time_limit, switch=switch), session.about
        return (
            assess(trial.problem, trial.truth, answer, about.precision, about.tolerance).verdict.kind
            == "agree"
        )

    return {switch: name for switch, name in switches.items() if cures(switch)}
