"""All of the lattice engine that is float or compiled.

`small_model` restates a node in machine words, `arrays` lays it out, and `driver` runs the compiled `loop` on
it, doing in exact arithmetic whatever that hands back. `batches` turns what the loop writes into proof, and
`sharing` runs it in other processes. `finding` looks for points with no proof, and `direct` prepares the
rounds of a small problem in compiled code too.
"""
