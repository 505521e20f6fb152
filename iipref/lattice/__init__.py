"""The engine for any pure integer program. `docs/architecture.md` follows a problem through it."""

from iipref.lattice.engine import solve
from iipref.lattice.relaxation import solve_relaxation

__all__ = ["solve", "solve_relaxation"]
