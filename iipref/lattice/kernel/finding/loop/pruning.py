"""Which nodes of an enumeration are worth a visit, as a problem of optimal stopping.

A node costs 1, and the point sought is worth a prize. Under the Gaussian heuristic, the children of a node
spread evenly along a line, so its value follows from that of the next level. It is kept if that is positive.
"""

from iipref.lattice.kernel.finding.loop.data import Ball, Basis, Prospects


def prune(basis: Basis, ball: Ball, prospects: Prospects, prize: float) -> int:
    """Set the bounds, in cells. `value[0]` and `success[0]` are then those of the whole walk."""
    value, success, shells, kept = prospects.value, prospects.success, prospects.shells, prospects.cells
    for cell in range(kept):
        value[cell], success[cell] = prize * prospects.chance[cell], prospects.chance[cell]
    for k in range(basis.size):
        while kept and not value[kept - 1] > 1:
            kept -= 1
        ball.bounds[k] = kept - 0.5
        density = 1 / abs(basis.vectors[k][k])
        for cell in range(max(kept, 1)):
            worth, chance = 0.0, 0.0
            for step in range(kept - cell):
                worth += shells[step] * (value[cell + step] - 1)
                chance += shells[step] * success[cell + step]
            value[cell], success[cell] = density * worth, density * chance
    return kept
