"""Coefficient tightening of the rows on integers, proved by a split on the new row."""

import contextlib

from iipref.lattice.presolve.propagation import greatest_activity
from iipref.lattice.region import Closed, Region
from iipref.lp.matrices import dense_row
from iipref.lp.rows import tightened

# The proof of one row takes a leaf as long as the row for each entry that is cut.
_MOST_TERMS = 20_000


def tighten_rows(region: Region) -> None:
    for row in filter(region.is_whole, region.rows):
        region.poll()
        for sign in (1, -1):
            side, most = region.side(row, sign), greatest_activity(region, row, sign)
            if side is not None and most is not None and most > side and region.side(row, -sign) is None:
                _tighten(region, row, sign, most - side)


def _tighten(region: Region, row: int, sign: int, excess: int) -> None:
    old = [(j, 1 if sign * entry > 0 else -1, abs(entry)) for j, entry in region.vector(row)]
    cut = tightened([(j, size) for j, _, size in old if region.width(j) != 0], excess)
    large = [term for term in old if term[0] in cut]
    if not 0 < len(large) * len(old) <= _MOST_TERMS:
        return
    new = [(j, way, cut.get(j, size)) for j, way, size in old]
    (tight,) = region.add_rows([dense_row(tuple((j, way * size) for j, way, size in new), region.n)])
    side = region.sum_of_sides(new) - excess
    # Were the new row broken, each variable of `large` would be at its worst, and so the old row broken too.
    region.tree.split(region.slot(tight, -1), -side - 1)
    broken = region.copy()
    with contextlib.suppress(Closed):
        broken.assume(tight, -1, -side - 1)
        for j, way, _ in large:
            broken.deduce(j, -way, excess, [(tight, -1, 1), *[term for term in new if term[0] != j]])
        broken.close([(row, sign, 1), (tight, -1, 1), *[(j, -way, size - excess) for j, way, size in large]])
    region.assume(tight, 1, side)
    region.drop_sides(row)
