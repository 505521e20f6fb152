"""The engine for small, dense, hard problems. `docs/lattice.md` defines its terms, and says why it ends.

1. `engine` makes the `root`: a `region` of whole rows, cleaned by `presolve`. A plain LP goes to
`relaxation`. 2. `strategy` says whether to split on the original variables, or on reduced coordinates. 3. A
small bounded problem may be solved at once by `kernel.direct`. Otherwise `search` runs rounds, whose
   cutoffs come from `schedules` and `corner`, and whose coordinates come from `reduction`.
4. `paths` has each round searched by `exact_search` or by the compiled `kernel`, and `scouting` runs the
finder
   beside a hard one. Each point goes to the `incumbent`.
5. `root` turns the finished tree into a certificate. `progress` keeps a lesser one, in case of a stop.

`listing` uses the same parts to list every point.
"""

from iipref.lattice.engine import needs_reduction, solve

__all__ = ["needs_reduction", "solve"]
