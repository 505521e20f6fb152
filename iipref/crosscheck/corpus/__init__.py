"""A regression corpus: a `folder` of problems with their proved answers, and each solver's `known_faults`.

`maintenance` admits and lists problems. `recheck` proves them again, and holds solvers to the record.
"""
