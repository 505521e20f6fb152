"""All of the lattice engine that is float or compiled.

`small_model` restates a node in machine words, `arrays` lays it out, and `driver` runs the compiled `loop`
on it, doing in exact arithmetic whatever that hands back.
"""
