"""Holding other solvers to the proved answer: running them, judging them, and hunting for their faults."""

from iipref.crosscheck.running.session import open_oracle

__all__ = ["open_oracle"]
