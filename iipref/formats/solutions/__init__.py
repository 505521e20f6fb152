"""Solution files, as solvers write them."""
