"""A minimal conflict of an infeasible problem.

`sides` names the candidates. `search` leaves them out one by one: where the rest stay infeasible, `cores`
keeps only those that the proof cites, and where they do not, `witnesses` makes the most of the point. Last,
`divisibility` looks for a short reason why the integers matter.
"""
