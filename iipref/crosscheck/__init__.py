"""Holding other solvers to the proved answer.

`running` gets an answer from a solver that keeps the `protocol`, and `judging` gives it a verdict. A trial in
`trials` is both, for one problem. On that stand `checking`, `shrinking`, `hunting` and the `corpus`.
"""

from iipref.crosscheck.running.session import open_oracle

__all__ = ["open_oracle"]
