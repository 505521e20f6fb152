"""Adapters for the solvers that iipref holds to the true answer, and what it takes to write another."""

from iipref.crosscheck.protocol import Answer, Oracle, Precision
from oracles.box import boxed

__all__ = ["Answer", "Oracle", "Precision", "boxed"]
