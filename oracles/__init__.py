"""Adapters for the solvers that iipref holds to the true answer."""
