"""Measurements of speed and memory, and the long runs. Each is run as `python -m benchmarks.NAME`."""
