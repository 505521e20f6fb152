"""Solvers' answers, from files and from Python values.

`reading` tells the form of a file by its text, and hands it to that program's module in `readers`. The module
fills in a `draft`, which ends as a `solution`. On the way, `columns` finds each variable by its name, or
`positions` by its place; `statuses` says what the solver's words claim, `spelling` reads a spreadsheet's
numbers, and `printing` says how many digits were lost. `values` makes the same record from a mapping or a
sequence.
"""
