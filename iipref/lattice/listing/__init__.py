"""Every point of a region whose integer variables are bounded, in one tree of splits.

`enumeration` chooses the coordinates and starts `exact_listing`, which gives way to `compiled_listing` once
loading the kernel would pay. Both split until a node is empty, or pins every coordinate and so holds a point.
"""
