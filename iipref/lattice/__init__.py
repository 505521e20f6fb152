"""The engine for small, dense, hard problems. `docs/architecture.md` follows a problem through it."""

from iipref.lattice.engine import solve
from iipref.lattice.relaxation import solve_relaxation

__all__ = ["solve", "solve_relaxation"]
