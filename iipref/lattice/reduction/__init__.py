"""Coordinates that suit a region: `extents` weighs its rows, and `frame` reduces them with `lll`."""
