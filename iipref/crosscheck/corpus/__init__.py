"""A regression corpus: its `folder` of problems, their `known_faults`, and its `maintenance`."""
