"""Certificates. Nothing here imports a solver, or anything but the standard library.

A user has to trust only `checker`. The rest makes, reads and writes certificates, and a fault there can only
get a proof refused.

A method writes its proof with `builder`, and its splits with `tree`, and hands back an `outcome`, which goes
to `checker`. To write that out, `files` calls `vipr`, which has `expansion` restate each tree in plain steps,
with `batch_expansion` and `box_expansion`. To read one, `files` calls `vipr` or `answers`, and the result
goes to `checker` again.
"""
