"""The engine for small, dense, hard problems. `docs/architecture.md` follows a problem through it."""

from iipref.lattice.engine import needs_reduction, solve

__all__ = ["needs_reduction", "solve"]
