"""iipref, the exact referee for integer programs."""

from iipref.errors import IiprefError, InputError, InternalError, NotApplicableError, ProofError
from iipref.problem import Problem
from iipref.proof.certificate import Certificate
from iipref.result import Result
from iipref.solving import solve, verify

__version__ = "0.1.0"

__all__ = [
    "Certificate",
    "IiprefError",
    "InputError",
    "InternalError",
    "NotApplicableError",
    "Problem",
    "ProofError",
    "Result",
    "solve",
    "verify",
]
