"""The engine for large sparse models: a branch and cut whose every step is proved.

`engine._Engine._search` is the whole of it, and each stage is a call from there:

1. `reduction` runs `presolve`, and gives a `model`.
2. Its `relaxation` is solved exactly, which may settle the problem.
3. `branch_and_cut` adds `cuts` at the root, and then searches the `tree`. Both solve the `float_lp` in the
   compiled `kernel`, which the `runner` calls, while HiGHS offers `hints`: points, which are checked exactly.
4. If the best point lets reduced costs fix many variables, it starts again from 1. Else `reduction` turns the
   tree into a certificate.

All along, the `incumbent` keeps the best point and bound. `splits` proves cuts and tightened rows.

The *gain* is the problem's objective as the proof has it: maximised, and in coprime integers. The *cost* is
the presolved model's, which is minimised. The *cutoff* is the cost that a better point must be below.
"""

from iipref.sparse.engine import solve

__all__ = ["solve"]
