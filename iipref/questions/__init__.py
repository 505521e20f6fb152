"""The questions that follow an answer: why is there no point, and is there another?

`explaining` solves the problem, and hands it to `conflicts` if it is infeasible, or to `listing` for a second
optimum. `listing` first looks for a ray, and then lists the points in one tree of the lattice engine, or by
`cases`. All their solving goes through `asking`, and the checker confirms each answer before it is given.
"""
