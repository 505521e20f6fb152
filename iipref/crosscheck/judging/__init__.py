"""Judging an answer, in exact arithmetic.

`claims` makes an answer of a solution file. `points` finds what a point breaks, which needs no proof, and
completes its continuous part. `verdicts` holds the answer to what is proved, and `fairness` says whose fault
a wrong one is. `stored_answers` judges what a problem's own file expects. `wording` writes their messages.
"""
