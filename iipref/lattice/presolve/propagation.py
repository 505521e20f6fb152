"""Bound propagation: each row narrows the bounds of its integers, with a leaf in the proof for each step."""

from iipref.lattice.region import Region
from iipref.lp.rows import activity

# Propagation can creep for ever, a unit at a time, so it stops early and ignores small gains.
_PASSES = 8
_LEAST_SHARE = 8


def propagate(region: Region) -> None:
    for _ in range(_PASSES):
        narrowed = False
        for row in range(region.gain_row, len(region.directions)):
            region.poll()
            for sign in (1, -1):
                narrowed |= _propagate_side(region, row, sign)
        if not narrowed:
            return


def drop_implied_rows(region: Region) -> Region:
    """The region without the rows that the bounds alone imply."""
    for row in region.rows:
        if _is_implied(region, row, 1) and _is_implied(region, row, -1):
            region.drop_sides(row)
    return region.compacted()


def greatest_activity(region: Region, row: int, sign: int) -> int | None:
    """The most that `sign * row` can be within the bounds."""
    near, far = (region.upper, region.lower) if sign > 0 else (region.lower, region.upper)
    value, unbounded = activity(region.vector(row), near, far)
    return None if unbounded else sign * int(value)


def _is_implied(region: Region, row: int, sign: int) -> bool:
    side = region.side(row, sign)
    return side is None or ((most := greatest_activity(region, row, sign)) is not None and most <= side)


def _propagate_side(region: Region, row: int, sign: int) -> bool:
    slack = region.side(row, sign)
    if slack is None:
        return False
    near, far = (region.lower, region.upper) if sign > 0 else (region.upper, region.lower)
    least, unbounded = activity(region.vector(row), near, far)
    if len(unbounded) > 1:
        return False
    slack -= sign * int(least)
    # The bounds at which `sign * row` is least.
    terms = [(j, -1 if sign * entry > 0 else 1, abs(entry)) for j, entry in region.vector(row)]
    if not unbounded and slack < 0:
        region.close([*terms, (row, sign, 1)])
    narrowed = False
    for k, (j, way, weight) in enumerate(terms):
        if j >= region.integers or (unbounded and j not in unbounded):
            continue
        old = region.side(j, -way)
        if old is not None:
            gained = old - (slack // weight - (region.side(j, way) or 0))
            if gained <= 0 or gained * _LEAST_SHARE < (region.width(j) or 0):
                continue
        region.deduce(j, -way, weight, [*terms[:k], *terms[k + 1 :], (row, sign, 1)])
        narrowed = True
    return narrowed
