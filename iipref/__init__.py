"""iipref, the exact referee for integer programs."""

import importlib
from typing import TYPE_CHECKING, Any

from iipref.display import notebook
from iipref.errors import IiprefError, InputError, InputWarning, InternalError, NotApplicableError, ProofError
from iipref.formats import read, write
from iipref.problem import Problem
from iipref.proof.checker.certificate import Certificate
from iipref.proof.files import read_certificate, write_certificate
from iipref.result import Result
from iipref.solving import solve, verify

if TYPE_CHECKING:
    from iipref.crosscheck.checking.api import check
    from iipref.crosscheck.checking.report import Report
    from iipref.crosscheck.shrinking import shrink
    from iipref.formats import from_milp, from_model, from_pulp
    from iipref.questions.explaining import Explanation, explain
    from iipref.questions.listing import Listing, points

__version__ = "0.2.0"

# These are imported on first use, so that a small solve does not pay for them.
_LAZY = {
    "Explanation": "iipref.questions.explaining",
    "explain": "iipref.questions.explaining",
    "Listing": "iipref.questions.listing",
    "points": "iipref.questions.listing",
    "from_milp": "iipref.formats",
    "from_model": "iipref.formats",
    "from_pulp": "iipref.formats",
    "Report": "iipref.crosscheck.checking.report",
    "check": "iipref.crosscheck.checking.api",
    "shrink": "iipref.crosscheck.shrinking",
}

notebook.install_displays()

__all__ = [
    "Certificate",
    "Explanation",
    "IiprefError",
    "InputError",
    "InputWarning",
    "InternalError",
    "Listing",
    "NotApplicableError",
    "Problem",
    "ProofError",
    "Report",
    "Result",
    "check",
    "explain",
    "from_milp",
    "from_model",
    "from_pulp",
    "points",
    "read",
    "read_certificate",
    "shrink",
    "solve",
    "verify",
    "write",
    "write_certificate",
]


def __dir__() -> list[str]:
    return sorted({*globals(), *_LAZY})


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'iipref' has no attribute {name!r}")
    return getattr(importlib.import_module(_LAZY[name]), name)
