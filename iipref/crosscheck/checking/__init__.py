"""`iipref check` and `iipref.check`: everyone's answer to a problem, held to what can be proved.

`cases` reads models and pairs them with solution files. `referee` checks one case: it examines the points,
asks the solvers, and has `proving` prove as much as the answers need. That gives a `report`, which `table`
lays out. `batch` does this for many cases, here or on a pool, and `api` for one from Python.
"""
