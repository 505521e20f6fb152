"""Adapters for the solvers that iipref holds to the true answer, and what it takes to write another.

Each solver's module has an `Oracle`, which iipref finds by its entry point and runs in a worker process. Its
`solve` has `inputs` put the numbers in a form that the solver takes. If the solver needs bounds, `box` proves
some, with a `simplex` of its own so that no adapter leans on our engines.
"""

from iipref.crosscheck.protocol import Answer, Oracle, Precision
from oracles.box import boxed

__all__ = ["Answer", "Oracle", "Precision", "boxed"]
