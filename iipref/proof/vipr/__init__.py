"""VIPR in and out. `reader` parses the `words` of a file, and has `weak` finish SCIP's sums."""
