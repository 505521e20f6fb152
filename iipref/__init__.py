"""iipref, the exact referee for integer programs."""

from iipref import notebook
from iipref.errors import IiprefError, InputError, InputWarning, InternalError, NotApplicableError, ProofError
from iipref.formats import from_milp, from_model, from_pulp, read, write
from iipref.problem import Problem
from iipref.proof.checker.certificate import Certificate
from iipref.proof.files import read_certificate, write_certificate
from iipref.result import Result
from iipref.solving import solve, verify

__version__ = "0.1.0"

notebook.install_displays()

__all__ = [
    "Certificate",
    "IiprefError",
    "InputError",
    "InputWarning",
    "InternalError",
    "NotApplicableError",
    "Problem",
    "ProofError",
    "Result",
    "from_milp",
    "from_model",
    "from_pulp",
    "read",
    "read_certificate",
    "solve",
    "verify",
    "write",
    "write_certificate",
]
