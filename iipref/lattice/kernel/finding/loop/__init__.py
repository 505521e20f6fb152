"""Lattice enumeration and block reduction in floats, in the part of Python that Numba compiles."""
