"""The tree below the root.

`search` drives a `walk` of the kernel, and keeps its proof in a `recorder`. What floats cannot decide goes to
`exact_nodes`. Beside the proof, `exploring` looks for better points. `sharing` is a walk on another process.
"""
