"""MPS files.

The `reader` goes through the sections, and hands BOUNDS to `bounds`. The `writer` stands apart.
"""
