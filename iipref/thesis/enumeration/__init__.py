"""Chapter III's method.

The `scheme` tries `corrections` from the cheapest up, and `split_proof` proves the result.
"""
