"""A finding: a folder with a problem on which a solver is provably wrong, and all that a bug report needs."""

import contextlib
import dataclasses
import os
import shlex
import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import iipref
from iipref import files, formats
from iipref.crosscheck import edits, records
from iipref.crosscheck.corpus.folder import expected_of, file_stem, fingerprint
from iipref.crosscheck.judging.fairness import FAIRNESSES
from iipref.crosscheck.judging.wording import describe_answer
from iipref.crosscheck.running.session import Solver
from iipref.crosscheck.trials import Trial
from iipref.errors import InputError, InternalError
from iipref.exact import to_text
from iipref.problem import Problem
from iipref.proof.files import write_certificate
from iipref.result import Result

_AS_SOLVED = "as-solved.mps"
_UNFINISHED = ".unfinished"
_LONGEST_MODEL_QUOTED = 4000
_DIGITS_OF_A_SHORT_NUMBER = 4


@dataclass(frozen=True)
class Finding:
    """The content of `finding.json`."""

    name: str
    solver: str
    solver_version: str
    kind: str
    fairness: str
    reason: str
    answer: str
    truth: str
    detail: str
    rows: int
    variables: int
    digits: int
    """The length of the largest number."""
    origin: str
    minimal: bool
    """Whether the shrinker ran until no move helped."""
    continuous: int = 0
    """How many of the variables are."""
    cures: dict[str, str] = field(default_factory=dict)
    """The options, as `key=value`, under each of which the solver is right, with what they turn off."""

    @property
    def group(self) -> str:
        """Findings are alike if they share solver, fault and fairness, and the same options cure them.

        Faults of logic and of arithmetic stay apart. Where no option cures them, they must share their shape
        instead, and their size to a factor of 1,000.
        """
        head = f"{self.solver} {self.kind} {self.fairness}"
        if self.cures:
            numbers = "short" if self.digits <= _DIGITS_OF_A_SHORT_NUMBER else "long"
            return f"{head}, {numbers} numbers, cured by {' '.join(sorted(self.cures))}"
        size = 3 * max(-(-self.digits // 3), 1)
        return f"{head} {self.rows}x{self.variables} <1e{size}"

    @property
    def cures_in_words(self) -> list[str]:
        return [option if name == option else f"{option} ({name})" for option, name in self.cures.items()]

    @property
    def rank(self) -> tuple[object, ...]:
        """Plain faults first, and among them those with small numbers."""
        grade = [*FAIRNESSES, self.fairness].index(self.fairness)
        return grade, self.digits, self.variables, self.rows, self.name


def describe(
    trial: Trial, solver: Solver, version: str, origin: str, minimal: bool, cures: Mapping[str, str]
) -> Finding:
    if trial.blame is None:
        raise InternalError("a right answer was about to be filed as a finding")
    problem, truth = trial.problem, trial.truth
    return Finding(
        name=f"{file_stem(solver.label)}-{trial.verdict.kind}-{fingerprint(problem)[:8]}",
        solver=solver.label,
        solver_version=version,
        kind=trial.verdict.kind,
        fairness=trial.blame.fairness,
        reason=trial.blame.reason,
        answer=trial.said,
        truth=describe_answer(truth.status, truth.objective, truth.x),
        detail=trial.verdict.detail,
        rows=problem.m,
        variables=problem.n,
        digits=len(to_text(edits.largest(problem))),
        origin=origin,
        minimal=minimal,
        continuous=problem.integer.count(False),
        cures=dict(cures),
    )


def as_model(finding: Finding, problem: Problem, truth: Result) -> formats.Model:
    note = f"{finding.solver} {finding.solver_version} answered {finding.answer}: {finding.kind}."
    note += f" Cured by {', '.join(finding.cures_in_words)}." if finding.cures else ""
    return formats.Model(problem.replace(name=finding.name), expected_of(truth), note, finding.origin)


def save(out: Path, finding: Finding, trial: Trial, solver: Solver, time_limit: float) -> None:
    """The folder appears whole or not at all."""
    folder, staging = out / finding.name, out / _UNFINISHED / finding.name
    if trial.truth.certificate is None:
        raise InternalError("a finding has no proof")
    staging.mkdir(parents=True)
    model = as_model(finding, trial.problem, trial.truth)
    texts = {"model.mps": model.problem, "model.lp": model.problem}
    if isinstance(given := trial.answer.model, str):
        files.write_atomically(staging / _AS_SOLVED, given)
    elif given is not None and given != trial.problem:
        texts[_AS_SOLVED] = given
    for name, problem in texts.items():
        with contextlib.suppress(InputError):  # JSON holds any number, but these formats do not.
            formats.write(problem, staging / name)
    write_certificate(trial.truth.certificate, staging / "certificate.vipr")
    command = f"iipref check {shlex.quote(str(folder / records.FINDING_PROBLEM))} {solver.arguments}"
    report = _report(finding, staging, solver, f"{command} --time-limit {max(time_limit, 2):g}")
    files.write_atomically(staging / "report.md", report)
    records.FINDING.save(staging, dataclasses.asdict(finding))
    formats.write(model, staging / records.FINDING_PROBLEM)
    os.rename(staging, folder)
    staging.parent.rmdir()


def discard_unfinished(out: Path) -> None:
    shutil.rmtree(out / _UNFINISHED, ignore_errors=True)


def load_all(out: Path) -> list[Finding]:
    """The findings in a campaign's folder, best first."""
    folders = [path.parent for path in out.glob(f"*/{records.FINDING.file_name}")]
    return sorted((records.FINDING.load(folder, _parse) for folder in folders), key=lambda each: each.rank)


def grouped(findings: Iterable[Finding]) -> list[list[Finding]]:
    groups: dict[str, list[Finding]] = {}
    for finding in findings:
        groups.setdefault(finding.group, []).append(finding)
    return list(groups.values())


def _parse(document: dict[str, Any]) -> Finding:
    kinds: dict[str, Any] = Finding.__annotations__ | {"cures": dict}
    document = {"continuous": 0, "cures": {}} | document  # The first release wrote neither.
    return Finding(**{name: records.typed(kind, document[name]) for name, kind in kinds.items()})


def _report(finding: Finding, folder: Path, solver: Solver, command: str) -> str:
    facts = {
        "Solver": f"{solver.command or solver.name}, version {finding.solver_version}",
        "Options": " ".join(f"{key}={value}" for key, value in solver.options) or "none",
        "Its answer": finding.answer,
        "The truth": finding.truth,
        "The fault": f"{finding.kind}: {finding.detail}",
        "Fairness": f"{finding.fairness}: {finding.reason}",
        **({"Cured by": f"\n{'':12}".join(finding.cures_in_words)} if finding.cures else {}),
        "Origin": f"{finding.origin} (iipref {iipref.__version__})",
    }
    size = f"{finding.rows} × {finding.variables}"
    program = {0: "integer", finding.variables: "linear"}.get(finding.continuous, "mixed-integer")
    parts = [
        f"# A wrong answer ({finding.kind}) on a {size} {program} program",
        _fenced("\n".join(f"{key + ':':12}{value}" for key, value in facts.items())),
    ]
    if (folder / "model.lp").exists() and len(
        text := files.read_text(folder / "model.lp")
    ) < _LONGEST_MODEL_QUOTED:
        parts += ["The model, in LP format:", _fenced(text)]
    if (folder / _AS_SOLVED).exists():
        parts.append(f"The solver was given it as in `{_AS_SOLVED}`, and the fault may need that very form.")
    parts += ["To reproduce it:", _fenced(command)]
    parts.append("`certificate.vipr` proves the truth: `iipref verify problem.json certificate.vipr`.")
    return "\n\n".join(parts) + "\n"


def _fenced(text: str) -> str:
    """A Markdown block that no text inside can close."""
    fence = "```"
    while fence in text:
        fence += "`"
    return f"{fence}\n{text.strip()}\n{fence}"
