"""Model files, with a package for each format: `json`, `lp` and `mps`. `access` chooses among them.

An MPS or LP reader fills in a `draft`, which ends as a `model`. A writer first has `portable` restate the
problem so that every other reader takes it the same way, under safe `names`. It lists those changes in
comments, from which `notes` undoes them when we read the file again. `block_form` is the thesis's form (2.3).
"""
