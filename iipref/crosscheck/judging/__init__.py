"""Judging an answer: `verdicts` says whether it is wrong, and `fairness` whose fault that is."""
