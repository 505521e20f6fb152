"""The direct route: a small bounded problem is solved on compiled steps alone, with no exact LP or reduction.

Preparing a round in exact arithmetic takes milliseconds, which for an easy problem is all that there is to
do. `route` runs the same rounds with the steps in `loop`, on the arrays of a `workspace` that is made only
once. Whatever does not fit a machine word, or proves hard, it leaves to the general search.
"""
