"""The steps that prepare a round, in the part of Python that Numba compiles.

`reduction` finds the coordinates, `region` measures the region with the LP of `primal_simplex`, and
`handover` states the round for the compiled search, with a box that it proves. A step that fails returns -1.
"""

BORROWS = ("iipref.lattice.kernel.loop", "iipref.lattice.kernel.finding.loop")
