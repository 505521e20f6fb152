"""The search loop in floats, in the part of Python that Numba compiles. It also runs uncompiled.

`search` begins with `setting_up`. At each node it runs `dual_simplex`, and then `leaves` or `branching`.

Floats only steer. A leaf is written in integers, with a margin for every rounding error, and the checker
has the last word. A node that floats cannot close goes back to the exact search.
"""
