"""Coefficient tightening, proved by a split on whether any integer whose entry is cut has left its bound."""

from iipref.exact import magnitude, primitive, simplest
from iipref.lp.rows import Activity, tightened
from iipref.proof.checker.certificate import Constraint
from iipref.sparse.presolve.system import Row, System
from iipref.sparse.splits import Case, prove_by_split

_LEAST_SHARE = 100  # an entry must lose one part in so many: less is not worth the split in the proof


def tighten(system: System, row: Row, end: int, worst: Activity) -> None:
    """`worst` is the row's value that misses the side `end` the most."""
    side, sign = row.sides[end], 1 - 2 * end
    if side is None or row.is_equation or worst.unbounded:
        return
    excess = sign * (side - worst.value)
    largest = max([magnitude(entry) for j, entry in row.entries.items() if system.integer[j]], default=0)
    if (largest - excess) * _LEAST_SHARE <= largest:
        return
    entries = {j: sign * entry for j, entry in sorted(row.entries.items())}
    cut = tightened([(j, a) for j, a in entries.items() if system.integer[j]], excess)
    ways = {j: 1 if a > 0 else -1 for j, a in cut.items()}
    resting = {j: system.bounds[a < 0][j] or 0 for j, a in entries.items()}
    tight = entries | cut
    vector, factor = primitive(tuple(tight.items()))
    goal = Constraint(
        vector, ">=", simplest(factor * (excess + sum([a * resting[j] for j, a in tight.items()])))
    )
    # These weights make the old row and the assumptions whole multiples of the new row's units.
    scale = excess.denominator * factor.numerator
    cases: tuple[Case, Case] = (
        (int(-(largest - excess) * scale), {row.proofs[end]: sign * scale}),
        (int(excess * scale), {}),
    )
    split = tuple(ways.items()), int(sum([way * resting[j] for j, way in ways.items()]))
    bounds = tuple([system.bound_proofs[a < 0][j] for j, a in entries.items()])
    proof = prove_by_split(
        system.builder, goal, excess.denominator * factor.denominator, split, cases, bounds
    )
    system.insert(Row(dict(vector), [goal.side, None], [proof, -1]))
    system.drop_side(row, end)
    system.changed[row] = None
