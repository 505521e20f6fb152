"""The questions that follow an answer: why is there no point, and is there another?

`explaining` solves the problem, and hands it to `conflicts` if it is infeasible, or to `listing` for a second
optimum. `listing` first has `rays` look for a way to infinitely many points. If there is none, it runs a
`race` between one tree of the lattice engine and a solve for each of the `cases`. All their solving goes
through `asking`, and the checker confirms each answer before it is given.
"""
