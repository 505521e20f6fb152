"""Hunting for wrong answers.

`planning` settles which solvers meet which `families`. A `campaign` then hands out two kinds of `tasks`, and
`timeshare` keeps the second from crowding out the first. A *probe* puts problems to the solvers, and enters
the verdicts in the `ledger`. An *investigation* takes one wrong answer, learns its `cures`, and unless those
are familiar has the `shrinker` try its `moves` on it. What is left is filed among the `findings`.
"""
