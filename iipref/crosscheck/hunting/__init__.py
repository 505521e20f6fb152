"""Hunting for wrong answers.

`planning` settles which solvers meet which `families` of problems, and `hunt` runs the `campaign`. That hands
out two kinds of `tasks`, and `timeshare` keeps the second from crowding out the first:

1. A *probe* puts problems to the solvers, and enters the verdicts in the `ledger`. Wrong answers that look
   alike wait in one queue there, a *lead*.
2. An *investigation* takes one of them and learns its `cures`, the options under which the solver is right.
   Unless those are familiar, the `shrinker` tries its `moves` on the problem.

What is left is filed among the `findings`, and `junit` reports them.
"""
