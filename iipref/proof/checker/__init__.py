"""All that must be trusted, on the standard library and the problem's data alone.

`certificate` is the data. `statement` holds a certificate to the problem. `rules` then checks each step, with
`tree_rule` and `box_rule` for the two kinds of whole tree, and last the claim. `tree_rule` takes its tree
a batch at a time, and hands each to `plain_rule` or `dense_rule`. Both follow the nodes with `tree_walk`, and
the second does its arithmetic with `dense_sums` and `words`.

`conflict_rule` and `points_rule` reduce their own claims to such certificates, with `halfspaces` and
`counting_tree`.
"""
