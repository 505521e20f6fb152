"""The engine for small, dense, hard problems. `docs/lattice.md` defines its terms, and says why it ends.

1. `engine` gives a plain LP to `relaxation`, and a small bounded problem first to `direct`.
2. Otherwise it makes the `root`: a `region` of whole rows, cleaned by `presolve`.
3. `strategy` says whether to split on the original variables, or on reduced coordinates.
4. `search` runs rounds, with cutoffs from `schedules` and `corner`, and coordinates from `reduction`.
5. `paths` has each round searched by `exact_search` or by the compiled `kernel`, and `scouting` runs the
   finder beside a hard one. Each point goes to the `incumbent`.
6. `root` turns the finished tree into a certificate. `progress` keeps a lesser one, in case of a stop.

`listing` uses the same parts to list every point.
"""

from iipref.lattice.engine import needs_reduction, solve

__all__ = ["needs_reduction", "solve"]
