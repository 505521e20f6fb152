"""Coefficient tightening, which above all shrinks a needlessly big M.

Say a row misses a side by `excess` at worst. Moving an integer whose entry is larger by one unit already
mends the row, so that entry may be cut down to `excess`. The proof splits on whether any such integer has
moved.
"""

from iipref.exact import magnitude, primitive, simplest
from iipref.proof.checker.certificate import Constraint
from iipref.sparse.presolve.system import Activity, Row, System
from iipref.sparse.splits import Case, prove_by_split

_LEAST_SHARE = 100  # an entry must lose one part in so many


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
    ways = {j: 1 if a > 0 else -1 for j, a in entries.items() if system.integer[j] and magnitude(a) > excess}
    resting = {j: system.bounds[j].sides[a < 0] or 0 for j, a in entries.items()}
    tight = entries | {j: way * excess for j, way in ways.items()}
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
    bounds = tuple([system.bounds[j].proofs[a < 0] for j, a in entries.items()])
    proof = prove_by_split(
        system.builder, goal, excess.denominator * factor.denominator, split, cases, bounds
    )
    system.insert(Row(dict(vector), [goal.side, None], [proof, -1]))
    system.drop_side(row, end)
    system.changed[row] = None
