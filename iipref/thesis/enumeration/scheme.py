"""Chapter III: the enumeration scheme.

The LP's optimum z̄ is a corner of the box `lower ≤ z ≤ upper`. Integer corrections v lead from it into the
box, and are tried from the cheapest up. The first for which A⁻¹(z̄ + v) is whole gives the optimum.
"""

import math
from dataclasses import replace
from operator import mul

from iipref.exact import divide
from iipref.thesis.answer import Answer
from iipref.thesis.enumeration.corrections import Sizes, in_cost_order
from iipref.thesis.enumeration.split_proof import write_splits
from iipref.thesis.hermite import nonbasic_periods
from iipref.thesis.interval_lp import IntervalLP, solve_interval_lp
from iipref.thesis.matrices import plain_rows, rational, unit
from iipref.thesis.run import Run
from iipref.thesis.steps import Correction, Numbers, Search


def correction_bound(m: int, determinant: int) -> int:
    """Proposition 6: the double sum (3.23) counts the u ≥ 0 with Σu ≤ |det A| − 1, and has a closed form.

    >>> correction_bound(2, 3)
    6
    """
    return math.comb(determinant - 1 + m, m)


def solve_enumeration(lp: IntervalLP, run: Run) -> Answer:
    square, caps = _closed(lp, run) if lp.nonbasic else (lp, _caps(lp, lp.program.widths))
    square.show(run)
    x = _first_success(square, caps, run)
    return Answer(x, lambda builder: write_splits(lp, x, builder, run.deadline))


def _caps(lp: IntervalLP, widths: Numbers) -> list[int]:
    """The largest |vᵢ| worth trying: (3.8), and Proposition 4 with column i's own denominator for |det A|."""
    columns = plain_rows(lp.inverse.transpose())
    orders = [math.lcm(*[value.denominator for value in column]) for column in columns]
    return [min(int(width), order - 1) for width, order in zip(widths, orders, strict=True)]


def _closed(lp: IntervalLP, run: Run) -> tuple[IntervalLP, list[int]]:
    """(3.33): bounding x_N closes the region's open ends, and makes the matrix square."""
    program = lp.program
    periods, lattice = nonbasic_periods(lp, run.deadline)
    tops = [period - 1 for period in periods.values()]
    closed = replace(
        program,
        A=(*program.A, *(unit(j, program.n) for j in periods)),
        lower=(*program.lower, *(0 for _ in tops)),
        upper=(*program.upper, *tops),
    )
    if run.record:
        run.record(closed.restated("(3.33): each nonbasic variable is bounded, which keeps an optimum"))
    # x_N costs nothing, so a step in z need not repeat what x_N can do: its period is in A's own lattice.
    basis = replace(program, c=(0,) * program.m, A=lattice.H)
    return solve_interval_lp(closed, run), _caps(solve_interval_lp(basis, run), program.widths) + tops


def _first_success(lp: IntervalLP, caps: list[int], run: Run) -> Numbers | None:
    """Steps 1 to 4. Everything is multiplied by D = |det A|, so that residues modulo 1 are integers."""
    D = int(lp.determinant)
    corner = lp.corner(lp.signs)
    inward = [-sign for sign in lp.signs]
    adjugate = plain_rows(lp.inverse.mul(rational(D)))
    steps = [[int(value) * sign % D for value, sign in zip(row, inward, strict=True)] for row in adjugate]
    target = [int(-sum(map(mul, row, corner))) % D for row in adjugate]
    costs = [int(cost * D) for cost in lp.costs]

    def correction(k: int, u: Sizes) -> Correction:
        v = tuple(map(mul, inward, u))
        z = tuple(start + step for start, step in zip(corner, v, strict=True))
        residue = tuple(divide(sum(map(mul, row, u)) % D, D) for row in steps)
        return Correction(k, v, divide(-sum(map(mul, costs, u)), D), residue, z, lp.point(z))

    if run.record:
        ranges = tuple((min(0, end), max(0, end)) for end in map(mul, inward, lp.program.widths))
        bound = min(correction_bound(len(caps), D), math.prod([cap + 1 for cap in caps]))
        run.record(Search(tuple(divide(value, D) for value in target), ranges, D, bound))
    congruences = list(zip(steps, target, strict=True))
    for u in in_cost_order(costs, caps, D - 1, run.deadline):
        k = run.count("corrections") - 1
        if run.record:
            run.record(correction(k, u))
        for row, wanted in congruences:
            if sum(map(mul, row, u)) % D != wanted:
                break
        else:
            return correction(k, u).x
    return None
