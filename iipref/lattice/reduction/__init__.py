"""Coordinates that suit a region.

`extents` weighs its rows, `projection` takes out any continuous variables, and `frame` reduces with `lll`.
"""
