"""Kernels: hot loops in plain Python, which Numba compiles once into the user's cache.

A kernel is a package whose module `entries` lists `ENTRIES`, the functions that Python calls. Each takes
records (named tuples of the types in `arrays`, and ints), then ints and floats, and returns an int. The
compiled code sees bare pointers, so it may use no `len`, slices or negative indices, and nothing that
allocates or raises. A kernel may call the functions of others, which its package lists in `BORROWS`.

`loader` looks for the kernel in the `cache`, and if it is missing, runs `builder` in the background.
`machine` then makes it callable, on plain records or `resizable` ones. Where any of that fails, there is one
warning, and no kernel.
"""
