"""Exact linear programming, for both engines.

`dense_simplex` is the lattice engine's, on a full tableau of `matrices`. For a large `program`, `highs`
solves a copy in `floats`, and `sparse_simplex` starts from that basis, on `sparse_lu`. Mostly it has no pivot
left to make. `highs_search` looks for integer points, and `rows` is the arithmetic of presolve.
"""
