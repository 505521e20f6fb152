"""VIPR in and out.

In: `words` splits a file up, `reader` parses those, and `weak` finishes SCIP's sums as they come.
Out: `writer` spells each step, once `expansion` has made it a plain one.
"""
