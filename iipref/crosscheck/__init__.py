"""Holding other solvers to the proved answer, which we call the *truth*.

`running` gets an answer from a solver that keeps the `protocol`, and `judging` gives it a verdict. A trial in
`trials` is both, for one problem. The commands stand on that: `checking` is `iipref check`, `hunting` is
`iipref fuzz`, `shrinking` is `iipref shrink`, and `corpus` is `iipref corpus`. They change problems by
`edits`, and write `records` and `junit` files.
"""

from iipref.crosscheck.running.session import open_oracle

__all__ = ["open_oracle"]
