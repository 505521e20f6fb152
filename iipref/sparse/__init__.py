"""The engine for large sparse models: a branch and cut whose every step is proved.

`engine` runs the stages. `reduction` presolves the problem to a `model`. Its `relaxation` is solved exactly,
which may settle it. Else `cuts` strengthens the root, and `search` walks the tree in the compiled `kernel`,
with `hints` from HiGHS beside it. `incumbent` keeps the best point and bound, and `recorder` the tree's
proof.
"""

from iipref.sparse.engine import solve

__all__ = ["solve"]
