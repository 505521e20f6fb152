"""Solvers' answers, from files and from Python values.

`reading` tells the form of a file by its text, and hands it to that program's module in `writers`. The module
fills in a `listing.Listing`, which finds each variable through `columns` and what printing lost through
`printing`, and ends as a `solution.Solution`. Where a file gives values by position alone, `positions` tests
their order against the model. `values` makes the same record from a mapping or a sequence.
"""
