"""A problem together with what its file says about it."""

from dataclasses import dataclass, field
from typing import Literal

from iipref.exact import Number
from iipref.problem import Problem


@dataclass(frozen=True)
class Expected:
    """The answer that a file claims. Nothing believes it: `iipref check` holds it to the proof."""

    status: Literal["optimal", "infeasible", "unbounded"]
    objective: Number | None = None


@dataclass(frozen=True)
class Model:
    problem: Problem
    expected: Expected | None = None
    note: str = ""
    source: str = ""
    sense_in_doubt: str = field(default="", compare=False)
    """Why the file may mean the other sense, unless the caller gave one. No answer can then be convicted."""
