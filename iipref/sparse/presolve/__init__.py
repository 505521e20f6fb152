"""Exact presolve. `rounds` repeats `substitution`, `propagation` and `tightening` on the `system` of rows.

Every row that it leaves follows from the problem, and every point extends to one of the problem. So a bound
on what is left holds for the problem, and no change of variables appears in a proof: a variable only stops
being mentioned.
"""
