"""The methods of G. E. Seymore, *Interval Integer Programming* (1971), repaired so that they end.

`methods` runs each of them. `scope` sees that the problem is of the thesis's class, `program` restates it in
the thesis's form, and `interval_lp` solves its relaxation. From there `gomory`, `condensed` and `singular`
add cuts to a `tableau`, which `cut_proof` proves, while `enumeration` searches. Each gives an `answer`, and
reports its `steps` to the `run` for a trace.

Numbers such as (2.62) and Figure 3 are the thesis's. The repairs R1 to R5, S1 and S2 are set out in
docs/thesis.md. Importing this package does not import SymPy; running a method does.
"""

from iipref.thesis.methods import solve, solve_relaxation
from iipref.thesis.scope import require_applicable, require_interval_lp

__all__ = ["require_applicable", "require_interval_lp", "solve", "solve_relaxation"]
