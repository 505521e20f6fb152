"""CPLEX LP files.

The `reader` parses the `tokens`, and asks `sections` at each keyword whether a section begins there. What it
reads of bounds goes to `bounds`, which fills in the rest at the end. The `writer` stands apart.
"""
