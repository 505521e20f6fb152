"""The sparse engine's loops in floats, in the part of Python that Numba compiles. They also run uncompiled.

`search` walks the tree. At each node it runs `propagation`, then the dual `simplex` on the basis's `factors`,
then closes the node with one of the `leaves`, or goes on by `branching`. At the root, `aggregation` proposes
sums of rows, and `mir` rounds them to cuts. All that enters a proof goes through `sums`, which leaves a
margin for every rounding error. What floats cannot settle goes back to Python, and the checker has the last
word.
"""
