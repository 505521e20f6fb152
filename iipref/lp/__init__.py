"""Exact linear programming, for both engines."""
