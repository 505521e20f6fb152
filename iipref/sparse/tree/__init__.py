"""The tree below the root.

`search.Search.record` drives a `walk`, which is one depth-first pass of the kernel, and keeps its proof in a
`recorder`. What floats cannot decide goes to `exact_nodes`. Between its steps, the `heuristics` look for
better points. `sharing` is a walk on another process.
"""
