"""The sparse engine's loops in floats, in the part of Python that Numba compiles. They also run uncompiled.

`search` walks the tree. At each node it runs `propagation` on the `bounds`, then the dual `simplex` on the
basis's `factors`, then closes the node with one of the `leaves`, or goes on by `branching`. At the root,
`aggregation` proposes sums of rows, `mir` rounds them to cuts, and `cut_proof` makes those whole. All that
enters a proof goes through `sums`, which leaves a margin for every rounding error. What floats cannot settle
goes back to Python, and the checker has the last word. `data` has the arrays, and `entries` the ways in.

A *slot* is one bound of one variable, as `bounds` numbers them. To *narrow* is to tighten a bound. *Work* is
a count of about a nanosecond each, by which a call returns in time without a look at the clock.
"""
