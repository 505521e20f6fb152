"""What is done to the rows before a search.

At the root, `intervals` merges them and makes their sides whole, and `substitution` removes continuous
variables. A search in the original variables then runs `propagation` and `tightening`.
"""
