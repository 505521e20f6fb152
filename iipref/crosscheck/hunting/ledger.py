"""The state of a campaign, which is small however long it runs, and decides what happens next.

Results enter in the order of the problems, whatever order they arrive in. Every decision rests on a fixed
prefix of them, so it is the same for any number of jobs, and the same after a resume.
"""

import dataclasses
import hashlib
from dataclasses import dataclass, field
from random import Random
from typing import Any

from iipref.crosscheck.hunting.families import HEAD_START, TAME
from iipref.crosscheck.hunting.tasks import Plan, Probe, is_fault
from iipref.crosscheck.records import typed

TAME_LEAD = "tame: "
_FIRST_REVIEW = 32  # problems before the families are first weighed: fewer adapt sooner, to more noise
_EXTRA_WEIGHT = 4  # for the most fruitful family: more finds more of the same, and less that is new
_PLAIN_SCORE = 8  # a plain fault counts as so many excusable ones
_RUNS_IN_A_TIME_OUT = 100  # about what one costs
_LONGEST_GAP = 255  # familiar faults passed over in a row: more saves shrinks, and may miss a new one
_UNPROVED_KEPT = 20


@dataclass
class Lead:
    """The faults of one solver, kind and fairness, on tame problems or on others, taken one at a time.

    Shrinking costs hundreds of runs, so faults are passed over, and the more so while they prove familiar.
    """

    solver: int
    waiting: list[tuple[int, str]] = field(default_factory=list)
    """The index and family of each problem."""
    gap: int = 0
    to_skip: int = 0
    groups: list[str] = field(default_factory=list)
    familiar: list[str] = field(default_factory=list)
    """The symptoms that have led to a group that was known. A fault with one of them is not shrunk."""

    def next(self) -> tuple[int, str] | None:
        skipped = min(self.to_skip, len(self.waiting))
        del self.waiting[:skipped]
        self.to_skip -= skipped
        return self.waiting[0] if self.waiting else None

    def pass_over(self) -> None:
        """Drop the fault that `next` gave, as it did not reproduce."""
        del self.waiting[0]

    def settle(self, group: str | None, symptom: str = "") -> None:
        """Record where the fault that `next` gave has led. With a familiar symptom, it has no group."""
        del self.waiting[0]
        if group is not None and group not in self.groups:
            self.gap = min(self.gap, len(self.groups)) + bool(self.groups) if not symptom else self.gap // 2
            self.groups.append(group)
        elif symptom:  # The next of its like will cost a few runs, and not a shrink.
            self.familiar += [symptom] * (symptom not in self.familiar)
            self.gap = min(self.gap + 1, _LONGEST_GAP)
        else:
            self.gap = min(4 * self.gap + 3, _LONGEST_GAP)
        self.to_skip = self.gap


@dataclass
class Ledger:
    settings: dict[str, Any]
    problems: int = 0
    digest: str = ""
    """Of all problems so far, in order: equal digests mean equal campaigns."""
    seconds: float = 0.0
    unproved: int = 0
    unproved_examples: list[str] = field(default_factory=list)
    unreproduced: int = 0
    outcomes: dict[str, dict[str, int]] = field(default_factory=dict)
    """By solver."""
    complaints: dict[str, str] = field(default_factory=dict)
    """By solver, the first explanation that came with a crash or an unreadable answer."""
    tried: dict[str, int] = field(default_factory=dict)
    scores: dict[str, int] = field(default_factory=dict)
    time_outs: dict[str, int] = field(default_factory=dict)
    weights: list[list[float]] = field(default_factory=list)
    """The families' weights as they stood after 32, 64, 128, ... problems."""
    leads: dict[str, Lead] = field(default_factory=dict)

    def family_of(self, plan: Plan, index: int) -> str | None:
        """Problem `index` goes by the results on a quarter to a half as many. None until those are in."""
        review = (index // _FIRST_REVIEW).bit_length() - 2
        if review < 0:
            return plan.families[index % len(plan.families)]
        if review >= len(self.weights):
            return None
        pairs = list(zip((family in TAME for family in plan.families), self.weights[review], strict=True))
        # Faults of logic are rare beside those of arithmetic, so the tame families keep half the problems.
        totals = {half: sum(weight for tame, weight in pairs if tame == half) or 1 for half in (False, True)}
        weights = [weight * totals[not tame] for tame, weight in pairs]
        return Random(f"{plan.seed}/{index}/family").choices(plan.families, weights)[0]

    def enter(self, plan: Plan, probe: Probe) -> None:
        """Take in the result of the next problem."""
        index, family = self.problems, probe.family
        self.problems += 1
        self.digest = hashlib.sha256(f"{self.digest}{probe.fingerprint}".encode()).hexdigest()
        _count(self.tried, family)
        if not probe.outcomes:
            self.unproved += 1
            self.unproved_examples = [*self.unproved_examples, f"{family}-{plan.seed}-{index}"][
                :_UNPROVED_KEPT
            ]
        for number, (outcome, detail) in enumerate(zip(probe.outcomes, probe.details, strict=True)):
            label = plan.solvers[number].label
            _count(self.outcomes.setdefault(label, {}), outcome)
            if outcome == "time-out":
                _count(self.time_outs, family)
            if detail and outcome in ("crash", "unknown"):
                self.complaints.setdefault(label, detail)
            if is_fault(outcome):
                _count(self.scores, family, _PLAIN_SCORE if outcome.endswith("/plain") else 1)
                key = f"{TAME_LEAD * (family in TAME)}{label} {outcome}"
                self.leads.setdefault(key, Lead(number)).waiting.append((index, family))
        if self.problems == _FIRST_REVIEW << len(self.weights):
            self._review(plan)

    def _review(self, plan: Plan) -> None:
        """In each half, the most fruitful family gets five times the effort of a barren one.

        Effort is time, so a family on which the solvers time out gets fewer problems.
        """
        rates = {each: self.scores.get(each, 0) / max(self.tried.get(each, 0), 1) for each in plan.families}

        def best_beside(family: str) -> float:
            return max(rate for other, rate in rates.items() if (other in TAME) == (family in TAME)) or 1

        def weight(family: str) -> float:
            late = self.time_outs.get(family, 0) / (self.tried.get(family, 0) + _FIRST_REVIEW)
            effort = 1 + round(_EXTRA_WEIGHT * rates[family] / best_beside(family))
            return round(HEAD_START.get(family, 1) * effort / (1 + _RUNS_IN_A_TIME_OUT * late), 3)

        self.weights.append([weight(family) for family in plan.families])

    @property
    def wrong_answers(self) -> int:
        return sum(count for each in self.outcomes.values() for name, count in each.items() if is_fault(name))

    def has_answered(self, solver: str) -> bool:
        return any(outcome == "agree" or is_fault(outcome) for outcome in self.outcomes[solver])

    def to_json(self) -> dict[str, Any]:
        return dataclasses.asdict(self)

    @classmethod
    def from_json(cls, document: dict[str, Any]) -> "Ledger":
        blank, document = cls({}), {"time_outs": {}} | document  # The first release did not count them.
        values = {name: typed(type(default), document[name]) for name, default in vars(blank).items()}
        values["leads"] = {
            key: Lead(
                **lead | {"waiting": [(typed(int, index), family) for index, family in lead["waiting"]]}
            )
            for key, lead in values["leads"].items()
        }
        return cls(**values)


def _count(counts: dict[str, int], key: str, amount: int = 1) -> None:
    counts[key] = counts.get(key, 0) + amount
